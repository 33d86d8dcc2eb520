# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What goes in and out: dm-log-writes, base images, and an installation.

test_log_round_trip() {
    powercut 0 run thesis/mkdir --out ours
    powercut 0 export ours --format dm-log-writes --output mkdir.log
    powercut 0 import mkdir.log --out out
    powercut 0 test out
    powercut 0 classify out
    holds "[one.states[].id] == $(jq -c '[.results[0].states[].id]' ours/result.json)"
    holds 'one | .trace.writes == 17, .trace.checkpoints == 1, .exhaustive, .properties.consistent, (.properties | has("durable") | not), (has("caveat") | not)'
    refuses 2 "has no mark 'strat'; did you mean 'start'?" import mkdir.log --from strat --out wrong
    refuses 2 'does not fit the disk' import mkdir.log --size 1M --out wrong
    refuses 2 'see to --fs' import mkdir.log --fs vfat --out wrong
    truncate -s -4096 mkdir.log
    refuses 2 'is cut short' import mkdir.log --out wrong
    refuses 2 'is no log of dm-log-writes' import ours/result.json --out wrong
}

test_install() {
    make -s -C "$TOP" install DESTDIR="$PWD/staged" PREFIX=/opt/pc >/dev/null
    local prefix=$PWD/staged/opt/pc
    [ -z "$(find "$prefix" -type l ! -lname usr/lib -lname '*/*')" ] || fail "a link leads out of the installation"
    chmod 777 . tmp
    as_user "$prefix/bin/powercut" run thesis/rename >said
    says said '1 passed'
    MANWIDTH=200 man --warnings -l "$prefix/share/man/man1/powercut.1" >page 2>warnings
    [ ! -s warnings ] || fail "$(cat warnings)"
    says page '--crash-points'
    # shellcheck disable=SC1091
    . "$prefix/share/bash-completion/completions/powercut"
    [ "$(completions camp) $(completions run --algorithm se) $(completions run thesis/ren) $(completions run --fs xfs,vf) $(completions merge --jun)" = \
        'campaign sequential thesis/rename xfs,vfat --junit' ] || fail "completion is wrong"
}

completions() {
    COMP_WORDS=("$PWD/staged/opt/pc/bin/powercut" "$@") COMP_CWORD=$#
    _powercut
    echo "${COMPREPLY[*]}"
}

# numbers NUMBER...: a sector that begins with these.
numbers() {
    perl -e 'print pack("a512", pack("Q<*", @ARGV))' "$@"
}

# kernel_log ENTRY...: each is "flush", a mark, or "plain=X" or "fua=X", which fill $SECTOR with X.
kernel_log() {
    local entry
    numbers $((0x6a736677736872)) 1 $# 512
    for entry; do
        case $entry in
        flush) numbers 0 0 1 0 ;;
        *=*) numbers "$SECTOR" 1 "$([[ $entry = fua=* ]] && echo 2 || echo 0)" 0 && printf "%512s" '' | tr ' ' "${entry#*=}" ;;
        *) perl -e 'print pack("Q<4 a480", 0, 0, 8, length $ARGV[0], $ARGV[0])' "$entry" ;;
        esac
    done
}

test_a_log_says_what_it_leaves_open() {
    local SECTOR
    printf 'setup() { printf %%512s | tr " " o >file; }\nworkload() { true; }\n' >file.sh
    powercut 0 trace file.sh --jobs 1 --out made
    powercut 0 export made --writes '' --output base.img
    e2fsck -p -E journal_only base.img >/dev/null
    SECTOR=$(($(debugfs -R 'bmap file 0' base.img 2>/dev/null) * 2))
    kernel_log fua=f plain=p flush synced plain=q flush >log
    powercut 0 import log --base base.img --jobs 1 --out out
    says stdout 'the log has no end mark'
    powercut 0 test out --jobs 1
    powercut 0 classify out
    says stdout 'nor any crash from entry 2'
    holds 'one | .exhaustive == false, ([.states[] | entry("/file").content] | length == 2),
        (.caveat | contains("not covered from entry 6, after the mark"), contains("FUA write of entry 0 or the plain write of entry 1"))'
}
