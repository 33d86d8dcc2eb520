# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# For each property a real case that breaks it, and its safe twin.

test_mountable() {
    powercut 1 run found/ext4-async-commit-mount --out out
    holds 'one | found == ["mountable"], (.findings[0].logs.kernel | contains("JBD2: recovery failed"))'
    powercut 0 run found/ext4-async-commit-mount --mkfs-options '-O ^metadata_csum' --out out
    holds 'one.properties.mountable'
}

test_expectations_make_findings() {
    for property in consistent writeable atomic single_final_state durable; do
        printf '# expect: %s\nworkload() { mkdir d; sync; }\n' "$property" >"$property.sh"
    done
    printf 'workload() { mkdir d; sync; }\n' >nothing.sh
    powercut 1 run ./*.sh --fs vfat,ext4 --no-explain --out out
    holds '.results[] | select(.fs == "vfat" and .test != "nothing") | found == [.test]'
    holds 'of("nothing"; "vfat") | .status == "pass", .properties.atomic == false'
    holds '.results[] | select(.fs == "ext4") | .status == "pass", .properties[]'
}

test_durable_without_a_journal() {
    powercut 0 run thesis/append --fs ext2,ext4 --out out
    holds 'of("append"; "ext2").properties.durable == false, of("append"; "ext4").properties.durable'
}

test_claims() {
    printf 'workload() { echo a >a; echo b >b; fsync a; checkpoint a gone/for/good; }\n' >kept.sh
    printf 'setup() { touch b; }\nworkload() {\n echo b >b\n checkpoint b\n}\n' >lost.sh
    powercut 1 run kept.sh lost.sh --no-explain --out out
    holds 'of("kept"; "ext4").status == "pass"'
    holds 'of("lost"; "ext4").findings[0] | .property == "durable", .path == "/b", .expected == "size 2", .found == "size 0",
        .message == "b: size 0, expected 2 (checkpoint b claimed it, line 4)"'
    powercut 1 run lost.sh thesis/append --fs vfat --out out
    holds '(of("lost"; "vfat") | found == ["durable"]), of("append"; "vfat").status == "pass"'
}

test_check_knows_the_checkpoint() {
    cat >counted.sh <<'EOF'
workload() { touch 1; fsync 1; touch 2; fdatasync 2; }
check() { [ "$(ls [12] | wc -l)" = "$CHECKPOINT" ]; }
EOF
    printf 'workload() { touch a; sync; }\ncheck() { false; true; }\n' >failing.sh
    printf 'workload() { touch a; sync; }\nwritecheck() { echo more >>absent/a; }\n' >unwriteable.sh
    powercut 1 run counted.sh failing.sh unwriteable.sh --no-explain --out out
    holds 'of("counted"; "ext4") | .status == "pass", (.states | length) == 3'
    holds '(of("failing"; "ext4") | found == ["check"]), (of("unwriteable"; "ext4") | found == ["writeable"])'
}

test_directories_must_be_removable() {
    # A wrong entry count makes ext4 refuse nothing, so the directory is held by a mount instead.
    cat >busy.profile <<'EOF'
extends = ext4
mount = sh -c 'mount -t ext4 -o {options} {device} {mountpoint} && { [ ! -d /mnt/d ] || mount --bind /mnt/d /mnt/d; }'
EOF
    printf 'workload() { mkdir d; sync; }\ncheck() { [ ! -d d ] || umount d; }\n' >held.sh
    powercut 1 run held.sh --fs busy.profile --no-explain --out out
    holds 'one | [.findings[].message] == ["cannot remove /d: Device or resource busy"]'
}

test_full_disk_and_immutable_files_are_writeable() {
    printf '# programs: chattr\nsetup() { mkdir d; touch d/f; chattr +i d; }\nworkload() { touch g; chattr +i g; sync; }\n' >immutable.sh
    printf 'setup() { cat /dev/zero >big || true; }\nworkload() { chmod 600 big; sync; }\n' >full.sh
    printf 'extends = ext4\nsize = 4M\n' >small.profile
    powercut 0 run immutable.sh full.sh --fs small.profile --out out
    holds '.results[].properties.writeable'
}

# Each of these harms the kernel only in the state after the test.
# waits
test_panic_hang_and_warning() {
    trouble() { printf 'workload() { touch a; sync; }\ncheck() { [ ! -e a ] || %s; }\n' "$2" >"$1.sh"; }
    trouble panic 'echo c >/proc/sysrq-trigger'
    trouble hang 'fsfreeze --freeze .'
    trouble warning 'echo "WARNING: CPU: 0 PID: 1 at fs/example.c:1" >/dev/kmsg'
    powercut 1 run panic.sh hang.sh warning.sh thesis/chmod --timeout 8 --no-explain --out out
    holds '.results[:3][] | (found | index("kernel_clean")), .unstable == [], [.states[].broken | index("kernel_clean") != null] == [false, true]'
    holds 'of("panic"; "ext4").findings[] | select(.property == "kernel_clean") | .found | startswith("Kernel panic")'
    holds 'of("hang"; "ext4").findings[] | select(.property == "kernel_clean") | .found == "writecheck hangs", (.logs.kernel | contains("Call Trace"))'
    holds 'of("chmod"; "ext4") | .status == "pass", .properties.kernel_clean'
}

test_endless_check_is_no_kernel_hang() {
    printf 'workload() { :; }\ncheck() { yes; }\n' >endless.sh
    powercut 1 run endless.sh --timeout 5 --no-explain --out out
    holds 'one | found == ["check"], .findings[0].found == "check did not end", .properties.kernel_clean'
}

test_disagreement_is_unstable() {
    export POWERCUT_BACKEND=qemu
    printf 'workload() { touch /tmp/used a; sync; }\ncheck() { [ ! -e /tmp/used ]; }\n' >leaky.sh
    powercut 3 run leaky.sh --jobs 1 --out out
    holds 'one | .status == "error", .findings == [], .unstable[0].property == "check"'
    says stderr 'a fresh guest did not show what a used one did'
}

# The recorder must see every way of changing a file, or the next crash is a false alarm.
test_later_changes_are_no_finding() {
    cat >changes.sh <<'EOF'
# programs: setfattr
setup() { for f in a b c d e f g h; do xfs_io -f -c 'pwrite -q -S 0x61 0 8k' $f; done; mkdir dir; ln -s h link; }
workload() {
    xfs_io -c 'mmap 0 8k' -c 'mwrite -S 0x62 100 10' -c 'msync -s 0 8k' a
    xfs_io -c 'fpunch 0 4k' b
    xfs_io -c 'copy_range -s 0 -d 10 -l 20 a' -c 'fcollapse 4k 1k' c
    (cd dir && truncate -s 1 ../d && truncate -s 8k /mnt/d)
    xfs_io -i -c 'sendfile -i a 100 10' e
    setfattr -n user.a -v 1 f; chown -h 1 link; chmod 600 link; touch -d 2001-01-01 g
    xfs_io -T -c 'pwrite -q 0 10' -c 'flink dir/new' .
    for f in b c d e; do xfs_io -c fsync $f; done
}
EOF
    powercut 0 run changes.sh legal --fail none --out out
    holds '.results[].properties.durable'
    holds 'of("changes"; "ext4") | any(.states[]; [entry("/h").mode, entry_if_any("/dir/new").nlink, entry("/c").size] == ["0600", 1, 7168])'
}
