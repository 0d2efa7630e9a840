# Bash completion for msstab. The program's own help supplies the words.
_msstab() {
    local program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} words=
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    if [[ $current == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]*\).*/\1/p')
    elif ((COMP_CWORD == 1)); then
        words=$("$program" --help | sed -n 's/^  \([a-z][a-z]*\) .*/\1/p')
    elif [[ $previous == --scheme || $previous == schemes || $previous == analyse ]]; then
        words=$("$program" schemes --format csv | sed '1d; s/,.*//; /^exact$/!s/.*/& &-dsl &-fsl/')
    elif [[ $previous == init ]]; then
        words=$("$program" init '?' 2>&1 | sed 's/.*choose from //; s/,//g')
    elif [[ $previous == --* ]]; then
        words=$("$program" "$command" --help 2>/dev/null |
            sed -n "s/^  $previous \([a-z]*|[a-z|]*\) .*/\1/p" | tr '|' ' ')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _msstab msstab
