#!/bin/sh
# A folder of src/ may include only those after it in this list. Those joined by a comma are peers,
# and may not include each other.
set -eu

above=
status=0
for layer in cli api report study verify,exact search spectrum operator,simulate scheme equation noise expr linalg,kernels base; do
    folders=$(echo "$layer" | tr , ' ')
    above="$above $folders"
    for folder in $folders; do
        for other in $above; do
            if [ "$other" != "$folder" ] && grep -n "#include \"$other/" "src/$folder"/*; then
                echo "src/$folder must not include from src/$other" >&2
                status=1
            fi
        done
    done
done
if grep -nE '#include ("|<('"$(echo "$above" | sed 's/^ //; s/ /|/g')"')/)' src/cli/* | grep -v '#include "cli/[a-z_]*\.h"'; then
    echo "src/cli may include only its own files and <msstab/msstab.h>" >&2
    status=1
fi
exit $status
