# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What `durable` judges, on real file systems: for each rule a case that breaks it, and its safe twin.

test_flags_and_project() {
    local setup='setup() { echo x >f; }' change="xfs_io -c 'chattr +dA' -c 'chproj 7' f"
    printf '%s\nworkload() { %s; checkpoint f; }\n' "$setup" "$change" >claimed.sh
    printf '%s\nworkload() { %s; fsync f; }\n' "$setup" "$change" >synced.sh
    powercut 1 run claimed.sh synced.sh --mkfs-options '-O project' --no-explain --out out
    holds 'of("claimed"; "ext4") | [.findings[] | [.consequence, .found, .expected]] ==
        [["durable/flags", "flags none", "flags nodump,noatime"], ["durable/project", "project none", "project 7"]]'
    holds 'of("synced"; "ext4") | .status == "pass", (after | entry("/f") | [.flags, .project] == ["nodump,noatime", 7]),
        (.states[0] | entry("/f") | has("flags") or has("project") | not)'
}

# Only the mount option lets a new file show the free space, and only one profile allows for that.
test_bytes_that_were_never_written() {
    printf 'workload() { printf %%08192d 0 >new; writeback --start; writeback --metadata; }\n' >new.sh
    printf 'extends = ext4\nmount_options = data=writeback\n' >silent.profile
    powercut 1 run new.sh --fs ext4,ext4-writeback,silent.profile --fill --reorder --torn none --no-explain --out out
    holds '[.results[].status] == ["pass", "pass", "fail"], [.results[].properties.no_stale_data] == [true, false, false]'
    holds 'of("new"; "silent").findings[0].message == "new: content 0xf5 at byte 0, expected what was written there, or zeroes (it was never synced)"'
    says stdout 'Not judged: on ext4-writeback, bytes in blocks that were allocated or freed'
}

test_blocks_of_attributes_are_said_to_be_waived() {
    printf 'setup() { touch f; setfattr -n user.a -v 1 f; }\nworkload() { echo a >f; touch g; fdatasync f g; }\n' >settled.sh
    sed -i '1i # programs: setfattr' settled.sh
    powercut 0 run legal/fdatasync-xattr settled.sh --torn none --budget 8 --out out
    holds '[.results[] | any(.unjudged[]; contains("extended attributes have changed"))] == [true, false]'
}

test_file_systems_without_a_journal() {
    printf 'setup() { echo old >f; }\nworkload() { echo more >>f; fsync f; touch g; fsync g .; mv f h; rm g; }\n' >safe.sh
    powercut 1 run safe.sh found/vfat-rename-empties --fs vfat --no-explain --out out
    holds 'of("safe"; "vfat").status == "pass", of("empties"; "vfat").findings[0].message == "new: size 0, expected 9 (set-up made it durable)"'
    says stdout 'Not judged: on vfat, a file whose move or removal is not yet synced'
    powercut 1 run regressions/ext4-nojournal-fsync --fs ext4-nojournal,ext4 --no-explain --out out
    holds '[.results[].status] == ["fail", "pass"], .results[0].findings[0].consequence == "durable/extra"'
}

# The new entry is in the directory's first sector, and the old one in its second.
test_fsck_may_rename_a_double_name() {
    cat >double.sh <<'EOF'
# expect: durable
setup() { mkdir d; for n in $(seq 0 17); do touch "d/F$n"; done; rm d/F0; fsync .; }
workload() { rm d/F17; touch d/F17; fsync d; }
EOF
    powercut 0 run double.sh --fs vfat --out out
    holds 'one | any(.states[].tree[]; .path == "/d/FSCK0000.000")'
}

# e2fsck -fn exits with 0 on this file system.
test_complaints_of_the_kernel() {
    printf 'workload() { echo doubt >/sys/fs/ext4/nvme0n1/trigger_fs_error; touch a; sync; }\n' >flagged.sh
    printf 'extends = ext4\nkernel_complaint =\n' >deaf.profile
    powercut 1 run flagged.sh --fs ext4,deaf.profile --crash-points checkpoints --no-explain --out out
    holds 'of("flagged"; "ext4") | found == ["kernel_clean"], (.findings[0].found | contains("mounting fs with errors"))'
    holds 'of("flagged"; "deaf").status == "pass"'
    printf 'workload() { echo "EXT4-fs error (device nvme0n1): no image shows this" >/dev/kmsg; }\n' >early.sh
    powercut 3 run early.sh
    says stderr 'the kernel complained before any power cut: EXT4-fs error (device nvme0n1): no image'
}

# One state has the write and not the collapse. A sync between the two rules that out.
test_a_write_may_overtake_a_collapse() {
    sed 's/.*# not all can/&\n    fsync file/' "$TOP/testcases/legal/shifted-overwrite.sh" >synced.sh
    powercut 0 run legal/shifted-overwrite synced.sh thesis/append --torn none --out out
    holds '[.results[:2][] | [.states[] | entry("/file") | select(.size == 12288).content] | unique | length] == [2, 1]'
    holds '[.results[0, 2] | any(.unjudged[]; contains("a collapse or an insertion"))] == [true, false]'
}
