# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Races: a task is held in the kernel while others run, and calls that overlap are judged in any order.

QUICK=(--timers off --crash-points checkpoints --budget 16 --no-explain --out out)

# race NAME SETUP RUN: a J-lang test, of operations with semicolons between them.
race() {
    mkdir -p cases
    printf '# define\ntest\nfoo\nbar\nA\nA/foo\nB\nB/foo\n# setup\n%s\n# run\n%s\n' "$2" "$3" | tr ';' '\n' >"cases/$1.jlang"
}

FOO='open foo O_RDWR|O_CREAT 0644; write foo 0 16384'

# Each of these is held before it has done anything, or once it has done all. So both orders are met.
write_overlaps() {
    local when
    for when in before after; do
        race "writes-$when" "$FOO" "hold $when ext4_file_write_iter; write foo 4096 16384; write foo 0 8192; fsync foo; release; fsync foo"
        race "truncation-$when" "$FOO" "hold $when ext4_file_write_iter; write foo 16384 8192; truncate foo 4096; fsync foo; fsync foo; release; fsync foo"
        race "directories-$when" 'mkdir A 0755; mkdir B 0755' "hold $when do_rmdir; rmdir A; mkdir bar 0755; fsync test; fsync test; release; fsync test"
        race "mode-$when" "$FOO" "hold $when chmod_common; chmod foo 0600; write foo 0 4096; fdatasync foo; release; fsync foo"
    done
    race direct "$FOO" 'open foo O_RDWR|O_DIRECT 0; hold after submit_bio; write foo 0 8192; write foo 0 8192; release; fsync foo'
    race reused-number "$FOO; close foo" 'hold after do_unlinkat; unlink foo; open bar O_RDWR|O_CREAT 0644; write bar 0 100; fsync bar; release; sync'
}

test_calls_that_overlap_may_come_in_any_order() {
    write_overlaps
    powercut 0 run cases "${QUICK[@]}"
    holds '(.results | length) == 10, all(.results[]; (.races[0] | contains("wait")) == (.test | endswith("direct.jlang")))'
    holds 'of("writes-after.jlang"; "ext4").races == ["write held after ext4_file_write_iter(), while write and fsync ran"]'
    # The bytes that both have written are those of the one that came last.
    holds '[of("writes-before.jlang"; "ext4"), of("writes-after.jlang"; "ext4") | after | entry("/foo").content] | unique | length == 2'
}

test_what_had_returned_is_still_promised_beside_a_held_call() {
    race append "$FOO" 'hold before ext4_file_write_iter; write foo 0 4096; write foo 16384 4096; fsync foo; release'
    powercut 1 run cases --mount-options barrier=0 "${QUICK[@]}" --torn none --budget 64
    holds 'any(one.findings[]; .message | startswith("foo: size 16384, expected 20480 (fsync foo returned")),
        all(one.findings[]; .signature | contains("raced"))'
}

test_a_commit_that_btrfs_misses_is_no_hang() {
    race twice "$FOO" 'mkdir B 0755; hold after mutex_unlock in transaction_kthread; commit; mkdir A 0755; commit; release; fsync A'
    powercut 0 run cases --fs btrfs "${QUICK[@]}"
    holds 'one.races[0] | contains("transaction_kthread")'
}

# btrfs logs nothing of a file that has no name.
test_a_sync_may_come_after_a_removal_that_has_not_returned() {
    race unlink "$FOO" 'open foo O_RDWR 0; write foo 16384 4096; hold after do_unlinkat; unlink foo; fsync foo; release'
    powercut 0 run cases --fs btrfs --known "$TOP/testcases/found/known.txt" "${QUICK[@]}"
    holds 'one.races == ["unlink held after do_unlinkat(), while fsync ran"], ([one.waived[]?] == [])'
}

test_xfs_may_drop_only_what_a_truncation_beside_the_sync_cuts_off() {
    local truncation='hold after truncate_pagecache; truncate foo 8192; fsync foo; release'
    race beyond "$FOO" "write foo 12288 4096; $truncation"
    powercut 0 run cases --fs xfs "${QUICK[@]}"
    says stdout 'which a truncation beside the sync has dropped'
    race beyond "$FOO" "write foo 4096 4096; $truncation"
    powercut 1 run cases --fs ext4 --mount-options barrier=0 "${QUICK[@]}"
    holds 'any(one.findings[]; .consequence == "durable/content" and (.facts | contains("beside_truncation") | not))'
}

test_metadata_calls_of_programs_race() {
    cat >apart.sh <<'EOF'
setup() { mkdir A B; touch B/foo; }
workload() {
    hold before ext4_add_entry in ext4_mkdir -- mkdir A/new
    mv B/foo B/bar
    [ ! -e B/foo ]
    release
    sync
}
EOF
    sed 's|mv B/foo B/bar|mv B/foo A/bar|' apart.sh >together.sh
    powercut 0 run apart.sh together.sh "${QUICK[@]}"
    holds 'of("apart"; "ext4").races[0] | test("^mkdir held before ext4_add_entry.. in ext4_mkdir.., while rename(at2?)? ran$")'
    holds 'of("together"; "ext4").races[0] | endswith("ran and came to wait")'
    says stdout 'race: mkdir held before'
    powercut 0 classify out
    holds 'all(.results[]; .races | length == 1)'
}

