# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Programs are run as they are, and what cannot be followed is said.

test_a_program_takes_a_set_up_and_a_check() {
    printf '%s\n' '#include <stdio.h>' 'int main(int argc, char **argv) { FILE *f = fopen("state", "w"); puts("saving"); return fputs(argv[1], f) < 0; }' >save.c
    printf '#!/bin/sh\ngrep -q -e old -e new "$1"\n' >verify && chmod +x verify
    powercut 0 trace save.c --setup './save old' --check $'# it\'s (whole)\n./verify state' --torn none --out out -- new
    rm save.c
    powercut 0 test out --no-explain
    powercut 1 classify out
    says stdout 'output: saving'
    says stdout "--setup './save old' --check"
    holds 'one | found == ["check"], .findings[0].timing, (.states[0].broken | index("check") | not)'
    powercut 1 run --setup 'echo old >f' --expect atomic --torn none --no-explain -- sh -c 'echo new >f'
    refuses 2 "--expect: unknown property 'atomik'" run --expect atomik -- true
    refuses 2 '--check is for one C file or program' run thesis/mkdir --check true
}

test_a_lost_file_is_shown_without_a_check() {
    echo 'setup() { echo old | tee a >other; echo only >a; }' >start
    { cat start && echo 'workload() { cp a b; rm a; }'; } >copy.sh
    { cat start && echo 'workload() { echo new >a; }'; } >rewrite.sh
    { cat start && echo 'workload() { cp a b; fsync b; rm a; rm other; echo new >c; }'; } >careful.sh
    powercut 0 run copy.sh rewrite.sh careful.sh --torn none --out out
    says stdout '(copy on ext4): a: it was whole, and comes back missing'
    says stdout '(rewrite on ext4): a: it was whole, and comes back empty'
    holds 'of("careful"; "ext4") | .losses == null, (.properties | has("check") | not)'
}

test_nothing_is_skipped_in_silence() {
    printf 'exit 0\nworkload() { false; }\n' >exits.sh
    printf '[ ! -e f ] || exit 0\nworkload() { touch f; sync; }\ncheck() { true; }\n' >shirks.sh
    echo 'workload() { sleep 1000 & }' >leaves.sh
    echo 'workload() { sleep 0 & wait; }' >waits.sh
    powercut 2 run exits.sh shirks.sh leaves.sh waits.sh --torn none --no-explain --out out
    says stderr 'exits.sh:1: the script ends before workload is called'
    holds 'of("shirks"; "ext4").findings[0].found | contains("exits before check is called")'
    holds '[.results[2, 3] | any(.unjudged[]; contains("still running"))] == [true, false]'
}

test_the_kernel_may_write_through_a_loop_or_an_overlay() {
    cat >loop.sh <<'END'
setup() { truncate -s 64k disk; }
workload() {
    losetup /dev/loop0 disk
    echo one | dd of=/dev/loop0 conv=fsync 2>/dev/null
    sync
    echo two | dd of=/dev/loop0 conv=fsync 2>/dev/null
}
END
    cat >overlay.sh <<'END'
setup() { mkdir lower upper work merged; echo old | tee lower/a lower/b >own; }
workload() {
    mount -t overlay -o lowerdir=lower,upperdir=upper,workdir=/mnt/work overlay merged
    echo new >>merged/a
    rm merged/b
    sync
    echo new >own
    fsync own
}
END
    powercut 0 run loop.sh overlay.sh --torn none --budget 48 --out out
    holds 'of("loop"; "ext4") | any(.unjudged[]; contains("loop device")), (.states | length) > 2'
    holds 'of("overlay"; "ext4") | any(.unjudged[]; contains("what is in upper")), any(.states[]; entry_if_any("/upper/a").text == "old\nnew\n")'
    powercut 1 run overlay.sh --mount-options barrier=0 --timers off --crash-points checkpoints --budget 4 --no-explain
    says stdout 'finding, durable: own'
}

test_io_uring_is_recorded_as_it_happens() {
    local how
    mkdir all
    for how in copy append alike names fall-back insist; do
        printf '# programs: %s\nsetup() { echo abc >source; }\nworkload() { ring %s; }\n' "$TOP/tests/system/programs/ring.c" "$how" >"all/$how.sh"
    done
    powercut 2 run all --timers commit --torn none --out out
    says stderr 'powercut cannot follow an open by io_uring that creates'
    holds '.results[] | .status == (if .test == "all/insist" then "error" else "pass" end)'
    holds 'of("fall-back"; "ext4") | any(.unjudged[]; contains("an open by io_uring"))'
    holds 'of("copy"; "ext4") | after | entry("/data").text == "abc\n"'
    holds 'of("append"; "ext4") | after | entry("/data").size == 12'
    holds 'of("alike"; "ext4") | .trace.syncs == 1, any(.states[]; entry_if_any("/data").text == "one\n")'
    holds 'of("names"; "ext4") | .trace.syncs == 3, (after | entry("/final").nlink == 2, lacks("/source"), entry("/link").target == "nowhere")'
}

test_what_was_synced_before_it_had_a_name() {
    powercut 1 run regressions/btrfs-unnamed-fsync --fs ext4,btrfs --torn none --no-explain --out out
    holds '[.results[] | [.findings[].consequence]] == [[], ["durable/size"]]'
}

# Without its repair, a file system that has lost writes gives the kernel something to say.
# long
test_fat_can_complain() {
    local fs
    echo 'workload() { for name in a b a b; do seq 2000 >>$name; done; sync; }' >fill.sh
    for fs in vfat exfat; do
        printf 'extends = %s\nrepair =\nfsck =\nquirks =\npromises = kernel_clean\n' $fs >bare-$fs.profile
    done
    powercut 1 run fill.sh --fs bare-vfat.profile,bare-exfat.profile --timers off --budget 200 --no-explain --out out
    holds '.results[] | any(.findings[]; .property == "kernel_clean" and (.found | test("FAT-fs")))'
    powercut 0 run thesis/mkdir --fs vfat,exfat
}
