# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# From a finding to its cause: explanations, exported images, the shell and the report.

# The host's own tools judge, once e2fsck has replayed the journal: a check that shares nothing with ours.
shows() {
    local writes=$1 words=$2
    powercut 0 export out --writes "$writes" --output crash.img
    {
        e2fsck -p -E journal_only crash.img || true
        e2fsck -fn crash.img || true
        debugfs -c -R 'ls /' crash.img | grep -q mydir || echo absent
    } >judged 2>&1
    grep -q -F -e "$words" judged
}

# list_with LIST ADDED REMOVED: such a list of writes, with one more or one less.
list_with() {
    { tr , '\n' <<<"$1" | while IFS=- read -r first last; do seq "$first" "${last:-$first}"; done; echo "$2"; } |
        grep -v -x -e '' -e "$3" | sort -n | paste -s -d ,
}

# check_minimal FINDING: both witnesses show what was found, and neither does with one write more or less.
check_minimal() {
    local words all_but_lost only_kept write
    [ -n "$1" ] || fail "there is no such finding"
    words=$(jq -r '.found | sub("^[^:]*: "; "")' <<<"$1")
    all_but_lost=$(jq -r .explanation.all_but_lost <<<"$1")
    only_kept=$(jq -r .explanation.only_kept <<<"$1")
    if ! shows "$all_but_lost" "$words" || ! shows "$only_kept" "$words"; then
        fail "a witness is clean: $1"
    fi
    for write in $(jq '.explanation.lost[].write' <<<"$1"); do
        ! shows "$(list_with "$all_but_lost" "$write" '')" "$words" || fail "write $write need not be lost: $1"
    done
    for write in $(jq '.explanation.kept[].write' <<<"$1"); do
        ! shows "$(list_with "$only_kept" '' "$write")" "$words" || fail "write $write need not persist: $1"
    done
}

# The other findings depend on what the write check has done before fsck looks.
check_explanations() {
    cp stdout summary
    holds 'one.findings[].explanation | .minimal, (.lost | length | . > 0 and . < 5), (.kept | length < 5), all(.lost[], .kept[]; .what and .line == 5)'
    check_minimal "$(jq -e -c 'first(.results[0].findings[] | select(.found | startswith("fsck")) | del(.logs))' out/result.json)"
    check_minimal "$(jq -e -c 'first(.results[0].findings[] | select(.found == "absent") | del(.logs))' out/result.json)"
}

# long
test_flush_only_mkdir() {
    powercut 1 run thesis/mkdir --model flush-only --out out
    check_explanations
    says summary 'persisted while write 10 (journal commit; line 5)'
    says summary '(inode table, group 0; line 5)'
    says summary 'this model ignores the FUA of write 10'

    state=$(jq -r '.results[0].findings[0].state' out/result.json)
    powercut 1 shell out --state "$state" --command 'recover; cd /; umount /mnt; run_fsck'
    says stdout 'WARNING: Filesystem still has errors'
    echo 'debugfs -R "ls /" $DEVICE; recover; ls' >commands
    powercut 0 shell out --writes 1-10 --programs debugfs <commands
    [ "$(grep -c mydir stdout)" = 1 ] || fail "the journal was replayed too early, or never: $(cat stdout)"
    touch terminal
    { await 'the prompt' grep -q 'powercut:' terminal && printf 'recover; ls | tr a-z A-Z; exit\n' && await 'the listing' grep -q MYDIR terminal; } |
        script -qefc "'$POWERCUT' shell out --writes 1-10" terminal >/dev/null
    says terminal 'The crash image is /dev/nvme0n1'
}

test_without_barriers() {
    powercut 1 run thesis/mkdir --mount-options barrier=0 --budget 100 --out out
    check_explanations
    says summary 'did not; no flush or FUA orders them'
    says summary 'no flush or FUA had made them durable when line 5 returned'
}

# long
test_other_file_systems() {
    printf '# expect: atomic\nworkload() {\n echo hi >f\n sync\n}\n' >create.sh
    grep -v '^plugin' "$TOP/profiles/vfat.profile" >plain.profile
    powercut 1 run create.sh --fs vfat,plain.profile --out out
    holds '[of("create"; "vfat").findings[].explanation | .lost[], .kept[] | .what] | index("FAT 1"), index("directory /")'
    holds 'of("create"; "plain").findings[].explanation.text | contains(" bytes at offset ")'
    powercut 0 show out --json
    holds '.traces[0].events | map(select(.event == "call").line) | unique == [3]' stdout
}

browse() {
    chromium --headless --no-sandbox --disable-gpu --disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' \
        --user-data-dir="$PWD/browser" --window-size=1120,900 --screenshot="$PWD/shot.png" --dump-dom "file://$PWD/$1" >dom.html 2>browser.log
    [ "$(stat -c %s shot.png)" -gt 20000 ] || fail "the page is blank"
}

# count XPATH: in the page as the browser has understood it.
count() {
    xmllint --html --xpath "count($1)" dom.html 2>/dev/null
}

