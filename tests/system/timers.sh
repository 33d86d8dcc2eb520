# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# The kernel commits and writes back when it likes. tests/long/timers.sh holds that to real timers.

write_renames() {
    printf '%s\n' 'workload() { echo new >draft; mv draft letter; }' 'check() { [ ! -e letter ] || grep -q new letter; }' >hasty.sh
    sed 's/; mv draft letter;/; fsync draft& fsync .;/' hasty.sh >careful.sh
}

test_a_rename_needs_an_fsync() {
    local state
    write_renames
    powercut 1 run hasty.sh careful.sh --torn none --no-explain --out out
    says stdout 'with a commit after rename(), before the data of draft was written'
    holds 'of("careful"; "ext4") | .status == "pass", .exhaustive, .timers.traced > 2'
    state=$(jq -r '.results[0].findings[0].state' out/result.json)
    powercut 0 shell out --state "$state" --command 'recover; stat -c "%n has %s" letter'
    says stdout 'letter has 0'
    powercut 0 run hasty.sh --timers off --out out
    holds 'one | .timers == null, (.states | length) == 1'
}

# The commit that the workload asks for is the one that a timer makes, and writes no data.
test_each_file_system_really_commits() {
    printf '%s\n' 'setup() { dd if=/dev/zero of=f bs=4k count=2 2>/dev/null; }' \
        'workload() { exec 3>f; writeback --metadata; seq 2000 >&3; fsync --fd 3; }' >asked.sh
    powercut 0 run asked.sh --fs xfs,btrfs,f2fs --timers off --torn none --budget 12 --out out
    holds '.results[] | any(.states[]; entry("/f").size == 0), .trace.syncs == 0, .trace.checkpoints == 1'
}

test_any_file_may_be_written_back_first() {
    printf '%s\n' 'setup() { echo 0 | tee data >index; }' 'workload() { echo 1 >>data; echo 1 >>index; }' \
        'check() { ! grep -q 1 index || grep -q 1 data; }' >appends.sh
    powercut 1 run appends.sh --torn none --no-explain --out out
    holds 'one.findings[0].timing == "a commit after write(), before the data of data was written"'
}

test_atomic_means_with_timers_too() {
    printf '%s\n' '# expect: atomic, single_final_state' 'setup() { echo old | tee f >g; }' 'workload() { echo new >f; fsync f; }' >rewrite.sh
    sed 's/echo new >f; fsync f/mv g f; fsync ./' rewrite.sh >replace.sh
    powercut 1 run rewrite.sh replace.sh --torn none --no-explain --out out
    holds '(of("rewrite"; "ext4") | found == ["atomic"]), (of("replace"; "ext4") | .status == "pass", .timers.traced == 1)'
}

test_a_sample_is_called_one() {
    echo 'workload() { for name in a b c; do echo x >$name; chmod 600 $name; done; }' >many.sh
    echo 'workload() { mkdir a; sync; touch .; sync; }' >idle.sh
    powercut 0 run many.sh idle.sh --torn none --budget 16 --out out
    says stdout 'and a sample of the timers'
    holds '(of("many"; "ext4") | .timers.traced == 2, .timers.wanted > 8, (.exhaustive | not)), (of("idle"; "ext4") | .timers == null, .exhaustive)'
}

# What only the real set-up leaves must not be missed, nor its lack be blamed.
test_the_set_up_is_shared_where_that_changes_nothing() {
    printf '%s\n' 'setup() { mount -o remount,sync /mnt; }' 'workload() { echo new >draft; mv draft letter; }' \
        'check() { [ ! -e letter ] || grep -q new letter; }' >mounted.sh
    printf '%s\n' 'setup() { echo new >/tmp/text; }' 'workload() { cat /tmp/text >f; rm /tmp/text; }' >scratch.sh
    printf '%s\n' 'setup() { echo old >f; }' 'workload() { echo new >f; }' >plain.sh
    powercut 0 run mounted.sh scratch.sh plain.sh --torn none --out out
    holds '.results[] | .timers.traced > 1, (.unjudged | any(contains("runs again")) | not)'
    # The disk of a shared set-up is written before the mount begins.
    powercut 0 show out/jobs/003*/branches/1
    head -n 3 stdout | grep -q write || fail "$(head stdout)"
}

test_a_campaign_gives_the_verdict_of_a_run() {
    write_renames
    powercut 1 campaign hasty.sh found/ext4-async-commit-mount --no-explain --out hunt --json
    holds '[.campaign.groups[].consequence] | sort == ["check", "mountable"]' stdout
}

# long
test_generated_workloads_are_cut_between_checkpoints() {
    local bounds=(--fs ext4-async-commit --operations mkdir --sample 1 --no-explain)
    powercut 0 campaign "${bounds[@]}" --crash-points checkpoints --timers off --out before
    powercut 1 campaign "${bounds[@]}" --out between
    says stdout '| mountable'
}

test_a_write_beside_a_sync_may_be_overtaken() {
    printf '%s\n' 'setup() { xfs_io -f -c "pwrite -q -S 0x61 0 8k" data; }' 'check() { [ ! -s "$ACKS" ] || [ "$(tail -c 1 data)" = b ]; }' \
        "# programs: $TOP/tests/system/programs/async.c" >start
    { cat start && echo 'workload() { async aio-direct-race; ack; }'; } >racing.sh
    { cat start && echo 'workload() { async aio-direct-sync; ack; }'; } >ordered.sh
    powercut 1 run racing.sh ordered.sh --timers off --torn none --no-explain --out out
    holds 'of("racing"; "ext4").findings[0].timing == "a flush that overtook a write", (of("ordered"; "ext4") | .status == "pass", .reorderings == null)'
}
