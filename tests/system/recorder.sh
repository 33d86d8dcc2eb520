# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The recorder follows every change and every sync call of any program.

# write_case NAME COMMANDS [HEADER]: a test whose workload, on line 4, finds the file f of 8 KiB.
write_case() {
    [ -e calls ] || cc -O1 -static -pthread "$TOP/tests/system/programs/calls.c" -o calls
    PATH=$PWD:$PATH
    mkdir -p cases
    printf '# programs: calls\n%s\nsetup() { xfs_io -f -c "pwrite -q -S 0x6f 0 8k" f; mkdir d; %s }\nworkload() { %s; }\n' \
        "${3:-}" "${SETUP:-}" "$2" >"cases/$1.sh"
}

write_syncing_cases() {
    write_case fsync "xfs_io -c 'pwrite -q 0 3' -c fsync f"
    write_case fdatasync "xfs_io -c 'pwrite -q 0 3' -c fdatasync f"
    write_case sync "echo new 1<>f; xfs_io -c sync f"
    write_case syncfs "echo new 1<>f; xfs_io -c syncfs f"
    write_case msync "xfs_io -c 'mmap 0 4k' -c 'mwrite 0 3' -c 'msync -s 0 4k' f"
    write_case O_SYNC "xfs_io -s -c 'pwrite -q 0 3' f"
    write_case O_DSYNC "calls write_dsync"
    write_case RWF_SYNC "calls write_rwf_sync"
    write_case RWF_DSYNC "xfs_io -c 'pwrite -q -V 1 -D 0 3' f"
    write_case thread "calls sync_in_thread"
    write_case mapped "calls sync_while_mapped"
    write_case freeze "echo new 1<>f; fsfreeze --freeze .; fsfreeze --unfreeze ."
    write_case remount "echo new 1<>f; mount -o remount,ro /mnt"
    SETUP="xfs_io -c 'chattr +s' f;" write_case attribute "echo new | dd of=f conv=notrunc"
    SETUP="xfs_io -c 'chattr +s' d;" write_case directory "mkdir d/new"
}

# Without barriers nothing is durable, so the image that has no write breaks each promise.
test_own_sync_calls_are_promises() {
    write_syncing_cases
    powercut 1 run cases --mount-options barrier=0 --crash-points checkpoints --algorithm sequential --budget 1 --no-explain --out out
    holds '[.results[] | [(.test | ltrimstr("cases/")), .findings[0].promise]] | sort == [
        ["O_DSYNC", "write f with O_DSYNC returned in calls, line 4"],
        ["O_SYNC", "pwrite64 f with O_SYNC returned in xfs_io, line 4"],
        ["RWF_DSYNC", "pwritev2 f with RWF_DSYNC returned in xfs_io, line 4"],
        ["RWF_SYNC", "pwritev2 f with RWF_SYNC returned in calls, line 4"],
        ["attribute", "write f with the sync attribute returned in dd, line 4"],
        ["directory", "mkdir d/new with the sync attribute returned in mkdir, line 4"],
        ["fdatasync", "fdatasync f returned in xfs_io, line 4"],
        ["freeze", "freeze returned in fsfreeze, line 4"],
        ["fsync", "fsync f returned in xfs_io, line 4"],
        ["mapped", "fdatasync f returned in calls, line 4"],
        ["msync", "msync f returned in xfs_io, line 4"],
        ["remount", "remount read-only returned in mount, line 4"],
        ["sync", "sync returned in xfs_io, line 4"],
        ["syncfs", "syncfs returned in xfs_io, line 4"],
        ["thread", "fsync f returned in calls, line 4"]]'
    holds '.results[] | .trace.checkpoints == 0, .trace.syncs == 1'
    holds 'of("/msync"; "ext4").findings[0] | [.consequence, .program, .call, .line] == ["durable/content", "xfs_io", "msync", 4]'
    powercut 0 run cases --crash-points checkpoints --json
    holds '.results[].properties.durable' stdout
    holds 'of("mapped"; "ext4").unjudged | any(contains("mapped for writing")) | not' stdout
}

