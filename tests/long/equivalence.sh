# shellcheck shell=bash
# Pruning and warm guests change no state, on the whole thesis suite.

test_auto_finds_the_states_of_full() {
    powercut 0 run thesis --fs vfat,ext4,ext4-dj --algorithm full --out out
    same_states out --algorithm auto
    holds '[.results[] | select(.fs == "ext4").images] | (map(.examined) | add) * 4 < (map(.distinct) | add)'
}

test_auto_finds_the_states_of_full_elsewhere() {
    powercut 0 run thesis --fs btrfs,xfs,f2fs --algorithm full --budget 20000 --out out
    same_states out --algorithm auto
}

test_auto_finds_the_corrupt_states_of_full() {
    powercut 1 run thesis/mkdir thesis/unlink --model flush-only --algorithm full --out out
    same_states out --algorithm auto
}

# Under auto, one image of each class gets a fresh guest, and the test above covers the rest.
test_warm_finds_the_states_of_fresh() {
    powercut 0 run thesis --fs vfat,ext4,ext4-dj --out out
    same_states out --isolation fresh
}
