# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The guided search, and what saves it time.

# With this profile any workload that ends in a sync has a finding.
write_bold_profile() {
    printf 'extends = ext4\nmount_options = barrier=0\nfsync_dir = tree\nfsync_file = tree\nfdatasync = tree\n' >bold.profile
}

test_a_search_finds_shrinks_and_merges() {
    local reproducer
    write_bold_profile
    powercut 1 campaign --guided --fs bold.profile --operations chmod --files foo --length 1 --sample 2 --shard 1/2 --budget 4 --no-explain --out first --json
    holds '.campaign | .complete, .done == 1,
        (.groups | length > 0), all(.groups[]; .verified and (.steps | split(" ") | length) <= 4)' stdout
    reproducer=$(jq -r '.campaign.groups[0].file' stdout)
    powercut 1 run "first/$reproducer.sh" --fs bold.profile --budget 4 --crash-points checkpoints --no-explain
    powercut 0 findings first --known known.txt --accept
    powercut 0 merge first --out whole --known known.txt --json
    holds '.campaign | .done == 1, .complete == false' stdout
}

test_a_line_that_names_operations_is_held_to_the_shrunk_workload() {
    local search=(campaign --guided --fs bold.profile --operations chmod --files foo --length 6 --races off --sample 1 --budget 4 --no-explain --json)
    write_bold_profile
    echo 'bold | *creat* | *' >known.txt
    powercut 0 "${search[@]}" --known known.txt --out out
    holds '.campaign.groups | length > 0, all(.[]; .steps | split(" ") | length <= 4)' stdout
    echo 'bold | *mknod* | *' >other.txt
    powercut 1 findings out --known other.txt
}

test_a_corpus_resumes_and_carries_over() {
    local bounds=(--guided --operations 'link,rename' --length 2)
    printf 'int ext4_sync_file(void)\n{\n}\nint ext4_resize_fs(void)\n{\n}\nint not_built(void)\n{\n}\n' >fsync.c
    powercut 0 campaign "${bounds[@]}" --sample 6 --focus fsync.c --out first --json
    holds '.campaign.searches[0] | .kept > 1, .blocks > 5000, .entered == ["ext4_sync_file"], .missed == ["ext4_resize_fs"], .absent == ["not_built"],
        .focus_bytes_run > 0, .focus_bytes_run < .focus_bytes' stdout
    rm fsync.c
    sqlite3 first/campaign.db 'DELETE FROM finished_shards; DELETE FROM results WHERE ordinal > 3'
    powercut 0 campaign --out first
    says stdout 'of the code has run, in 1 of 2 functions'
    [ "$(sqlite3 first/campaign.db 'SELECT count(*) FROM results')" = 6 ] || fail "it did not go on"
    powercut 0 campaign "${bounds[@]}" --sample 3 --seed 9 --corpus first --out second --json
    holds '.campaign.searches[0].kept == 0' stdout
    [ "$(sqlite3 second/campaign.db "ATTACH 'first/campaign.db' AS old; SELECT count(*) FROM results JOIN old.corpus USING (workload)")" = 2 ] ||
        fail "the old corpus was not tried"
}

# Boots differ in where their modules lie. A probe takes room among those, and so moves them for certain.
# It is past the function's ftrace hook, with which the kernel would list the symbols of freed code too.
test_coverage_is_the_same_wherever_modules_lie() {
    local search=(campaign --guided --operations chmod --files foo --length 1 --sample 2 --focus 'jbd2_journal_commit_transaction,ext4_resize_fs' --json) shard
    powercut 0 "${search[@]}" --shard 1/2 --out 1
    POWERCUT_SNAPSHOTS=0 POWERCUT_KERNEL_OPTIONS='kprobe_event=p,kernel_restart+5' powercut 0 "${search[@]}" --shard 2/2 --out 2
    for shard in 1 2; do
        sqlite3 $shard/campaign.db 'SELECT * FROM focus ORDER BY address' >$shard.focus
    done
    diff 1.focus 2.focus || fail "the functions have moved"
    powercut 0 merge 1 2 --out whole --json
    holds '.campaign.searches[0] | .entered == ["jbd2_journal_commit_transaction"], .missed == ["ext4_resize_fs"]' stdout
}

test_what_a_search_refuses() {
    refuses 2 'give --time DURATION or --sample COUNT' campaign --guided --out out
    refuses 2 '--focus is for a guided search' campaign --focus ext4_sync_file --out out
    refuses 2 'is for generated workloads' campaign --guided thesis --time 1m --out out
    refuses 2 'holds no campaign' campaign --guided --corpus absent --time 1m --out out
    printf 'extends = ext4\nmount_variants = a | | b\n' >gap.profile
    refuses 2 'gap.profile:2: a variant is empty' campaign --guided --fs gap.profile --time 1m --out out
    [ ! -e out ] || fail "a folder was made"
}

# long
test_a_failing_workload_ends_early_and_variants_are_used() {
    printf 'extends = ext4\nmount_variants = barrier=0\n' >risky.profile
    powercut 1 campaign --fs risky.profile --vary --operations creat,chmod --files foo,A/foo --sample 14 --no-explain --out out --json
    holds '.campaign.targets[0] | .pass > 0, .fail > 0, .examined < 100 * .workloads' stdout
    grep -q '^# mount-options: barrier=0' out/findings/*.sh || fail "no reproducer has the variant"
}

# xfs_repair's first read takes in these six files' blocks, to which nothing points yet.
test_fsck_on_the_host_spoils_no_pruning() {
    powercut 0 run contracts/stale-in-flight --fs xfs --timers off --budget 20 --out out
    holds 'one | .exhaustive, .images.distinct > 1000, .images.examined < 8'
}

# The second test leaves a wrong link count on the disk, which only fsck sees.
test_fsck_on_the_host_changes_nothing() {
    local place
    printf '%s\n' 'workload() { echo data >f; fsync f; mkdir d; sync; }' >sound.sh
    truncate -s 16M base.img && mkfs.ext4 -q base.img && debugfs -w -R 'sif lost+found links_count 5' base.img 2>/dev/null
    for place in auto guest; do
        powercut 0 run sound.sh --fsck $place --torn none --out $place
        powercut 1 run sound.sh --base base.img --fsck $place --crash-points checkpoints --no-explain --out broken-$place
        holds 'one | found == ["consistent"], all(.states[]; .broken | contains(["consistent"]))' broken-$place/result.json
    done
    diff <(states_in auto) <(states_in guest) || fail "the states differ"
}
