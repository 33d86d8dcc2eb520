# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016,SC2154
# The part of bench.sh that sets the native kernel beside QEMU.

# rate BACKEND OPTION...: leaves the workloads a second of a campaign in BACKEND.json.
rate() {
    local backend=$1 start=$EPOCHREALTIME count
    shift
    rm -rf rated
    count=$({ "$powercut" campaign "$@" --backend "$backend" --known "$top/testcases/found/known.txt" --no-explain --out rated --json 2>/dev/null ||
        [ $? = 1 ]; } | jq .campaign.targets[0].workloads)
    jq -n "$count / ($EPOCHREALTIME - $start)" >"$backend.json"
}

# both_rates LABEL OPTION...
both_rates() {
    local label=$1
    shift
    rate qemu "$@"
    rate auto "$@"
    ratio "$label, native over QEMU" "at least 6; $(jq -n "$(cat auto.json) * 60 | round") a minute" '$auto / $qemu'
}

bench_native() {
    local backend fs time=${SEARCH_TIME:-1m}
    "$powercut" trace thesis/mkdir --timers off --out both >/dev/null
    printf '%-8s' ms
    printf '%11s' prepare mount dump writecheck unmount fsck empty host all
    for backend in qemu auto; do
        examine $backend both --algorithm full --jobs 1 --backend $backend
        printf '\n%-8s' $backend
        jq '.prepare, .mount, .dump, .writecheck, .unmount, .fsck, .empty, .host, .all' $backend.json | xargs printf '%11.1f'
    done
    echo
    ratio "images a second, native over QEMU" "at least 5" '$qemu.all / $auto.all'
    for fs in ${PROFILES-ext4 btrfs xfs vfat}; do
        both_rates "length 2 on $fs" --fs "$fs" --length 2 --sample "${SAMPLE:-60}"
    done
    both_rates "guided search" --guided --time "$time"
    both_rates "with --fail" --guided --time "$time" --fail all
    both_rates "with --crashes 2" --guided --time "$time" --crashes 2
}
