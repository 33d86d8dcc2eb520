#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# Installs the Debian packages that are missing for the given purposes: build, qemu, kernel, test, test-long,
# xfstests, bench, coverage, fuzz, deb, dist or lint. Elsewhere it does nothing.
# What only a guest runs, and daemons, are not for this list: see unpack-programs.sh.
set -eu

packages_for() {
    case $1 in
    build)
        echo build-essential pkg-config libglib2.0-dev libjansson-dev libxxhash-dev libarchive-dev \
            libkmod-dev libsqlite3-dev libblkid-dev libelf-dev libext2fs-dev libseccomp-dev debian-archive-keyring patchelf git
        ;;
    qemu)
        echo dpkg-dev patch xz-utils bzip2 python3 python3-venv ninja-build libseccomp-dev \
            zlib1g-dev seabios qemu-system-data
        ;;
    kernel) echo flex bison bc xz-utils ;;
    test) echo jq procps bsdutils libxml2-utils chromium fdisk man-db ;;
    xfstests)
        echo autoconf automake libtool-bin uuid-dev libattr1-dev libacl1-dev libaio-dev libgdbm-dev xfslibs-dev liburing-dev \
            libcap-dev acl bc fsverity gawk perl
        ;;
    bench) echo mmdebstrap ;;
    coverage) echo gcovr ;;
    fuzz) echo clang libclang-rt-dev ;;
    deb) echo dpkg-dev ;;
    dist) echo zstd ;;
    test-long)
        echo "$(packages_for test) $(packages_for fuzz) $(packages_for dist) $(packages_for bench)" dpkg-dev linux-source flex bison bc libelf-dev \
            guestfish qemu-system-x86 cpio gdb
        ;;
    lint) echo clang-format clang-tidy shellcheck ;;
    *)
        echo "$0: unknown purpose $1" >&2
        exit 2
        ;;
    esac
}

command -v dpkg-query >/dev/null || exit 0
wanted=$(for purpose in "$@"; do packages_for "$purpose"; done)
set --
for package in $wanted; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        set -- "$@" "$package"
done
# libguestfs needs this folder, which a container may lack.
case $wanted in
*guestfish*) mkdir -p /lib/modules 2>/dev/null || true ;;
esac
[ $# -gt 0 ] || exit 0

as_root=
if [ "$(id -u)" != 0 ]; then
    if ! command -v sudo >/dev/null; then
        echo "Some packages are missing. As root, run: apt-get install $*" >&2
        exit 3
    fi
    as_root=sudo
fi
echo "Installing $*"
$as_root apt-get -qq update || echo "apt-get update failed; trying with the lists at hand" >&2
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 install -y \
    --no-install-recommends "$@" >/dev/null
