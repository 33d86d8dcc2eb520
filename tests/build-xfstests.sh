#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# build-xfstests.sh ARCHIVE: builds that source of xfstests in the cache, once, and prints where.
set -eu

cache=${POWERCUT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/powercut}/tests
folder=$cache/xfstests-$(sha256sum <"$1" | cut -c1-16)
mkdir -p "$cache"
exec 9>"$folder.lock"
flock 9
if [ ! -e "$folder/built" ]; then
    "$(dirname "$0")/../scripts/install-packages.sh" xfstests >&2
    rm -rf "$folder" && mkdir "$folder"
    tar -xf "$1" -C "$folder" --strip-components=1
    if ! (unset MAKEFLAGS CFLAGS && make -C "$folder" configure && make -C "$folder" -j"$(nproc)") >"$folder.log" 2>&1; then
        tail -n 30 "$folder.log" >&2
        exit 1
    fi
    touch "$folder/built"
fi
echo "$folder"
