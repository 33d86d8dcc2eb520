# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# What --accel does with KVM, and when KVM goes wrong. Here a script stands between powercut and QEMU, and
# emulates a guest that should run under KVM. tests/long/machines.sh has the real thing.

# mock_kvm COMMAND: that runs before each such guest starts, and may set $options for its kernel.
mock_kvm() {
    cat >mock-qemu <<EOF
#!/bin/bash
arguments=() options=
for argument; do
    if [ "\$argument" = kvm ]; then
        echo started >>"$PWD/kvm-guests"
        argument=tcg
        $1
    fi
    [[ \$argument != *console=* ]] || argument+=" \$options"
    arguments+=("\$argument")
done
exec "$TOP/build/lib/powercut/qemu/qemu-system-x86_64" "\${arguments[@]}"
EOF
    chmod +x mock-qemu
    export POWERCUT_QEMU=$PWD/mock-qemu POWERCUT_TRY_KVM=1
}

# slow_test COMMAND COUNT: it has so many images. A guest "under KVM" runs the command, and the others are slow.
slow_test() {
    printf 'workload() { for n in $(seq %d); do touch f; sync; done; }\n' "$2" >slow.sh
    printf 'check() { if grep -q mock /proc/cmdline; then %s; else sleep 0.5; fi; }\n' "$1" >>slow.sh
}

SLOW=(run slow.sh --backend qemu --accel auto --jobs 1 --prune reads --crash-points checkpoints --torn none --no-explain --out out)

falls_back_once() {
    [ "$(grep -c 'goes on by emulation' stderr)" = 1 ] || fail "not said once: $(cat stderr)"
    says stderr "$1"
    holds 'one | .status == "pass", .findings == [], .unstable == []'
}

# long
test_kvm_examines_and_emulation_confirms() {
    mock_kvm options=mock
    printf 'workload() { touch a; sync; }\ncheck() { echo "on $(cat /proc/cmdline)"; [ ! -e a ]; }\n' >fails.sh
    powercut 1 run fails.sh --accel kvm --crash-points checkpoints --no-explain --out out
    says stdout 'of them under KVM'
    holds 'one | .accel == "kvm", .images.under_kvm == .images.examined, any(.states[].logs.check // ""; contains("mock"))'
    holds 'one.findings[0].logs.check | contains("loglevel=") and (contains("mock") | not)'
    powercut 0 campaign thesis/chmod --accel kvm --out hunt --json
    holds '.campaign.targets[0] | .accel == "kvm" and .under_kvm > 0' stdout
    powercut 0 merge hunt --out merged --json
    holds '.campaign.targets[0].accel == "kvm"' stdout
}

test_auto_keeps_pruning() {
    mock_kvm true
    powercut 0 run thesis/mkdir --backend qemu --accel auto --out out
    holds 'one | .accel == "tcg", .exhaustive'
    [ ! -e kvm-guests ] || fail "KVM was started"
}

# waits
test_auto_survives_kvm_that_does_not_start() {
    mock_kvm 'echo no KVM today >&2; exit 1'
    slow_test true 10
    powercut 0 "${SLOW[@]}"
    falls_back_once 'no KVM today'
    refuses 3 'no KVM today' run thesis/chmod --accel kvm
}

test_failed_boot_shows_the_panic() {
    POWERCUT_KERNEL_OPTIONS=rdinit=/absent powercut 3 run thesis/chmod
    says stderr 'does not boot: it reset with "Kernel panic - not syncing: VFS: Unable to mount root'
}

test_qemu_is_sandboxed() {
    local run qemu
    echo 'workload() { sleep 100; }' >waits.sh
    "$POWERCUT" run waits.sh --backend qemu >/dev/null 2>&1 &
    run=$!
    await QEMU pgrep -P $run qemu-system >qemu
    qemu=$(head -n 1 qemu)
    await 'a filter of its own' has_more_filters "$qemu" $run
    if has_more_filters $run $$; then fail "a filter was seen where there is none"; fi
    kill $run
    wait $run || true
}

has_more_filters() {
    [ "$(grep -h ^Seccomp_filters "/proc/$1/status" "/proc/$2/status" | uniq | wc -l)" = 2 ]
}
