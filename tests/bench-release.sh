# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016,SC2154
# The parts of bench.sh that measure beside something else.

RELEASE=e4f27bf

# Prints the program of the first release, which is built once.
build_release() {
    local folder=${POWERCUT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/powercut}/releases/$RELEASE
    if [ ! -e "$folder/built" ]; then
        mkdir -p "$folder"
        git -C "$top" archive $RELEASE | tar -x -C "$folder"
        MAKEFLAGS='' make -C "$folder" -j"$(nproc)" >&2
        touch "$folder/built"
    fi
    echo "$folder/build/bin/powercut"
}

# measure NAME PROGRAM OPTION...: leaves each figure in NAME_FIGURE.json.
measure() {
    local name=$1 program=$2 fs
    shift 2
    "$program" run thesis/mkdir --algorithm full --jobs 1 "$@" --json |
        jq '.results[0] | .seconds.examine / .images.examined' >"${name}_image.json"
    seconds "${name}_small" "$program" run thesis/mkdir "$@"
    for fs in ext4 btrfs; do
        "$program" campaign --fs $fs --length 2 --operations "$SOUND" --sample 200 --crash-points checkpoints "$@" --out "$name-$fs" --json |
            jq '.campaign.targets[0].seconds' >"${name}_$fs.json"
    done
}

# The release tore no write and had no timers. No workload of these operations has a finding, whose cost would count.
SOUND=creat,mkdir,symlink,truncate,write,falloc,fsetxattr,chmod
bench_release() {
    local release
    release=$(build_release)
    measure old "$release"
    measure new "$powercut" --torn none --timers off
    "$powercut" run thesis/mkdir --algorithm full --jobs 1 --torn none --timers off --fsck guest --json |
        jq '.results[0] | .seconds.examine / .images.examined' >guest_image.json
    ratio "images a second, over the release" "at least 2.5" '$old_image / $new_image'
    ratio "the same with --fsck guest" "at least 0.9" '$old_image / $guest_image'
    ratio "workloads a second on ext4, over the release" "at least 3" '$old_ext4 / $new_ext4'
    ratio "workloads a second on btrfs, over the release" "at least 3" '$old_btrfs / $new_btrfs'
    ratio "one small test, the release's time over ours" "at least 2" '$old_small / $new_small'
}

built_xfstests() {
    local archive=$top/../shared/xfstests/xfstests.tar.xz
    [ -e "$archive" ] && "$top/tests/build-xfstests.sh" "$archive"
}

# As xfstests does it: each image is replayed from the log's start, mounted, unmounted and checked.
bench_replay() {
    local checkout state
    checkout=$(built_xfstests) || return 0
    "$powercut" trace thesis/mkdir --out logged >/dev/null
    examine ours logged --algorithm full --torn none --jobs 1
    "$powercut" export logged --format dm-log-writes --output mkdir.log >/dev/null
    printf 'extends = ext4\nfiles = /etc/mke2fs.conf, ./mkdir.log\nprograms = %s\n' "$checkout/src/log-writes/replay-log" >log.profile
    state=$("$powercut" run thesis/mkdir --fs log.profile --timers off --out host --json | jq -r '.results[0].states[0].id')
    "$powercut" shell host --state "$state" --command "image() {
            replay-log --log $PWD/mkdir.log --replay /dev/nvme0n1 && mount -t ext4 /dev/nvme0n1 /mnt && umount /mnt && run_fsck >/dev/null 2>&1
        }
        image && read -r start _ </proc/uptime && for _ in \$(seq 40); do image || exit; done
        read -r end _ </proc/uptime && echo \"(\$end - \$start) * 1000 / 40\"" | tail -n 1 | tr -d '\r' | jq -n -f /dev/stdin >theirs.json
    ratio "time an image, replay-log with mount and fsck over ours" "at least 7" '$theirs / $ours.all'
}
