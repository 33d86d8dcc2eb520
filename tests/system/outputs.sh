# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What a command writes takes the place of nothing that its user wants to keep.

test_streams_and_links_are_written_into() {
    powercut 1 campaign thesis/mkdir --mount-options barrier=0 --torn none --budget 8 --no-explain --out hunt
    mkfifo pipe
    cat pipe >piped &
    powercut 1 findings hunt --junit pipe
    wait $!
    [ -p pipe ] || fail "the FIFO is gone"
    xmllint --noout piped

    ln -s /proc/self/fd/1 standard-output
    powercut 1 findings hunt --junit standard-output
    says stdout 'Groups of findings'
    says stdout '</testsuites>'
    ln -s /dev/null nothing
    powercut 0 findings hunt --known nothing --accept --junit nothing
    [ -L nothing ] && [ -L standard-output ] && [ -c /dev/null ]

    mkdir real && echo old >real/junit.xml && chmod 640 real/junit.xml
    ln -s real/junit.xml link && ln -s real/known.txt dangling
    powercut 0 findings hunt --junit link --known dangling --accept
    [ -L link ] && [ -L dangling ] && [ "$(stat -c %a real/junit.xml)" = 640 ]
    xmllint --noout real/junit.xml
    says real/known.txt 'ext4 | test thesis/mkdir'
    "$POWERCUT" report hunt --output standard-output | tail -n 1 | grep -x '</html>'

    cp real/known.txt hunt/campaign.db .
    ln -s hunt/campaign.db database
    refuses 2 'database: is a part of a run or a campaign' findings hunt --junit database
    refuses 2 'is a part of a run or a campaign' report hunt --output "$(find hunt/findings -name '*.sh' | head -n 1)"
    refuses 2 'is a part of a run or a campaign' campaign --out hunt --junit hunt/campaign.db
    refuses 2 'dangling: is read by this command' findings hunt --known real/known.txt --junit dangling
    refuses 2 'new: is named for two purposes' findings hunt --known new --accept --junit new
    refuses 2 'real: cannot be an output' findings hunt --junit real
    cmp known.txt real/known.txt && cmp campaign.db hunt/campaign.db
    powercut 1 findings hunt --junit hunt/junit.xml
    refuses 2 'hunt: holds a campaign; give a run another --out' run thesis/chmod --out hunt
    [ ! -e hunt/jobs ]
}

test_earlier_results_are_moved_aside() {
    echo 'workload() { mkdir a; sync; }' | tee first.sh >second.sh
    powercut 0 run first.sh --torn none --out out
    [ ! -s stderr ] || fail "$(cat stderr)"
    cp out/result.json first.json
    refuses 0 'the run that was in out is now in its folder earlier-run' compare second.sh --algorithms sequential --out out
    cmp first.json out/earlier-run/result.json
    powercut 0 classify out/earlier-run
    holds 'one.test == "first"' out/earlier-run/result.json

    cp out/compare.csv first.csv
    powercut 0 compare out --algorithms random --svg plot.svg
    says stderr 'the earlier out/compare.csv is now out/compare.csv~'
    cmp first.csv out/compare.csv~
    refuses 2 'second.sh: is read by this command' compare second.sh --csv second.sh
    refuses 2 'is named for two purposes' compare out --csv same --svg ./same
    refuses 2 'is a part of a run' export out --writes 1 --output out/jobs/*/trace
    refuses 2 'out: holds a run; give a campaign another --out' campaign first.sh --out out
    cmp first.sh second.sh
}

# flip FILE OFFSET
flip() {
    printf '%b' "\\0$(printf %o $(($(od -A n -t u1 -j "$2" -N 1 "$1") ^ 1)))" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

offset_of() {
    grep -a -b -o -m 1 -e "$2" "$1" | awk -F : 'NR == 1 { print $1 }'
}

test_damage_is_not_blamed_on_the_kernel() {
    local job=jobs/001-ext4-save base file offset command
    echo 'workload() { seq 7000 9000 >f; fsync f; echo tiny >g; }' >save.sh
    powercut 0 run save.sh --torn none --out sound
    base=bases/$(ls sound/bases)
    while read -r file offset command; do
        rm -rf out && cp -r --sparse=always sound out
        flip "out/$file" "$offset"
        refuses 2 "out/$file" "$command" out
        cmp "sound/$job/result.json" "out/$job/result.json"
    done <<EOF
$base 1100 test
$job/trace $(offset_of "sound/$job/trace" 8123) test
$job/trace $(offset_of "sound/$job/trace" 8123) show
$job/contents $(offset_of "sound/$job/contents" tiny) classify
$job/history.jsonl $(offset_of "sound/$job/history.jsonl" 10005) classify
$job/observations.json $(offset_of "sound/$job/observations.json" 10005) classify
$job/job.json $(offset_of "sound/$job/job.json" 3600) test
EOF
    for file in "sound/$job"/*.json; do
        jq 'del(.checksum, .checksums)' "$file" >edited && mv edited "$file"
    done
    same_states sound
}

test_bytes_are_stored_once() {
    echo 'workload() { dd if=/dev/urandom bs=70001 count=30 iflag=fullblock 2>/dev/null >f; fsync f; }' >large.sh
    powercut 0 run large.sh --budget 4 --torn none --out out
    [ "$(cat out/jobs/*/* | wc -c)" -lt 2500000 ] || fail "2.1 MB take $(du -a -k out/jobs)"
    powercut 0 test out
    powercut 0 classify out
}

test_a_printed_command_runs_whatever_the_name() {
    local name=$'-caf\xe9 \e[1m%s\\n\n.sh'
    printf '# expect: atomic\nworkload() { mkdir a; sync; mkdir b; }\n' >"./$name"
    powercut 1 run "./$name" --torn none --no-explain --out out
    sed -n 's/^ *reproduce: //p' stdout >commands
    powercut 1 classify out
    sed -n 's/^ *reproduce: //p' stdout | cmp - commands
    PATH=${POWERCUT%/*}:$PATH sh -c "$(head -n 1 commands) --no-explain" >stdout || [ $? = 1 ]
    says stdout 'finding, atomic'
}
