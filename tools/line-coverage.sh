#!/bin/sh
# Prints the line coverage of src/ by folder, from a build with --coverage whose tests have run.
# A line that is compiled twice, in a header or a kernel, counts once.
set -eu
listing="$1/lines.gcov"
gcov --stdout "$1"/src/*/*.gcno >"$listing" 2>"$1/gcov.log"
awk -F: '
    $3 == "Source" && $2 == 0 { file = $4 }
    file ~ /^src\// && $1 ~ /[0-9#=]\*?$/ && $2 + 0 > 0 { reached[file "/" ($2 + 0)] += ($1 ~ /[0-9]/) }
    function row(name, some, all) {
        return sprintf("%-10s %5d of %5d lines  %5.1f%%", name, some, all, 100 * some / all)
    }
    END {
        for (line in reached) {
            split(line, path, "/")
            lines[path[2]]++
            run[path[2]] += (reached[line] > 0)
        }
        for (folder in lines) {
            print row(folder, run[folder], lines[folder]) | "sort"
            total += lines[folder]
            total_run += run[folder]
        }
        close("sort")
        if (!total)
            exit 1
        print row("total", total_run, total)
    }' "$listing"
echo "Lines that never ran are marked ##### in $listing."
