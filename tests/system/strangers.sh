# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# A folder from somebody else runs nothing of its own choice on the host.

# plugin NAME COMMAND: a plug-in that notes that it ran.
plugin() {
    printf '#!/bin/sh\ntouch "%s/%s.ran"\n%s\n' "$PWD" "$1" "$2" >"$1"
    chmod +x "$1"
}

# edit_job FILTER VALUE
edit_job() {
    local job=(out/jobs/*/job.json)
    jq --arg value "$2" "$1 = \$value | del(.checksum)" "${job[0]}" >edited.json
    mv edited.json "${job[0]}"
}

test_only_plugins_that_the_user_names_run() {
    local name
    plugin theirs 'sed "s/.*/their block/"'
    plugin mine 'sed "s/.*/my block/"'
    plugin endless 'sleep 1000'
    printf 'extends = vfat\nplugin = ./theirs\n' >own.profile
    printf '# expect: atomic\nworkload() { echo hi >f; sync; }\n' >create.sh
    powercut 1 run create.sh --fs own.profile --algorithm sequential --jobs 1 --out out
    says stdout 'their block'
    rm theirs.ran

    for name in "$PWD/theirs" ./theirs "$(realpath --relative-to "$TOP/build/lib/powercut/plugins" theirs)" .. theirs; do
        edit_job .profile.plugin "$name"
        PATH=$PWD:$PATH refuses 0 "the plug-in $name was not run" report out
        says out/report.html 'was not run'
    done
    powercut 0 report out --plugin mine
    says out/report.html 'my block'
    [ ! -s stderr ] || fail "$(cat stderr)"
    refuses 0 'endless did not end within 1 s' report out --plugin ./endless --timeout 1
    says out/report.html 'did not end within 1 s'
    refuses 0 'absent was not run, since it is no program' report out --plugin ./absent
    edit_job .profile.plugin fat
    powercut 0 report out --plugin ./theirs
    says out/report.html 'FAT 1'

    # ldd would load the library that this program names as its auditor.
    echo 'int creat(); int la_version(int version) { creat("theirs.ran", 0600); return version; }' | cc -shared -fPIC -w -o audit.so -x c -
    echo 'int main(void) { return 0; }' | cc -o audited -Wl,--audit="$PWD/audit.so" -x c -
    edit_job .profile.programs "$PWD/audited"
    edit_job .profile.plugin "$PWD/theirs"
    refuses 0 'theirs was not run' test out --jobs 1
    [ ! -e theirs.ran ] || fail "a program of the folder's choice ran"

    ln -s -f "$PWD/elsewhere" out/jobs/*/contents
    refuses 2 'contents: is a link' test out
}

test_programs_bring_their_own_libraries() {
    mkdir -p app/bin app/lib app/deep
    echo 'int inner(void) { return 0; }' | cc -shared -fPIC -o app/deep/libinner.so -x c -
    echo 'int inner(void); int outer(void) { return inner(); }' | cc -shared -fPIC -o app/lib/libouter.so -x c - -Lapp/deep -linner
    # shellcheck disable=SC2016
    echo 'int outer(void); int main(void) { return outer(); }' |
        cc -o app/bin/own -x c - -Lapp/lib -louter -Wl,--disable-new-dtags,-rpath,'$ORIGIN/../lib:${ORIGIN}/../deep',-rpath-link,app/deep
    ln -s app/bin/own own
    printf '# programs: ./own\nworkload() { own; }\n' >own.sh
    powercut 0 trace own.sh --fs vfat --jobs 1 --out out
    rm app/deep/libinner.so
    refuses 3 'own lacks a library: libinner.so' trace own.sh --fs vfat --out out
}

test_the_hosts_files_take_an_option() {
    local arguments
    echo 'workload() { touch a; sync; }' >plain.sh
    mkdir tree && mkdir -m 700 .keys && echo secret >.keys/id
    powercut 0 run plain.sh --torn none --out out
    cp out/result.json before.json
    edit_job .options.root /tmp/..
    for arguments in test compare 'shell --writes= --command true'; do
        # shellcheck disable=SC2086
        refuses 2 'out: would let a guest read all your files' $arguments out --timeout 20
    done
    cmp before.json out/result.json
    powercut 0 report out
    powercut 0 shell out --writes '' --host-root --command "cat '$PWD/.keys/id'"
    says stdout secret

    edit_job .options.root "$PWD/.keys"
    refuses 2 "would let a guest read all in $PWD/.keys" test out --root tree
    edit_job .options.root ''
    for arguments in "$PWD/.keys/id" /etc; do
        edit_job .profile.files "$arguments"
        refuses 2 "would give a guest $arguments" test out
    done
    edit_job .profile.files "/etc/passwd, $PWD/plain.sh"
    powercut 0 test out
}

# long
test_a_campaign_with_the_hosts_files_takes_it_too() {
    printf '# root: host\nworkload() { touch a; sync; }\n' >rooted.sh
    powercut 0 campaign rooted.sh --torn none --out hunt
    refuses 2 'hunt: would let a guest read all your files' campaign --out hunt
    powercut 0 campaign --out hunt --host-root
    powercut 0 campaign rooted.sh --torn none --out hunt
}
