# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# powercut under its own power cuts: what it saves is whole or absent, and stays once it has ended.

# no_syncs.so makes each sync call of a program do nothing but name its file in $SYNC_LOG.
build_no_syncs() {
    cc -shared -fPIC -o no_syncs.so -x c - <<'EOF'
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int fsync(int fd)
{
    char link[64], path[4096] = "";
    FILE *log = getenv("SYNC_LOG") ? fopen(getenv("SYNC_LOG"), "a") : NULL;

    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (log && readlink(link, path, sizeof path - 1) > 0) {
        fprintf(log, "%s\n", path);
    }
    return log ? fclose(log) : 0;
}
int fdatasync(int fd) { return fsync(fd); }
int syncfs(int fd) { return fsync(fd); }
EOF
}

# A guest has no QEMU, so `trace` ends with an error there: after it has unpacked the kernel, made
# the run's folder and stored the base, and before it stores that error.
write_inputs() {
    mkdir -p given package/DEBIAN package/boot
    head -c 20000 "$TOP"/build/lib/powercut/kernel/boot/vmlinuz-* >given/kernel
    cp given/kernel package/boot/vmlinuz
    printf 'Package: own\nVersion: 1\nArchitecture: amd64\nMaintainer: tests\nDescription: a kernel\n' >package/DEBIAN/control
    dpkg-deb -Znone --build package given/kernel.deb >/dev/null
    seq 10000 >given/base.img
    truncate -s 16k given/base.img
    printf '# run\nsync\n' >given/sync.jlang
    cp "$TOP/profiles/vfat.profile" given/
    build_no_syncs
    mv no_syncs.so given/
}

# write_test NAME LIBRARY: a test case in which powercut runs with that library preloaded.
write_test() {
    printf '# programs: %s\ngiven=%q preload=%q\n' "$POWERCUT" "$PWD/given" "$2" | cat - /dev/fd/3 >"$1.sh" 3<<'EOF'
# saves STATUS ARGUMENT...: once it has ended, every file is claimed to be durable.
saves() {
    wanted=$1 status=0
    shift
    LD_PRELOAD=$preload POWERCUT_CACHE=$PWD/cache powercut "$@" >&2 || status=$?
    [ "$status" = "$wanted" ]
    checkpoint $(find . -type f)
}
setup() { mkdir -p /usr/local/share/powercut/profiles && touch /usr/local/share/powercut/profiles/waivers.txt; }
workload() {
    saves 3 trace $given/sync.jlang --fs $given/vfat.profile --kernel $given/kernel.deb --base $given/base.img --out new/run
    saves 3 classify new/run
    saves 0 report new/run
    saves 0 generate --sample 2 --out generated
}
ends_with() { [ ! -e "$2" ] || tail -n 1 "$2" | grep -q "$1"; }
check() {
    for file in new/run/*.json new/run/jobs/*/*.json; do ends_with '^}$' "$file"; done
    ends_with '</html>' new/run/report.html
    for file in generated/*.jlang; do ends_with . "$file"; done
    for file in new/run/bases/*.img; do [ ! -e "$file" ] || cmp "$file" $given/base.img; done
    for kernel in cache/kernels/deb-*; do
        [ ! -e "$kernel" ] || { cmp "$kernel/powercut-kernel" $given/kernel && cmp "$kernel/boot/vmlinuz" $given/kernel; }
    done
    if grep -q -s 001- new/run/powercut-run.json; then [ -e new/run/jobs/001-*/job.json ]; fi
    [ ! -e new/run/result.json ] || [ -e new/run/jobs/001-*/trace.json ]
}
EOF
}

# Neither file system syncs a file of its own accord when it is renamed, and btrfs' fsync persists
# little more than it must.
test_no_result_is_lost_or_half_there() {
    write_inputs
    printf 'extends = ext4\nmount_options = noauto_da_alloc\nfiles = ./given, /etc/mke2fs.conf\n' >ext4.profile
    printf 'extends = btrfs\nfiles = ./given\n' >btrfs.profile
    write_test synced ''
    powercut 0 run synced.sh --fs ext4.profile,btrfs.profile --budget 300 --out out
    holds '.results[] | .trace.checkpoints == 4, .properties.durable, .properties.check, (.states | length > 8)'
    holds '.results[] | any(.states[]; [.tree[] | select(.type == "file" and (.path | contains("-tmp-") | not))] | length == 12)'

    # A commit timer persists the names, and not the data.
    write_test unsynced "$PWD/given/no_syncs.so"
    sed -i 's/^    checkpoint /    writeback --metadata\n&/' unsynced.sh
    powercut 1 run unsynced.sh --fs ext4.profile --crash-points checkpoints --budget 20 --no-explain --out out
    holds 'one | found == ["check", "durable"]'
}

# These need a guest, so the order of their syncs is watched on the host.
test_a_record_is_synced_after_its_files_and_scratch_never() {
    build_no_syncs
    LD_PRELOAD=$PWD/no_syncs.so SYNC_LOG=$PWD/run.log powercut 0 run thesis/chmod --out out
    sed -n 's|.*/jobs/001[^/]*/||p' run.log | xargs >order
    grep -q -x -E 'job.json.partial (trace history.jsonl|history.jsonl trace) contents trace.json.partial images.json.partial contents observations.json.partial result.json.partial' order ||
        fail "they were synced in this order: $(cat order)"
    LD_PRELOAD=$PWD/no_syncs.so SYNC_LOG=$PWD/campaign.log powercut 0 campaign --sample 5 --out hunt
    says campaign.log hunt/campaign.db
    if grep powercut-tmp- campaign.log; then fail "scratch files were synced"; fi
}
