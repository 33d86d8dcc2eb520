# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Campaigns on real bugs, under git bisect, and under Slurm.

test_published_workloads() {
    [ -d "$TOP/../shared/ace-seq1" ] || skip "ACE's workloads are not in ../shared/ace-seq1"
    powercut 1 run "$TOP/../shared/ace-seq1" --fs ext4,xfs,btrfs,f2fs --crash-points checkpoints --timers off --out out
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
    "$TOP/scripts/unpack-programs.sh" slurm slurmctld slurmd slurm-client slurm-wlm-basic-plugins munge
    export SLURM_CONF=$PWD/slurm.conf PATH=$PWD/slurm/bin:$PATH
    cat >slurm.conf <<EOF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
PluginDir=$PWD/slurm/lib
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
    trap 'scancel --user "$(id -un)" || true; kill $daemons; wait' EXIT
    await 'munged' test -S munge.socket
    slurmctld-wlm -D 2>slurmctld.log &
    daemons="$daemons $!"
    slurmd-wlm -D -N node -d "$PWD/slurm/bin/slurmstepd-wlm" 2>slurmd.log &
    daemons="$daemons $!"
    await 'an idle node' sh -c 'sinfo -h -o %t 2>/dev/null | grep -qx idle'
}

test_slurm_reruns_a_lost_shard() {
    local recipe=(--length 2 --sample 450 --crash-points checkpoints --timers off) rows='SELECT workload, ordinal, status FROM results'
    start_slurm
    POWERCUT=$POWERCUT "$TOP/tools/slurm.sh" 3 'the cluster' "${recipe[@]}" -- --json >merged.json 2>log &
    local script=$!
    await 'the second shard' test -e 'the cluster/shards/2/campaign.db'
    scancel --full --signal KILL "$(squeue -h -r -o %i | grep '_2$')"
    wait $script || fail "$(cat log)"
    says log 'Round 2: submitting shards 2'
    holds '.campaign | .complete, .done == 450' merged.json
    powercut 0 campaign "${recipe[@]}" --out whole
    sqlite3 whole/campaign.db "$rows" >listed
    [ "$(wc -l <listed)" = 450 ] || fail "the whole has $(wc -l <listed) results"
    sqlite3 'the cluster/campaign.db' "$rows" | diff listed -
}

test_slurm_says_what_it_refused() {
    local status=0
    start_slurm
    POWERCUT=$POWERCUT SBATCH_PARTITION=none "$TOP/tools/slurm.sh" 2 cluster 2>log || status=$?
    [ $status = 3 ] || fail "it exits with $status: $(cat log)"
    says log 'Invalid partition'
    says log 'sbatch did not submit shards 1,2'
    [ "$(grep -c Round log)" = 1 ] || fail "$(cat log)"
}

is_queued() {
    [ -n "$(squeue -h -t "$1")" ]
}

# Of the three shards one is still pending. Ctrl-C and a hang-up go to the whole process group.
test_slurm_array_ends_with_its_script() {
    local signal script status
    start_slurm
    for signal in INT TERM HUP; do
        POWERCUT=$POWERCUT setsid env --default-signal "$TOP/tools/slurm.sh" 3 cluster --length 2 2>log &
        script=$! status=0
        await 'a running shard' is_queued running
        kill -s $signal -- "$([ $signal = TERM ] || echo -)$script"
        wait $script || status=$?
        [ "$(kill -l $status)" = $signal ] || fail "it exits with $status after SIG$signal: $(cat log)"
        says log 'Cancelled job'
        ! is_queued pending,running,completing || fail "SIG$signal leaves $(squeue)"
    done
}

# Two builds may have one release, so the name that --kernel gave tells them apart.
test_junit_tells_kernels_apart() {
    local classes='//testcase/@classname'
    pack_default_kernel a.deb && cp a.deb b.deb
    powercut 0 campaign thesis/touch --kernel a.deb,b.deb --jobs 1 --junit two.xml --out two
    [ "$(xmllint --xpath "$classes" two.xml | xargs)" = 'classname=ext4 on a.deb classname=ext4 on b.deb' ] || fail "$(cat two.xml)"
    sqlite3 two/campaign.db 'DELETE FROM results WHERE target = 1'
    powercut 0 findings two --junit half.xml
    [ "$(xmllint --xpath "string($classes)" half.xml)" = 'ext4 on a.deb' ] || fail "$(cat half.xml)"
    powercut 0 campaign thesis/touch --kernel a.deb --jobs 1 --junit one.xml --out one
    [ "$(xmllint --xpath "string($classes)" one.xml)" = ext4 ] || fail "$(cat one.xml)"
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
