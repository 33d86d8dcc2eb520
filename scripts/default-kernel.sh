#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# default-kernel.sh POWERCUT DESTINATION: puts Debian 12's kernel there, beside the program, so that
# every user of this build has it without a cache of their own.
set -eu

powercut=$1
destination=$2

[ ! -e "$destination/has-9p" ] || exit 0
if ! command -v apt-get >/dev/null; then
    echo "Without apt there is no default kernel: give powercut one with --kernel" >&2
    exit 0
fi
kernel=$("$powercut" kernel fetch debian:6.1)
rm -rf "$destination.new"
cp -al "$kernel" "$destination.new" 2>/dev/null || {
    rm -rf "$destination.new"
    cp -a "$kernel" "$destination.new"
}
rm -rf "$destination"
mv "$destination.new" "$destination"
