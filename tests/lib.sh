# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What the system tests share. TOP is the checkout.

POWERCUT=${TEST_BUILD:-$TOP/build}/bin/powercut
CACHE=${POWERCUT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/powercut}
export POWERCUT_ACCEL=tcg POWERCUT_SNAPSHOTS=${POWERCUT_SNAPSHOTS:-32} # about 20 kinds of guest recur
PATH=$PATH:/usr/sbin:/sbin:$TOP/build/lib/powercut/guest/bin:$TOP/build/test-programs/bin

fail() {
    echo "$*" >&2
    exit 1
}

skip() {
    echo "$*"
    exit 77
}

# powercut STATUS ARGUMENT...: runs it, expects that exit status, and leaves ./stdout and ./stderr.
powercut() {
    local wanted=$1 status=0
    shift
    "$POWERCUT" "$@" >stdout 2>stderr || status=$?
    [ "$status" = "$wanted" ] || fail "powercut $* exited with $status, not $wanted: $(head -c 3000 stdout stderr)"
}

# holds FILTER [FILE]: the jq filter is true of the file, which is out/result.json by default.
# `of(TEST; FS)` is one result, `one` is the only one, and `found` lists its findings' properties.
# `entry(PATH)` is that of a state, `entry_if_any(PATH)` may give nothing, and `lacks(PATH)` says so.
# A missing result, state or entry is an error, and so are `all` over nothing and an empty file.
holds() {
    local file=${2:-out/result.json}
    local definitions='
        def of(name; fs): [.results[] | select((.test | endswith(name)) and .fs == fs)][0] // error("no " + name);
        def one: if (.results | length) == 1 then .results[0] else error("not one result") end;
        def found: [.findings[].property] | unique;
        def entry_if_any(name): .tree[] | select(.path == name);
        def entry(name): [entry_if_any(name)][0] // error("no entry " + name);
        def lacks(name): [entry_if_any(name)] == [];
        def all(items; test): [items | test] | if length == 0 then error("all over nothing") else all end;
        def all(test): all(.[]; test);
        def after: [.states[] | select(.role == "after")][0] // error("no state after");'
    jq -e -n "$definitions [inputs | ($1)] | length > 0 and all" "$file" >/dev/null ||
        fail "not true of $file: $1 $(jq -c '.results[]? | [.test, .fs, .status, .reason, .images, [.findings[]?.message]]' "$file")"
}

says() {
    [ -n "$2" ] || fail "no words to look for in $1"
    grep -q -F -e "$2" "$1" || fail "$1 does not say '$2': $(head -c 3000 "$1")"
}

# refuses STATUS WORDS ARGUMENT...: one line on standard error, with those words, besides that on an earlier run.
refuses() {
    local status=$1 words=$2
    shift 2
    powercut "$status" "$@"
    says stderr "$words"
    [ "$(grep -c -v 'is now in its folder earlier-run' stderr)" -le 1 ] || fail "more than one message: $(cat stderr)"
}

# Each state with its number of images, for every result.
states_in() {
    jq -c '.results[] | [.test, .fs, ([.states[] | [.id, .images]] | sort), .properties]' "$1/result.json"
}

# same_states DIR ARGUMENT...: examining DIR's traces again, so, changes no state.
same_states() {
    local folder=$1 before
    shift
    before=$(states_in "$folder")
    holds 'any(.results[].states[]; .id)' "$folder/result.json"
    powercut 0 test "$folder" "$@"
    "$POWERCUT" classify "$folder" >/dev/null || [ $? = 1 ]
    diff <(echo "$before") <(states_in "$folder") || fail "the states differ with $*"
}

need_kernel() {
    local status=0
    "$POWERCUT" kernel fetch "$1" >/dev/null 2>stderr || status=$?
    if [ "$status" = 2 ] && grep -q 'does not offer' stderr; then
        skip "Debian has withdrawn $1"
    fi
    [ "$status" = 0 ] || fail "cannot fetch $1: $(cat stderr)"
}

