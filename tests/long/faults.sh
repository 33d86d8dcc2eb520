# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Faults that take long to show.

test_a_passing_error_spoils_no_reproducer() {
    local whole forget='UPDATE findings SET reproducer = NULL; DELETE FROM reproducers'
    local reproducers='SELECT reproducer, steps, verified FROM reproducers'
    printf '%s\n' '# define' A A/foo bar '# run' 'mkdir A 0777' 'open Afoo O_RDWR|O_CREAT 0777' 'dwrite Afoo 0 32768' \
        'open bar O_RDWR|O_CREAT 0777' >padded.jlang
    powercut 1 campaign padded.jlang --fs f2fs --jobs 1 --out out --json
    holds '.campaign.groups[] | .steps == "mkdir creat dwrite", .verified' stdout
    whole=$(sqlite3 out/campaign.db "$reproducers")
    unreliable_qemu

    sqlite3 out/campaign.db "$forget"
    touch failures/{1..1000}
    powercut 1 campaign --jobs 1 --out out
    says stdout 'no reproducer yet'

    rm -f failures/*
    touch failures/{1..4}
    powercut 1 campaign --jobs 1 --out out
    [ "$(sqlite3 out/campaign.db "$reproducers")" = "$whole" ] || fail "it is another: $(cat stdout)"
}

test_a_stored_campaign_runs_no_plugin_of_its_own() {
    local forget='UPDATE findings SET reproducer = NULL; DELETE FROM reproducers'
    printf '#!/bin/sh\ntouch "%s/ran"\n' "$PWD" >theirs && chmod +x theirs
    printf 'extends = vfat\nplugin = ./theirs\n' >own.profile
    printf '# expect: atomic\nworkload() { echo hi >f; sync; }\n' >create.sh
    powercut 1 campaign create.sh --fs own.profile --crash-points all --out out
    rm ran
    sqlite3 out/campaign.db "$forget"
    refuses 1 'theirs was not run' campaign --out out
    powercut 1 merge out --out merged
    powercut 0 report merged
    says merged/report.html 'theirs was not run'
    [ ! -e ran ] || fail "a program of the folder's choice ran"
    sqlite3 out/campaign.db "$forget"
    powercut 1 campaign --out out --plugin ./theirs
    rm ran

    rm -r out/findings
    mkdir elsewhere
    ln -s ../elsewhere out/findings
    powercut 2 campaign --out out
    says stderr 'findings: is a link'
    rmdir elsewhere
}