test_names_stay_text() {
    local name=$'=<img src=x>&"\n\033[2J\xff'
    cat >"$name.sh" <<'EOF'
workload() {
    name=$(printf '<script>alert(1)<\\script>\n\033[2J\377\357\277\276]]>')
    mkdir "$name"
    echo "$name</pre><h1>" >"$name/$name"
    writeback
    checkpoint --nothing
    printf 'and more' >>"$name/$name"
    sync
}
check() { ls; false; }
EOF
    powercut 1 run "./$name.sh" --out out --verbose
    cp stdout terminal
    powercut 0 report out
    browse out/report.html
    [ "$(count '//script | //img | //*[@src] | //link | //a[not(starts-with(@href, "#"))]') $(count //h1)" = '0 1' ] || fail "a name became markup"
    [ "$(count '//div[contains(@class, "added")][contains(., "<script>alert(1)")]')" -gt 0 ] || fail "the name is not shown"
    [ "$(count '//svg/rect[@class="fua"]') $(count '//svg/line[@class="checkpoint"]') $(count '//pre[@class="command"]')" = '1 2 1' ] || fail "$(cat dom.html)"
    powercut 0 compare out --algorithms sequential
    grep -q "^\"'=<img" out/compare.csv || fail "a spreadsheet would run this: $(cat out/compare.csv)"
    xmllint --noout out/compare.svg
    powercut 1 campaign "./$name.sh" --out hunt --junit junit.xml
    xmllint --noout junit.xml
    powercut 0 report hunt
    for file in terminal stdout out/result.json out/report.html hunt/report.html junit.xml; do
        if ! iconv -f UTF-8 -t UTF-8 "$file" >/dev/null || grep -q $'\033' "$file"; then
            fail "$file has raw bytes"
        fi
    done
    browse hunt/report.html
    [ "$(count '//script | //img') $(count //svg)" = '0 1' ] || fail "a name became markup in a campaign"

    # 100,000 results, each of a skeleton of its own, make a page of bounded size.
    sqlite3 hunt/campaign.db "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
        INSERT INTO results SELECT 0, i, i, i, 'link rename ' || i, 'pass', NULL, 1, 1, 1, 0.1, NULL FROM n"
    powercut 0 report hunt --output large.html
    browse large.html
    says dom.html '99001 more rows are left out'
    [ "$(stat -c %s large.html)" -lt 300000 ] || fail "the page is too large"
    [ "$(count '//table[@class="matrix"]//tr[2]/td[@class="fail"]')" = 1 ] || fail "the finding does not come first"
}

test_blocks_of_btrfs_xfs_and_f2fs_have_names() {
    local name
    echo 'workload() { seq 9999 >foo; fsync foo; fsfreeze --freeze .; fsfreeze --unfreeze .; }' >names.sh
    powercut 0 run names.sh --fs btrfs,xfs,f2fs --timers off --torn none --budget 2 --out out
    powercut 0 report out
    for name in '1: file data;' 'leaf of the log tree' 'FUA: superblock' 'FUA: log;' 'inodes, group 0' 'free space header, group 0' \
        '1: data;' 'inode of foo, marked by fsync' 'FUA: checkpoint'; do
        says out/report.html "$name"
    done
    truncate -s 1M blank.img
    for name in btrfs xfs f2fs; do
        ! "$TOP/build/lib/powercut/plugins/$name" blank.img 0 </dev/null 2>stderr || fail "$name reads a blank disk"
    done
}

# The other kernel is the same but for its banner, so the check can tell which has recovered the image.
test_another_kernel_recovers_a_stored_crash() {
    local other=(--kernel "$PWD/package/boot/vmlinux") state
    mkdir -p package && cp -r -H "$TOP"/build/lib/powercut/kernel/{boot,lib} package/ && rm package/boot/vmlinuz-*
    sed 's/SMP PREEMPT_DYNAMIC Debian/SMP PREEMPT_DYNAMIC Mended/g' "$TOP/build/lib/powercut/kernel/powercut-kernel" >package/boot/vmlinux
    printf 'workload() { mkdir foo; sync; }\ncheck() { [ ! -e foo ] || uname -v | grep Mended; }\n' >mended.sh
    powercut 1 run mended.sh --timers off --torn none --no-explain --out out
    state=$(jq -r '.results[0].findings[0].state' out/result.json)
    powercut 0 shell out --state "$state" "${other[@]}" --command 'recover; ls -d foo && uname -v | grep Mended'
    refuses 2 missing test out --kernel missing
    powercut 0 test out "${other[@]}"
    powercut 0 classify out
    says stdout "recovered by another kernel: ${other[1]}"
    holds 'one | .properties.check, .recovered_by != null'
}

# long
test_the_shell_waits_for_gdb() {
    local address
    powercut 0 run thesis/chmod --timers off --out out
    touch mine
    refuses 2 'is in the way' shell out --writes '' --gdb mine
    powercut 0 shell out --writes '' --command 'grep " path_mount$" /proc/kallsyms'
    address=0x$(cut -d ' ' -f 1 stdout)
    "$POWERCUT" shell out --writes '' --gdb 'a,b' --command 'recover; echo through' >shell.log 2>&1 &
    await 'the socket' test -S a,b
    [ "$(stat -c %a a,b)" = 700 ] || fail "others can connect"
    gdb -batch -ex 'target remote a,b' -ex "hbreak *$address" -ex continue -ex detach >gdb.log 2>&1
    says gdb.log "Breakpoint 1, $address"
    wait $!
    says shell.log through
    [ ! -e a,b ] || fail "the socket is left"
}
