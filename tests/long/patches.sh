# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The kernel patches of reports/ and beside test cases, on the newest source that Debian has.

ALL_PATCHES=("$TOP"/{reports,testcases}/*/*.patch)

# with_patches PATCH...: leaves $KERNEL with these and no others. Only modules are built again.
# The folder `unpatched` keeps each file as it was before its first patch.
with_patches() {
    local patch file
    mkdir -p "$SOURCE/unpatched"
    while read -r file; do
        cmp -s "$SOURCE/unpatched/$file" "$SOURCE/$file" || cp "$SOURCE/unpatched/$file" "$SOURCE/$file"
    done < <(find "$SOURCE/unpatched" -type f -printf '%P\n')
    for patch; do
        while read -r file; do
            [ -e "$SOURCE/unpatched/$file" ] || install -D -m 644 "$SOURCE/$file" "$SOURCE/unpatched/$file"
        done < <(sed -n 's|^--- a/||p' "$patch")
        patch -d "$SOURCE" -p1 --quiet --force --no-backup-if-mismatch --reject-file=- <"$patch" || fail "$patch does not apply"
    done
    [ ! -e "$KERNEL/modules.order" ] || MAKEFLAGS='' make -s -C "$KERNEL" -j"$(nproc)" modules
}

need_newest_kernel() {
    SOURCE=$("$TOP/tests/newest-source.sh" "$POWERCUT")
    KERNEL=$SOURCE.build
    printf 'CONFIG_%s_FS=m\n' EXT4 XFS BTRFS F2FS VFAT MSDOS EXFAT OVERLAY >modular.config
    printf 'CONFIG_%s=m\n' BLK_DEV_MD MD_RAID1 DM_LOG_WRITES >>modular.config
    with_patches
    powercut 0 kernel build "$SOURCE" --config modular.config --backend qemu --output "$KERNEL"
}

# run_test_of PATCH ARGUMENT...: runs the command in its line "Test:", into result.json.
run_test_of() {
    local arguments
    read -r -a arguments < <(sed -n 's/^Test: powercut //p' "$1")
    "$POWERCUT" "${arguments[@]}" --kernel "$KERNEL" --no-explain --json "${@:2}" >result.json || [ $? = 1 ]
}

# signature_of PATCH: the first that its test shows, or "pass".
signature_of() {
    run_test_of "$1"
    jq -r '.results[] | [.signatures[]? | select(.known | not) | .signature][0] // .status' result.json
}

# The patches for the same folder of Linux as PATCH, itself among them.
neighbours_of() {
    grep -l "^--- a/$(sed -n 's|^--- a/\(.*/\).*|\1|p' "$1" | head -n 1)" "${ALL_PATCHES[@]}"
}

# PATCHES is a pattern for the names of those to try.
test_each_clears_one_signature_and_no_other() {
    local patch other patches wanted found
    local -A before
    mapfile -t patches < <(find "${ALL_PATCHES[@]}" -name "${PATCHES:-*}.patch" | sort)
    [ ${#patches[@]} -gt 0 ] || fail "there is no such patch"
    need_newest_kernel
    for patch in $(for other in "${patches[@]}"; do neighbours_of "$other"; done | sort -u); do
        before[$patch]=$(signature_of "$patch")
        holds 'one.status == "fail"' result.json
        run_test_of "$patch" --known "$TOP/testcases/found/known.txt"
        holds "one | .status == \"pass\", any(.waived[]; .note | endswith(\"/$(basename "$patch" .patch)\"))" result.json
    done
    for patch in "${patches[@]}"; do
        with_patches "$patch" >&2
        for other in $(neighbours_of "$patch"); do
            wanted=${before[$other]} found=$(signature_of "$other")
            [ "$other" != "$patch" ] || wanted=pass
            [ "$found" = "$wanted" ] || echo "with ${patch##*/}, the test of ${other##*/} gives '$found', and not '$wanted'"
        done
    done >wrong
    [ ! -s wrong ] || fail "$(cat wrong)"
}

# alone: the test above patches the same source
test_together_they_break_no_other_test() {
    local run=(run thesis legal regressions --fs 'ext4,xfs,btrfs,f2fs,vfat,exfat' --fail none --torn none --budget 64 --no-explain --json)
    need_newest_kernel
    "$POWERCUT" "${run[@]}" --kernel "$KERNEL" >before.json || [ $? = 1 ]
    with_patches "${ALL_PATCHES[@]}"
    "$POWERCUT" "${run[@]}" --kernel "$KERNEL" >after.json || [ $? = 1 ]
    jq -s '[map(.results) | transpose[] | {test: .[0].test, fs: .[0].fs, before: .[0].status, after: .[1].status}]' before.json after.json >both.json
    holds 'map(select(.before == "pass")) | length > 150' both.json
    jq -c '.[] | select(.before != .after and .after != "pass")' both.json >broken
    [ ! -s broken ] || fail "$(cat broken)"
}

# verdict_of_xfstest FOLDER: prints "Passed" or "Failures", as ./check says it.
verdict_of_xfstest() {
    local type
    type=$(sed -n 's/^Test: .*--fs \([^ ]*\).*/\1/p' "$1"/*.patch)
    printf 'extends = ext4\nmodules = ext4, %s, loop, dm-flakey, dm-log-writes\n' "$(sed -n 's/^modules = //p' "$TOP/profiles/$type.profile")" >plain.profile
    printf 'setup() { %q %q %q %s 2>&1 | grep -o -E "^(Passed|Failures|Not run)" >said; }\nworkload() { true; }\n' \
        "$TOP/tests/plain-xfstest.sh" "$XFSTESTS" "$1" "$type" >plain.sh
    "$POWERCUT" run plain.sh --fs plain.profile --host-root --kernel "$KERNEL" --timers off --json |
        jq -r '.results[0].states[0].tree[] | select(.path == "/said").text' | paste -s -d ''
}

# alone: the tests above patch the same source
test_each_report_fails_without_its_patch_and_passes_with_it() {
    local patch folder found
    need_xfstests
    need_newest_kernel
    for patch in "$TOP"/reports/*/*.patch; do
        (cd "$SOURCE" && scripts/checkpatch.pl --strict --no-signoff --quiet --ignore UNKNOWN_COMMIT_ID "$patch") || fail "checkpatch objects to $patch"
        [ "$(signature_of "$patch")" != pass ] || fail "the test of $patch passes without it"
        folder=${patch%/*}
        [ ! -e "$folder/xfstest" ] || [ "$(verdict_of_xfstest "$folder")" = Failures ] || fail "the xfstest of $patch does not fail"
    done
    with_patches "$TOP"/reports/*/*.patch
    for patch in "$TOP"/reports/*/*.patch; do
        found=$(signature_of "$patch") folder=${patch%/*}
        [ "$found" = pass ] || fail "with $patch its test gives '$found'"
        [ ! -e "$folder/xfstest" ] || [ "$(verdict_of_xfstest "$folder")" = Passed ] || fail "the xfstest of $patch does not pass with it"
    done
}
