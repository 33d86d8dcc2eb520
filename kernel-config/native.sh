#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# native.sh SOURCE OUTPUT CONFIG [FRAGMENT...]: builds OUTPUT/vmlinux, a kernel that runs as a process. It has
# the file systems of small.config and of the fragments, with the options that they have in CONFIG.
set -eu

source=$1 output=$2 config=$3
shift 3
here=$(cd "$(dirname "$0")" && pwd)
tree=$output/tree

# shellcheck source=kernel-config/begin.sh
. "$here/begin.sh"

# The source is left as it is. In a tree of links to it, the folder virt has the driver too.
mkdir -p "$tree/virt/powercut"
find "$tree" -type l -delete
find "$source" -mindepth 1 -maxdepth 1 ! -name virt ! -name .git -exec ln -s -t "$tree" {} +
find "$source/virt" -mindepth 1 -maxdepth 1 -exec ln -s -t "$tree/virt" {} +
ln -s -t "$tree/virt/powercut" "$here"/../driver/* "$here/../protocol/device.h"
echo 'obj-y += lib/ powercut/' >"$tree/virt/Kbuild"

# hook OBJECTS FLAGS [EXCEPT]: has those of the kernel's objects call the driver. driver/driver.h lists the functions.
hooks=
hook() {
    hooks="$hooks \$(if \$(filter $1,\$(filter-out ${3:-},\$@)),$2)"
}
hook 'fs/% block/% drivers/md/% drivers/mtd/ubi/% mm/filemap.o mm/page-writeback.o mm/readahead.o mm/truncate.o' \
    '-fsanitize-coverage=trace-pc -fno-optimize-sibling-calls'
# A task that is held while it looks up a path or a descriptor races with nothing.
hook 'fs/% kernel/locking/% block/blk-core.o drivers/md/% mm/filemap.o mm/page-writeback.o mm/truncate.o' \
    '-pg -mfentry -fno-omit-frame-pointer' \
    'fs/proc/% fs/namei.o fs/namespace.o fs/dcache.o fs/open.o fs/file.o fs/file_table.o fs/locks.o fs/ioctl.o fs/read_write.o'
hook 'fs/buffer.o mm/filemap.o' -finstrument-functions
hook 'fs/jbd2/%' '-Dmemcpy=watch_memcpy -Dmemset=watch_memset'
hook arch/um/kernel/trap.o -Dflush_tlb_page=flush_tlb_around
hook arch/um/kernel/time.o -Dsched_clock=sched_clock_by_ticks
hook arch/um/kernel/skas/uaccess.o '-Dmemcpy=watch_memcpy -Dstrncpy=unpadded_strncpy'

# With no modules, all code is within reach of a plain call. The count tells where a task may be held.
kmake() {
    setpriv --pdeathsig TERM make -s -C "$tree" O="$output" ARCH=um SUBARCH=x86_64 \
        KCFLAGS='-mcmodel=small -DCONFIG_PREEMPT_COUNT=1' CFLAGS_KERNEL="$hooks" "$@"
}

shared='(EXT4|JBD2|BTRFS|XFS|F2FS|FAT|VFAT|EXFAT|JFS|NILFS2|NTFS3|UDF|UBIFS|JFFS2|MTD_UBI|FUSE|OVERLAY_FS|FS|QUOTA|QFMT|MQ_IOSCHED|NLS_ASCII|UNICODE)(_[A-Z0-9_]*)?'
{
    cat "$here/small.config"
    grep -E "^(# )?CONFIG_${shared}[= ]" "$config" | sed 's/=m$/=y/'
    cat /dev/null "$@" "$here/native.config"
} >"$output/powercut.config"
kmake KCONFIG_ALLCONFIG="$output/powercut.config" allnoconfig >/dev/null 2>&1
echo "Building its native twin; this takes some minutes"
kmake -j"$(nproc)" vmlinux >"$output/powercut.log" 2>&1 || { tail -n 30 "$output/powercut.log" >&2 && exit 1; }

# Without one of the checks or file systems that were asked for, it would hide what that shows.
cat /dev/null "$@" | sed -n 's/^\(CONFIG_[A-Za-z0-9_]*\)=[ym].*/\1/p' | while read -r option; do
    if grep -q "^$option=[ym]" "$config" && ! grep -q "^$option=y" "$output/.config"; then
        echo "A native kernel cannot have $option" >&2
        exit 1
    fi
done
