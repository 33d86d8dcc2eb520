#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# For git bisect run, in a Linux tree: builds the kernel that is checked out, and runs a test on it.
#
#   git bisect run bisect.sh [--find-fix] TEST [OPTION...]
#
# A commit with findings is "new" (bad); with --find-fix, one without them is. One that does not
# build or boot is skipped. The options are those of powercut run. POWERCUT names the program, and
# POWERCUT_BUILD a command that builds the kernel your own way and prints what --kernel is to be.
set -u

powercut=${POWERCUT:-powercut}
with_findings=1 without=0 skip=125 abort=128
if [ "${1:-}" = --find-fix ]; then
    with_findings=0 without=1
    shift
fi
if [ $# = 0 ] || ! command -v "$powercut" >/dev/null; then
    echo "usage: git bisect run $0 [--find-fix] TEST [OPTION...], with powercut on the PATH or in \$POWERCUT" >&2
    exit $abort
fi

if [ -n "${POWERCUT_BUILD:-}" ]; then
    kernel=$(sh -c "$POWERCUT_BUILD") || exit $skip
else
    kernel=$("$powercut" kernel build . --backend qemu) || exit $((($? == 2) ? abort : skip))
fi

"$powercut" run "$@" --kernel "$kernel"
case $? in
0) exit $without ;;
1) exit $with_findings ;;
3) exit $skip ;;
*) exit $abort ;; # bad input, or an interruption: no other commit would fare better
esac
