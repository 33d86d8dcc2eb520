#!/bin/bash
# Runs a campaign on a Slurm cluster, as a job array with a task for each shard, and merges them.
#
#   slurm.sh SHARDS FOLDER [OPTION...] [-- MERGE-OPTION...]
#
# The options are those of powercut campaign and of powercut merge, whose exit status this has. All
# nodes must see FOLDER and powercut under the same paths. A shard that was lost is submitted again,
# and resumes; so does this script. sbatch takes the partition, time limit and the like from its
# SBATCH_* variables. POWERCUT names the program, and POWERCUT_CPUS the cores for each shard (1).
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

rm -f "$folder"/shards/*.ended "$folder"/shards/*.refused
for round in $(seq $rounds); do
    array=$(missing)
    [ -n "$array" ] || break
    echo "Round $round: submitting shards $array" >&2
    task | sbatch --wait --quiet --job-name powercut --array "$array" --cpus-per-task "${POWERCUT_CPUS:-1}" \
        --output "${folder//%/%%}/shards/%a.slurm" /dev/stdin "$(realpath "$powercut")" "$folder" "$shards" "${options[@]}" >&2 || true
    for refused in "$folder"/shards/*.refused; do
        [ -e "$refused" ] || continue
        cat "${refused%.refused}.log" >&2
        exit 2
    done
done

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
