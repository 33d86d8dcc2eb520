# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# The kernel as a process: it passes what QEMU passes, reports nothing by itself, and cannot reach the host.

SHIPPED=$TOP/build/lib/powercut/kernel
IS_NATIVE='grep -q "User Mode Linux" /proc/cpuinfo'

need_native() {
    [ -e "$SHIPPED/native/vmlinux" ] || skip "the default kernel has no native twin"
    unset POWERCUT_BACKEND
}

# on BACKEND ARGUMENT...: leaves the result of a run in BACKEND.json.
on() {
    local backend=$1
    shift
    "$POWERCUT" run "$@" --backend "$backend" --no-explain --json >"$backend.json" 2>stderr || [ $? = 1 ] || fail "$backend: $(cat stderr "$backend.json")"
    ! grep 'native' stderr || fail "the native kernel has been passed over"
}

# agree FILTER ARGUMENT...: both back ends give the same for each result.
agree() {
    local filter=$1 backend
    shift
    for backend in auto qemu; do
        on $backend "$@"
        jq -c ".results[] | [.test, .fs, ($filter)]" $backend.json >$backend.lines
    done
    diff qemu.lines auto.lines || fail "the back ends differ for $*"
    holds 'all(.results[]; .native_only == null), any(.results[]; .images.native > 0)' auto.json
    holds 'all(.results[]; .images.native == null)' qemu.json
}

VERDICT='.status, ([.findings[].consequence] | unique)'

test_both_trace_and_prune_alike() {
    need_native
    agree "$VERDICT"', .trace, .images.distinct, .images.examined, (.states | length)' thesis/{rename,append} \
        --fs ext4,btrfs,xfs,vfat --timers off --torn none
    holds 'all(.results[]; .traced == "native" and .accel == "native")' auto.json
}

test_both_drives_have_the_same_limits() {
    need_native
    cat >limits.sh <<'END'
workload() {
    cd /sys/block/nvme0n1/queue
    grep . fua write_cache rotational logical_block_size max_hw_sectors_kb max_segments discard_granularity write_zeroes_max_bytes
    grep -o '\[.*\]' scheduler
}
END
    agree .output limits.sh --timers off
    holds 'one.output | contains("fua:1")' auto.json
}

test_a_missing_flush_is_found_and_is_qemus() {
    need_native
    agree "$VERDICT" found/xfs-sync-no-flush --fs xfs --timers off
    holds 'one | .status == "fail" and .traced == "qemu"' auto.json
}

test_harder_crashes_are_alike() {
    need_native
    agree "$VERDICT"', .failures.wanted, .recoveries.wanted' thesis/append --fail all --crashes 2 --timers off --torn none
    holds 'one | .failures.traced > 2 and .recoveries.traced > 0 and .traced == "native"' auto.json
}

test_a_trace_that_is_kept_is_qemus() {
    need_native
    powercut 0 run thesis/chmod --timers off --out out
    holds 'one | .traced == "qemu" and .images.native == .images.examined'
}

test_a_suspect_of_the_native_kernel_alone_is_kept() {
    need_native
    printf 'workload() { touch a; sync; }\ncheck() { ! %s; }\n' "$IS_NATIVE" >odd.sh
    powercut 0 run odd.sh --timers off --out out
    says stdout 'a suspect that only the native kernel has shown'
    holds 'one | .status == "pass" and .accel == "tcg" and [.native_only[].signature[:5]] == ["check"]'
    powercut 0 campaign odd.sh thesis/chmod --timers off --out hunt
    says stdout 'only native: odd'
    powercut 0 findings hunt --json
    holds '.campaign | .targets[0].native_only == 1 and (.problems | length == 1 and (.[0].script | contains("cpuinfo")))' stdout
}

test_qemu_does_what_the_native_kernel_cannot() {
    need_native
    printf 'workload() { if %s; then false; fi; touch a; }\n' "$IS_NATIVE" >picky.sh
    powercut 0 run picky.sh --timers off --json
    says stderr 'QEMU has done what the native kernel could not'
    holds 'one | .traced == "qemu" and .accel == "tcg" and .native_only == null' stdout
}

