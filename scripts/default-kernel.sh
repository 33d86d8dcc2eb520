#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# default-kernel.sh POWERCUT DESTINATION: puts Debian 12's kernel there with its native twin, beside the
# program, so that every user of this build has it without a cache of their own.
set -eu

powercut=$1
destination=$2

if [ -e "$destination/placed" ] &&
    [ -z "$(find driver protocol/device.h kernel-config/native.* kernel-config/small.config -newer "$destination/placed")" ]; then
    exit 0
fi
if ! command -v apt-get >/dev/null; then
    echo "Without apt there is no default kernel: give powercut one with --kernel" >&2
    exit 0
fi
kernel=$("$powercut" kernel fetch debian:6.1)
if [ "${POWERCUT_BACKEND:-}" != qemu ]; then
    scripts/install-packages.sh kernel
    "$powercut" kernel build "debian:${kernel##*-}" >/dev/null || echo "QEMU will do everything" >&2
fi
rm -rf "$destination.new"
cp -al "$kernel" "$destination.new" 2>/dev/null || {
    rm -rf "$destination.new"
    cp -a "$kernel" "$destination.new"
}
touch "$destination.new/placed"
rm -rf "$destination"
mv "$destination.new" "$destination"