test_other_calls_promise_nothing() {
    write_case failed "calls fail_to_sync"
    write_case timer "echo new 1<>f; writeback --metadata f; writeback"
    write_case elsewhere "echo new 1<>f; xfs_io -f -c fsync -c syncfs /tmp/other; sync -f /tmp; mount -o remount,ro,bind /mnt"
    powercut 0 run cases --mount-options barrier=0 --algorithm sequential --budget 1 --out out
    holds '.results[] | .trace.syncs == 0, .properties.durable'
}

test_own_syncs_do_not_count_as_checkpoints() {
    write_case counted "touch a; xfs_io -c fsync a; touch b; sync -f ." "check() { [ \"\$CHECKPOINT\" = 0 ] || [ -e b ]; }"
    powercut 0 run cases --crash-points checkpoints --out out
    holds 'one | .trace.checkpoints == 1, .trace.syncs == 1, ([.states[].crashes[] | [.checkpoints, .promises]] | sort) == [[[0, 0], [1, 1]], [[1, 1], [2, 2]]]'
    powercut 0 show out
    says stdout "a program's sync call has returned (line 4)"
}

test_no_change_goes_unseen() {
    for name in outlive_the_thread unprotect race_the_sync use_descriptors die_writing; do
        write_case "$name" "calls $name"
    done
    write_case outlive_the_parent "rm -f /tmp/done; calls outlive_the_parent; until [ -e /tmp/done ]; do sleep 0.01; done"
    SETUP="xfs_io -f -c 'pwrite -q -b 1m 0 4m' big;" write_case fail_to_write "calls fail_to_write"
    write_case grown "xfs_io -c 'mmap 0 4k' -c 'mremap -m 8k' -c 'mwrite 5000 9' -c munmap -c fsync f"
    write_case paths "exec 4<f 5<d; chmod 600 /dev/fd/4; chown 7 /dev/stdin <f; mkdir /proc/thread-self/fd/5/new; ln -s /proc/self/cwd /tmp/here\$\$; mv f /tmp/here\$\$/g; xfs_io -c fsync g"
    write_case link "ln -s d/made link; echo new >link; chown -h 3 link; xfs_io -c fsync link"
    write_case moved "xfs_io -c 'pwrite -q 0 4k' -c 'finsert 0 4k' -c fsync -c 'fcollapse 0 8k' -c fsync f"
    write_case thaw "fsfreeze --freeze .; mkdir a & echo new >>f & sleep 0.2; echo >/tmp/other; fsfreeze --unfreeze .; wait"
    powercut 0 run cases --budget 40 --timeout 60 --out out
    holds '.results[].properties.durable'
    holds 'of("unprotect"; "ext4").unjudged | any(contains("mapped for writing"))'
    holds 'of("paths"; "ext4").unjudged | any(contains("mapped for writing")) | not'
}

test_names_and_numbers_that_fat_changes() {
    write_case spelling "echo a >Long.Name; echo b >>LONG.NAME; mv long.name other.; rm F; xfs_io -c fsync ."
    write_case evicted "sync; echo 2 >/proc/sys/vm/drop_caches; echo new >>f; mkdir d/e; xfs_io -c fsync f"
    powercut 0 run cases --fs vfat --crash-points checkpoints --budget 40 --out out
    holds 'of("evicted"; "vfat") | any(.states[]; entry("/f").size == 8196)'
}

test_an_unseen_change_is_a_finding() {
    write_case core "mkdir one; ulimit -c 8; sh -c 'kill -ABRT \$\$' || true; mkdir two"
    powercut 1 run cases --out out
    says stdout 'after the workload /core has appeared, by no call that it made'
    holds 'one | [.findings[] | [.state, (.signature | startswith("consistent live"))]] == [["", true]], .properties.durable == null'
    powercut 1 classify out
}

test_syncs_read_nothing_twice() {
    write_case long "calls append_and_sync"
    powercut 0 trace cases --out out
    holds '.trace.syncs == 300' out/jobs/*/trace.json
    # Only the walks before and after the workload read the file.
    [ "$(grep -c -e '"content"' -e '"seen"' out/jobs/*/history.jsonl)" = 2 ] || fail "a sync read the file"
}
