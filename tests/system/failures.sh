# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# A drive that fails a command before the power is cut.

# After a failed fsync Linux marks the pages as clean, so a second one succeeds and writes nothing.
test_a_sync_that_succeeds_must_hold() {
    local state
    printf '%s\n' 'setup() { echo old >f; }' 'workload() { echo new 1<>f; fdatasync f; }' >stops.sh
    printf '%s\n' '# fail: writes' 'setup() { echo old >f; }' 'workload() { echo new 1<>f; fdatasync f || fdatasync f; }' >retries.sh
    powercut 0 run stops.sh --fail all --out out
    holds 'one | .exhaustive, .failures.wanted == 2 * (.trace.writes + .trace.flushes), .failures.traced == .failures.wanted'
    says stdout 'Not judged: reads that fail'
    powercut 0 run retries.sh --fail none
    powercut 1 run retries.sh --out out
    holds 'one.findings | length == 1, (.[0] | .consequence == "durable/content", (.failure | test("^write 1 [(].*line 3[)] failed")))'
    holds 'one.findings[0].signature | contains("before_error") | not'
    says stdout 'after write 1 ('
    state=$(jq -r '.results[0].findings[0].state' out/result.json)
    powercut 0 shell out --state "$state" --command 'recover && cat f && echo $CHECKPOINT'
    [ "$(xargs <stdout)" = 'old 1' ] || fail "the image has $(cat stdout)"
}

# It strikes in the first fsync, and the drive fails in the second.
test_a_known_bug_stays_known_when_the_drive_fails_later() {
    echo 'workload() { mkdir A; touch A/foo; fsync A; touch bar; fsync bar; }' >later.sh
    powercut 0 run later.sh --fs vfat --fail flushes --timers off --torn none --known "$TOP/testcases/found/known.txt" --json
    holds 'any(one.signatures[]; .known and .signature == "durable/missing --fail fsync_dir before_error")' stdout
}

test_a_generated_workload_stops_at_an_io_error() {
    printf '%s\n' '# define' test foo '# setup' 'open foo O_RDWR|O_CREAT 0777' 'write foo 0 4096' 'close foo' \
        '# run' mayfail 'write foo 0 4096' 'writeback foo' 'fdatasync foo' >goes-on.jlang
    powercut 0 run goes-on.jlang --fail writes --torn none --crash-points checkpoints --out out
    holds 'one | .status == "pass", .failures.traced > 0, .failures.traced == .failures.wanted'
}

# ext4 aborts its journal, and remembers that at the next mount. XFS shuts down.
test_going_read_only_is_no_finding() {
    powercut 0 run thesis/touch --fs ext4,xfs --fail all --torn none --crash-points checkpoints --out out
    holds '.results[] | .status == "pass", .failures.traced > 1, .failures.traced == .failures.wanted'
}

# long
test_what_a_mount_leaves_to_fsck_after_an_error() {
    printf 'extends = ext4\nleft_to_fsck =\n' >strict.profile
    powercut 1 run legal/orphan-after-error --fs ext4,strict.profile --torn none --no-explain --out out
    holds '[.results[] | found] == [[], ["consistent"]]'
    holds '[.results[] | any(.unjudged[]; contains("leaves to fsck"))] == [true, false]'
}

# waits
test_a_hang_after_an_error_is_a_finding() {
    echo 'workload() { touch f; fsync f || sleep 1000; }' >hangs.sh
    powercut 1 run hangs.sh --fail flushes --timeout 5 --budget 1 --out out
    holds 'one | (.findings[0] | .property == "kernel_clean" and .found == "workload hangs"), .exhaustive == false'
    says stdout 'before any power cut'
    says stdout 'Not judged: the failures and recoveries that --budget or --time left untraced'
}

test_headers_and_prose() {
    printf '# fail: wirtes\nworkload() { true; }\n' >typo.sh
    refuses 2 "did you mean 'writes'" run typo.sh
    printf '# Fails: on old kernels\n# crashes: often\nworkload() { true; }\nresize() { true; }\n' >prose.sh
    powercut 0 run prose.sh --out out
    holds 'one | .failures == null and .recoveries == null'
}

# long
test_a_campaign_takes_the_options() {
    powercut 0 campaign --sample 2 --fail flushes --crashes 2 --budget 12 --out hunt
    refuses 2 'fail' campaign --sample 2 --crashes 2 --fail writes --budget 12 --out hunt
    mkdir tests
    printf '%s\n' 'setup() { echo old >f; }' 'workload() { echo new 1<>f; fdatasync f || fdatasync f; }' >tests/retries.sh
    powercut 1 campaign tests --fail writes --no-explain --out other --json
    holds '.campaign.groups | length == 1, (.[0].command | contains("--fail writes"))' stdout
}

# long
test_what_xfs_does_by_design_after_an_error() {
    printf 'extends = xfs\nhalf_set_xattr =\nbefore_errors =\n' >strict.profile
    powercut 1 run legal/half-set-xattr legal/freeze-on-a-dead-drive --fs xfs,strict.profile --torn none --no-explain --out out
    holds '[.results[] | found] == [[], [], ["consistent"], ["kernel_clean"]]'
    holds '[.results[] | any(.unjudged[]; contains("half set"))] == [true, false, false, false]'
}

# long
test_a_write_that_has_failed_may_have_landed() {
    need_kernel debian:7.3.4
    powercut 0 run legal/failed-write-lands --fs ext4-dj --kernel debian:7.3.4 --torn none --out out
    holds 'one | .status == "pass", .failures.traced == .failures.wanted, .failures.traced > 2'
}
