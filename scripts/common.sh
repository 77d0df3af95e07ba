# Sourced by the scripts beside it.
# shellcheck shell=bash

source_dir=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# install_packages PURPOSE...: installs what is missing of those lines of scripts/packages.
install_packages() {
    local purpose packages package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "Not a Debian system: expecting the equivalents of scripts/packages." >&2
        return
    fi
    while read -r purpose packages; do
        [[ " $* " == *" $purpose "* ]] || continue
        for package in $packages; do
            [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
                missing+=("$package")
        done
    done <"$source_dir/scripts/packages"
    ((${#missing[@]} > 0)) || return 0

    if ((EUID != 0)); then
        command -v sudo >/dev/null || die "as root, first run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    # One unreachable source need not matter; if it does, the installation says so.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}"

    # Debian starts the servers that it installs, but the tests run their own.
    for package in "${missing[@]}"; do
        if [[ $package =~ ^(mosquitto|prometheus)$ && -d /run/systemd/system ]]; then
            "${as_root[@]}" systemctl disable --quiet --now "$package.service"
        fi
    done
}

# configure NAME OPTION...: sets up a build directory and leaves its path in build_dir. It is in
# the checkout, or in the user's cache if the checkout is somebody else's.
configure() {
    build_dir=$source_dir/build-$1
    shift
    if ! mkdir -p "$build_dir" 2>/dev/null || [[ ! -w $build_dir ]]; then
        build_dir=${XDG_CACHE_HOME:-$HOME/.cache}/cellkeeper$build_dir
        mkdir -p "$build_dir"
    fi

    # Start afresh if the options changed, the checkout moved or the last attempt broke off.
    local stamp=$build_dir/configured-as log
    [[ -f $stamp && $(<"$stamp") == "$source_dir $*" ]] && return
    rm -rf "$build_dir"
    log=$(meson setup "$build_dir" "$source_dir" "$@" 2>&1) || die "$log"
    echo "$source_dir $*" >"$stamp"
}

# Compiling takes far longer than running, so no optimisation, line numbers only, and clang, which
# takes half of GCC's time. The usual linker takes seconds for each of the many programs, and mold a
# tenth of that.
configure_tests() {
    local linker=()
    ! command -v mold >/dev/null || linker=(-Dcpp_link_args=-fuse-ld=mold)
    CXX=$(command -v clang++-19 || echo c++) configure test -Dtests=true -Dwerror=true \
        --buildtype=plain -Db_sanitize=address,undefined -Db_lundef=false \
        -Dcpp_args='-O0 -g1 -fno-sanitize-recover=all' "${linker[@]}"
}

# One compiler per core, and per GiB of memory on a small board.
compile_jobs() {
    local jobs memory_gib
    jobs=$(nproc)
    memory_gib=$(awk '/^MemTotal:/ { print int($2 / 2^20) + 1 }' /proc/meminfo)
    echo "$((jobs < memory_gib ? jobs : memory_gib))"
}

# build TARGET...
build() {
    ninja -C "$build_dir" -j "$(compile_jobs)" "$@"
}
