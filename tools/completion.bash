# Bash completion for trophic. Commands, flags and settings come from the program's own help.
# shellcheck shell=bash

_trophic_commands() {
    "$1" help | sed -n 's/^  trophic \([a-z][a-z]*\) .*/\1/p'
}

# Prints each [section] as a word, or with a second argument each setting as --section.key=
_trophic_reference() {
    "$1" help --markdown | awk -F '`' -v keys="${2:-}" '
        /^## /  { section = substr($2, 2, length($2) - 2)
                  if (!keys) print section; else print "--" section "." }
        /^\| `/ { if (keys) print "--" section "." $2 "=" }'
}

_trophic_flags() {
    local usage
    usage=$("$1" "$2" --help 2>/dev/null)
    grep -oE -e '--[a-z][a-z-]*' <<<"$usage" | sort -u
    [[ $usage != *SECTION.KEY* ]] || _trophic_reference "$1" keys
}

_trophic_files() {
    compopt -o filenames 2>/dev/null
    local path
    while IFS= read -r path; do
        [[ -d $path || ${path,,} =~ \.($2)$ ]] && COMPREPLY+=("$path")
    done < <(compgen -f -- "$1")
}

_trophic() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 verb=${COMP_WORDS[1]} choices='' choice
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        choices=$(_trophic_commands "$program" && echo --help && echo --version)
    elif [[ $word == -* ]]; then
        choices=$(_trophic_flags "$program" "$verb")
    elif [[ $previous == -o || $previous == --output || $previous == = ]]; then
        _trophic_files "$word" '.*'
    else
        case $verb in
        run | check | derive) _trophic_files "$word" 'ini|ode' ;;
        new) choices=$("$program" new | cut -d ' ' -f 1) ;;
        help) choices=$(_trophic_commands "$program" && _trophic_reference "$program") ;;
        *) _trophic_files "$word" h5 ;;
        esac
    fi
    while IFS= read -r choice; do
        [[ -n $choice && $choice == "$word"* ]] && COMPREPLY+=("$choice")
    done <<<"$choices"
    [[ ${COMPREPLY[0]:-} != --*[.=] ]] || compopt -o nospace 2>/dev/null
    return 0
}

complete -F _trophic trophic
