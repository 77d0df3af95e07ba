# shellcheck shell=bash

_cellctl() {
    local word=$2 previous=$3 command='' offer i
    local -A options=(
        [status]='--all'
        [log]=''
        [watch]='--count'
        [policy]='--reset'
        [balance]='--for'
        [stop]=''
        [block]=''
        [release]=''
        [replaced]=''
        [set-charge]=''
        [selftest]='--config --report'
        [probe]='--address --config --device --trace --wake --wake-inverted'
        [gauge]='--config --key --unseal'
        [plan]='--cell-voltage --config'
        [replay]='--cell-columns --config --current-column --current-sign --current-unit --date-order
            --max-gap --report --temperature-column --time-column --time-unit'
        [simulate]='--config --csv --days --drift --imbalance --months --profile --seed --step --svg'
    )
    local common='--bus --help --json --pack'

    for ((i = 1; i < COMP_CWORD; i++)); do
        [[ ${COMP_WORDS[i]} == -* || ${COMP_WORDS[i - 1]} == --bus || ${COMP_WORDS[i - 1]} == --pack ]] &&
            continue
        command=${COMP_WORDS[i]}
        break
    done

    case $previous in
        --bus) offer=(-W 'system session') ;;
        --wake) offer=(-W 'dtr rts') ;;
        --current-sign) offer=(-W 'charge-positive discharge-positive') ;;
        --current-unit) offer=(-W 'A 100mA 10mA mA uA') ;;
        --date-order) offer=(-W 'dmy mdy ymd') ;;
        --time-unit) offer=(-W 'ns us ms s min h d') ;;
        --cell-columns | --current-column | --max-gap | --temperature-column | --time-column)
            offer=(-W '')
            ;;
        --config | --csv | --device | --profile | --report | --svg | --trace) offer=(-f) ;;
        --address | --cell-voltage | --count | --days | --drift | --for | --imbalance | --months | \
            --key | --pack | --seed | --step) offer=(-W '') ;;
        *)
            if [[ -z $command ]]; then
                offer=(-W "${!options[*]} $common --version")
            elif [[ $word != -* && ($command == block || $command == release) ]]; then
                offer=(-W 'both charge discharge')
            elif [[ $word != -* && ($command == probe || $command == replay) ]]; then
                offer=(-f)
            else
                offer=(-W "${options[$command]-} $common")
            fi
            ;;
    esac
    [[ ${offer[0]} != -f ]] || compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "${offer[@]}" -- "$word")
}

complete -F _cellctl cellctl
