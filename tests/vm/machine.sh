# Makes and boots the Debian machine for scripts/test-vm. Its disk holds nothing of cellkeeper.
# shellcheck shell=bash

# packages_for BUS_PACKAGE DEB...: a bootable system with that bus, and what else the packages
# depend on (of alternatives, the first).
packages_for() {
    local deb
    printf '%s\n' linux-image-amd64 initramfs-tools systemd-sysv udev i2c-tools curl iproute2 can-utils "$1"
    for deb in "${@:2}"; do
        dpkg-deb --field "$deb" Depends | tr ',' '\n' | sed -E 's/^ *([a-z0-9.+-]+).*/\1/'
    done | grep -vx default-dbus-system-bus | sort -u
}

# image_has FOLDER PACKAGE...
image_has() {
    local package
    for package in "${@:2}"; do
        grep -qsxF "$package" "$1/packages" || return
    done
}

# make_image FOLDER PACKAGE...: leaves root.img, vmlinuz, initrd.img and a list of packages there.
make_image() {
    local folder=$1 tree=$1/tree
    privileged rm -rf --one-file-system "$folder"
    # shellcheck disable=SC2016 # the hooks get the root as $1
    bootstrap "$tree" --include="${*:2}" \
        --essential-hook='mkdir -p "$1/etc/initramfs-tools/conf.d"' \
        --essential-hook='echo MODULES=list >"$1/etc/initramfs-tools/conf.d/small"' \
        --essential-hook='mkdir -p "$1/usr/share/initramfs-tools/modules.d"' \
        --essential-hook='printf "%s\n" virtio_pci virtio_blk ext4 crc32c_generic \
            >"$1/usr/share/initramfs-tools/modules.d/disk"'

    privileged cat "$tree"/boot/vmlinuz-* | cat >"$folder/vmlinuz"
    privileged cat "$tree"/boot/initrd.img-* | cat >"$folder/initrd.img"
    truncate --size 2G "$folder/root.img"
    privileged /sbin/mke2fs -q -t ext4 -d "$tree" "$folder/root.img"
    # Last, since it marks the image as complete.
    dpkg-query --admindir="$tree/var/lib/dpkg" -W -f '${Package},${Provides}\n' | tr ',' '\n' |
        awk 'NF { print $1 }' >"$folder/packages"
    privileged rm -rf --one-file-system "$tree"
}

# boot FOLDER DISK SHARE ACCELERATOR: the machine mounts SHARE on /mnt and runs its run.sh. Becomes
# QEMU, which ends when the machine powers off.
boot() {
    local kernel_options=(
        root=/dev/vda rw console=ttyS0 quiet panic=1
        modprobe.blacklist=i2c_piix4 # so that the test's adapters count from /dev/i2c-0
        systemd.unit=multi-user.target systemd.wants=kernel-command-line.service
        'systemd.run="mount -t 9p share /mnt"'
        # The checks' many short processes must not starve the service of the one processor.
        'systemd.run="systemd-run --unit=checks --property=CPUWeight=10 /mnt/run.sh"'
        systemd.run_success_action=none systemd.run_failure_action=poweroff
    )
    exec timeout --foreground 40m qemu-system-x86_64 -accel "$4" -m 512 \
        -nodefaults -no-reboot -nic none -display none -serial stdio -serial null \
        -kernel "$1/vmlinuz" -initrd "$1/initrd.img" -append "${kernel_options[*]}" \
        -drive "file=${2//,/,,},format=raw,if=virtio,cache=unsafe" \
        -virtfs "local,path=${3//,/,,},mount_tag=share,security_model=none" \
        </dev/null >>"$3/console.log"
}
