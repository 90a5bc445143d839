# Bash completion for cairn. Commands, options, methods and keys all come from its help.

# The first two words of each entry in the help on a topic. With a heading, only those under it.
_cairn_entries() {
    "$program" help ${1:+"$1"} 2>/dev/null |
        sed -n "${2:+/^$2/,/^\$/}"'s/^  \([^ ]\{1,\}\( [^ ]\{1,\}\)\{0,1\}\).*/\1/p'
}

_cairn_names() {
    _cairn_entries "$@" | cut -d ' ' -f 1
}

# The words of a list such as "v|w|f"; a placeholder in capitals has none.
_cairn_choices() {
    [[ $1 != *'|'* ]] || echo "${1//|/ }"
}

# Candidates for METHOD[:KEY=VALUE,...], each with all that is typed before its last part.
_cairn_method_words() {
    local last=${1##*[:,]} entry word
    if [[ $1 != *:* ]]; then
        _cairn_names solve Methods
        return
    fi
    for entry in $(_cairn_names "${1%%:*}"); do
        if [[ $last != *=* ]]; then
            echo "${1%"$last"}${entry%%=*}="
        elif [[ ${entry%%=*} == "${last%%=*}" ]]; then
            for word in $(_cairn_choices "${entry#*=}"); do
                echo "${1%=*}=$word"
            done
        fi
    done
}

_cairn() {
    local program=${1/#\~/$HOME} line=${COMP_LINE:0:COMP_POINT} words candidates
    # Bash splits words at = and :, which our arguments hold.
    read -ra words <<<"$line"
    [[ $line != *' ' ]] || words+=('')
    local command=${words[1]} current=${words[-1]} option=${words[-2]}
    if [[ $current == --*=* ]]; then
        option=${current%%=*}
        current=${current#*=}
    fi

    if ((${#words[@]} == 2)); then
        candidates="$(_cairn_names '' Commands) help --help --version"
    elif [[ $command == help ]]; then
        candidates="$(_cairn_names '' Commands) methods $(_cairn_names solve Methods)"
    elif [[ $current == --* ]]; then
        candidates="$(_cairn_names "$command" | grep '^--') --help"
    elif [[ $option == --pc ]]; then
        candidates=$(_cairn_method_words "$current")
    else
        candidates=$(_cairn_choices "$(_cairn_entries "$command" |
            awk -v option="$option" '$1 == option { print $2 }')")
    fi

    mapfile -t COMPREPLY < <(compgen -W "$candidates" -- "$current")
    # Bash replaces only what follows the last = or :.
    COMPREPLY=("${COMPREPLY[@]#"${current%"${current##*[=:]}"}"}")
    [[ ${COMPREPLY[0]:-} != *= ]] || compopt -o nospace 2>/dev/null
    return 0
}

complete -o default -F _cairn cairn
