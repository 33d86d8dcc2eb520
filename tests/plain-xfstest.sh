#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# plain-xfstest.sh CHECKOUT FOLDER TYPE: in a guest with the host's root, has ./check itself run the xfstest in that
# folder, on loop devices. powercut is only the machine.
set -eu
export PATH=/run/x/bin:/usr/sbin:/usr/bin:$POWERCUT_UNPACKED DM_DISABLE_UDEV=1
mkdir -p /run/x && mount -t tmpfs -o size=75% tmpfs /run/x
mkdir /run/x/{bin,test,scratch}
cat >/run/x/bin/udevadm <<'END'
#!/bin/sh
for device in /sys/block/dm-*; do
    [ ! -e "$device" ] || ln -sf "../${device##*/}" "/dev/mapper/$(cat "$device/dm/name")"
done
END
chmod +x /run/x/bin/udevadm
for i in 0 1 2; do
    truncate -s 600M /run/x/$i.img && losetup /dev/loop$i /run/x/$i.img
done
export FSTYP=${3/overlay/ext4} TEST_DEV=/dev/loop0 TEST_DIR=/run/x/test SCRATCH_DEV=/dev/loop1 SCRATCH_MNT=/run/x/scratch \
    LOGWRITES_DEV=/dev/loop2 RESULT_BASE=/run/x/results HOST_OPTIONS=/run/x/config
: >$HOST_OPTIONS
for device in $TEST_DEV $SCRATCH_DEV; do
    "mkfs.$FSTYP" "$device" >/dev/null
done
cd "$1"
group=generic options=()
[ "$3" != overlay ] || group=overlay options=(-overlay)
cp "$2/xfstest" tests/$group/999 && cp "$2/xfstest.out" tests/$group/999.out
echo '999 auto' >>tests/$group/group.list
./check "${options[@]}" $group/999 || true
umount /run/x/{test,scratch} 2>/dev/null || true
losetup -d /dev/loop{0,1,2}
