# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=sh disable=SC1091,SC2034
# Runs one function of the test case: driver.sh FUNCTION CHECKPOINT RESUMED

# busybox prefers its own applets to the PATH, so the programs that we bring have aliases.
if [ "$0" = /test ]; then . /etc/aliases; else . /powercut/etc/host-aliases; fi
set -e
powercut_function=$1
export CHECKPOINT="$2" RESUMED="$3"
set --
# A function that is traced needs no such guard, since the host sees that it reports no line.
case $powercut_function in
setup | workload | resume) ;;
*) trap '[ -n "$powercut_is_read" ] || { echo "the test exits before $powercut_function is called" >&2; exit 1; }' EXIT ;;
esac
powercut_is_read=
# shellcheck disable=SC1090
. "$0.sh"
powercut_is_read=yes

# The recorder reads each line's number from this descriptor: see protocol/agent.h.
case $powercut_function in
setup | workload | resume)
    BASH_XTRACEFD=1023
    # shellcheck disable=SC2016
    PS4='~$((LINENO + 1000000))'
    set -x
    ;;
*) [ ! -e resumed.powercut ] || rm resumed.powercut ;; # a test does not know of that file
esac
"$powercut_function"
