# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# What a night may bring. None of it gives a pass, loses a result, or leaves a process behind.

# start COMMAND...: in the background and in a process group of its own, as $run.
start() {
    set -m
    "$@" >stdout 2>stderr &
    run=$!
    set +m
}

exists() {
    compgen -G "$1" >/dev/null
}

descendants() {
    local child
    for child in $(pgrep -P "$1"); do
        echo "$child"
        descendants "$child"
    done
}

# end_with STATUS SIGNAL [PROCESS...]: signals those, or else $run. That must end so, and all that it started too.
end_with() {
    local wanted=$1 signal=$2 status=0 started process
    shift 2
    started=$(descendants "$run")
    [ -n "$started" ] || fail "it has started nothing: $(cat stderr)"
    kill "-$signal" "${@:-$run}"
    wait "$run" || status=$?
    [ "$status" = "$wanted" ] || fail "it ended with $status, not $wanted: $(cat stderr)"
    for process in $started; do
        await "the end of process $process" has_ended "$process"
    done
}

test_signals() {
    local signal
    for signal in KILL INT TERM; do
        start "$POWERCUT" run thesis/cm4 --algorithm full --budget 10000 --jobs 2
        await 'the base image' exists 'tmp/*/*.img'
        end_with $((128 + $(kill -l $signal))) $signal
        [ -z "$(cat stdout stderr)" ] || fail "it said something: $(cat stdout stderr)"
        if [ $signal = KILL ]; then rm -r tmp/*; else [ -z "$(ls tmp)" ]; fi
    done
}

test_a_folder_is_locked_and_keeps_what_was_finished() {
    printf 'workload() { sleep 1000; }\n' >endless.sh
    start "$POWERCUT" run thesis/chmod endless.sh --jobs 1 --out out
    await 'the second job' exists 'out/jobs/002*/contents'
    refuses 2 'another powercut is using this folder' run thesis/touch --out out
    refuses 2 'another powercut is using this folder' campaign thesis/touch --jobs 1 --out out
    end_with 137 KILL
    [ ! -e out/result.json ] || fail "an unfinished run has a result"
    powercut 2 classify out
    holds '[.results[].status] == ["pass", "error"]'
}

test_qemu_killed_while_examining() {
    start "$POWERCUT" run thesis/cm4 --algorithm full --budget 10000 --jobs 2 --out out
    await 'the images' exists 'out/jobs/*/images.json'
    # shellcheck disable=SC2046
    end_with 3 KILL $(pgrep -P "$run")
    says stderr 'QEMU was ended by signal 9'
    holds 'one.status == "error"'
}

# QEMU exits with 0 on SIGTERM, as it does when its guest panics.
# long
test_qemu_ended_while_tracing() {
    local signal
    echo "workload() { xfs_io -d -c 'pwrite -q -S 0x51 96008k 4k' /dev/nvme0n1; sleep 1000; }" >endless.sh
    for signal in KILL TERM; do
        rm -rf out
        start "$POWERCUT" run endless.sh thesis/chmod --jobs 1 --out out
        await 'the workload' has_written "$run"
        end_with 3 $signal "$QEMU"
        holds '[.results[].status] == ["error", "pass"], (.results[0].reason | startswith("QEMU"))'
    done
}

# The first job is the one that boots a guest and makes the base image for all.
test_a_passing_error_hits_one_job() {
    unreliable_qemu
    touch failures/1
    powercut 3 run thesis/chmod thesis/chown --jobs 1 --out out
    holds '[.results[].status] == ["error", "pass"], (.results[0].reason | contains("out of memory for now"))'
}

# on_small_disk SIZE FUNCTION: runs it in a shell for which ./small is a disk of that size.
on_small_disk() {
    mkdir -p small
    unshare --map-root-user --mount true || skip "this machine allows no mount namespace"
    unshare --map-root-user --mount bash -eu -o pipefail -c \
        ". \"\$TOP/tests/lib.sh\"; . \"\$0\"; mount -t tmpfs -o size=$1 none small; $2" "${BASH_SOURCE[0]}"
}

