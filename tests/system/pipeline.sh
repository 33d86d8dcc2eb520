# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# From a test case to grouped states, through each command.

test_mkdir_has_two_states() {
    powercut 0 run thesis/mkdir --out out --json
    cmp stdout out/result.json
    holds '.format == 1'
    holds 'one | .status == "pass", .findings == [], .exhaustive, (.states | length) == 2, .properties[]'
    holds 'one | .images.distinct == 640, (.images.examined | . > 0 and . < 16), [.states[].images] == [512, 128]'
    holds 'one | after | entry("/mydir") | .type == "dir", .size == 1024, .nlink == 2, .mode == "0755"'
    holds 'one | [after.diff[] | [.path, .change]] == [["/", "changed"], ["/mydir", "added"]]'
    holds 'one | .trace | .writes == 17, .flushes == 1, .hasty_flushes == []'

    powercut 0 show out
    says stdout 'checkpoint 0 (end of set-up)'
    grep -q 'submit write #10 .* FUA$' stdout
    says stdout 'checkpoint 1 (line 5)'
    powercut 0 classify out
    says stdout '+ /mydir  dir, size 1024'
    grep -q -E '^thesis/mkdir +pass, 2 states$' stdout
}

# long
test_ignoring_fua_corrupts_mkdir() {
    powercut 1 run thesis/mkdir --model flush-only --no-explain --out out
    says stdout 'the flush-only model ignores FUA'
    holds 'one | .images.distinct == 767, found == ["consistent", "durable", "kernel_clean", "writeable"]'
    holds 'one | any(.states[]; [entry("/").nlink] == [4] and lacks("/mydir"))'
    holds 'one | any(.states[]; [entry("/").nlink] == [3] and (lacks("/mydir") | not))'
    holds 'one | any(.findings[]; .path == "/mydir" and (.found | startswith("cannot list")))'

    powercut 0 export out --state "$(jq -r '.results[0].findings[0].state' out/result.json)" --output bad.img
    powercut 0 export out --state "$(jq -r '.results[0].states[1].id[:6]' out/result.json)" --output good.img
    [ "$(stat -c %s good.img)" = $((100 << 20)) ]
    [ "$(stat -c %b good.img)" -lt 8192 ]
    e2fsck -p -E journal_only good.img
    e2fsck -fn good.img
    debugfs -R 'stat mydir' good.img | grep -q 'Type: directory'
    if e2fsck -fn bad.img; then fail "the exported corrupt state is clean"; fi
    refuses 2 'has no state ffff' export out --state ffff --output none.img
}

test_no_barrier_is_caught_and_repeats() {
    powercut 1 run thesis/append --mount-options barrier=0 --seed 3 --no-explain --out out
    holds 'one | .status == "fail", .properties.durable == false, .seed == 3, .unstable == []'
    holds 'one | any(.findings[]; .message == "myfile: size 6, expected 12 (sync returned, line 9)")'
    powercut 1 run thesis/append --mount-options barrier=0 --seed 3 --no-explain --out again
    diff <(states_in out) <(states_in again)
}

test_single_stages() {
    powercut 0 trace thesis/rename thesis/chmod --fs vfat --out out
    refuses 2 "run 'powercut images' first" classify out
    powercut 0 images out --algorithm full --json
    holds '.results[0].images.distinct == 8, .results[1].skip == "vfat has no permissions"' stdout
    powercut 0 test out --jobs 2
    powercut 0 classify out
    holds 'of("rename"; "vfat") | .algorithm == "full", .status == "pass", .properties.atomic == false'
    holds 'of("rename"; "vfat") | any(.states[].tree[]; .path == "/FSCK0000.REC")'
    holds 'of("chmod"; "vfat") | .status == "skip", .reason == "vfat has no permissions"'
    same_states out --jobs 1
    refuses 2 '8 distinct images exceed the budget of 7' images out --budget 7 --algorithm full
}

test_thesis_suite() {
    powercut 0 run thesis --fs vfat,ext4,ext4-dj --timers off --jobs 2 --out out
    holds '(.results | length) == 51, (.results[] | .status == "skip" or .exhaustive or (.fs == "vfat" and .coverage.torn.file_data > 0))'
    holds '.results[].coverage // empty | .whole.guarantee == "exhaustive", .torn.structure == "exhaustive"'
    holds '.results[] | select(.fs != "vfat") | .properties | del(.atomic)[]'
    holds '[.results[] | select(.fs != "vfat" and (.properties.atomic | not)) | .test + " " + .fs] ==
        ["thesis/cm2 ext4", "thesis/update ext4", "thesis/cm2 ext4-dj"]'
    holds 'of("timestamps"; "ext4") | after | entry("/myfile") | .atime == "2020-01-02T03:04:06Z", .mtime == .atime'
    holds 'of("mkdir"; "vfat").properties | .writeable == false, .consistent == false, .mountable'
    holds 'of("append"; "vfat") | any(.states[] | entry_if_any("/myfile"); .size == 12 and (.text | contains("world") | not))'
    holds 'of("cm2"; "ext4") | [.states[] | entry_if_any("/foo").blocks] | sort == [16, 32]'
}

