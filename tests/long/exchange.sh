# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# libguestfs as a second opinion, a log that the kernel wrote, and the two ways to install.

# Its appliance has the cache of mkbase, and the kernel too where the host has none.
guestfish_command() {
    local image
    for image in "$CACHE"/kernels/appliance/boot/vmlinuz-*; do
        [ ! -e "$image" ] || export SUPERMIN_KERNEL=$image SUPERMIN_MODULES=$CACHE/kernels/appliance/lib/modules/${image##*/vmlinuz-}
    done
    LIBGUESTFS_BACKEND=direct LIBGUESTFS_BACKEND_SETTINGS=force_tcg LIBGUESTFS_CACHEDIR=$CACHE/appliance guestfish "$@"
}

test_libguestfs_sees_what_fs_dump_does() {
    local state drives=() commands=() letters=({a..z}) count=0
    mkdir -p files/sub && echo hello >files/sub/greeting && ln -s sub/greeting files/link && chmod 640 files/sub/greeting
    powercut 0 mkbase --from files --output base.img
    echo 'workload() { echo more >>sub/greeting; ln sub/greeting hard; sync; mv sub moved; chown 7:8 hard; echo new >new; fsync new; }' >changes.sh
    powercut 0 run changes.sh --base base.img --out out
    for state in $(jq -r '.results[0].states[].id' out/result.json); do
        powercut 0 export out --state "$state" --output "$state.img"
        drives+=(--format=raw --add "$state.img")
        commands+=(: mount "/dev/sd${letters[count++]}1" / : tar-out / "$state.tar" numericowner:true : umount-all)
    done
    [ $count -ge 3 ] || fail "only $count states"
    guestfish_command "${drives[@]}" run "${commands[@]}"
    for state in $(jq -r '.results[0].states[].id' out/result.json); do
        mkdir "$state" && tar -C "$state" -xpf "$state.tar"
        diff <(cd "$state" && find . -mindepth 1 \( -type f -printf '/%P file %#m %n %s ' -exec sh -c 'base64 -w0 "$0"; echo' {} \; \) \
            -o \( -type l -printf '/%P symlink %l\n' \) -o -printf '/%P dir %#m\n' | sort) \
            <(jq -r --arg id "$state" '.results[0].states[] | select(.id == $id).tree[1:][] | "\(.path) \(.type) " +
                if .type == "file" then "\(.mode) \(.nlink) \(.size) \(.text | split("\\x00") | join("\u0000") | @base64)" else .target // .mode end' out/result.json | sort)
    done
}

check_installed() {
    mkdir -m 777 elsewhere && chmod 777 tmp
    (cd elsewhere && as_user "$1" run thesis/rename) >said
    says said '1 passed'
}

test_installed_from_a_clone() {
    git clone -q "file://$TOP" clone
    make -s -C clone install PREFIX="$PWD/prefix" >/dev/null
    rm -rf clone
    check_installed "$PWD/prefix/bin/powercut"
}

test_installed_from_the_package() {
    [ "$(id -u)" = 0 ] || skip "installing a package needs root"
    ! dpkg -s powercut >/dev/null 2>&1 || skip "powercut is installed, and this would remove it"
    git clone -q "file://$TOP" clone
    make -s -C clone deb >/dev/null
    mv clone/build/*.deb powercut.deb && rm -rf clone
    dpkg-deb --contents powercut.deb >contents
    says contents ./usr/bin/powercut
    ! grep -q -v -E ' \./(usr/((bin|lib|share)/)?)?$|powercut|share/(doc|man|bash-completion)/' contents ||
        fail "the package has files that are not plainly its own"
    trap 'dpkg --purge powercut >/dev/null' EXIT
    dpkg --install powercut.deb >/dev/null
    check_installed powercut
}

test_mkbase() {
    mkdir -p files/sub && echo hello >files/sub/greeting
    tar -C files -czf files.tar.gz .
    powercut 0 mkbase --from files.tar.gz --size 32M --output 'my base.img'
    sfdisk --json 'my base.img' >table.json
    holds '.partitiontable | .label == "gpt", (.partitions | length == 1)' table.json
    before=$(sha256sum <'my base.img')
    printf '# expect: atomic\nworkload() { mv sub/greeting moved; sync; }\n' >move.sh
    powercut 1 run move.sh thesis/touch --base 'my base.img' --model flush-only --out out
    holds 'of("move"; "ext4") | (after | entry("/moved").text == "hello\n"), any(.findings[].explanation.lost[]; .what == "journal commit")'
    [ "$(sha256sum <'my base.img')" = "$before" ] || fail "the base image has changed"
    refuses 2 'exists; choose another --output' mkbase --output 'my base.img'
    refuses 2 'give a folder, or a tar' mkbase --from table.json --output other.img
    [ ! -e other.img ] || fail "a failure left a file"
}

# The guest's kernel logs a file system on a loop device, and leaves the log as a file on our disk.
test_log_of_the_kernel() {
    printf 'extends = ext4\nmodules = ext4, loop, dm-log-writes\n' >logging.profile
    cat >record.sh <<'EOF'
# programs: dmsetup
record() {
    truncate -s 4M /tmp/disk /tmp/log
    losetup /dev/loop0 /tmp/disk
    losetup /dev/loop1 /tmp/log
    dmsetup create logged --noudevsync --table '0 8192 log-writes /dev/loop0 /dev/loop1'
    mkfs.ext4 -q -F /dev/dm-0
    dmsetup message logged 0 mark mkfs
    mkdir -p /tmp/inner
    mount -t ext4 -o "$1" /dev/dm-0 /tmp/inner
    mkdir /tmp/inner/made
    busybox sync
    dmsetup message logged 0 mark synced
    umount /tmp/inner
    dmsetup remove logged --noudevsync
    losetup -d /dev/loop0
    losetup -d /dev/loop1
    mv /tmp/log "$1.log"
    rm /tmp/disk
}
setup() { record barrier; record nobarrier; }
workload() { true; }
EOF
    # shellcheck disable=SC2016
    printf 'workload() { true; }\ncheck() { [ "$CHECKPOINT" = 0 ] || [ -d made ]; }\n' >synced.sh
    powercut 0 trace record.sh --fs logging.profile --out recorded
    powercut 0 export recorded --writes '' --output recorded.img
    e2fsck -p -E journal_only recorded.img >/dev/null
    debugfs -R 'dump barrier.log barrier.log' recorded.img 2>/dev/null
    debugfs -R 'dump nobarrier.log nobarrier.log' recorded.img 2>/dev/null
    powercut 0 import barrier.log --test synced.sh --size 4M --out out
    powercut 0 test out
    powercut 0 classify out
    holds 'one | .exhaustive, .images.distinct > 100, (.states | length == 2), (after | entry("/made").type == "dir"), (has("caveat") | not)'
    powercut 0 import nobarrier.log --test synced.sh --size 4M --out out
    powercut 0 test out --algorithm sequential --no-explain
    powercut 1 classify out
    holds 'one | found | index("check")'
}

# imported_letter ARGUMENT...: the first letter of /file, once all that was imported is on the disk.
imported_letter() {
    powercut 0 import "$@" --size 4M --jobs 1 --out out --json
    mv stdout record
    powercut 0 test out --algorithm sequential --jobs 1
    powercut 0 classify out
    jq -r '.results[0].states | (map(select(.role == "after")) + .)[0].tree[] | select(.path == "/file").text[:1]' out/result.json
}

# A file's block gets a plain write, and then one with FUA. The smaller log device fills up.
test_logs_that_the_kernel_leaves_in_doubt() {
    printf 'extends = ext4\nmodules = ext4, loop, dm-log-writes\n' >logging.profile
    cat >record.sh <<'EOF'
# programs: dmsetup
record() {
    truncate -s 4M /tmp/disk
    truncate -s "$2" /tmp/log
    losetup /dev/loop0 /tmp/disk
    losetup /dev/loop1 /tmp/log
    dmsetup create logged --noudevsync --table '0 8192 log-writes /dev/loop0 /dev/loop1'
    mkfs.ext4 -q -F /dev/dm-0
    mkdir -p /tmp/inner
    mount -t ext4 /dev/dm-0 /tmp/inner
    echo old >/tmp/inner/file
    busybox sync
    dmsetup message logged 0 mark made
    block=$(xfs_io -c fiemap /tmp/inner/file | awk -F '[ .]+' 'NR == 2 { print $4 }')
    xfs_io -d -c "pwrite -q -S 0x70 $((block * 512)) 1k" -c "pwrite -q -V 1 -D -S 0x66 $((block * 512)) 1k" /dev/dm-0
    xfs_io -c fsync /dev/dm-0
    dmsetup message logged 0 mark written
    xfs_io -f -c 'pwrite -q 0 2m' /tmp/inner/large
    umount /tmp/inner
    dmsetup remove logged --noudevsync
    losetup -d /dev/loop0
    losetup -d /dev/loop1
    mv /tmp/log "$1.log"
    rm /tmp/disk
}
setup() { record whole 4M; record full 2M; }
workload() { true; }
EOF
    powercut 0 trace record.sh --fs logging.profile --jobs 1 --out recorded
    powercut 0 export recorded --writes '' --output recorded.img
    e2fsck -p -E journal_only recorded.img >/dev/null
    debugfs -R 'dump whole.log whole.log' recorded.img 2>/dev/null
    debugfs -R 'dump full.log full.log' recorded.img 2>/dev/null

    [ "$(imported_letter whole.log)" = f ] || fail "the older write came last"
    holds 'one | .exhaustive == false, (.caveat | contains("so that plain write is not covered"), (contains("end mark") | not))'
    [ "$(imported_letter whole.log --to written --fua-write older)" = p ] || fail "--fua-write older is ignored"
    holds 'one | .trace.flushes > 0, (.caveat | contains("assumed to be the older"))'
    [ "$(imported_letter full.log --to written --fua-write newer)" = f ] || fail "--fua-write newer is ignored"
    holds '.results[0].partial == false' record
    [ "$(imported_letter full.log --from written)" = f ] || fail "the disk before the first crash is wrong"
    holds 'one | .exhaustive == false, (.caveat | contains("has no end mark"), contains("assumed to be the newer"))'
}
