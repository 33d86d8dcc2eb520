#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Prints the speed and memory ratios of docs/figures.md, all from this one run. It judges nothing.
set -eEu -o pipefail

top=$(cd "$(dirname "$0")/.." && pwd)
powercut=$top/build/bin/powercut
export POWERCUT_ACCEL=tcg POWERCUT_BACKEND=qemu
PATH=$PATH:$top/build/lib/powercut/guest/bin
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'echo "bench.sh: status $? from $BASH_COMMAND" >&2' ERR
cd "$scratch"

# examine NAME DIR OPTION...: leaves the milliseconds an image, in all and by step, in NAME.json.
examine() {
    local name=$1
    shift
    "$powercut" test "$@" --json | jq '.results[0] | .images.examined as $n |
        (.steps + {all: .examine_seconds}) | map_values(. * 1000 / $n)' >"$name.json"
}

# ratio LABEL TARGET EXPRESSION: the expression reads any NAME.json as $NAME.
ratio() {
    local file arguments=()
    for file in *.json; do
        arguments+=(--argjson "${file%.json}" "$(cat "$file")")
    done
    printf '%-58s %8.2f   %s\n' "$1" "$(jq -n "${arguments[@]}" "$3")" "$2"
}

# Runs powercut, and prints its own peak memory in MiB.
peak_memory() {
    local peak=0 now
    "$powercut" "$@" >/dev/null &
    while now=$(awk '/^VmHWM/ { print $2 }' "/proc/$!/status" 2>/dev/null) && [ -n "$now" ]; do
        peak=$now
        sleep 0.05
    done
    wait $!
    echo $((peak / 1024))
}

big_test() {
    echo "workload() { xfs_io -f -d -c 'pwrite -q -b 12k 0 $(($1 * 12))k' file; fsync file; }" >"writes-$1.sh"
}

# shellcheck disable=SC2016
bench_examining() {
    "$powercut" trace thesis/mkdir --timers off --out small >/dev/null
    examine warm small --algorithm full --jobs 1
    examine two small --algorithm full --jobs 2
    POWERCUT_SNAPSHOTS=0 examine fresh small --algorithm sequential --jobs 1 --isolation fresh
    printf 'extends = ext4\nsize = 10G\n' >large.profile
    "$powercut" trace thesis/mkdir --timers off --fs large.profile --out large >/dev/null
    examine large large --algorithm random --permutations 60 --jobs 1

    echo "Milliseconds an image, for thesis/mkdir on ext4:"
    printf '%-8s' ''
    printf '%11s' prepare mount dump writecheck unmount fsck empty host all
    for name in warm large fresh; do
        printf '\n%-8s' "$name"
        jq '.prepare, .mount, .dump, .writecheck, .unmount, .fsck, .empty, .host, .all' "$name.json" | xargs printf '%11.1f'
    done
    printf '\n\n'
    ratio "images a second, warm over fresh" "at least 60" '$fresh.all / $warm.all'
    ratio "host and transport over the guest's steps" "at most 0.25" \
        '$warm | (.mount + .dump + .writecheck + .unmount + .fsck + .empty) as $guest | .all / $guest - 1'
    ratio "images a second, --jobs 2 over --jobs 1" "at least 1.7" '$warm.all / $two.all'
    ratio "time an image without fsck, 10 GiB over 100 MiB" "at most 1.5" '($large.all - $large.fsck) / ($warm.all - $warm.fsck)'
}

# shellcheck disable=SC2016
bench_pruning() {
    "$powercut" run thesis --timers off --json | jq '[.results[].images] | {examined: map(.examined) | add, distinct: map(.distinct) | add}' >suite.json
    ratio "percent of full's images that auto examines, ext4 suite" "at most 25" '100 * $suite.examined / $suite.distinct'
}

# shellcheck disable=SC2016
bench_scale() {
    local writes
    printf 'extends = ext4\nsize = 2G\n' >roomy.profile
    for writes in 10000 100000; do
        big_test "$writes"
        peak_memory run "writes-$writes.sh" --timers off --fs roomy.profile --budget 4 --out "run-$writes" >memory
        for _ in 1 2 3; do
            "$powercut" images "run-$writes" --algorithm sequential --budget 1000 --json | jq '.results[0].seconds'
        done | sort -g | head -n 1 >seconds
        mv seconds "seconds$writes.json"
    done
    ratio "peak MiB for 100,000 writes and 1.1 GiB, QEMU aside" "under 256" "$(cat memory)"
    ratio "time for 1,000 images, 100,000 writes over 10,000" "at most 12" '$seconds100000 / $seconds10000'
}

# seconds NAME COMMAND...: leaves how long it took in NAME.json.
seconds() {
    local name=$1 start=$EPOCHREALTIME
    shift
    "$@" >/dev/null || { echo "bench.sh: status $? from $*" >&2 && exit 1; }
    jq -n "$EPOCHREALTIME - $start" >"$name.json"
}

