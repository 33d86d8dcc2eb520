# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=sh disable=SC1091,SC2034
# Runs one function of the test case: driver.sh FUNCTION [CHECKPOINT]

# busybox prefers its own applets to the PATH, so the programs that we bring have aliases.
if [ "$0" = /test ]; then . /etc/aliases; else . /powercut/etc/host-aliases; fi
ack() { printf '%s\n' "$*" >>"$ACKS"; }
set -e
powercut_function=$1
export CHECKPOINT="${2:-0}"
set --
# shellcheck disable=SC1090
. "$0.sh"

# The recorder reads each line's number from this descriptor: see protocol.h.
if [ "$powercut_function" = setup ] || [ "$powercut_function" = workload ]; then
    BASH_XTRACEFD=1023
    # shellcheck disable=SC2016
    PS4='~$((LINENO + 1000000))'
    set -x
fi
"$powercut_function"
