# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The operations beyond ACE's: wide and special ones, features, atomic updates and maintenance.

# same_trees PROFILE OPERATIONS: one workload of each, in J-lang and in shell, leaves the same files.
same_trees() {
    local operation format
    for operation in ${2//,/ }; do
        for format in jlang shell; do
            "$POWERCUT" generate --operations "$operation" --files A/foo,bar --sample 1 --format "$format" >"$operation.${format/shell/sh}"
        done
    done
    mkdir jlang shell && mv ./*.jlang jlang && mv ./*.sh shell
    "$POWERCUT" run jlang shell --fs "$1" --crash-points checkpoints --torn none --budget 8 --no-explain --all-trees --out out >stdout || [ $? = 1 ]
    holds '[.results[] | {name: (.test | split("/")[-1] | split(".")[0]), tree: [(.states | max_by(.crashes | map(.latest) | max)).tree[] | [.path, .type, .size, .content, .xattrs, .flags, .uid, .nlink]]}] |
        group_by(.name)[] | length == 2 and .[0].tree == .[1].tree'
}

test_the_wide_operations_on_ext4() {
    same_trees ext4 tmpfile,linkat,replace_open,collapse,insert,big_xattr,rmxattrs,chattr,chown,touch,depopulate,osync,odirect,file_for_dir,fsync_removed,evict,writeback,freeze,remount
    holds 'all(.results[]; .status == "pass")'
}

test_the_wide_operations_on_btrfs() {
    same_trees btrfs clone,dedupe,subvolume,snapshot,rmsubvolume
}

test_a_subvolume_goes_with_all_in_it() {
    printf '%s\n' 'setup() { btrfs subvolume create A; mkdir -p A/C/D; echo data >A/C/file; btrfs subvolume snapshot A B; }' \
        'workload() { btrfs subvolume delete A; fsync .; btrfs subvolume delete B; sync; }' >gone.sh
    powercut 0 run gone.sh --fs btrfs --torn none --budget 16 --out out
    holds 'one | (after | lacks("/A") and lacks("/B")), any(.states[]; lacks("/A") and (lacks("/B/C/file") | not))'
}

test_features_and_maintenance_on_ext4() {
    same_trees ext4 whiteout,acl,project,encrypt,casefold,verity,fstrim,commit
    holds 'all(.results[]; .status == "pass"),
        (of("shell/encrypt"; "ext4") | after | entry("/A").flags | contains("encrypt")),
        any(of("jlang/acl.jlang"; "ext4").states[].tree[]; .xattrs["system.posix_acl_access"])'
}

test_special_operations_on_btrfs() {
    same_trees btrfs many_links,clone_hole,sclone
    holds 'all(.results[]; .status == "pass")'
}

# maintained PROFILE FEATURES COMMANDS: they write to the drive, and leave the file as it was.
maintained() {
    printf '# needs: %s\nsetup() { yes | head -c 40000 >f; }\nworkload() { %s; sync; }\n' "$2" "$3" >"$1.sh"
    powercut 0 run "$1.sh" --fs "$1" --timers off --budget 6 --no-explain --all-trees --out "$1"
    holds 'one | .status == "pass", .images.examined > 1, ([.states[] | entry("/f") | [.size, .content]] | unique | length) == 1' "$1/result.json"
}

test_maintenance_changes_no_file() {
    maintained btrfs 'balance, resize' 'perform resize; perform balance; perform scrub'
    maintained xfs resize 'perform resize'
    maintained f2fs resize 'perform resize; perform gc'
}

test_an_atomic_file_has_all_or_nothing() {
    printf '%s\n' '# needs: atomic_files' 'setup() { touch f; }' 'workload() { perform atomic_update f 0 16384; }' >update.sh
    powercut 0 run update.sh --fs f2fs --timers off --budget 24 --out out
    holds 'one | .status == "pass", ([.states[] | entry("/f").content] | unique | length) == 2'
    powercut 1 run update.sh --fs f2fs --mount-options nobarrier --timers off --budget 24 --no-explain --out out
    holds 'any(one.findings[]; .consequence == "durable/torn")'
}

test_quotas_must_match() {
    printf '%s\n' '# needs: quotas' 'workload() { echo data >f; chown 7 f; fsync f; }' >charge.sh
    powercut 0 run charge.sh --fs ext4,xfs --timers off --budget 4 --out out
    holds 'all(.results[]; .status == "pass")'
    truncate -s 16M base.img && mkfs.ext4 -q -O quota base.img && debugfs -w -R 'sif lost+found uid 5' base.img 2>/dev/null
    powercut 1 run charge.sh --base base.img --timers off --budget 1 --no-explain --out out
    holds 'any(one.findings[]; .message | contains("QUOTA"))'
}

test_what_a_kernel_lacks_is_skipped() {
    printf '%s\n' '# needs: atomic_writes' 'workload() { touch f; perform atomic_write f 0 4096; }' >newer.sh
    printf '%s\n' 'workload() { perform defrag; }' >wrong.sh
    powercut 2 run newer.sh wrong.sh --fs xfs --out out
    holds '(of("newer"; "xfs") | .status == "skip", (.reason | contains("atomic_writes"))), (of("wrong"; "xfs").reason | contains("defrag PATH"))'
}

test_the_profiles_without_a_journal_or_a_flush() {
    powercut 0 run thesis/append --fs jfs,nilfs2,udf --timers off --budget 6 --out out
    holds 'all(.results[]; .status == "pass" and (after | entry("/myfile").size > 0))'
}

# long
test_atomic_updates_of_xfs() {
    need_kernel debian:7.3.4
    # The bit is that of `mkfs.xfs -i exchange=1`, which an older xfsprogs neither makes nor checks.
    cat >exchange.profile <<'EOF'
extends = xfs
programs = mkfs.xfs, xfs_db
mkfs = sh -c 'mkfs.xfs -q -f -i nrext64=0 {device} && xfs_db -x -c "sb 0" -c "write -d features_incompat 0x4b" {device}'
fsck =
features = exchange_range, atomic_writes
EOF
    powercut 0 campaign --fs exchange.profile --kernel debian:7.3.4 --operations exchange_range,commit_range,atomic_write \
        --files foo,bar --old-files --sample 9 --crash-points all --timers off --budget 12 --known "$TOP/testcases/found/known.txt" --out out --json
    holds '.campaign.targets[0].pass == 9' stdout
}