test_threads_that_fight_over_a_few_names() {
    local seed
    for seed in 1 2 3 4 5 6; do
        printf '# programs: %s\nworkload() { crowd %d 6 12; }\n' "$TOP/tests/system/programs/crowd.c" "$seed" >"crowd-$seed.sh"
    done
    powercut 0 run crowd-*.sh --timers off --budget 40 --no-explain
    powercut 1 run crowd-1.sh --mount-options barrier=0 --timers off --budget 40 --no-explain
}

test_a_race_of_the_kernel_needs_its_hold() {
    local found=$TOP/testcases/found/btrfs-second-fsync-returns.sh
    sed 's/hold .* -- //; /release/d' "$found" >in-turn.sh
    powercut 1 run "$found" in-turn.sh --fs btrfs "${QUICK[@]}"
    holds '(of("returns"; "btrfs").signatures[0].facts | contains("raced") and contains("beside_sync")), of("in-turn"; "btrfs").status == "pass"'
}

test_a_synced_write_is_a_sync_to_overlap() {
    race synced "$FOO" 'open foo O_RDWR|O_SYNC 0; hold before btrfs_sync_log; write foo 16384 100; fsync foo; release'
    race plain "$FOO" 'hold after btrfs_file_write_iter; write foo 16384 100; fsync foo; release; fsync foo'
    powercut 1 run cases --fs btrfs --mount-options nobarrier "${QUICK[@]}"
    holds 'all(of("synced.jlang"; "btrfs").findings[] | select(.line); .facts | contains("beside_sync")),
        all(of("plain.jlang"; "btrfs").findings[]; .facts | contains("beside_sync") | not)'
}

# Once the timer has committed, fsync has no commit to start.
test_a_race_that_timers_take_away_is_told() {
    echo 'workload() { mkdir A; hold before jbd2_log_wait_commit -- fsync A; release; }' >late.sh
    powercut 0 run late.sh --crash-points checkpoints --budget 8 --json
    holds 'one | (.races | length) == 1, (.unjudged | map(select(contains("the race")) | split(",")[0]) == ["in some of the further traces"])' stdout
}

test_a_race_that_does_not_happen_is_told() {
    echo 'workload() { hold after ext4_rmdir -- mkdir A; release; sync; }' >elsewhere.sh
    echo 'workload() { hold after _raw_spin_lock in __mark_inode_dirty -- mkdir A; release; sync; }' >locked.sh
    powercut 0 run elsewhere.sh locked.sh "${QUICK[@]}"
    says stdout 'Not judged: the race of line 1, since no task came to the place after ext4_rmdir()'
    says stdout 'Not judged: the race of line 1, since the kernel could not switch tasks after _raw_spin_lock()'
    holds 'all(.results[]; .races == null)'
}

test_mistakes_in_a_hold() {
    printf 'workload() {\n    hold after ext4_mkdirr -- mkdir A\n}\n' >misspelt.sh
    refuses 2 "misspelt.sh:2: workload failed with status 2: hold: the kernel has no function 'ext4_mkdirr'" run misspelt.sh
    printf 'workload() {\n    hold after ext4_mkdir -- false\n    release\n}\n' >failing.sh
    refuses 2 'failing.sh:3: workload failed with status 1' run failing.sh
    race place '' 'hold near ext4_mkdir; mkdir A 0755; sync'
    refuses 2 'place.jlang:12: this is no place; write: hold before|after FUNCTION' run cases/place.jlang
    race early 'hold after ext4_mkdir; mkdir A 0755' sync
    refuses 2 "early.jlang:10: set-up is not recorded; move 'hold' under '# run'" run cases/early.jlang
    refuses 2 '--races is for a guided search' campaign --races only --out none
}

# With this profile each workload has a finding, and none needs its race for that.
test_a_search_holds_tasks_and_drops_the_races_that_do_not_matter() {
    local search=(campaign --guided --fs bold.profile --operations chmod --files foo --sample 1 --budget 4 --no-explain --json)
    printf 'extends = ext4\nmount_options = barrier=0\n' >bold.profile
    powercut 1 "${search[@]}" --races only --out raced
    holds '.campaign.groups | any(.verified), all(.steps | contains("held") | not)' stdout
    sqlite3 raced/campaign.db 'SELECT script FROM results' >script
    [ "$(grep -c -E '^hold (before|after) \w+ in ' script)" = 5 ] || fail "not each race has a place: $(cat script)"
    powercut 1 "${search[@]}" --races off --out plain
    ! sqlite3 plain/campaign.db 'SELECT script FROM results' | grep '^hold' || fail "--races off has held a task"
}
