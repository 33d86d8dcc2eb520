#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# build-qemu.sh DESTINATION: puts the patched QEMU and its firmware there, building it unless the
# cache has one from the same inputs. QEMU_SRC names a 10.0 tree or tarball to use instead of Debian's.
set -eu

destination=$1
scripts=$(cd "$(dirname "$0")" && pwd)
patches=$scripts/../qemu-patches
cache=${POWERCUT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/powercut}/qemu
source=${QEMU_SRC:-}

fail() {
    echo "build-qemu: $*" >&2
    exit 3
}

describe_source() {
    if [ -z "$source" ]; then
        echo debian
    elif [ -d "$source" ]; then
        (cd "$source" && find . -name .git -prune -o -type f -printf '%p %s %T@\n' | sort)
    else
        cat "$source"
    fi
}

# With a list of sources of our own, so that the system's apt set-up stays as it is.
fetch_debian_source() {
    # shellcheck disable=SC2016
    mirror=${POWERCUT_MIRROR:-$(apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
        awk '$1 ~ /^(bookworm|trixie|(old)*stable)$/ && $2 ~ /debian/ { print $2; exit }')}
    [ -n "$mirror" ] || fail "apt knows no Debian mirror; set POWERCUT_MIRROR, or QEMU_SRC to QEMU 10.0"
    mkdir -p lists/partial none
    for kind in deb deb-src; do
        echo "$kind [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main"
    done >sources.list
    set -- -o "Dir::Etc::SourceList=$PWD/sources.list" -o "Dir::Etc::SourceParts=$PWD/none" \
        -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD" -o APT::Default-Release= \
        -o "Dir::Etc::Preferences=$PWD/no-pins" -o "Dir::Etc::PreferencesParts=$PWD/none"
    logged apt-get "$@" update
    logged apt-get "$@" source --only-source qemu
    mv qemu-*/ source
    # Debian strips the meson that QEMU brings along, and Debian 12's own is too old.
    logged apt-get "$@" download meson/trixie
    logged dpkg-deb -x meson_*.deb meson
    export PYTHONPATH="$PWD/meson/usr/lib/python3/dist-packages" PYTHON=/usr/bin/python3
}

logged() {
    "$@" >>"$work/log" 2>&1 || {
        tail -n 30 "$work/log" >&2
        fail "$1 failed"
    }
}

copy_firmware() {
    for file in bios-256k.bin pvh.bin linuxboot_dma.bin kvmvapic.bin; do
        for folder in source/pc-bios /usr/share/seabios /usr/share/qemu; do
            if [ -f "$folder/$file" ]; then
                cp "$folder/$file" result/firmware/
                continue 2
            fi
        done
        fail "found no $file; install seabios and qemu-system-data"
    done
}

build() {
    work=$cache/work
    rm -rf "$work"
    trap 'rm -rf "$work"' EXIT
    trap 'exit 3' INT TERM HUP
    mkdir -p "$work/build" "$work/result/firmware"
    cd "$work"
    if [ -z "$source" ]; then
        fetch_debian_source
    elif [ -d "$source" ]; then
        cp -a "$source" source
    else
        mkdir source
        logged tar -xf "$source" -C source --strip-components=1
    fi
    version=$(cat source/VERSION 2>/dev/null || echo "no QEMU")
    case $version in
    10.0.*) ;;
    *) fail "the source is $version, and the patches are for QEMU 10.0; point QEMU_SRC at that" ;;
    esac
    echo "Building QEMU $version, once; this takes a few minutes"
    for patch in "$patches"/*.patch; do
        logged patch -d source -p1 -i "$patch"
    done
    cd build
    logged ../source/configure --target-list=x86_64-softmmu --without-default-features \
        --without-default-devices --with-devices-x86_64=powercut --enable-tcg --enable-kvm \
        --enable-seccomp --enable-attr --enable-virtfs --disable-download \
        --disable-install-blobs --disable-docs --disable-tools --disable-werror \
        --disable-debug-info --disable-qom-cast-debug
    logged ninja qemu-system-x86_64
    cd ..
    install -s build/qemu-system-x86_64 result/
    copy_firmware
    echo "$key" >result/key
    sync -f result
    mv result "$cache/$key"
}

if [ -n "$source" ]; then
    [ -e "$source" ] || fail "QEMU_SRC: there is no $source"
    source=$(realpath "$source")
fi
key=$({ describe_source && cat "$0" "$patches"/*.patch; } | sha256sum | cut -c1-16)
[ "$(cat "$destination/key" 2>/dev/null)" != "$key" ] || exit 0

mkdir -p "$cache"
cache=$(realpath "$cache")
exec 9>"$cache/lock"
flock 9
if [ ! -d "$cache/$key" ]; then
    "$scripts/install-packages.sh" qemu
    (unset MAKEFLAGS CFLAGS LDFLAGS && build)
fi
rm -rf "$destination" "$destination.new"
cp -r "$cache/$key" "$destination.new"
mv "$destination.new" "$destination"
