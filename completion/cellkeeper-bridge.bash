# shellcheck shell=bash

_cellkeeper-bridge() {
    local word=$2 previous=$3 offer
    case $previous in
        --bus) offer=(-W 'system session') ;;
        --config) offer=(-f) ;;
        --state-dir) offer=(-d) ;;
        --listen) offer=(-W '') ;;
        *) offer=(-W '--bus --check-config --config --help --listen --state-dir --version') ;;
    esac
    mapfile -t COMPREPLY < <(compgen "${offer[@]}" -- "$word")
}

complete -o filenames -F _cellkeeper-bridge cellkeeper-bridge
