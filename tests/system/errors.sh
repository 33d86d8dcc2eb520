# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Each failure gives one clear message and its exit status, and leaves nothing behind.

test_bad_usage() {
    refuses 2 "unknown command 'rnu'" rnu
    refuses 2 'give a test' run
    POWERCUT_JOBS=many powercut 2 run thesis --fs none
    says stderr "POWERCUT_JOBS: 'many' is ignored"
    refuses 2 'unknown option --modle; did you mean --model?' run thesis --modle nvme
    refuses 2 "--algorithm: unknown value 'ful'; did you mean 'full'?" run thesis --algorithm ful
    refuses 2 "--budget: '0' will not do" run thesis --budget 0
    refuses 2 'give a multiple of 512' run thesis --torn 100
    POWERCUT_ACCEL=fast refuses 2 'POWERCUT_ACCEL' run thesis
    refuses 2 "did you mean 'thesis/mkdir'?" run thesis/mkdri
    refuses 2 "unknown profile 'ext5', and no such file; did you mean" run thesis --fs ext5
    refuses 2 'give --out DIR' trace thesis
    refuses 2 'holds no run' classify .
    refuses 2 'holds no test case' run tmp
    refuses 2 'no such kernel' run thesis --kernel absent
    refuses 2 'is no x86-64 kernel' run thesis --kernel "$TOP/COPYING"
    refuses 2 'write debian:6.1.190' run thesis --kernel debian:newest
    refuses 2 'is no Linux source tree' kernel build .
    refuses 2 'give --base a raw disk image' run thesis --base absent
    powercut 0 run --help
    says stdout --mount-options
}

test_malformed_test_case() {
    printf '# fine\nworkload() {\n    if true; then\n}\n' >syntax.sh
    refuses 2 'syntax.sh:4: syntax error' run syntax.sh --out out
    printf '# expect: atomik\nworkload() { :; }\n' >header.sh
    refuses 2 "header.sh:1: unknown property 'atomik'" run header.sh --out out
    [ ! -e out ]
}

test_a_bad_file_stops_no_other() {
    mkdir -p suite/inner
    printf 'workload() { mkdir a; }\n' | tee suite/good.sh >suite/inner/good.sh
    printf 'workload() {\n' >suite/syntax.sh
    printf '# expect: atomik\nworkload() { :; }\n' >suite/header.sh
    printf '# caf\xe9\n' >suite/$'caf\xe9.sh'
    printf '# run\nfsnyc foo\n' | tee suite/j-lang{1..20} >/dev/null
    mkfifo suite/pipe.sh
    ln -s absent suite/dangling.sh
    ln -s .. suite/inner/circle
    powercut 2 run suite --fs vfat --jobs 1 --out out
    holds '.results | group_by(.status) | map([.[0].status, .[0].exit, length]) == [["error", 2, 26], ["pass", 0, 2]]'
    says stderr "suite/header.sh:1: unknown property 'atomik'"
    says stderr 'suite/syntax.sh:2: syntax error'
    cp out/result.json first.json
    powercut 2 classify out
    diff <(jq '.results[].reason' first.json) <(jq '.results[].reason' out/result.json)
    powercut 0 report out

    powercut 2 campaign suite --fs vfat --jobs 1 --out hunt
    says stdout "suite/header.sh:1: unknown property 'atomik'"
    powercut 2 campaign --out hunt --json
    holds '.campaign | .complete, .done == 28, .targets[0].pass == 2, .targets[0].error == 26' stdout
}

# waits
test_failing_workload() {
    printf 'workload() {\n    mkdir a\n    rmdir b\n    sync\n}\n' >failing.sh
    refuses 2 "failing.sh:3: workload failed with status 1: rmdir: 'b': No such" run failing.sh thesis/chmod --out out
    holds '[.results[].status] == ["error", "pass"]'
    printf 'workload() { :; }\nsetup() {\n    nonesuch\n}\n' >setup.sh
    refuses 2 'setup.sh:3: setup failed with status 127: nonesuch: not found' run setup.sh
    printf 'workload() {\n    sleep 1000\n}\n' >slow.sh
    refuses 2 'slow.sh:2: workload did not end within 6 s' run slow.sh --timeout 6
}

test_a_check_that_lacks_its_program() {
    printf 'workload() { touch a; sync; }\ncheck() {\n    gerp x a\n}\n' >typo.sh
    printf 'workload() { touch a; sync; }\ncheck() {\n    if gerp bad a; then false; fi\n}\n' >negated.sh
    printf 'workload() { touch a; sync; }\ncheck() { ./lost; }\n' >lost.sh
    refuses 2 'typo.sh:3: check cannot run: gerp: not found' run typo.sh negated.sh lost.sh --torn none --no-explain --out out
    holds '[.results[] | [.status, (.findings | length > 0), any(.unjudged[]; contains("negated.sh:3 asks of"))]] ==
        [["error", false, false], ["pass", false, true], ["fail", true, false]]'
}