test_a_search_is_guided_where_the_native_kernel_cannot_boot() {
    need_native
    POWERCUT_KERNEL_OPTIONS=initcall_blacklist=port_init powercut 0 campaign --guided --focus ext4_sync_file --sample 2 --timers off --budget 4 --out hunt
    says stderr 'QEMU does everything, since the native kernel does not work here'
    grep -q 'has run [1-9][0-9]* blocks' stdout || fail "it had no coverage: $(cat stdout)"
}

test_a_twin_that_is_out_of_date_or_a_strangers_is_not_used() {
    local kernel=cache/kernels/debian-6.1.999 options=(thesis/chmod --timers off --json)
    need_native
    export POWERCUT_CACHE=$PWD/cache POWERCUT_SNAPSHOTS=0
    mkdir -p $kernel && cp -r -s "$SHIPPED"/* $kernel/
    powercut 0 run "${options[@]}" --kernel debian:6.1.999
    holds 'one.traced == "native"' stdout
    powercut 0 run "${options[@]}" --kernel $kernel
    says stderr 'its native twin is out of date'
    holds 'one.images.native == null' stdout
    rm $kernel/powercut-kernel && { cat "$SHIPPED/powercut-kernel" && echo rebuilt; } >$kernel/powercut-kernel
    powercut 0 run "${options[@]}" --kernel debian:6.1.999
    says stderr 'its native twin is out of date'
    holds 'one.images.native == null' stdout
}

test_a_warning_of_the_native_kernel_alone_is_kept() {
    need_native
    printf 'workload() { if %s; then echo "WARNING: CPU: 0 PID: 1 at fs/example.c:1" >/dev/kmsg; fi; }\n' "$IS_NATIVE" >warns.sh
    powercut 0 run warns.sh --timers off --json
    holds 'one | .status == "pass" and (.native_only[0].message | contains("fs/example.c"))' stdout
}

test_a_workload_has_no_way_to_the_host() {
    need_native
    cat >ways.sh <<END
workload() {
    $IS_NATIVE
    grep -c -e hostfs -e 9p /proc/filesystems || true
    ls /sys/class/net
}
END
    on auto ways.sh --timers off
    holds 'one | .traced == "native" and (.output | split("\n")[:-1]) == ["0", "lo"]' auto.json
}

test_the_kernels_process_is_confined() {
    local other
    gcc -static "$TOP/tests/system/programs/reaches.c" -o reaches
    echo secret >private
    sleep 100 &
    other=$!
    ./reaches "$PWD/private" $other >free
    "$TOP/build/lib/powercut/sandbox" --kernel "$PWD/private $other" 3<reaches 10>confined
    kill $other
    says free 'read write chmod socket signal exec leave signal-itself'
    [ "$(cat confined)" = 'signal-itself ' ] || fail "it can: $(cat confined)"
}

test_none_of_its_processes_outlives_a_kill() {
    local run sandbox
    need_native
    echo 'workload() { while :; do :; done; }' >spins.sh
    "$POWERCUT" run spins.sh --jobs 1 >/dev/null 2>&1 &
    run=$!
    await 'the sandbox' pgrep -P $run -x sandbox >pids
    sandbox=$(head -n 1 pids)
    await 'a program in the kernel' has_processes "$sandbox" 4
    pgrep -g "$sandbox" >pids
    kill -KILL $run
    while read -r pid; do
        await "the end of $pid" has_ended "$pid"
    done <pids
}

has_processes() {
    [ "$(pgrep -c -g "$1")" -ge "$2" ]
}

# A test with a root or several CPUs runs in QEMU either way. Whether a flush overtakes a write in a race
# differs between two traces on one back end.
# long
test_every_suite_has_the_same_verdicts() {
    local profile suite tests verdict='.status, ([.findings[] | select(.signature | test("--reorder.* raced") | not).consequence] | unique)'
    need_native
    for suite in ${SUITES:-$(ls "$TOP/testcases")}; do
        mapfile -t tests < <(grep -L -E '^# (root|cpus):' "$TOP/testcases/$suite"/*.sh)
        for profile in ${PROFILES:-ext4 vfat xfs btrfs f2fs}; do
            agree "$verdict" "${tests[@]}" --fs "$profile" --budget 200
        done
    done
}
