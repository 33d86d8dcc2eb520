# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# Workloads that are no test case: commands, C files and asynchronous I/O. And acknowledgements.

test_a_command_brings_its_files() {
    mkdir 'my folder' && echo old >'my folder/a file' && echo 's/old/new/' >"$TMPDIR/edit"
    powercut 0 run --out out -- sed -i --file="$TMPDIR/edit" 'my folder/a file'
    holds 'one | .test == "sed", (.states[0] | entry("/my folder/a file").text == "old\n"), (.command | endswith(" '"'my folder/a file'"'"))'
    grep -q '"call":"rename[a-z0-9]*","program":"sed"' out/jobs/*/history.jsonl || fail "sed replaced no file"
    [ "$(cat 'my folder/a file')" = old ] || fail "the host's file has changed"
    rm -r "$TMPDIR/edit" 'my folder'
    powercut 0 test out
}

test_commands_that_cannot_run() {
    refuses 2 'no-such-thing: is no program and no test' run -- no-such-thing
    printf 'int main(void)\n{\n    return oops;\n}\n' >bad.c
    powercut 2 run bad.c
    says stderr 'bad.c:3'
    cp "$TOP/testcases/thesis/chmod.sh" ./-odd.sh && chmod +x ./-odd.sh
    powercut 0 run --out out -- -odd.sh thesis/touch
    holds '[.results[].test] == ["-odd", "thesis/touch"]'
}

test_a_c_file_is_held_to_its_syncs() {
    printf '#include <fcntl.h>\n#include <unistd.h>\nint main(int c, char **v) { int fd = creat(c > 1 ? v[1] : "f", 0644); return write(fd, "x", 1) != 1 || fsync(fd); }\n' >'my repro.c'
    powercut 0 run 'my repro.c' --out out
    holds 'one | .trace.syncs == 1, (after | entry("/f").text == "x")'
    powercut 1 run --mount-options barrier=0 --crash-points checkpoints --budget 4 --no-explain 'my repro.c' -- other
    says stdout 'fsync other returned in my repro'
    says stdout "--out repro -- 'my repro.c' other"
    [ -z "$(ls "$TMPDIR")" ] || fail "something is left: $(ls "$TMPDIR")"
}

test_asynchronous_io_is_followed() {
    local how
    cc -D_GNU_SOURCE -static -o async "$TOP/tests/system/programs/async.c"
    mkdir all
    for how in {aio,uring}{,-direct}-sync uring-alike-sync aio uring; do
        printf '# programs: %s\nworkload() { async %s; writeback; }\n' "$PWD/async" "$how" >"all/$how.sh"
    done
    powercut 0 run all --torn none --out out
    holds '.results[] | .trace.syncs == (if .test | endswith("sync") then 1 else 0 end), .properties.durable'
    holds '.results[] | select(.trace.syncs == 1) | after | entry("/data").size == 8192'
    powercut 1 run all --mount-options barrier=0 --crash-points checkpoints --budget 2 --no-explain --out out
    holds '.results[] | any(.findings[]; .property == "durable" and .program == "async") == (.test | endswith("sync"))'
}

test_acknowledgements_reach_the_check() {
    local check='check() { for name in $(cat "$ACKS"); do grep -q new "$name"; done; }'
    printf '%s\n' 'workload() { for name in a b; do echo new >t; fsync t; mv t $name; fsync .; su user -c "echo $name >>$ACKS"; done; }' "$check" >safe.sh
    printf '%s\n' 'workload() { echo new >t' 'mv t a' 'fsync .' 'ack a; }' "$check" >renames.sh
    printf '%s\n' 'setup() { touch a; }' 'workload() { echo new >a' 'ack a; }' "$check" >forgets.sh
    powercut 1 run safe.sh renames.sh forgets.sh --no-explain --out out
    holds 'of("safe"; "ext4") | .status == "pass", .trace.checkpoints == 6'
    holds 'of("renames"; "ext4").findings[0].calls | test("^rename.*[(]t, a[)] by mv in line 2 reached the disk before write[(]t, 4 bytes at 0[)]")'
    holds 'of("forgets"; "ext4").findings[0].calls | startswith("when line 3 acknowledged, the disk lacked write(a, 4 bytes at 0)")'
    says stdout 'calls: rename'
    powercut 0 shell out --test forgets --state "$(jq -r '.results[2].findings[0].state' out/result.json)" --command 'cat $ACKS'
    [ "$(cat stdout)" = a ] || fail "the shell has other acknowledgements: $(cat stdout)"
}

test_names_that_persist_out_of_order_are_named() {
    local check='check() { [ ! -e index ] || ls d/data; }'
    printf '%s\n' 'setup() { mkdir d; }' 'workload() { touch d/data' 'touch index; fsync index; }' "$check" >one.sh
    printf '%s\n' 'setup() { mkdir d; }' 'workload() { touch d/data' 'touch a b index; fsync a b index; }' "$check" >many.sh
    powercut 1 run one.sh many.sh --fs ext4,btrfs --crash-points checkpoints --torn none --no-explain --out out
    holds '.results[] | (.status == "fail") == (.fs == "btrfs")'
    holds '.results[].findings[].calls | test("^openat[(]index[)] by .* in line 3 reached the disk before openat[(]d/data[)] by .* in line 2$")'
}

test_a_guest_suits_servers() {
    cat >server.sh <<'END'
# memory: 600M
workload() {
    [ "$(awk '/MemTotal/ { print int($2 / 102400) }' /proc/meminfo)" = 5 ]
    ip address show lo | grep -q 'inet 127.0.0.1'
    ip link show lo | grep -q UP,
    mkdir home && chown user home && su user -c 'touch home/own /tmp/own' && sync
}
check() { setsid sleep 1000 & }
END
    powercut 0 run server.sh --crash-points checkpoints --out out
    holds 'one | .properties.writeable, (after | entry("/home/own").uid == 1000)'
    refuses 2 'from 268435456 to' run server.sh --memory 1M
    printf '# memory: 1M\nworkload() { true; }\n' >small.sh
    refuses 2 'small.sh:1:' run small.sh
}
