# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2016
# A guest among the host's files.

test_the_host_is_read_and_never_written() {
    echo precious >kept
    cat >host.sh <<END
# root: host
setup() { grep -q precious '$PWD/kept'; echo changed >'$PWD/kept'; }
workload() {
    grep -q changed '$PWD/kept'
    perl -MIO::Handle -e 'open(F, ">f"); print F "text"; F->flush; F->sync'
    ls --version | grep -q coreutils
    /powercut/bin/busybox chroot /proc/1/root /bin/sh -c 'mount -o remount,rw /lower; ! echo written >"/lower$PWD/kept" && ! rm "/lower$PWD/kept"'
}
check() { grep -q precious '$PWD/kept' && echo examined >'$PWD/kept'; }
END
    printf 'workload() { [ ! -e "%s" ] && [ ! -e /usr/bin/perl ]; }\n' "$PWD/kept" >plain.sh
    powercut 0 run host.sh plain.sh --out out
    holds 'of("host"; "ext4") | .trace.syncs == 1, .images.examined > 1, (after | entry("/f").text == "text")'
    [ "$(cat kept)" = precious ] || fail "the host's file has changed"
}

test_another_root() {
    mkdir -p 'a,root/bin' && echo inside >'a,root/note'
    echo 'int main(void) { return open("/note", 0) < 0 || mkdir("d", 0755); }' | cc -include fcntl.h -include sys/stat.h -static -x c -o 'a,root/bin/only-here' -
    powercut 0 run --root 'a,root' --out out -- only-here
    holds 'one | .status == "pass", (.command | contains("--root"))'
    refuses 2 'is no folder; give --root' run thesis/touch --root absent
}

test_a_missing_server_skips_its_test() {
    printf '# root: host\n# programs: no-such-server\nworkload() { no-such-server; }\n' >absent.sh
    powercut 0 run absent.sh
    says stdout 'absent needs no-such-server, which is not installed'
    printf '# root: hosts\nworkload() { true; }\n' >typo.sh
    refuses 2 "did you mean 'host'" run typo.sh
}
