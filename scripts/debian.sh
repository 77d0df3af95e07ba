# Sourced by the scripts that work in a Debian root of their own, in place of common.sh.
# shellcheck shell=bash
# shellcheck source=scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

package_dir=$source_dir/build-package

declare -A codenames=([12]=bookworm [13]=trixie)

# Empty on a system that is neither release, nor built on one as Raspberry Pi OS is.
host_release=
for release in "${!codenames[@]}"; do
    ! grep -qsx "VERSION_CODENAME=${codenames[$release]}" /etc/os-release || host_release=$release
done
release=$host_release

choose_release() {
    [[ -n $1 && -v codenames[$1] ]] || die "there is no release ${1@Q}; the choices are 12 and 13"
    release=$1
}

# take_release ARGUMENT...: acts on a `--release N` among them, and leaves the others in arguments.
take_release() {
    arguments=()
    while (($# > 0)); do
        case $1 in
            --release) choose_release "${2-}" && shift ;;
            --release=*) choose_release "${1#*=}" ;;
            *) arguments+=("$1") ;;
        esac
        shift
    done
}

# The release goes into the version, since each release's packages need its own libraries.
package_version() {
    sed -nE "1s/^[^(]*\(([^)]*)\).*/\1${release:++deb$release}/p" "$source_dir/debian/changelog"
}

# take_release_of FILE.deb: chooses the release that the package was built for, if it names one.
take_release_of() {
    local version
    version=$(dpkg-deb --field "$1" Version) || die "$1 is not a package"
    [[ ! $version =~ \+deb([0-9]+)$ ]] || choose_release "${BASH_REMATCH[1]}"
}

privileged() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# The chosen release, on the Debian archives that this machine's apt uses, as a sources.list.
debian_sources() {
    # shellcheck disable=SC2016 # apt's fields, not the shell's
    apt-get indextargets --format '$(ORIGIN) $(REPO_URI) $(CODENAME)' \
        'Identifier: Packages' 'Component: main' |
        sed -nE "s/^(Debian|Raspbian) (\S+) [a-z]+(-updates|-security)?$/deb \2 ${codenames[$release]}\3 main/p" |
        sort -u
}

# bootstrap DIR OPTION...: a new system of the chosen release. The options go to mmdebstrap.
bootstrap() {
    local sources
    [[ -n $release ]] || die "this machine is neither Debian 12 nor 13: choose with --release"
    install_packages chroot
    [[ -n $(debian_sources) ]] || privileged apt-get update -qq
    sources=$(debian_sources)
    [[ -n $sources ]] || die "apt has no Debian archive among its sources"

    echo "Making a Debian $release root in $1"
    mkdir -p "${1%/*}"
    privileged rm -rf --one-file-system "$1"
    privileged mmdebstrap --mode=root --variant=apt --dpkgopt=force-unsafe-io "${@:2}" \
        "${codenames[$release]}" "$1" - <<<"$sources"
}

# make_root DIR OPTION...: as bootstrap, but keeps a root that was made with the same options.
make_root() {
    [[ -d $1 && -f $1.made-as && $(<"$1.made-as") == "${*:2}" ]] && return
    rm -f "$1.made-as"
    bootstrap "$@"
    echo "${*:2}" >"$1.made-as"
}

# in_root DIR COMMAND...: whatever the command mounts or starts ends with it. It has ptys of its own.
in_root() {
    # shellcheck disable=SC2016 # for the inner shell, which has a mount namespace of its own
    privileged unshare --mount sh -c 'mount -t devpts devpts "$0/dev/pts" && exec "$@"' "$1" \
        unshare --pid --fork --kill-child --root="$1" --mount-proc \
        env -i HOME=/root CCACHE_DIR=/var/cache/ccache LANG=C.UTF-8 \
        PATH=/usr/lib/ccache:/usr/sbin:/usr/bin "${@:2}"
}

# build_root ARCH: sets up a root of the chosen release that builds the packages and the tests for
# ARCH, and leaves its path in root. This keeps other releases and foreign architectures out of the
# machine's own package database.
build_root() {
    local native purpose package packages wanted=(ccache) architectures
    native=$(dpkg --print-architecture)
    architectures=$native
    if [[ $1 != "$native" ]]; then
        architectures+=,$1
        wanted+=("crossbuild-essential-$1" "pkgconf:$1" qemu-user)
        wanted+=(dbus-daemon curl) # for tests/install/after-2038
    fi
    while read -r purpose packages; do
        [[ $purpose =~ ^(build|test|deb)$ ]] || continue
        for package in $packages; do
            # Two libraries are headers alone, and belong to no architecture.
            if [[ $package == *-dev && ! $package =~ ^(libcli11|nlohmann-json3)-dev$ ]]; then
                package+=:$1
            fi
            wanted+=("$package")
        done
    done <"$source_dir/scripts/packages"
    root=$package_dir/root-$release-$1
    make_root "$root" --architectures="$architectures" --include="${wanted[*]}"
}

# copy_source DIR: the checkout, committed or not, to DIR/source. A package's build writes into
# its source and the directory above.
copy_source() {
    mkdir -p "$1/source"
    tar -C "$source_dir" --exclude='./build*' --exclude-vcs -c . |
        tar -C "$1/source" -x --no-same-owner
}

# copy_source_into_root NAME: to /NAME/source in the root, after clearing what /NAME held.
copy_source_into_root() {
    privileged rm -rf "${root:?}/$1"
    privileged install -d -o "$EUID" "$root/$1"
    copy_source "$root/$1"
}