test_dump_records_everything() {
    cat >all.sh <<'EOF'
# programs: setfattr
workload() {
    mkfifo fifo; mknod null c 1 3; ln -s 'some where' link
    echo text >"$(printf 'odd\n\033[1m\377')"
    xfs_io -f -c 'pwrite -q 1t 1' sparse
    touch owned; chown 12:34 owned; chmod 4750 owned; setfattr -n user.colour -v blue owned
    sync
}
check() { fs-dump link | grep -q 'some where' || [ ! -L link ]; dir-dump | grep -q '^/ \.\. 2 2$'; }
EOF
    powercut 0 run all.sh --algorithm sequential --crash-points checkpoints --budget 1 --out out --verbose
    holds 'one | after | entry("/fifo").type == "fifo", entry("/null").device == "1:3", entry("/link").target == "some where"'
    holds 'one | after | entry("/owned") | .uid == 12, .gid == 34, .mode == "4750", .xattrs == {"user.colour": "blue"}'
    holds 'one | after | entry("/sparse").size == 1099511627777, entry("/odd\n\u001b[1m\\xff").text == "text\n"'
    says stdout '+ /odd\n\x1b[1m\xff  file'
}

test_discard_and_zeroes_on_large_sectors() {
    printf 'extends = ext4\nsector_size = 4096\n' >4k.profile
    cat >zero.sh <<'EOF'
setup() { xfs_io -f -c 'pwrite -q 0 64k' old; }
workload() { rm old; sync; fstrim .; fallocate -l 24k new; xfs_io -c 'pwrite -q 8k 4k' new; sync; }
EOF
    powercut 0 run zero.sh --timers off --fs 4k.profile --mount-options nodioread_nolock --out out
    holds 'one | .exhaustive, .properties.durable'
    powercut 0 show out --json
    holds '[.traces[0].events[] | select(.write).operation] | unique == ["deallocate", "write", "write-zeroes"]' stdout
    refuses 2 'must be a multiple of the sector size, 4096' images out --torn 512
}

test_own_base_image() {
    mkdir files && echo kept >files/old
    mkfs.ext4 -q -d files base.img 8M
    cp base.img copy.img
    powercut 0 run thesis/mkdir --base base.img --out out
    holds 'one | (.states | length) == 2, (.states[] | entry("/old").text == "kept\n")'
    cmp base.img copy.img
}

test_doctor() {
    powercut 0 doctor --json
    holds '.checks[].ok' stdout
    POWERCUT_QEMU=/nonexistent powercut 3 doctor
    grep -q '^FAIL  *qemu' stdout
}

test_progress_bar_only_on_a_terminal() {
    script -qec "TERM=xterm NO_COLOR=1 '$POWERCUT' run thesis/chmod" typescript >/dev/null
    says typescript '] 0/1 tests'
    if grep -q $'\033\\[32m' typescript; then fail "NO_COLOR is ignored"; fi
    powercut 0 run thesis/chmod
    [ ! -s stderr ] && [ -z "$(ls tmp)" ]
}

test_ordinary_user() {
    [ "$(id -u)" = 0 ] || skip "every test already runs as an ordinary user"
    cp -rL "$TOP/build/share" . && cp -r "$TOP/build/bin" "$TOP/build/lib" . && chmod 777 tmp
    setpriv --reuid=65534 --regid=65534 --clear-groups env -i PATH=/usr/bin:/bin HOME=/nonexistent "TMPDIR=$TMPDIR" \
        bin/powercut run thesis/chmod --accel tcg --json >stdout
    holds 'one.status == "pass"' stdout
}

test_a_finding_says_how_to_see_it_again() {
    local reproduce open
    powercut 1 run found/vfat-rename-empties --fs vfat --no-explain
    grep -q -E '^found/vfat-rename-empties on vfat, kernel 6[.]1[.]0-[0-9]+-amd64 [(]Linux 6[.]1[.][0-9]{3}[)]' stdout
    says stdout 'FAIL (durable), 2 states'
    says stdout 'broken, but waived or not promised: atomic'
    reproduce=$(sed -n 's/^ *reproduce: powercut //p' stdout | head -n 1)
    open=$(sed -n 's/^ *open its image: powercut //p' stdout | head -n 1)
    eval "powercut 1 $reproduce --verbose"
    says stdout 'FAIL Dapr (2)'
    eval "powercut 0 $open --command 'recover; echo size \$(wc -c <new)'"
    says stdout 'size 0'

    # The same driver stands behind a campaign.
    powercut 1 campaign found/vfat-rename-empties --fs vfat --crash-points all --no-explain --out hunt --json
    diff <(jq -c '.campaign | [.targets[0].examined, .targets[0].images + 0, (.groups[] | .message, .state, .signatures)]' stdout) \
        <(jq -c '.results[0] | [.images.examined, .images.distinct, (.findings[0] | .message, .state), [.findings[].signature]]' repro/result.json)

    sed -i '0,/"nlink": 1/s//"nlink": "one"/' repro/jobs/*/observations.json
    refuses 2 'observations.json: the field observations[0].tree[' classify repro
    sqlite3 hunt/campaign.db "UPDATE campaign SET recipe_json = json_remove(recipe_json, '$.targets[0].digest')"
    refuses 2 'campaign.db: is damaged, since in its settings the field targets[0].digest is not there' findings hunt
}
