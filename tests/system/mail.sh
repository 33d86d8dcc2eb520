# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# report --format mail. Each script that it writes is run, in a guest, since it needs loop devices.

# replay TEXT [MODULE]: leaves in ./said what the attachment of that mail prints. $BEFORE and $AFTER must succeed too.
replay() {
    local name
    name=$(basename "$1" .txt)
    says "$1" "tar -xf $name.tar.xz"
    tar -xf "${1%.txt}.tar.xz"
    printf 'extends = ext4\nmodules = ext4, loop, %s\n' "${2:-}" >loops.profile
    [ -e host ] || "$POWERCUT" run thesis/chmod --fs loops.profile --host-root --budget 1 --torn none --out host >/dev/null
    "$POWERCUT" shell host --host-root --writes '' --command "cd '$PWD' && ${BEFORE:-true} && /bin/sh $name/replay.sh && ${AFTER:-true}" >said 2>&1 || fail "$(cat said)"
}

test_a_mail_has_what_a_maintainer_needs() {
    local mail words
    printf '%s\n' 'setup() { echo old >"it'\''s \$(here)"; }' 'workload() {' '    echo new | tee -a it*' '    fsync it*' '}' >lost.sh
    powercut 1 run lost.sh --mount-options barrier=0 --crash-points checkpoints --torn none --budget 8 --out out
    powercut 0 report out --format mail
    mail=$(grep size stdout)
    for words in "Subject: [BUG] ext4: it's \$(here) is 4 bytes too short after a power cut" '(Linux 6.' 'powercut 0.' 'those of mke2fs 1.' 'mkfs.ext4 -q' ',barrier=0 "$device"' \
        '   4      fsync it*' 'size 8 (fsync' 'Found: size 4.' ', lost: 1024 bytes at'; do
        says "$mail" "$words"
    done
    [ -z "$(awk 'NR > 1 && /^[^ ]/ && length > 72' "$mail")" ] || fail "a line of prose is too long"
    [ "$(stat -c %s "${mail%.txt}.tar.xz")" -lt 50000 ] || fail "the attachment is too large to mail"
    replay "$mail"
    cmp lost.sh "$(basename "$mail" .txt)/lost.sh"
    says "$(basename "$mail" .txt)/logs.txt" 'Pass 5'
    says said 'Size: 4 '
    says said 'Pass 5'

    echo 'Signed by me' >>"$mail"
    powercut 0 report out --format mail --json
    holds '.path == "out/mail"' stdout
    says "$mail" 'Signed by me'
    refuses 2 'has no finding' report host --format mail
    [ ! -e host/mail ] || fail "a folder was made for nothing"
}

test_one_mail_for_each_bug() {
    cp "$TOP/testcases/found/btrfs-rename-both-names.sh" again.sh
    powercut 1 run found/btrfs-rename-both-names again.sh --fs btrfs --timers off --crash-points checkpoints --no-explain --out out
    powercut 0 report out --format mail
    [ "$(wc -l <stdout)" = 1 ] || fail "$(cat stdout)"
    says "$(cat stdout)" 'btrfs: one file has both names, '
}

# A test whose write check fails, so that the script empties what it has mounted.
mail_that_deletes() {
    printf 'workload() { echo crash >theirs; sync; }\nwritecheck() { [ ! -e theirs ]; }\n' >stuck.sh
    powercut 1 run stuck.sh --fs "$1" --crash-points checkpoints --torn none --budget 2 --no-explain --out "$1"
    powercut 0 report "$1" --format mail
}

# Every command that could do harm only notes its arguments.
test_a_script_stops_at_the_first_failure() {
    local name status=0
    mail_that_deletes ext4-md-raid1
    tar -xf ext4-md-raid1/mail/*.tar.xz
    mkdir bin
    for name in losetup mdadm mount umount e2fsck dmesg; do
        printf '#!/bin/sh\necho %s "$@" >>"%s/calls"\n' $name "$PWD" >bin/$name
    done
    echo 'echo /dev/mock' >>bin/losetup && echo 'exit 1' >>bin/mdadm
    printf '#!/bin/sh\nshift && exec "$@"\n' >bin/unshare
    chmod +x bin/*
    PATH=$PWD/bin:$PATH sh ext4-md-raid1-*/replay.sh >said 2>&1 || status=$?
    [ $status = 1 ] || fail "it exits with $status: $(cat said)"
    [ "$(cut -d ' ' -f 1 calls | xargs)" = 'losetup losetup mdadm losetup losetup dmesg' ] || fail "$(cat calls)"
    ! grep -w md0 ext4-md-raid1-*/replay.sh || fail "it names the recipient's array"
    [ -z "$(ls tmp)" ] || fail "it has left $(ls tmp)"
}

# long
test_a_script_leaves_its_recipient_alone() {
    local array='truncate -s 8M /tmp/own && MDADM_NO_UDEV=1 mdadm -C /dev/md0 -q -R -l 1 -n 2 -e 1.0 $(losetup -f --show /tmp/own) missing'
    mail_that_deletes ext4-md-raid1
    # Unlike a recipient, a guest has given most of its dirty pages to its own drive.
    BEFORE="echo 0 >/sys/block/nvme0n1/bdi/min_ratio && $array && mkfs.ext4 -q /dev/md0 && mount /dev/md0 /mnt && echo mine >/mnt/file" AFTER='cat /mnt/file && losetup -a | wc -l' \
        replay "$(cat stdout)" 'raid1, overlay'
    says said theirs
    [ "$(tail -n 2 said | xargs)" = 'mine 1' ] || fail "$(cat said)"
    mail_that_deletes overlay
    # mount(8) itself keeps its table in /run/mount.
    BEFORE='mount -t tmpfs none /run && echo mine >/run/file' AFTER='ls -I mount /run | xargs' replay "$(cat stdout)"
    says said theirs
    [ "$(tail -n 1 said)" = file ] || fail "$(cat said)"
    ! grep ' /run' overlay-*/replay.sh || fail "it names the recipient's /run"
}

# long
test_a_mail_of_two_drives() {
    powercut 1 run regressions/ext4-external-journal-no-flush --fs ext4-external-journal --crash-points checkpoints --out out
    powercut 0 report out --format mail --output outbox
    says "$(head -n 1 stdout)" 'of drive 1'
    replay "$(head -n 1 stdout)"
    says said '0000000 6f 6c 64 0a 00 00 00 00'
}

# long
test_a_mail_from_a_campaign() {
    local mail
    need_xfstests
    powercut 1 campaign --fs f2fs --operations dwrite --out hunt
    powercut 0 report hunt --format mail
    mail=$(head -n 1 stdout)
    replay "$mail" f2fs
    says said 'Size: 0 '
    powercut 1 xfstests "$XFSTESTS" "$(basename "$mail" .txt)/xfstest" --fs f2fs --no-explain
}

# long
test_an_xfstest_asks_for_a_journal_only_where_there_is_one() {
    local fs
    printf '# define\nfoo\n# run\nopen foo O_RDWR|O_CREAT 0777\nwrite foo 0 4096\ncheckpoint 1\nsync\n' | sed '1i # expect: atomic' >lost.jlang
    for fs in vfat ext4; do
        powercut 1 campaign lost.jlang --fs $fs --no-explain --crash-points all --torn none --budget 32 --out $fs
    done
    says ext4/findings/*.xfstests _require_metadata_journaling
    ! grep _require_metadata_journaling vfat/findings/*.xfstests || fail 'FAT has no journal'
}
