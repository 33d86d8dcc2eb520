# shellcheck shell=bash
# Verdicts on whole folders of test cases, on the default kernel.

test_journaling_profiles() {
    powercut 0 run thesis/rename legal --fs btrfs,xfs,f2fs,f2fs-strict,ext4-writeback --out out
    holds '(.results | length) == 30, (.results[] | .status == "pass", .exhaustive, .properties.durable)'
    holds '.results[] | select(.test == "thesis/rename") | .properties.atomic, (after | entry("/myfile").text == "goodbye\n")'
    holds 'of("unsynced-directory"; "btrfs") | any(.states[]; [.crashes[].final] == [true] and [entry("/B")] == [])'
}

test_applications() {
    powercut 1 run apps --no-explain --out out
    holds '[.results[] | select(.status == "fail") | [.test, found]] == [["apps/git-nofsync", ["check"]], ["apps/sqlite-unsafe", ["check"]]]'
    holds '(.results | length) == 6, .results[].exhaustive'
    powercut 1 run apps/sed-in-place --mount-options noauto_da_alloc --no-explain --out out
    holds 'one | found == ["check"]'
}
