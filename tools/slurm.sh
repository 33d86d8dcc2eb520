#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Runs a campaign on a Slurm cluster, as a job array with a task for each shard, and merges them.
#
#   slurm.sh SHARDS FOLDER [OPTION...] [-- MERGE-OPTION...]
#
# The options are those of powercut campaign and of powercut merge, whose exit status this has. All
# nodes must see FOLDER and powercut under the same paths. A shard that was lost is submitted again,
# and resumes; so does this script. sbatch takes the partition, time limit and the like from its
# SBATCH_* variables. POWERCUT names the program, and POWERCUT_CPUS the cores for each shard (1).
# If Slurm refuses the array, the exit status is 3. SIGINT, SIGTERM and SIGHUP cancel the array.
set -eu

rounds=3
if [ $# -lt 2 ] || ! [[ $1 =~ ^[1-9][0-9]*$ ]] || ! powercut=$(command -v "${POWERCUT:-powercut}"); then
    echo "usage: $0 SHARDS FOLDER [OPTION...] [-- MERGE-OPTION...], with powercut on the PATH or in \$POWERCUT" >&2
    exit 2
fi
shards=$1
mkdir -p "$2/shards"
folder=$(realpath "$2")
shift 2
options=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do
    options+=("$1")
    shift
done
shift $(($# > 0))

# A task leaves a file once its campaign has ended by itself: at the end, or at its --time.
task() {
    cat <<'TASK'
#!/bin/sh
powercut=$1 shard=$2/shards/$SLURM_ARRAY_TASK_ID shards=$3
shift 3
"$powercut" campaign --jobs "$SLURM_CPUS_PER_TASK" "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$shard" >"$shard.log" 2>&1
status=$?
case $status in
0 | 1) touch "$shard.ended" ;;
2) touch "$shard.refused" ;;
esac
[ $status -le 1 ]
TASK
}

missing() {
    local shard
    for shard in $(seq "$shards"); do
        [ -e "$folder/shards/$shard.ended" ] || echo "$shard"
    done | paste -s -d ,
}

# Returns once the array has left the queue, so that its shards can be resumed.
cancel() {
    local job cluster deadline=$((SECONDS + 60))
    IFS=';' read -r job cluster <"$submitted" || return 0
    scancel --quiet ${cluster:+"--clusters=$cluster"} "$job" || return
    while squeue --noheader ${cluster:+"--clusters=$cluster"} --jobs "$job" --format %i 2>/dev/null | grep -q '^[0-9]' &&
        [ "$SECONDS" -lt "$deadline" ]; do
        sleep 0.5
    done
}

# shellcheck disable=SC2317 # the traps call it
interrupted() {
    local deadline=$((SECONDS + 60))
    set +e
    trap '' INT TERM HUP PIPE
    # A submission that is under way has no number yet.
    while [ ! -s "$submitted" ] && [ -n "$(jobs -r -p)" ] && [ "$SECONDS" -lt "$deadline" ]; do
        sleep 0.1
    done
    [ -z "$(jobs -r -p)" ] || kill $!
    if ! cancel; then
        echo "Job $(cat "$submitted") may still be running; end it with scancel" >&2
    elif [ -s "$submitted" ]; then
        echo "Cancelled job $(cat "$submitted"); the same command resumes" >&2
    elif [ "$SECONDS" -ge "$deadline" ]; then
        echo "Slurm has not answered the submission; look for a job called powercut with squeue" >&2
    fi
    trap - "$1"
    kill -s "$1" $$
}

# sbatch fails for a failed task too, so only the job's number tells that it was taken. It runs in
# the background, where a trap need not wait for it, and out of the reach of the terminal's signals.
submit() {
    : >"$submitted"
    setsid sbatch --wait --parsable --job-name powercut --array "$1" --cpus-per-task "${POWERCUT_CPUS:-1}" \
        --output "${folder//%/%%}/shards/%a.slurm" /dev/stdin "$(realpath "$powercut")" "$folder" "$shards" "${options[@]}" \
        <<<"$(task)" >"$submitted" &
    if wait $!; then
        return
    elif [ ! -s "$submitted" ]; then
        echo "sbatch did not submit shards $1; put right what it says, and the same command resumes" >&2
        exit 3
    fi
    cancel || true # in case sbatch has only lost sight of it
}

submitted=$folder/shards/job
rm -f "$folder"/shards/*.ended "$folder"/shards/*.refused
: >"$submitted"
trap 'interrupted INT' INT
trap 'interrupted TERM' TERM
trap 'interrupted HUP' HUP
for round in $(seq $rounds); do
    array=$(missing)
    [ -n "$array" ] || break
    echo "Round $round: submitting shards $array" >&2
    submit "$array"
    for refused in "$folder"/shards/*.refused; do
        [ -e "$refused" ] || continue
        cat "${refused%.refused}.log" >&2
        exit 2
    done
done
trap - INT TERM HUP

stores=()
for shard in $(seq "$shards"); do
    [ ! -e "$folder/shards/$shard/campaign.db" ] || stores+=("$folder/shards/$shard")
done
status=3
if [ ${#stores[@]} -gt 0 ]; then
    status=0
    "$powercut" merge "${stores[@]}" --out "$folder" "$@" || status=$?
fi
if [ -n "$(missing)" ]; then
    echo "Shards $(missing) did not end well in $rounds rounds; their logs are in $folder/shards" >&2
    [ $status != 0 ] || status=3
fi
exit $status
