# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What `auto` does once a guest "under KVM" has booted, which the emulated ones must leave time for.

# shellcheck source=tests/system/accelerators.sh
. "$TOP/tests/system/accelerators.sh"

test_auto_takes_what_is_cheaper() {
    mock_kvm options=mock
    slow_test true 50
    powercut 0 "${SLOW[@]}"
    holds 'one.accel == "both"'
    [ ! -s stderr ] || fail "$(cat stderr)"
}

test_auto_survives_a_panic_under_kvm() {
    mock_kvm options=mock
    slow_test 'echo c >/proc/sysrq-trigger' 50
    powercut 0 "${SLOW[@]}"
    falls_back_once 'Kernel panic'
}

test_auto_survives_wrong_answers_under_kvm() {
    mock_kvm options=mock
    slow_test false 50
    powercut 0 "${SLOW[@]}"
    falls_back_once 'did not show'
    holds 'one.accel == "tcg"'
}
