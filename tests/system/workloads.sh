# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# J-lang files, and the generator.

jlang() {
    local name=$1
    shift
    printf '%s\n' '# define' test A A/foo foo bar '# declare' '# setup' "$@" >"$name"
}

test_jlang_is_a_test_case() {
    mkdir suite
    jlang suite/j-lang1 'mkdir A 0777' 'open Afoo O_RDWR|O_CREAT 0777' 'write Afoo 0 3' '# run' 'link Afoo bar' 'write Afoo 3 2' \
        'symlink Afoo foo' 'chmod bar 0600' 'fsetxattr bar' 'fsync bar' 'checkpoint 0' none 'exchange foo bar' sync 'checkpoint 1'
    sed '1s/^/\xef\xbb\xbf/; s/$/ \r/; s/^link/LINK/; s/# run/#Run/' suite/j-lang1 >suite/windows.jlang
    powercut 0 run suite --fs ext4,vfat --crash-points checkpoints --out out
    holds 'of("j-lang1"; "ext4") | .trace.checkpoints == 2, (after | (entry("/bar").target == "A/foo"),
        (entry("/foo") | .text == "aaabb", .nlink == 2, .mode == "0600", .xattrs == {"user.xattr1": "val1"}))'
    holds '(of("j-lang1"; "ext4") | after.id) == (of("windows.jlang"; "ext4") | after.id)'
    holds 'of("j-lang1"; "vfat") | .status == "skip"'
}

test_jlang_errors_name_the_line() {
    jlang typo.jlang '# run' 'mkdir A 0777' 'fsnyc A'
    refuses 2 "typo.jlang:11: unknown operation 'fsnyc'; did you mean 'fsync'?" run typo.jlang
    jlang fails.jlang '# run' sync 'rename foo bar'
    powercut 2 run fails.jlang
    says stderr 'fails.jlang:11: workload failed with status 1: foo: No such file or directory'
}

# long
test_synced_ranges() {
    jlang direct.jlang 'open foo O_RDWR|O_CREAT 0777' 'write foo 0 16384' '# run' 'dwrite foo 4096 4096' 'mmapwrite foo 8192 8192'
    powercut 0 run direct.jlang --out out
    holds 'one | .trace.checkpoints == 2, .properties.durable'
    powercut 1 run direct.jlang --mount-options barrier=0 --crash-points checkpoints --out out
    holds 'one | any(.findings[]; .message | contains("0x61 at byte 4096, expected 0x62 at byte 4096 (the synced write to foo"))'
    powercut 1 run found/f2fs-direct-sync-size --fs f2fs,ext4 --crash-points checkpoints --out out
    holds '(of("size"; "f2fs") | .findings[0].found == "size 0"), of("size"; "ext4").status == "pass"'
}

# Each runs to its end. Whether vfat keeps its promises is another matter, and some kernels do not.
test_generated_workloads_suit_the_profile() {
    printf 'extends = vfat\npromises = mountable, kernel_clean\n' >vfat.profile
    powercut 0 generate --fs vfat --length 4 --sample 15 --out fat
    powercut 0 run fat --fs ./vfat.profile --crash-points checkpoints --algorithm sequential --out out
    holds '(.results | length == 15), .results[].status == "pass"'
}

test_generate_streams() {
    powercut 0 generate
    [ "$(wc -l <stdout)" = "$("$POWERCUT" generate --count)" ] || fail "the count is wrong"
    [ "$(cut -f2 stdout | sort -u | wc -l)" = 19 ] || fail "an operation is missing"
    id=$(sed -n 7p stdout | cut -f1)
    [ "$("$POWERCUT" generate --id "$id" --seed 5 --json | jq -r .id)" = "$id" ] || fail "the id depends on the seed"
    [ "$("$POWERCUT" generate --preset seq-3 | head -n 3 | wc -l)" = 3 ] || fail "it does not stream"
    refuses 2 "--operations: unknown operation 'renam'; did you mean 'rename'?" generate --operations renam
    refuses 2 'add --sample' generate --length 5
    refuses 2 "--files: '../x' will not do" generate --files ../x
    refuses 2 'no workload is within these bounds' generate --operations link --files foo
}

test_published_workloads() {
    [ -d "$TOP/../shared/ace-seq1" ] || skip "ACE's workloads are not in ../shared/ace-seq1"
    powercut 0 run "$TOP"/../shared/ace-seq1/j-lang*5 --crash-points checkpoints --timers off --out out
    holds '(.results | length == 33), (.results[] | .status == "pass", .exhaustive)'
}
