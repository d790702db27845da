# bash completion for wcsap. Subcommands, options, parameters and settings come from the program itself.

_wcsap() {
    # Bash breaks words at "=", which would part a parameter from its value.
    local -a words
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}"
    [[ ${COMP_LINE:COMP_POINT-1:1} == ' ' ]] && words+=('')
    local program=${words[0]/#\~/$HOME} current=${words[-1]} previous=${words[-2]}
    local subcommands subcommand='' operands=0 index choices='' help
    COMPREPLY=()

    subcommands=$("$program" --help 2>/dev/null | sed -n '/^Subcommands/,/^$/s/^  \([a-z-]*\) .*/\1/p')
    for ((index = 1; index < ${#words[@]} - 1; index++)); do
        case ${words[index]} in
        --config | --set | --kind) ((index++)) ;;
        -* | *=*) ;;
        *) if [[ -n $subcommand ]]; then ((++operands)); else subcommand=${words[index]}; fi ;;
        esac
    done
    [[ $'\n'$subcommands$'\n' == *$'\n'"$subcommand"$'\n'* ]] || subcommand=
    help=$("$program" ${subcommand:+"$subcommand"} --help 2>/dev/null)

    case $previous in
    --config) compopt -o default 2>/dev/null; return 0 ;;
    --set) choices=$("$program" settings --reference | sed -n 's/^| \([A-Z][^ ]*\|rescode_[^ ]*\) |.*/\1=/p') ;;
    --since | --until) choices='today yesterday 1h 24h 7d 30d' ;;
    --kind) choices=$(sed -n 's/.*Only these: //p' <<<"$help" | tr -d ,) ;;
    --limit | --top | --examples | --connect | --ldn) return 0 ;;
    *)
        if [[ $current == -* ]]; then
            choices=$(sed -n 's/^  \(-[a-z],\)\?\(--[a-z-]*\).*/\2/p' <<<"$help")
        elif [[ $subcommand == state && $operands == 0 ]]; then
            choices='list forget export import'
        elif [[ $subcommand == digest && $operands == 0 ]]; then
            choices='send again off on list-off'
        elif [[ $subcommand == quarantine && $operands == 0 ]]; then
            choices='list show release junk'
        elif [[ $subcommand == train && $operands == 0 ]]; then
            choices='spam ham'
        elif [[ $subcommand =~ ^(replay|report|train)$ || $subcommand$operands =~ ^why[1-9] || $previous == ??port ]]; then
            compopt -o default 2>/dev/null
        else
            choices=$(sed -n '/^Parameters/,/^$/s/^  \([A-Z]*\) .*/\1=/p' <<<"$help")
            [[ -n $subcommand ]] || choices+=" $subcommands"
        fi
        ;;
    esac
    [[ $current == *=* ]] || mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
    [[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace 2>/dev/null
    return 0
}

complete -F _wcsap wcsap
