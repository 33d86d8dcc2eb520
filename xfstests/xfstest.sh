# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=sh
# Runs one test of an xfstests checkout in the host's root, with what ./check would give it.
#
#   xfstest.sh start CUT CHECKOUT TEST TYPE MKFS-OPTIONS MOUNT-OPTIONS
#   xfstest.sh finish
#
# If CUT is 0, each power cut is marked and the test's state there is saved. Otherwise `start` returns
# at that cut, and `finish` lets the test go on with the saved state, once the host has changed the disk.
# The status is 0 if the test passes, 1 if it fails, and 2 if it does not run. If `start` has come
# to the cut, it prints "waiting" and exits with 0.

work=/powercut/xfstest
PATH=$work/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin:$POWERCUT_UNPACKED
export DM_DISABLE_UDEV=1

# This shell would prefer its own applets.
host() {
    /usr/bin/env "$@"
}

does_not_run() {
    echo "$*"
    exit 2
}

prepare() {
    rm -rf $work && mkdir -p $work/bin /run/xfstest
    mount -t tmpfs -o size=75% tmpfs /run/xfstest
    mkdir /run/xfstest/tmp /run/xfstest/test /run/xfstest/results && chmod 1777 /run/xfstest/tmp
    rm -rf /run/udev
    mkfifo $work/news $work/go-on
    : >$work/states
    # No udev runs here, so dmsetup makes nodes where udev makes links. The harness follows those
    # to find a device in /sys.
    cat >$work/bin/udevadm <<'END'
#!/powercut/bin/sh
for device in /sys/block/dm-*; do
    [ -e "$device" ] && read -r name <"$device/dm/name" || continue
    [ -L "/dev/mapper/$name" ] || ln -sf "../${device##*/}" "/dev/mapper/$name"
done
END
    chmod +x $work/bin/udevadm
    for user in fsgqa:31001 fsgqa2:31002 123456-fsgqa:31003; do
        if ! grep -q "^${user%:*}:" /etc/passwd; then
            echo "${user%:*}:*:${user#*:}:${user#*:}::/tmp:/bin/bash" >>/etc/passwd # an x would need /etc/shadow
            echo "${user%:*}:x:${user#*:}:" >>/etc/group
        fi
    done
    truncate -s 1G /run/xfstest/test.img
    losetup /dev/loop0 /run/xfstest/test.img
    host "mkfs.$FSTYP" /dev/loop0 >$work/said 2>&1 || does_not_run "mkfs.$FSTYP fails: $(tail -n 1 $work/said)"
}

# Prints the difference from the golden output, as ./check finds it.
judge() {
    if [ -e "$RESULT_DIR/${1##*/}.notrun" ]; then
        cat "$RESULT_DIR/${1##*/}.notrun"
        return 2
    fi
    [ -e "$1.out" ] || does_not_run "there is no $1.out"
    tr '`' "'" <$work/output | diff -U 0 "$1.out" - | sed '1,2d; /^@@/d' >$work/difference
    cat $work/difference
    if [ -s $work/difference ]; then
        echo "the output $(sed -n 's/^+\(.*\)/has "\1"/p' $work/difference | head -n 1 | grep . || sed -n '1s/^-\(.*\)/lacks "\1"/p' $work/difference)"
    elif [ "$2" != 0 ]; then
        echo "the test exits with $2"
    else
        return 0
    fi
    return 1
}

# A test may end with its file system shut down, and leave the unmounting to ./check.
unmount_what_is_left() {
    if [ -e $work/power-is-off ] && grep -q '^/dev/[^ ]* /mnt ' /proc/self/mounts; then
        host powercut_line="$(wc -l <"$1")" BASH_ENV=/powercut/xfstest-hook.sh bash -c 'umount /mnt' >>$work/said 2>&1
    fi
}

clean_up() {
    kill -KILL -1 2>/dev/null
    for device in /dev/mapper/*; do
        [ "$device" = /dev/mapper/control ] || host dmsetup resume "$device" 2>/dev/null
    done
    for point in /mnt /run/xfstest/test; do
        tries=0
        while grep -q -E "^/dev/[^ ]* $point " /proc/self/mounts && [ $((tries += 1)) -lt 50 ]; do
            umount $point 2>/dev/null || sleep 0.1
        done
    done
    host dmsetup remove_all
    losetup -d /dev/loop0
}

# Waits until the test has ended, or has come to the cut.
await() {
    read -r status <$work/news
    [ "$status" != waiting ] || { echo waiting && exit; }
    cat $work/verdict
    clean_up
    exit "$status"
}

if [ "$1" = finish ]; then
    echo >$work/go-on
    await
fi

export POWERCUT_CUT="$2" FSTYP="$5" MKFS_OPTIONS="$6" MOUNT_OPTIONS="-o $7" HOST_OPTIONS=$work/config
export TEST_DEV=/dev/loop0 TEST_DIR=/run/xfstest/test SCRATCH_DEV=/dev/nvme0n1 SCRATCH_MNT=/mnt
export RESULT_BASE=/run/xfstest/results RESULT_DIR=/run/xfstest/results TMPDIR=/run/xfstest/tmp
export QA_CHECK_FS=true MSGVERB=text:action # by the first, mkfs.xfs knows that it may make tiny file systems

cd "$3" || does_not_run "the guest does not see $3"
prepare
: >"$HOST_OPTIONS"
(
    chmod u+x "$4"
    BASH_ENV=/powercut/xfstest-hook.sh /powercut/helpers/power watch "$4" >$work/output 2>&1
    status=$?
    unmount_what_is_left "$4"
    (judge "$4" $status) >$work/verdict 2>&1
    echo $? >$work/news
) &
await