# await WHAT COMMAND...: waits until the command succeeds.
await() {
    local what=$1 deadline=$((SECONDS + 120))
    shift
    until "$@"; do
        [ $SECONDS -lt $deadline ] || fail "waited in vain for $what: $(tail -n 5 ./*.log 2>/dev/null)"
        sleep 0.05
    done
}

has_ended() {
    [[ $(ps -o stat= -p "$1") != [^Z]* ]]
}

# has_written PARENT: a guest of that process has QQQQ at 96008 KiB of its drive. Sets $QEMU to its process.
has_written() {
    QEMU=$(pgrep -n -P "$1" qemu-system) && [[ $(tr '\0' ' ' <"/proc/$QEMU/cmdline") =~ direct-fd=([0-9]+) ]] &&
        cmp -s -n 4 -i $((96008 * 1024)):0 "/proc/$QEMU/fd/${BASH_REMATCH[1]}" <(echo QQQQ)
}

# as_user COMMAND...: as one who is not root, and has no home and no cache.
as_user() {
    local drop=()
    [ "$(id -u)" != 0 ] || drop=(setpriv --reuid nobody --regid nogroup --clear-groups)
    "${drop[@]}" env -u POWERCUT_CACHE -u XDG_CACHE_HOME HOME=/nonexistent "$@"
}

# unreliable_qemu: from now on QEMU fails to start once for each file in ./failures.
unreliable_qemu() {
    mkdir failures
    cat >unreliable-qemu <<EOF
#!/bin/sh
for failure in "$PWD"/failures/*; do
    ! rm "\$failure" 2>/dev/null || { echo 'out of memory for now' >&2 && exit 1; }
done
exec "$TOP/build/lib/powercut/qemu/qemu-system-x86_64" "\$@"
EOF
    chmod +x unreliable-qemu
    export POWERCUT_QEMU=$PWD/unreliable-qemu
}

# pack_default_kernel FILE: as a Debian package, from the folder ./package.
pack_default_kernel() {
    local shipped=$TOP/build/lib/powercut/kernel
    mkdir -p package/DEBIAN package/lib
    cp -r "$shipped/boot" package/ && cp -r "$shipped/lib/modules" package/lib/
    printf 'Package: own\nVersion: 1\nArchitecture: amd64\nMaintainer: tests\nDescription: a kernel\n' >package/DEBIAN/control
    dpkg-deb -Znone --build package "$1" >/dev/null
}

# need_xfstests: sets $XFSTESTS to a built checkout, which is kept in the cache.
# shellcheck disable=SC2034
need_xfstests() {
    local archive=$TOP/../shared/xfstests/xfstests.tar.xz
    [ -e "$archive" ] || skip "there is no $archive"
    XFSTESTS=$("$TOP/tests/build-xfstests.sh" "$archive")
}

# need_planted: sets $PLANTED to a kernel with switchable faults, which is kept in the cache.
# shellcheck disable=SC2034
need_planted() {
    local kit=$TOP/../shared/planted tables folder
    [ -x "$kit/build" ] || skip "there is no $kit"
    tables=("$kit"/{faults,reverts}.tsv "$TOP"/tests/long/{planted,features,races,media}.tsv)
    folder=$CACHE/tests/planted-$(cat "${tables[@]}" "$TOP"/{kernel-config,driver}/* "$TOP/protocol/device.h" | sha256sum | cut -c1-16)
    mkdir -p "$CACHE/tests"
    {
        flock 9
        if [ ! -e "$folder/built" ]; then
            rm -rf "$folder"
            # Newer sources use the result of a flush, so leaving one out has to be an expression.
            sed -E 's/if \(!ON\) (blkdev_issue_flush\(journal->j_fs_dev\));$/(ON ? 0 : \1);/' "${tables[@]}" >"$folder.tsv"
            (cd "$TOP" && "$kit/build" "$folder" "$folder.tsv") >build.log 2>&1 || fail "cannot build it: $(tail build.log)"
            touch "$folder/built"
        fi
    } 9>"$folder.lock"
    PLANTED=$folder/planted
}
