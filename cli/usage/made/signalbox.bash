# shellcheck shell=bash
# Made from cli/usage/usage.cpp by the build target usage-files.

# Completes the last item of a list with commas.
_signalbox_words() {
    mapfile -t COMPREPLY < <(compgen -W "$1" -P "${current%"${current##*,}"}" -- "${current##*,}")
}

_signalbox_files() {
    compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "$1" -- "$current")
}

_signalbox() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} index
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        _signalbox_words '--help --version run explain inspect report doctor'
        return
    fi
    # What follows -- is another program's.
    for ((index = 2; index < COMP_CWORD; ++index)); do
        [[ ${COMP_WORDS[index]} == -- ]] || continue
        if ((index + 1 == COMP_CWORD)); then _signalbox_files -c; else _signalbox_files -f; fi
        return
    done
    case ${COMP_WORDS[1]} in
    run)
        case $previous in
        --emulation) _signalbox_words 'auto force off' ;;
        --stall-ms) : ;;
        --on-stall) _signalbox_words 'report abort device_lost' ;;
        --report) _signalbox_files -d ;;
        --trace) _signalbox_files -f ;;
        --trace-limit-mb) : ;;
        --json-log) _signalbox_files -f ;;
        --shake) : ;;
        --lose-device-after) : ;;
        --suppressions) _signalbox_files -f ;;
        --write-suppressions) _signalbox_files -f ;;
        --fail-on) _signalbox_words 'error stall hang warning unchecked none' ;;
        --junit) _signalbox_files -f ;;
        --sarif) _signalbox_files -f ;;
        --set) : ;;
        --timeout) : ;;
        *)
            if [[ $current == -* ]]; then
                _signalbox_words '--help --emulation --stall-ms --on-stall --report --trace --trace-limit-mb --json-log --shake --lose-device-after --backtraces --gpu-markers --pedantic --break --suppressions --write-suppressions --fail-on --junit --sarif --set --timeout'
            else
                _signalbox_files -c
            fi
            ;;
        esac
        ;;
    explain)
        case $previous in
        *)
            if [[ $current == -* ]]; then
                _signalbox_words '--help'
            else
                _signalbox_words "$(signalbox explain 2>/dev/null)"
            fi
            ;;
        esac
        ;;
    inspect)
        case $previous in
        --output | -o) _signalbox_files -f ;;
        *)
            if [[ $current == -* ]]; then
                _signalbox_words '--help --output'
            else
                _signalbox_words "$(signalbox inspect 2>/dev/null | cut -f1)"
            fi
            ;;
        esac
        ;;
    report)
        case $previous in
        --format) _signalbox_words 'html dot text junit sarif' ;;
        --output | -o) _signalbox_files -f ;;
        *)
            if [[ $current == -* ]]; then
                _signalbox_words '--help --format --output'
            else
                _signalbox_files -f
            fi
            ;;
        esac
        ;;
    doctor)
        case $previous in
        *)
            if [[ $current == -* ]]; then
                _signalbox_words '--help'
            else
                :
            fi
            ;;
        esac
        ;;
    esac
}

complete -F _signalbox signalbox
