#!/bin/sh
# Prints C source that holds files as strings.
#   embed.sh NAME FILE          defines that string
#   embed.sh examples FILE...   defines EXAMPLES, each named after its file
set -eu

string() {
    printf '(const char[]){\n'
    od -An -v -to1 "$1" | sed "s/ \([0-7]*\)/'\\\\\1',/g"
    printf '0}'
}

kind=$1
shift
if [ "$kind" != examples ]; then
    printf 'const char *const %s = ' "$kind"
    string "$1"
    printf ';\n'
else
    printf '#include "cli/examples.h"\nconst Example EXAMPLES[] = {\n'
    for file in "$@"; do
        printf '{"%s", ' "$(basename "$file" .yaml)"
        string "$file"
        printf '},\n'
    done
    printf '{0, 0}};\n'
fi
