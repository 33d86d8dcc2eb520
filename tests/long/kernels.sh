# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# Real kernel bugs on each of four kernels, and kernels of one's own in each form.

# verdicts "fail pass pass pass" ARGUMENT...: on 6.1.190, 6.1.195, 6.12.121 and 7.3.4.
verdicts() {
    local wanted=$1 kernels=(debian:6.1.190 debian:6.1.195 debian:6.12.121 debian:7.3.4) kernel
    shift
    for kernel in "${kernels[@]}"; do
        need_kernel "$kernel"
    done
    "$POWERCUT" run "$@" "${kernels[@]/#/--kernel=}" --out out >stdout || [ $? = 1 ]
    holds "[.results | group_by(.test + .fs)[] | map(.status) | join(\" \")] | unique == [\"$wanted\"]"
}

test_btrfs_truncate_link() {
    verdicts "fail pass pass pass" regressions/btrfs-truncate-link --fs btrfs
}

test_btrfs_unlinked_fsync() {
    verdicts "fail fail fail pass" regressions/btrfs-{{unlinked,unnamed}-fsync,remade-directory,reserved-gap-size} --fs btrfs
}

test_xfs_exchange_fsync() {
    verdicts "fail fail fail pass" regressions/xfs-exchange-fsync --fs xfs --no-explain
}

test_ext4_fast_commit_ro() {
    verdicts "fail pass pass pass" regressions/ext4-fast-commit-ro
}

test_f2fs_renamed_parent() {
    verdicts "fail fail fail fail" regressions/f2fs-renamed-parent regressions/crashmonkey-old-4 --fs f2fs
    verdicts "pass pass pass pass" regressions/f2fs-renamed-parent regressions/crashmonkey-old-4 --fs f2fs-strict
}

