#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# dist.sh BUILD: makes BUILD/powercut-VERSION-x86_64.tar.zst, which needs nothing of its host but a
# Linux kernel. The libraries and the guest's tools are those of this machine's Debian release.
set -eu

build=$(realpath "$1")
name=powercut-$("$build/bin/powercut" --version | cut -d ' ' -f 2)-x86_64
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/$name
tools=$root/lib/powercut/tools
docs=$root/share/doc/powercut
loader=ld-linux-x86-64.so.2
unpacked=$build/lib/powercut/guest
PATH=$unpacked/bin:/usr/sbin:/usr/bin:/sbin:/bin
umask 022

# Those of the shipped profiles and test cases, and of generated workloads. A test that runs
# among the host's files takes its programs from there.
guest_programs() {
    sed -n -E 's/^(mkfs|mount|repair|fsck) *= *([^ ]+).*/\2/p' profiles/*.profile | grep -v -x sh
    sed -n 's/^programs *=//p' profiles/*.profile | tr -s ', ' '\n'
    grep -L '^# root: host' testcases/*/*.sh | xargs sed -n 's/^# programs://p' | tr -s ', ' '\n'
    printf '%s\n' busybox e2fsck.static xfs_io setfattr getfattr chattr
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
    cp -r "$unpacked/licences" "$docs/"
    sed 'p; s|^/usr||' "$work/taken" | sort -u | { xargs dpkg-query -S 2>/dev/null || true; } |
        grep -v '^diversion' | cut -d : -f 1 | sort -u | while read -r package; do
        dpkg-query -W -f '${Package}: from the source package ${source:Package} ${source:Version}\n' "$package"
        [ ! -e "/usr/share/doc/$package/copyright" ] || cp "/usr/share/doc/$package/copyright" "$docs/licences/$package"
    done | sort -u - "$unpacked/debian-packages.txt" >"$docs/debian-packages.txt"
}

packaging/install.sh "$build" "$root" >/dev/null
rm -r "$root/lib/powercut/guest"
cp packaging/copyright "$docs/"
mkdir -p "$tools/bin" "$tools/lib" "$tools/etc" "$root/libexec"
for program in $(guest_programs | sort -u); do
    add_guest_program "$program"
done
take "$unpacked/etc/mke2fs.conf" "$tools/etc/mke2fs.conf"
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
