#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# dist.sh BUILD: makes BUILD/powercut-VERSION-x86_64.tar.zst, which needs nothing of its host but a
# Linux kernel. The libraries and the guest's tools are those of this Debian machine.
set -eu

build=$(realpath "$1")
name=powercut-$("$build/bin/powercut" --version | cut -d ' ' -f 2)-x86_64
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/$name
tools=$root/lib/powercut/tools
docs=$root/share/doc/powercut
loader=ld-linux-x86-64.so.2
PATH=/usr/sbin:/usr/bin:/sbin:/bin
umask 022

# Those of the shipped profiles and test cases, and of generated workloads.
guest_programs() {
    sed -n -E 's/^(mkfs|mount|repair|fsck) *= *([^ ]+).*/\2/p' profiles/*.profile | grep -v -x sh
    sed -n 's/^programs *=//p' profiles/*.profile | tr -s ', ' '\n'
    sed -n 's/^# programs://p' testcases/*/*.sh | tr -s ', ' '\n'
    printf '%s\n' e2fsck.static xfs_io setfattr getfattr chattr
}

# take FILE DESTINATION
take() {
    [ -e "$2" ] || cp -L "$1" "$2"
    realpath "$1" >>"$work/taken"
}

take_libraries() {
    for library in $(ldd "$1" | awk '$2 == "=>" { print $3 }'); do
        take "$library" "$tools/lib/${library##*/}"
    done
}

is_dynamic() {
    patchelf --print-interpreter "$1" >/dev/null 2>&1
}

# It runs on the host too, and so has to be static.
add_busybox() {
    if is_dynamic "$(command -v busybox)"; then
        (cd "$work" && apt-get -qq download busybox-static && dpkg-deb -x busybox-static_*.deb busybox)
        cp "$(find "$work/busybox" -type f -path '*bin/busybox')" "$tools/bin/"
        realpath "$(command -v busybox)" >>"$work/taken"
    else
        take "$(command -v busybox)" "$tools/bin/busybox"
    fi
}

# In a guest the tools are in /usr/local/bin.
add_guest_program() {
    path=$(command -v "$1") || { echo "dist: $1 is not installed; install it" >&2 && exit 3; }
    take "$path" "$tools/bin/$1"
    if is_dynamic "$path"; then
        take_libraries "$path"
        # shellcheck disable=SC2016
        patchelf --set-interpreter "/usr/local/lib/$loader" --force-rpath --set-rpath '$ORIGIN/../lib' "$tools/bin/$1"
    fi
}

add_launcher() {
    take_libraries "$1"
    strip "$1"
    mv "$1" "$1.real"
    cp "$build/launcher" "$1"
}

# dpkg knows a file by the path that it had before /usr was merged, or by the one since.
list_origins() {
    mkdir "$docs/licences"
    sed 'p; s|^/usr||' "$work/taken" | sort -u | { xargs dpkg-query -S 2>/dev/null || true; } |
        grep -v '^diversion' | cut -d : -f 1 | sort -u | while read -r package; do
        dpkg-query -W -f '${Package}: from the source package ${source:Package} ${source:Version}\n' "$package"
        [ ! -e "/usr/share/doc/$package/copyright" ] || cp "/usr/share/doc/$package/copyright" "$docs/licences/$package"
    done >"$docs/debian-packages.txt"
}

packaging/install.sh "$build" "$root" >/dev/null
cp packaging/copyright "$docs/"
mkdir -p "$tools/bin" "$tools/lib" "$tools/etc" "$root/libexec"
add_busybox
for program in $(guest_programs | sort -u); do
    add_guest_program "$program"
done
take /etc/mke2fs.conf "$tools/etc/mke2fs.conf"
take "$(gcc -print-file-name=libgcc_s.so.1)" "$tools/lib/libgcc_s.so.1"
take "/lib64/$loader" "$tools/lib/$loader"
ln "$tools/lib/$loader" "$root/libexec/"
for program in "$root/bin/powercut" "$root/lib/powercut/qemu/qemu-system-x86_64" "$root"/lib/powercut/plugins/*; do
    add_launcher "$program"
done
list_origins
chmod -R u=rwX,go=rX "$root"
tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner -I 'zstd -T0' -cf "$work/archive" "$name"
mv "$work/archive" "$build/$name.tar.zst"
echo "$build/$name.tar.zst"
