#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# unpack-programs.sh DESTINATION PACKAGE...: puts the programs of these Debian packages into
# DESTINATION/bin, where they run with the libraries in DESTINATION/lib. Installing them would bring
# daemons, timers and udev rules. Without apt it does nothing.
set -eu

destination=$1
shift
cache=${POWERCUT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/powercut}/programs
command -v apt-get >/dev/null || exit 0

# The system's sources, with lists of our own: those need no root, and may be newer.
apt() {
    program=$1
    shift
    "$program" -qq -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o APT::Sandbox::User=root \
        -o Acquire::Languages=none "$@"
}

# The C library is the host's, as the loader is. Only xfs_scrub, which is for a running system, needs ICU.
libraries_of() {
    apt apt-cache depends --important "$@" | sed -n -E 's/^ +(Pre)?Depends: ((z?lib)[^ ]*)$/\2/p' |
        grep -v -E '^lib(c6|gcc-s1|stdc\+\+6|icu.*)$' || true
}

with_libraries() {
    known='' found=$(printf '%s\n' "$@" | sort -u)
    while [ "$found" != "$known" ]; do
        known=$found
        # shellcheck disable=SC2086
        found=$({ echo "$known" && libraries_of $known; } | sort -u)
    done
    echo "$known"
}

take_program() {
    if [ -L "$1" ]; then
        ln -s -f "$(basename "$(readlink "$1")")" "result/bin/${1##*/}"
    elif [ "$(head -c 4 "$1" | tail -c 3)" = ELF ]; then
        cp "$1" result/bin/
        if patchelf --print-interpreter "$1" >/dev/null 2>&1; then
            # shellcheck disable=SC2016
            patchelf --force-rpath --set-rpath '$ORIGIN/../lib' "result/bin/${1##*/}"
        fi
    fi
}

unpack() {
    work=$cache/work
    rm -rf "$work"
    trap 'rm -rf "$work"' EXIT
    trap 'exit 3' INT TERM HUP
    mkdir -p "$work/lists/partial" "$work/result/bin" "$work/result/lib" "$work/result/etc" "$work/result/licences"
    cd "$work"
    echo "Unpacking $*"
    patchelf --version >/dev/null
    apt apt-get update
    # shellcheck disable=SC2046
    apt apt-get download $(with_libraries "$@")
    for package in *.deb; do
        dpkg-deb -x "$package" tree
        # shellcheck disable=SC2016
        dpkg-deb -W --showformat '${Package}: from the source package ${source:Package} ${source:Version}\n' "$package"
    done >result/debian-packages.txt
    for file in tree/bin/* tree/sbin/* tree/usr/bin/* tree/usr/sbin/*; do
        if [ -f "$file" ] || [ -L "$file" ]; then take_program "$file"; fi
    done
    find tree -path '*/lib/x86_64-linux-gnu/*' -name '*.so*' -exec cp -P -t result/lib {} +
    for file in tree/usr/share/doc/*/copyright; do
        cp "$file" "result/licences/$(basename "${file%/*}")"
    done
    [ ! -e tree/etc/mke2fs.conf ] || cp tree/etc/mke2fs.conf result/etc/
    find result -xtype l -delete
    echo "$key" >result/key
    chmod -R u=rwX,go=rX result
    sync -f result
    mv result "$cache/$key"
}

key=$({ echo "$@" && cat "$0" /etc/os-release; } | sha256sum | cut -c1-16)
[ "$(cat "$destination/key" 2>/dev/null)" != "$key" ] || exit 0

mkdir -p "$cache"
cache=$(realpath "$cache")
exec 9>"$cache/lock"
flock 9
[ -d "$cache/$key" ] || (unpack "$@")
rm -rf "$destination" "$destination.new"
mkdir -p "$(dirname "$destination")"
cp -a "$cache/$key" "$destination.new"
mv "$destination.new" "$destination"
