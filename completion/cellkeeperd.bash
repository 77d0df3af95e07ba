# shellcheck shell=bash

_cellkeeperd() {
    local word=$2 previous=$3 offer
    case $previous in
        --bus) offer=(-W 'system session') ;;
        --config | --trace) offer=(-f) ;;
        --state-dir) offer=(-d) ;;
        *) offer=(-W '--bus --check-config --config --help --list-parts --safe-stop --state-dir
            --trace --version') ;;
    esac
    mapfile -t COMPREPLY < <(compgen "${offer[@]}" -- "$word")
}

complete -o filenames -F _cellkeeperd cellkeeperd
