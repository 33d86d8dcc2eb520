# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# A finding stays red until a person accepts it, or its reproducer passes.

# night STATUS DAY OPTION...
night() {
    local wanted=$1 status=0
    POWERCUT=$POWERCUT POWERCUT_DAY=203001$2 "$TOP/tools/nightly.sh" hunts "${@:3}" --fs own.profile --torn none --no-explain \
        >stdout 2>stderr || status=$?
    [ $status = "$wanted" ] || fail "night $2 exits with $status: $(cat stdout stderr)"
}

test_a_finding_stays_open() {
    printf 'extends = ext4\nmount_options = barrier=0\n' >own.profile
    printf '# define\nfoo\n# run\nopen foo O_RDWR|O_CREAT 0777\nfsync foo\n' >lost.jlang
    echo 'workload() { true; }' >idle.sh
    night 1 01 lost.jlang --budget 2
    night 1 02 idle.sh
    says stdout 'open since hunts/20300101'
    says hunts/20300102/junit.xml '<failure'
    rm -r hunts/20300101
    [ -n "$(ls hunts/20300102/findings)" ] || fail "the reproducer went with its night"

    powercut 0 findings hunts/20300102 --known accepted.txt --accept
    cp accepted.txt hunts/known.txt
    night 0 03 idle.sh
    : >hunts/known.txt
    printf 'extends = ext4\n' >own.profile
    night 0 04 idle.sh
    says stdout 'fixed: own |'
    night 0 05 idle.sh --json
    holds '.campaign | .groups + .gone == []' stdout
}

# long
test_a_reproducer_keeps_its_options_and_its_profile() {
    echo 'workload() { true; }' >idle.sh
    powercut 1 campaign thesis/mkdir --mount-options barrier=0 --torn none --budget 8 --no-explain --out first
    powercut 1 campaign idle.sh --fs vfat --after first --out second --json
    holds '.campaign.groups[] | .fs == "ext4", .since == "first", .unproven == null, (.command | contains("barrier=0"))' stdout
    powercut 0 report second
}

test_a_campaign_with_all_its_results_is_complete() {
    powercut 0 campaign thesis/chmod --torn none --out hunt
    sqlite3 hunt/campaign.db 'DELETE FROM finished_shards'
    powercut 0 findings hunt --json
    holds '.campaign.complete' stdout
    sqlite3 hunt/campaign.db 'DELETE FROM results'
    powercut 0 findings hunt
    says stdout 'Not complete: 0 of 1 results'
}
