# shellcheck shell=bash
# Campaigns on real bugs, under git bisect, and under Slurm.

test_published_workloads() {
    [ -d "$TOP/../shared/ace-seq1" ] || skip "ACE's workloads are not in ../shared/ace-seq1"
    powercut 1 run "$TOP/../shared/ace-seq1" --fs ext4,xfs,btrfs,f2fs --crash-points checkpoints --out out
    holds '(.results | length == 4 * 328), .results[].exhaustive'
    holds '[.results[] | select(.status != "pass") | .fs + " " + (.test | ltrimstr("ace-seq1/j-lang"))] ==
        ["f2fs 46", "f2fs 165", "f2fs 166", "f2fs 167", "f2fs 168"]'
}

# Nothing but the length steers the generator.
test_a_fixed_bug_is_rediscovered() {
    local file status fixed=0
    need_kernel debian:6.1.190
    need_kernel debian:latest
    powercut 1 campaign --fs btrfs --kernel debian:6.1.190 --length 4 --sample 150 --out out --json
    for file in $(jq -r '[.campaign.groups[] | select(.verified).file] | unique[]' stdout); do
        powercut 1 run "out/$file.sh" --fs btrfs --kernel debian:6.1.190 --crash-points checkpoints
        status=0
        "$POWERCUT" run "out/$file.sh" --fs btrfs --kernel debian:latest --crash-points checkpoints >/dev/null || status=$?
        fixed=$((fixed + (status == 0)))
    done
    [ $fixed -gt 0 ] || fail "no reproducer passes on the latest kernel"
}

# The commits name Debian's kernels, so that nothing has to be compiled.
test_bisecting() {
    local version fix
    need_kernel debian:6.1.190
    need_kernel debian:6.1.195
    git init -q .
    git config user.name test && git config user.email test@example.invalid
    for version in 190 190 broken 190 195 195 195; do
        echo "debian:6.1.$version" >kernel
        git add kernel && git commit -q --allow-empty -m "$version"
    done
    fix=$(git rev-parse HEAD~2)
    git bisect start HEAD HEAD~6 >/dev/null
    POWERCUT=$POWERCUT POWERCUT_BUILD='grep -v broken kernel' git bisect run "$TOP/tools/bisect.sh" --find-fix \
        regressions/btrfs-truncate-link --fs btrfs --crash-points checkpoints >log
    [ "$(git rev-parse refs/bisect/bad)" = "$fix" ] || fail "$(cat log)"
}

start_slurm() {
    local port=$((20000 + $$ % 10000)) host
    host=$(hostname -s)
    mkdir state spool
    export SLURM_CONF=$PWD/slurm.conf
    cat >slurm.conf <<EOF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$PWD/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
NodeName=node NodeHostname=localhost NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=all Nodes=node Default=YES State=UP
EOF
    mungekey --create --keyfile munge.key
    munged --foreground --force --key-file munge.key --socket "$PWD/munge.socket" --pid-file munge.pid --seed-file munge.seed 2>munged.log &
    daemons=$!
    trap 'scancel --user "$(id -un)"; kill $daemons; wait' EXIT
    await 'munged' test -S munge.socket
    slurmctld -D 2>slurmctld.log &
    daemons="$daemons $!"
    slurmd -D -N node 2>slurmd.log &
    daemons="$daemons $!"
    await 'an idle node' sh -c 'sinfo -h -o %t 2>/dev/null | grep -qx idle'
}

test_slurm_reruns_a_lost_shard() {
    local recipe=(--length 2 --sample 450) rows='SELECT workload, ordinal, status FROM results'
    start_slurm
    POWERCUT=$POWERCUT "$TOP/tools/slurm.sh" 3 'the cluster' "${recipe[@]}" -- --json >merged.json 2>log &
    local script=$!
    await 'the second shard' test -e 'the cluster/shards/2/campaign.db'
    scancel --full --signal KILL "$(squeue -h -r -o %i | grep '_2$')"
    wait $script || fail "$(cat log)"
    says log 'Round 2: submitting shards 2'
    holds '.campaign | .complete, .done == 450' merged.json
    powercut 0 campaign "${recipe[@]}" --out whole
    diff <(sqlite3 whole/campaign.db "$rows") <(sqlite3 'the cluster/campaign.db' "$rows")
}

test_nightly_job() {
    export POWERCUT
    local status=0 bounds=(--fs f2fs --operations dwrite --ranges append --files A/foo --sample 1)
    POWERCUT_DAY=20300101 "$TOP/tools/nightly.sh" hunts "${bounds[@]}" >first || status=$?
    [ $status = 1 ] || fail "the first night exits with $status"
    POWERCUT_DAY=20300102 "$TOP/tools/nightly.sh" hunts "${bounds[@]}" >second
    says second '0 new, 1 unchanged'
}

test_two_campaigns_are_compared() {
    local bounds=(--operations dwrite --ranges append --files A/foo --sample 1)
    mkdir ext4 && echo 'extends = ext4' >ext4/f2fs.profile # under its name, as if it had been mended
    powercut 1 campaign "${bounds[@]}" --fs f2fs --out broken
    powercut 0 campaign "${bounds[@]}" --fs ext4/f2fs.profile --out mended --baseline broken
    says stdout '0 new, 1 fixed'
    powercut 1 compare mended broken
    says stdout '1 new'
    powercut 0 findings broken --baseline broken
    says stdout '0 new, 1 unchanged'
    powercut 0 campaign thesis/touch --fs ext4/f2fs.profile --out other --baseline broken
    says stdout '0 new, 1 not rerun'
}
