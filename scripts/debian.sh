# Sourced by the scripts that build and try packages, in place of common.sh.
# shellcheck shell=bash
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

package_dir=$source_dir/build-package

privileged() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# make_root DIR OPTION...: a system of this machine's release, from this machine's apt sources.
# The options go to mmdebstrap. The root is made anew only if they have changed.
make_root() {
    local root=$1 release sources=() file
    shift
    [[ -f $root.made-as && $(<"$root.made-as") == "$*" ]] && return
    install_packages chroot
    release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    for file in /etc/apt/sources.list /etc/apt/sources.list.d/*.{list,sources}; do
        [[ ! -s $file ]] || sources+=("$file")
    done
    mkdir -p "${root%/*}"
    privileged rm -rf --one-file-system "$root" "$root.made-as"
    privileged mmdebstrap --mode=root --variant=apt --dpkgopt=force-unsafe-io "$@" \
        "$release" "$root" "${sources[@]}"
    echo "$*" >"$root.made-as"
}

# in_root DIR COMMAND...: whatever the command mounts or starts ends with it. It has ptys of its own.
in_root() {
    # shellcheck disable=SC2016 # for the inner shell, which has a mount namespace of its own
    privileged unshare --mount sh -c 'mount -t devpts devpts "$0/dev/pts" && exec "$@"' "$1" \
        unshare --pid --fork --kill-child --root="$1" --mount-proc \
        env -i HOME=/root CCACHE_DIR=/var/cache/ccache LANG=C.UTF-8 \
        PATH=/usr/lib/ccache:/usr/sbin:/usr/bin "${@:2}"
}

# cross_root ARCH: sets up a root that builds and tests for ARCH, and leaves its path in root.
# This keeps foreign architectures out of the machine's own package database.
cross_root() {
    local purpose package packages wanted=("crossbuild-essential-$1" "pkgconf:$1" ccache qemu-user)
    while read -r purpose packages; do
        [[ $purpose =~ ^(build|test|deb)$ ]] || continue
        for package in $packages; do
            # Headers alone belong to no architecture.
            if [[ $package == *-dev ]] && ! apt-cache show "$package" | grep -x 'Architecture: all' >/dev/null; then
                package+=:$1
            fi
            wanted+=("$package")
        done
    done <"$source_dir/scripts/packages"
    root=$package_dir/root-$1
    make_root "$root" --architectures="$(dpkg --print-architecture),$1" --include="${wanted[*]}"
}

# copy_source DIR: the checkout, committed or not, to DIR/source. A package's build writes into
# its source and the directory above.
copy_source() {
    mkdir -p "$1/source"
    tar -C "$source_dir" --exclude='./build*' --exclude-vcs -c . |
        tar -C "$1/source" -x --no-same-owner
}
