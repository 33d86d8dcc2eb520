# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Files as people really save them.

# save_as FORM: copies its input.
save_as() {
    case $1 in
    clean) cat ;;
    crlf) sed 's/$/\r/' ;;
    bom) printf '\xef\xbb\xbf' && cat ;;
    unended) head -c -1 ;;
    quoted) sed -E 's/^([a-z_]+ = )(.*)/\1"\2"/' ;;
    remarked) sed -E '/ = /s/$/ # a remark/' ;;
    blanks) sed 's/$/ \t /' ;;
    case) sed -E 's/^(# )?([a-z_]+)( =|:| \|)/\1\U\2\3/; s/^(# run|# define|mkdir|sync)/\U&/' ;;
    esac
}

# long
test_every_form_gives_the_same_result() {
    local form profiles=() forms=(clean crlf bom unended quoted remarked blanks case)
    mkdir 'my tests, new' 'tmp, too'
    export TMPDIR="$PWD/tmp, too"
    for form in "${forms[@]}"; do
        printf '# expect: atomic\n# types: vfat\nworkload() {\n    echo text >file\n    sync\n}\n' | save_as "$form" >"my tests, new/$form.sh"
        printf '# define\nA\n# run\nmkdir A 0777\nsync\n' | save_as "$form" >"my tests, new/$form.jlang"
        printf 'extends = vfat\nmount_options = umask=077\n' | save_as "$form" >"a $form, too.profile"
        profiles+=(--fs "a $form, too.profile")
    done
    mv 'my tests, new'/case.{sh,SH}
    powercut 0 trace 'my tests, new'/clean.jlang "${profiles[@]}" --out 'out, traced'
    [ "$(jq -S -c '.profile | del(.name, .file)' 'out, traced'/jobs/*/job.json | uniq -c | awk '{ print $1 }')" = ${#forms[@]} ] || fail "the profiles differ"
    powercut 0 run 'my tests, new' --fs 'a crlf, too.profile' --algorithm sequential --budget 1 --out out
    holds '.results | group_by(.test | endswith("jlang"))[] | length == 8, (map([.status, .trace, [.states[].id]]) | unique | length == 1)'

    powercut 1 campaign 'my tests, new/crlf.sh' --fs vfat --crash-points all --no-explain --out hunt
    for form in "${forms[@]}"; do
        printf 'vfat | test crlf | atomic\n' | save_as "$form" >'known, so far.txt'
        powercut 0 findings hunt --known 'known, so far.txt'
    done
    : >shared.txt && chmod 660 shared.txt && ln -s shared.txt link.txt
    powercut 0 findings hunt --known link.txt --accept
    [ -L link.txt ] || fail "the link was replaced"
    [ "$(stat -c %a shared.txt)" = 660 ] || fail "the file has another mode"
    says shared.txt 'test crlf'
}

test_misspellings_are_errors() {
    refuses_header() {
        printf '%s\nworkload() { true; }\n' "$1" >test.sh
        refuses 2 "$2" run test.sh
        says stderr test.sh:1:
    }
    refuses_header '# expects: atomic' "did you mean 'expect'?"
    refuses_header '# expect atomic' "did you mean '# expect: atomic'?"
    refuses_header '# expect = atomic, durable' "did you mean '# expect: atomic, durable'?"
    refuses_header '# expect: write-prefix' "did you mean 'write_prefix'?"
    refuses_header '# mount_options: sync' "did you mean 'mount-options'?"
    refuses_header $'# caf\xe9' 'byte 0xe9 is not UTF-8'
    echo 'workload() { true; }' | iconv -t UTF-16 >test.sh
    refuses 2 'test.sh:1: byte 0xff is not UTF-8 text; save the file as UTF-8' run test.sh
    refuses_header $'echo one \\ \n    two' 'blanks follow the backslash'
    printf 'workload() {\n    cat >file <<END \ntext\nEND \n}\n' >padded.sh
    refuses 2 'padded.sh:4: blanks follow the end of the here-document' run padded.sh
    printf 'extends = ext4\npromisses = atomic\n' >own.profile
    refuses 2 "own.profile:2: unknown key 'promisses'; did you mean 'promises'?" run thesis --fs own.profile
    printf '# Expect nothing odd.\nworkload() {\n    echo a,b | tr , \\ \n    sync\n}\n' >prose.sh
    refuses 2 'unknown profile' run prose.sh --fs none
}
