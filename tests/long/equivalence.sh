# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Pruning and warm guests change no state, on the whole thesis suite.

test_auto_finds_the_states_of_full() {
    powercut 0 run thesis --timers off --fs vfat,ext4,ext4-dj --algorithm full --budget 10000 --torn none --out out
    same_states out --algorithm auto
    holds '[.results[] | select(.fs == "ext4").images] | (map(.examined) | add) * 4 < (map(.distinct) | add)'
}

# Some of btrfs' traces have 10^16 images, which only auto can cover.
test_auto_finds_the_states_of_full_elsewhere() {
    powercut 0 run thesis --timers off --fs btrfs,xfs,f2fs --torn none --out out
    holds '.results[] | .status == "pass", .exhaustive'
    states_in out >auto
    powercut 2 test out --algorithm full --budget 600
    powercut 2 classify out
    states_in out | grep -v ',\[\],{}\]$' >full
    [ "$(wc -l <full)" -ge 40 ]
    if grep -v -x -F -f auto full; then fail "auto has other states than these"; fi
}

# Whole writes first and torn ones after them find what tearing everything at once does.
test_passes_find_the_states_of_one() {
    powercut 0 run thesis --timers off --fs btrfs,xfs,f2fs --out out
    holds '.results[] | .exhaustive, .plan.torn == 4096'
    same_states out --torn 4096
}

test_auto_finds_the_corrupt_states_of_full() {
    powercut 1 run thesis/mkdir thesis/unlink --timers off --model flush-only --algorithm full --out out
    same_states out --algorithm auto
}

# Under auto, one image of each class gets a fresh guest, and the test above covers the rest.
test_warm_finds_the_states_of_fresh() {
    powercut 0 run thesis --timers off --fs vfat,ext4,ext4-dj --out out
    same_states out --isolation fresh
}
