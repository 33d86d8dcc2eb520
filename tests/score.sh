#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# score.sh [FAULT...]: which of the planted faults a guided campaign catches from an empty corpus, and how soon.
#
# A fault is caught once the campaign has a confirmed reproducer that is not known, and passes with the faults off.
# SCORE_TIME is each campaign's limit (5m), SCORE_OPTIONS has more options for it, SCORE_KNOWN its known findings, and SCORE_OUT keeps
# the campaigns. SCORE_KERNEL names a kernel of your own that has the faults, and SCORE_TABLE a further table.
# A catch is marked DIFFERS unless each back end fails it with the fault, and passes it without. It judges nothing.
set -eu -o pipefail

TOP=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=tests/lib.sh
. "$TOP/tests/lib.sh"
scratch=$(mktemp -d)
out=$(realpath -m "${SCORE_OUT:-$scratch}")
campaign=
trap '[ -z "$campaign" ] || kill "$campaign" 2>/dev/null; rm -rf "$scratch"' EXIT
cd "$scratch"
kit=$TOP/../shared/planted
tables=("$kit"/{faults,reverts}.tsv "$TOP"/tests/long/{features,races,media}.tsv ${SCORE_TABLE:+"$SCORE_TABLE"})
known=(${SCORE_KNOWN:+--known "$SCORE_KNOWN"})
PLANTED=${SCORE_KERNEL:-}
[ -n "$PLANTED" ] || need_planted

# Two faults are out of the reach of one power cut on one drive.
options_for() {
    case $1 in
    7) echo --fs "$2" --crashes 2 ;;
    9) echo --fs ext4-external-journal ;;
    *) echo --fs "$2" ;;
    esac
}

# verdict FAULT BACKEND FILE OPTIONS
verdict() {
    POWERCUT_KERNEL_OPTIONS=planted=$1 xargs "$POWERCUT" run "$3" --backend "$2" --no-explain --jobs 1 --json <<<"$4" 2>/dev/null |
        jq -r '.results[0] | .status + (if .native_only then "?" else "" end)' || true
}

# is_sound_without FILE OPTIONS STEPS: a race of the kernel's own may pass once by chance.
is_sound_without() {
    local backend backends=(auto)
    [[ $3 != *held-* ]] || backends+=(qemu auto qemu auto qemu)
    for backend in "${backends[@]}"; do
        [ "$(verdict 0 "$backend" "$1" "$2")" = pass ] || return 1
    done
}

# new_catch DIR FAULT: prints the steps of a reproducer in DIR that the sound kernel passes.
new_catch() {
    local file steps options all tried
    "$POWERCUT" findings "$1" "${known[@]}" --json 2>/dev/null | jq -r '.campaign.groups[] | select(.state and .status != "known") |
        [.file + (if .verified then ".sh" else ".jlang" end), .steps + " | " + .consequence, .command] | @tsv' |
        while IFS=$'\t' read -r file steps options; do
            [ -e "$1/$file" ] || continue
            tried=$out/tried-$(grep -v '^# [A-Z]' "$1/$file" | cat - <(echo "$options") | sha256sum | cut -c1-16)
            [ ! -e "$tried" ] || continue
            if is_sound_without "$1/$file" "$options" "$steps"; then
                all=$(verdict 0 qemu "$1/$file" "$options")$(verdict "$2" auto "$1/$file" "$options")$(verdict "$2" qemu "$1/$file" "$options")
                [ "$all" = passfailfail ] || steps+=" DIFFERS: $all"
                printf '%s\t%s\n' "$1/$file" "$options" >"$1/caught"
                echo "$steps"
                break
            fi
            touch "$tried"
        done || true
}

# hunt FAULT PROFILE: prints a line, and fails if the fault is missed. It stops at the catch.
hunt() {
    local folder=$out/fault-$1 start=$SECONDS catch='' running=yes taken options
    read -r -a options <<<"$(options_for "$1" "$2") ${SCORE_OPTIONS:-}"
    rm -rf "$folder"
    POWERCUT_KERNEL_OPTIONS=planted=$1 "$POWERCUT" campaign --guided --kernel "$PLANTED" --jobs 2 --time "${SCORE_TIME:-5m}" \
        --out "$folder" "${known[@]}" "${options[@]}" >/dev/null 2>&1 &
    campaign=$!
    while [ -z "$catch" ] && [ -n "$running" ]; do
        sleep 2
        ! has_ended "$campaign" || running=
        taken=$((SECONDS - start))
        catch=$(new_catch "$folder" "$1")
    done
    kill "$campaign" 2>/dev/null || true
    wait "$campaign" || true
    campaign=
    printf '%5s  %-18s %4d s  %s\n' "$1" "$2" "$taken" "${catch:-MISSED}"
    [ -n "$catch" ]
}

caught=0 count=0
while IFS=$'\t' read -r -u 3 fault profile _; do
    [[ $fault = [0-9]* && ($# = 0 || " $* " = *" $fault "*) ]] || continue
    count=$((count + 1))
    ! hunt "$fault" "$profile" || caught=$((caught + 1))
done 3< <(cut -f 1,2 "${tables[@]}" | uniq)
echo "$caught of $count caught"
