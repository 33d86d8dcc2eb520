# shellcheck shell=bash
# Verdicts on many test cases or profiles at once, on the default kernel.

test_journaling_profiles() {
    powercut 0 run thesis/rename legal --fs btrfs,xfs,f2fs,f2fs-strict,ext4-writeback --out out
    holds '(.results | length) == 30, (.results[] | .status == "pass", .exhaustive, .properties.durable)'
    holds '.results[] | select(.test == "thesis/rename") | .properties.atomic, (after | entry("/myfile").text == "goodbye\n")'
    holds 'of("unsynced-directory"; "btrfs") | any(.states[]; [.crashes[].final] == [true] and lacks("/B"))'
}

test_applications() {
    powercut 1 run apps --no-explain --out out
    holds '[.results[] | select(.status == "fail") | [.test, found]] == [["apps/git-nofsync", ["check"]], ["apps/sqlite-unsafe", ["check"]]]'
    holds '(.results | length) == 6, .results[].exhaustive'
    powercut 1 run apps/sed-in-place --mount-options noauto_da_alloc --no-explain --out out
    holds 'one | found == ["check"]'
}

test_fast_and_asynchronous_commits() {
    powercut 1 run thesis/chmod regressions/crashmonkey-new-8 --fs ext4-fast-commit,ext4-async-commit --budget 40 --out out
    holds '.results[] | found == (if .fs == "ext4-async-commit" then ["mountable"] else [] end)'
}

# The states after a workload tell whether it ran at all, and whether its script does the same.
test_generated_workloads_and_their_scripts_agree() {
    powercut 0 generate --length 8 --sample 12 --out both
    powercut 0 generate --length 8 --sample 12 --out both --format shell
    powercut 0 run both --crash-points checkpoints --out out
    holds '.results | length == 24'
    holds '.results | group_by(.test | rtrimstr(".jlang"))[] | map([.trace.checkpoints, (.states | max_by(.crashes | map(.checkpoints[1]) | max) |
        .tree | map([.path, .type, .size, .nlink, .content, .target, .xattrs]))]) | length == 2 and .[0] == .[1]'
}