# shellcheck disable=SC2016
bench_syncs() {
    local count
    for count in 2000 8000; do
        printf 'workload() { seq 0 %d | sed "s/.*/pwrite -q &k 1k\\nfdatasync/" | xfs_io -f log; }\n' $((count - 1)) >syncs.sh
        seconds "syncs$count" "$powercut" run syncs.sh --timers off --budget 20 --torn none
    done
    ratio "time for 8,000 appends and syncs over 2,000" "at most 5" '$syncs8000 / $syncs2000'
}

# Findings are confirmed but not explained: that takes the same time either way, and hides the rest.
# shellcheck disable=SC2016
bench_tearing() {
    local profile
    for profile in ${PROFILES:-$(basename -s .profile "$top"/profiles/*.profile | grep -v -x xfs-zoned)}; do
        seconds whole thesis_on "$profile" --torn none
        seconds torn thesis_on "$profile"
        ratio "thesis suite on $profile, default over --torn none" "at most 3" '$torn / $whole'
    done
}

# shellcheck disable=SC2016
bench_media() {
    local profile run=("$powercut" run thesis --no-explain --fs)
    for profile in ext4 btrfs-zoned f2fs-zoned ubifs jffs2 ext4-dax xfs-dax ext4-writecache; do
        POWERCUT_BACKEND=auto seconds medium "${run[@]}" $profile
        [ $profile != ext4 ] || { cp medium.json plain.json && seconds emulated "${run[@]}" ext4 && continue; }
        ratio "thesis suite on $profile over ext4" "at most 5" '$medium / $plain'
        ratio "  and over ext4 in QEMU" '' '$medium / $emulated'
    done
}

thesis_on() {
    "$powercut" run thesis --timers off --no-explain --fs "$@" || [ $? = 1 ]
}

# shellcheck disable=SC2016
bench_campaigns() {
    local ace=$top/../shared/ace-seq1 length plain=(--crash-points checkpoints --timers off)
    seconds hunt "$powercut" campaign "${plain[@]}" --out warm-hunt
    POWERCUT_SNAPSHOTS=0 seconds cold "$powercut" campaign "${plain[@]}" --sample 8 --isolation fresh --out fresh-hunt
    ratio "workloads a second, warm over fresh" "at least 30" "($("$powercut" generate --count) / \$hunt) / (8 / \$cold)"
    if [ -d "$ace" ]; then
        seconds ace "$powercut" run "$ace" --timers off --crash-points checkpoints
        ratio "seconds for ACE's 328 workloads on ext4" "about 60" '$ace'
    fi
    seconds listing "$powercut" generate --length 2
    ratio "thousands of workloads generated a second" "at least 100" "$("$powercut" generate --length 2 --count) / \$listing / 1000"
    for length in 2 3; do
        seconds sample "$powercut" campaign "${plain[@]}" --length "$length" --sample 400 --jobs 1 --out "length-$length"
        ratio "core-hours for all of length $length on ext4" '' "$("$powercut" generate --length "$length" --count --json | jq .count.workloads) * \$sample / 400 / 3600"
    done
}

# Without "left_out" in its recipe a campaign draws for all features, and vfat can run few of those.
# The others are generated, parsed, skipped and stored, which takes no guest.
bench_memory() {
    local count
    for count in 10000 100000; do
        "$powercut" campaign --fs vfat --length 12 --sample "$count" --algorithm sequential --budget 2 --time 1s --out "many-$count" >/dev/null || [ $? = 1 ]
        sqlite3 "many-$count/campaign.db" "UPDATE campaign SET recipe_json = json_remove(recipe_json, '$.left_out'); DELETE FROM results; DELETE FROM findings"
        peak_memory campaign --out "many-$count" >"memory$count.json"
    done
    ratio "peak memory of a campaign, 100,000 workloads over 10,000" "at most 1.25" "$(cat memory100000.json) / $(cat memory10000.json)"
    ratio "its MiB" '' "$(cat memory100000.json)"
    ratio "workloads of those that ran in a guest" '' "$(sqlite3 many-100000/campaign.db "SELECT count(*) FROM results WHERE status != 'skip'")"
    seconds page "$powercut" report many-100000
    ratio "seconds for its report" '' "$(cat page.json)"
    ratio "KiB of that page" '' "$(stat -c %s many-100000/report.html) / 1024"
}

# shellcheck source=tests/bench-native.sh
. "$top/tests/bench-native.sh"
# shellcheck source=tests/bench-workloads.sh
. "$top/tests/bench-workloads.sh"

for part in ${1:-native examining replay pruning tearing scale syncs workloads length growth timers harder media campaigns memory}; do
    "bench_$part"
done
