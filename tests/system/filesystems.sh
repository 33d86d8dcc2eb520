# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Shipped profiles, profiles of one's own, and the choice of kernel.

test_repairing_profiles() {
    printf 'setup() { echo hello >myfile; }\nworkload() { exec 3>>myfile; echo world >&3; fsync --fd 3; }\n' >append.sh
    powercut 0 run append.sh --fs exfat,fat32,ext4-nojournal,fuse2fs --out out
    holds '.results[] | .exhaustive, .properties.consistent, any(.states[] | entry_if_any("/myfile"); .text == "hello\nworld\n")'
}

# It cancels its threads before it writes its cache, which takes a library that it does not name.
test_a_fuse_server_can_end() {
    printf 'setup() { echo a >f; mkdir d; }\nworkload() { [ -e /usr/lib/libgcc_s.so.1 ]; mv f d/; }\n' >kept.sh
    powercut 0 trace kept.sh --fs fuse2fs --out out
}

# An fsck that cannot fail would make `consistent` a silent miss.
test_each_fsck_can_complain() {
    printf 'workload() { :; }\n' >nothing.sh
    damage() {
        printf 'extends = %s\nfsck = sh -c "%s; %s {device}"\nprograms = %s\n' "$1" "$2" "$3" "$4" >"bad-$1.profile"
    }
    damage xfs "xfs_db -x -c 'sb 0' -c 'addr rootino' -c 'write core.nlinkv2 9' {device}" 'xfs_repair -n -P' 'xfs_db, xfs_repair'
    damage btrfs 'dd if=/dev/zero of={device} bs=1M seek=1 count=100 conv=fsync' 'btrfs check --readonly' btrfs
    damage f2fs 'dd if=/dev/urandom of={device} bs=1M seek=6 count=8 conv=fsync' 'fsck.f2fs -f --dry-run' fsck.f2fs
    powercut 1 run nothing.sh --fs bad-xfs.profile,bad-btrfs.profile,bad-f2fs.profile --no-explain --out out
    holds '.results[] | any(.findings[]; .property == "consistent" and (.found | startswith("fsck")))'
}

# long
test_one_failing_and_one_passing_kernel() {
    need_kernel debian:6.1.190
    need_kernel debian:6.12
    powercut 1 run regressions/btrfs-truncate-link --fs btrfs --kernel debian:6.1.190,debian:6.12 --out out
    holds '[.results[].status] == ["fail", "pass"], (.results[1].kernel | startswith("6.12."))'
    says stdout 'd/foo: size 65536, expected 0 (fsync d/foo returned, line 11)'
    sed -n '/^what differs/,$p' stdout | grep -q -E 'btrfs-truncate-link on btrfs +FAIL .* pass'
    grep -q -E '^what differs +debian:6.1.190 +debian:6.12 \(Linux 6.12.[0-9]+\)$' stdout
    powercut 0 kernel list
    grep -q -E '^debian:6.1.190 +cached$' stdout
}

test_module_by_path() {
    cp "$TOP"/build/lib/powercut/kernel/lib/modules/*/kernel/fs/fat/msdos.ko own.ko
    printf 'extends = vfat\ntype = msdos\nmodules = ./own.ko, nls_cp437, nls_ascii\n' >msdos.profile
    powercut 0 run thesis/append --fs msdos.profile --out out
    holds 'one | .fs == "msdos", (after | entry("/myfile").size == 12)'
}