# The disk fills at the start, in the trace, and in the results.
fill_during_runs() {
    local whole room
    powercut 0 run thesis/chmod --jobs 1 --out small/out
    whole=$(du -s -k small | cut -f 1)
    for room in 8 $((whole - 48)) $((whole - 4)); do
        rm -rf small/*
        mount -o remount,size="${room}k" small
        powercut 3 run thesis/chmod --jobs 1 --out small/out
        says stderr 'No space left on device'
        [ ! -e small/out/result.json ] || holds 'one.status == "error"' small/out/result.json
    done
}

# It is resumed on a disk that has room for nothing more.
fill_during_campaign() {
    powercut 0 campaign --sample 8 --jobs 1 --out small/out
    sqlite3 small/out/campaign.db 'DELETE FROM results WHERE ordinal >= 4; DELETE FROM finished_shards'
    mount -o remount,size="$(du -s -k small | cut -f 1)k" small
    powercut 3 campaign --jobs 1 --out small/out
    says stderr 'disk is full; what is stored so far is safe'
    mount -o remount,size=16m small
    powercut 0 findings small/out --json
    holds '.campaign | .complete == false, .done == 4' stdout
    powercut 0 campaign --jobs 1 --out small/out --json
    holds '.campaign | .complete, .targets[0].pass == 8' stdout
}

# long
test_full_output_disk() {
    on_small_disk 16m fill_during_runs
    on_small_disk 16m fill_during_campaign
    local status=0
    "$POWERCUT" generate >/dev/full 2>stderr || status=$?
    [ $status = 3 ] || fail "a lost output gives status $status"
}

# Stands in for apt, which offers the default kernel as 6.1.999 and delivers it as ./delivery says.
mock_apt() {
    mkdir bin
    pack_default_kernel whole.deb
    printf '#!/bin/sh\nprintf "Package: linux-image-6.1.0-999-amd64\\nVersion: 6.1.999-1\\n"\n' >bin/apt-cache
    printf '#!/bin/sh\ncase "$*" in *download*) whole="%s/whole.deb" && . "%s/delivery" ;; esac\n' "$PWD" "$PWD" >bin/apt-get
    chmod +x bin/*
    export PATH=$PWD/bin:$PATH POWERCUT_CACHE="$PWD/a cache, shared" POWERCUT_MIRROR=file:/none POWERCUT_SECURITY_MIRROR=file:/none
}

test_interrupted_download_and_shared_cache() {
    local signal
    mock_apt
    for signal in KILL INT; do
        echo "head -c 20000000 \"\$whole\" >kernel.deb; touch '$PWD/$signal'; exec sleep 1000" >delivery
        start "$POWERCUT" kernel fetch debian:6.1.999
        await 'the download' test -e $signal
        end_with $((128 + $(kill -l $signal))) $signal
    done
    echo 'head -c 20000000 "$whole" >kernel.deb' >delivery
    if "$POWERCUT" kernel fetch debian:6.1.999 2>stderr; then fail "half a package was taken"; fi
    [ -z "$(find "$POWERCUT_CACHE" -name 'powercut-tmp-*' -o -name 'debian-*')" ] || fail "something is left: $(ls -R "$POWERCUT_CACHE")"

    echo "cp \"\$whole\" kernel.deb; echo once >>'$PWD/downloads'" >delivery
    "$POWERCUT" run thesis/chmod --kernel debian:6.1.999 --jobs 1 >other 2>&1 &
    powercut 0 run thesis/chown --kernel debian:6.1.999 --jobs 1
    wait $! || fail "the other run failed: $(cat other)"
    [ "$(cat downloads)" = once ] || fail "it was downloaded twice"
}

# A tree whose build does what ./step says, with a patch command that changes nothing.
mock_qemu_source() {
    mkdir -p bin source/pc-bios
    echo 10.0.0 >source/VERSION
    touch source/pc-bios/{bios-256k,pvh,linuxboot_dma,kvmvapic}.bin
    printf '#!/bin/sh\n' | tee source/configure >bin/patch
    printf '#!/bin/sh\ncp /bin/true qemu-system-x86_64\n. "%s/step"\n' "$PWD" >bin/ninja
    chmod +x bin/* source/configure
    export PATH=$PWD/bin:$PATH POWERCUT_CACHE=$PWD/cache QEMU_SRC=source
}

test_interrupted_build_of_qemu() {
    local signal
    mock_qemu_source
    for signal in KILL TERM; do
        echo "touch '$PWD/$signal'; exec sleep 1000" >step
        start "$TOP/scripts/build-qemu.sh" built
        await 'the build' test -e $signal
        end_with $((128 + $(kill -l $signal))) $signal -- "-$run"
        if [ -e built ] || exists 'cache/qemu/*/key'; then fail "half a build counts as a whole one"; fi
    done
    echo "echo once >>'$PWD/builds'" >step
    "$TOP/scripts/build-qemu.sh" other >/dev/null &
    "$TOP/scripts/build-qemu.sh" built >/dev/null
    wait $!
    [ -x built/qemu-system-x86_64 ] && [ -x other/qemu-system-x86_64 ] && [ "$(cat builds)" = once ]
}

test_interrupted_build_of_a_kernel() {
    local signal
    mkdir -p bin linux/arch/x86 linux/scripts/kconfig && touch linux/arch/x86/Kconfig
    printf '#!/bin/sh\n' | tee bin/{flex,bison,bc} >linux/scripts/kconfig/merge_config.sh
    chmod +x bin/* linux/scripts/kconfig/*
    printf 'tinyconfig olddefconfig kernelversion modules:\n\t@sleep 0.02\nbzImage: $(O)/part.o\n$(O)/part.o:\n\techo half >$@\n\t$(STEP)\n\techo whole >$@\n' >linux/Makefile
    export PATH=$PWD/bin:$PATH
    for signal in KILL INT; do
        printf '#!/bin/sh\ntouch "%s/%s"\nexec sleep 1000\n' "$PWD" $signal >bin/step && chmod +x bin/step
        STEP=step start "$POWERCUT" kernel build linux --output built
        await 'the build' test -e $signal
        end_with $((128 + $(kill -l $signal))) $signal
    done
    STEP=true powercut 0 kernel build linux --output built
    says built/part.o whole
}