test_crashmonkey_bugs_are_fixed() {
    mkdir fixed && cp "$TOP"/testcases/regressions/crashmonkey-* fixed/ && rm fixed/*-new-1.sh fixed/*-old-4.sh
    powercut 0 run fixed --fs btrfs,ext4,xfs,f2fs --timers off --out out
    holds '(.results | length) == 52, (.results[] | .status == "pass", .exhaustive)'
}

test_legal_outcomes() {
    verdicts "pass pass pass pass" legal --fs ext4,btrfs,xfs,f2fs --fail none
}

test_known_kernel_bugs() {
    verdicts "fail fail fail fail" found/btrfs-rename-both-names regressions/crashmonkey-new-1 --fs btrfs
    verdicts "fail fail fail fail" found/f2fs-{punch-grows,strict-{overwrite,unwaited},direct-sync-size} --fs f2fs
    verdicts "fail fail fail fail" found/xfs-sync-no-flush --fs xfs
    verdicts "fail fail fail fail" found/f2fs-hasty-flush --fs f2fs --reorder
    verdicts "fail fail fail fail" found/ext4-fast-commit-mkdir
    verdicts "fail fail fail fail" found/ext4-async-commit-mount
}

test_bugs_of_syncing_without_a_journal() {
    verdicts "fail fail fail fail" found/vfat-{rename-empties,new-directory-fsync} --fs vfat --no-explain
    verdicts "fail fail fail fail" found/sync-leaves-metadata --fs vfat --no-explain
    verdicts "fail fail pass pass" regressions/ext4-nojournal-fsync --fs ext4-nojournal --no-explain
}

test_bugs_of_overwrites_and_directories() {
    verdicts "fail fail fail fail" found/f2fs-overwrite-unordered --fs f2fs --no-explain
    verdicts "fail fail fail fail" found/btrfs-{dirsync-ignored,exchange-loses-file} --fs btrfs --no-explain
}

test_bugs_of_the_guided_search() {
    verdicts "fail fail fail fail" found/btrfs-{link-drops-reserved,removed-file-returns,truncated-data-returns} --fs btrfs --no-explain
    verdicts "fail fail fail fail" found/btrfs-{exchange-loses-name,growth-drops-reserved,moved-subvolume,punched-reserved-returns,removed-link-returns} --fs btrfs --no-explain
    verdicts "pass pass pass fail" found/btrfs-removed-name-logged --fs btrfs --no-explain
    verdicts "fail fail fail fail" found/f2fs-{file-replaces-directory,renamed-overwrite} --fs f2fs --no-explain
    verdicts "fail fail fail fail" found/ext4-fast-commit-unlinked --no-explain
    verdicts "fail fail fail fail" found/ext4-journal-undoes-zeroes --fs ext4-dj --crash-points checkpoints --no-explain
    verdicts "pass pass pass fail" found/ext4-zero-range-stale --crash-points checkpoints --no-explain
    verdicts "fail fail fail fail" found/f2fs-recovery-overwrites-log --fs f2fs --budget 64 --no-explain
    verdicts "fail fail fail fail" found/f2fs-sync-no-flush --fs f2fs --crash-points checkpoints --no-explain
    verdicts "fail fail fail fail" found/f2fs-xattr-half-recovered --fs f2fs --no-explain
    verdicts "fail fail fail pass" regressions/ext4-external-journal-no-flush --fs ext4-external-journal --no-explain
    verdicts "fail pass pass pass" regressions/btrfs-renamed-mtime --fs btrfs --no-explain
}

test_bugs_of_fast_commits_exfat_and_overlays() {
    verdicts "fail fail fail fail" found/ext4-fast-commit-{rmdir,thawed} --no-explain
    verdicts "fail fail fail fail" found/btrfs-replaced-file-stays --fs btrfs --no-explain
    verdicts "fail fail fail fail" found/exfat-append-truncates --fs exfat --budget 32 --no-explain
    verdicts "pass pass pass fail" regressions/exfat-reused-cluster --fs exfat --budget 32 --no-explain
    verdicts "fail fail fail fail" found/overlay-fdatasync-copy-up --fs overlay --crash-points checkpoints --no-explain
    # The order of write-back varies, so a sample may miss it. This covers every pair of writes.
    verdicts "pass pass fail fail" found/e2fsck-gives-up --fs ext2 --budget 64 --torn none --no-explain
}

test_bugs_of_features_and_maintenance() {
    local quick=(--crash-points checkpoints --timers off --budget 4 --no-explain)
    verdicts "fail fail fail pass" regressions/btrfs-moved-symlink --fs btrfs "${quick[@]}"
    verdicts "fail fail pass pass" regressions/btrfs-{removed-subvolume,evicted-rename} --fs btrfs "${quick[@]}"
    verdicts "fail fail pass pass" regressions/xfs-grown-log --fs xfs "${quick[@]}"
    verdicts "fail fail fail fail" found/btrfs-{verity-fsync,clone-missing-extent,moved-twice-lost} --fs btrfs "${quick[@]}"
    verdicts "fail fail fail fail" found/f2fs-{verity-fsync,read-only-open,whiteout-parent,truncated-data-returns,defrag-compressed} --fs f2fs "${quick[@]}"
    verdicts "fail fail fail fail" found/ext4-{inline-{data-returns,fdatasync},moved-extents,fast-commit-{inline,project,quota,relinked,xattr-block}} "${quick[@]}"
    verdicts "pass pass fail fail" found/f2fs-{atomic-commit-lost,read-only-drops-log} --fs f2fs "${quick[@]}"
    verdicts "fail fail fail fail" found/jfs-{no-flush,fsync-skips-log} --fs jfs "${quick[@]}"
    verdicts "fail fail fail fail" found/nilfs2-metadata-fsync --fs nilfs2 "${quick[@]}"
    verdicts "fail fail fail fail" found/ext4-aborted-discard --timers off --torn none --budget 40 --no-explain
    verdicts "fail fail fail fail" found/ext4-resize-mount --timers off --budget 120 --no-explain
    verdicts "fail fail fail fail" found/btrfs-replace-window --fs btrfs-spare --timers off --torn none --budget 24 --no-explain
}

test_races() {
    local quick=(--crash-points checkpoints --timers off --budget 8 --no-explain) fs
    for fs in btrfs f2fs vfat; do
        verdicts "fail fail fail fail" "found/$fs-second-fsync-returns" --fs "$fs" "${quick[@]}"
    done
    verdicts "fail fail fail fail" found/f2fs-{symlink-checkpointed,flush-forgotten,truncation-beside-fsync} --fs f2fs "${quick[@]}"
    verdicts "fail fail fail fail" found/f2fs-{atomic,direct}-beside-fsync --fs f2fs "${quick[@]}"
    verdicts "fail fail fail fail" found/btrfs-two-fsyncs-lose-directory --fs btrfs "${quick[@]}"
    verdicts "fail fail fail fail" found/ext4-zeroing-beside-fsync "${quick[@]}"
    verdicts "fail fail pass pass" regressions/ext4-checkpoint-beside-writeback "${quick[@]}"
    verdicts "fail fail pass pass" regressions/btrfs-new-subvolume-logged --fs btrfs "${quick[@]}"
    verdicts "fail fail fail pass" regressions/btrfs-renamed-while-logged --fs btrfs "${quick[@]}"
}

test_bugs_of_several_drives() {
    verdicts "pass pass fail fail" found/ext4-external-journal-stale --fs ext4-external-journal --budget 16 --no-explain
    verdicts "pass pass fail fail" found/md-flush-overtaken --fs ext4-md-raid1 --budget 64 --no-explain
}

# The build is kept in the cache, so only the first time is slow.
test_own_kernel_with_own_module() {
    local folder=$CACHE/tests
    local archives=(/usr/src/linux-source-*.tar.xz) source
    source=$folder/$(basename "${archives[0]}" .tar.xz)
    if [ ! -e "$source/unpacked" ]; then
        mkdir -p "$folder" && tar -xf "${archives[0]}" -C "$folder" && touch "$source/unpacked"
    fi
    echo CONFIG_VFAT_FS=m >modular.config
    powercut 0 kernel build "$source" --config modular.config --output "$folder/build"
    powercut 0 run thesis/rename --fs ext4,btrfs,xfs,f2fs,vfat,exfat --timers off --kernel "$folder/build" --out out
    holds '.results[] | .status == "pass", .exhaustive, .accel == "native"'
    # No image of fuse2fs can be pruned, so its torn ones outgrow the default allowance.
    powercut 0 run thesis/rename --fs fuse2fs --timers off --torn 1024 --kernel "$folder/build" --out out
    holds 'one | .status == "pass", .exhaustive'

    cp -r "$TOP/tests/long/module" .
    MAKEFLAGS='' make -s -C "$folder/build" M="$PWD/module" modules
    printf 'extends = ext4\nmodules = module/trouble.ko\n' >own.profile
    for kind in warning oops; do
        printf 'workload() { touch a; sync; }\ncheck() { [ ! -e a ] || echo %s >/sys/module/trouble/parameters/cause; }\n' "$kind" >"$kind.sh"
    done
    powercut 1 run warning.sh oops.sh thesis/chmod --fs own.profile --kernel "$folder/build" --out out
    holds '.results[:2][] | any(.findings[]; .property == "kernel_clean" and (.logs.kernel | contains("Call Trace")))'
    holds '(.results[:2][] | .states[0].broken == []), .results[2].status == "pass"'
}

test_kernel_forms() {
    pack_default_kernel own.deb
    cp "$TOP/build/lib/powercut/kernel/powercut-kernel" package/boot/vmlinux
    POWERCUT_CACHE=$PWD/cache powercut 0 run thesis/chmod --out out \
        --kernel own.deb --kernel "$(echo package/boot/vmlinuz-*)" --kernel package/boot/vmlinux
    holds '[.results[] | [.status, .kernel]] | length == 3 and (unique | length) == 1'
    says stdout 'No verdict differs'

    sed -i '/^CONFIG_EXT4_FS=/d' package/boot/config-*
    refuses 3 'lacks CONFIG_EXT4_FS; enable that' run thesis/chmod --kernel package/boot/vmlinux
    rm package/boot/config-* package/lib/modules/*/kernel/fs/ext4/ext4.ko
    refuses 3 "has no file system 'ext4'; it needs CONFIG_EXT4_FS" run thesis/chmod --kernel package/boot/vmlinux
}

test_bugs_of_other_media() {
    local quick=(--timers off --no-explain)
    verdicts "fail fail fail fail" found/btrfs-zone{s-differ,-unaligned} --fs btrfs-zoned --budget 40 "${quick[@]}"
    verdicts "fail fail fail fail" found/f2fs-zone-moved-log --fs f2fs-zoned "${quick[@]}"
    verdicts "fail fail fail fail" found/ubifs-{dirsync-rename,read-only-recovery,sync-xattr} --fs ubifs "${quick[@]}"
    verdicts "fail fail fail fail" found/jffs2-{removed-xattr-returns,directory-linked} --fs jffs2 "${quick[@]}"
    verdicts "fail fail fail fail" found/ext4-torn-superblock --fs ext4-dax --budget 30 "${quick[@]}"
    verdicts "fail fail fail fail" found/xfs-torn-log-header --fs xfs-dax "${quick[@]}"
}