# long
test_a_newcomer_is_led_on() {
    powercut 0 run thesis/chmod --out out
    powercut 0 report out
    powercut 0 run thesis/chmod --out out
    says stderr 'out/report.html is of the run that this one has replaced'
    refuses 2 "'powercut classify out --verbose' lists them" shell out --state 123456789abc
    powercut 1 shell out --writes '' --command 'ls nothing'
    says stderr "begin them with 'recover;'"
    powercut 1 shell out --writes '' --command 'recover; ls nothing'
    [ ! -s stderr ] || fail "$(cat stderr)"
    powercut 0 campaign thesis/chmod --out hunt
    refuses 2 "hunt: holds a campaign, which keeps no images; 'powercut findings hunt'" shell hunt --state 123456789abc
}

test_bad_options_of_a_profile() {
    refuses 2 "Unknown parameter 'nonesuch'" run thesis/chmod thesis/chown --mount-options nonesuch
    refuses 2 'mkfs.ext4 failed; check its options' run thesis/chmod --mkfs-options '-O nonesuch'
}

test_missing_tool() {
    printf 'extends = ext4\nfsck = fsck.nonesuch {device}\n' >own.profile
    refuses 3 'the program fsck.nonesuch is not installed' run thesis --fs own.profile
    printf '# programs: nonesuch\nworkload() { :; }\n' >needy.sh
    refuses 3 'needy.sh needs the program nonesuch' run needy.sh
    POWERCUT_QEMU=/nonexistent refuses 3 'the patched QEMU is not at /nonexistent' run thesis
}

test_kernel_without_the_driver() {
    cp "$TOP/build/lib/powercut/kernel/powercut-kernel" without-modules
    refuses 3 'the kernel needs CONFIG_BLK_DEV_NVME' run thesis --kernel without-modules
}

test_files_of_the_user_are_kept() {
    mkdir out && echo mine >out/result.json
    refuses 2 'is not from powercut' run thesis/chmod --out out
    says out/result.json mine
    local status=0
    flock out "$POWERCUT" run thesis/chmod --out out 2>stderr || status=$?
    [ $status = 2 ] || fail "a locked folder gives status $status"
    says stderr 'another powercut is using this folder'
}

test_limits_are_refused() {
    head -c 1048577 /dev/zero | tr '\0' '#' >long.sh
    refuses 2 'long.sh: is over 1 MiB' run long.sh
    mkdir circle && ln -s . circle/again
    refuses 2 'is over 16 folders deep' run circle
    printf 'extends = ext4\nsize = 17T\n' >vast.profile
    refuses 2 'vast.profile:2: ' run thesis --fs vast.profile
    truncate -s 2G heavy && printf 'extends = ext4\nfiles = ./heavy\n' >heavy.profile
    refuses 2 'a guest holds at most 1 GiB' run thesis/chmod --fs heavy.profile
    { printf '# define\nfoo\n# run\n' && seq 10001 | sed 's/.*/unlink foo/'; } >many.jlang
    refuses 2 'many.jlang:10004: there are over 10000 operations' run many.jlang
}

test_too_much_is_acknowledged() {
    printf 'workload() { dd if=/dev/zero bs=%s 2>/dev/null | tr "\\\\0" a >/tmp/text; dd if=/tmp/text bs=%s >>"$ACKS" 2>/dev/null; }\n' '1M count=3' 3M >once.sh
    sed 's/bs=3M/bs=1M/' once.sh >parts.sh
    sed 's/count=3/count=2/' parts.sh >fits.sh
    powercut 2 trace once.sh parts.sh fits.sh --out out --json
    holds '.results[2].base, (.results[0, 1].error | contains("writes over 2 MiB to $ACKS"))' stdout
}

# Each would otherwise be a finding in every image.
test_trees_beyond_a_limit_are_refused() {
    printf 'setup() { mkdir -p %s; }\nworkload() { true; }\n' "$(printf 'd/%.0s' {1..512})" >deep.sh
    printf 'setup() { mkdir -p %s; }\nworkload() { true; }\n' "$(printf 'd/%.0s' {1..511})" >fits.sh
    printf 'workload() { mkdir -p %s; mkdir %0250d; mv *1 *0; }\n' "$(printf '%0250d/' {1..16})" 0 >long.sh
    powercut 2 trace deep.sh long.sh fits.sh --out out --json
    holds '.results[2].base, (.results[0].error | test("^deep.sh: /d/d/.*[.] is beyond a limit: it is over 512 levels deep; make"))' stdout
    says stderr 'a path in it has over 4090 bytes'
}

# Their exit statuses for this are 16, 2 and 0.
test_bad_arguments_of_fsck_are_no_verdict() {
    printf 'workload() { true; }\n' >nothing.sh
    printf 'extends = ext4\nfsck = e2fsck -Z {device}\n' >e.profile
    printf 'extends = vfat\nrepair = fsck.fat -Z {device}\n' >v.profile
    printf 'extends = btrfs\nfsck = btrfs check -Z {device}\n' >b.profile
    powercut 2 run nothing.sh --fs e.profile,v.profile,b.profile --jobs 1 --out out
    holds '.results[] | .status == "error", (.reason | contains("correct the arguments of"))'
}
