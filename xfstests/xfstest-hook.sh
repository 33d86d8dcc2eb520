# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# bash reads this before an xfstest. It takes the place of umount, by which a test ends each outage.
#
# An image is from the traced run, so what the test remembers of it must be from that run too: its
# variables, its temporary files, and what it keeps on the test device.

unset BASH_ENV
powercut_work=/powercut/xfstest
powercut_umount=$(type -P umount)

# A line of $powercut_work/states has the test's line, and the state in base64.
powercut_save() {
    local powercut_own='powercut_|BASH|COMP|EPOCH|FUNCNAME|GROUPS|DIRSTACK|HIST|LINENO|OPT|PIPESTATUS|POWERCUT_|S?RANDOM|SECONDS|(OLD)?PWD|_='
    declare -p | command sed -E "/^declare -[a-zA-Z-]*r/d; /^declare -[^ ]* ($powercut_own|[^=]*\$)/d; s/^declare -[^ ]* //" >/run/xfstest/variables
    echo "${powercut_line:-${BASH_LINENO[-2]}} $(command tar -C /run/xfstest --sparse --exclude=lost+found -czf - variables tmp test | command base64 -w 0)" >>$powercut_work/states
}

powercut_restore() {
    echo waiting >$powercut_work/news
    read -r _ <$powercut_work/go-on
    [ "$FSTYP" != btrfs ] || command btrfs device scan --forget
    command base64 -d /powercut/xfstest-state | command tar -C /run/xfstest -xzf -
    # shellcheck disable=SC1091
    . /run/xfstest/variables
}

# Returns 0 if the arguments name the drive's file system, in a test that has cut the power.
powercut_is_outage() {
    [ -e $powercut_work/power-is-off ] || return 1
    [[ ${!#} = /mnt || ${!#} = /mnt/ || ${!#} = /dev/nvme* || ${!#} = /dev/mapper/* ]] || return 1
    # The harness tries a shutdown to learn whether there is one.
    [[ ${FUNCNAME[*]} != *_require_* ]] || { command rm $powercut_work/power-is-off && false; }
}

# In a trap, a bare `return` gives the status from before the trap.
powercut_unmount() {
    if ! powercut_is_outage "$@"; then
        command "$powercut_umount" "$@"
        return $?
    fi
    if [ ! -s $powercut_work/power-is-off ]; then # else this is another try
        echo marked >$powercut_work/power-is-off
        [ "$POWERCUT_CUT" != 0 ] || /powercut/helpers/power cut
    fi
    command "$powercut_umount" "$@" || return $?
    {
        command rm $powercut_work/power-is-off
        if [ "$POWERCUT_CUT" = 0 ]; then
            powercut_save
        else
            echo >>$powercut_work/states
            [ "$(command wc -l <$powercut_work/states)" != "$POWERCUT_CUT" ] || powercut_restore
        fi
        /powercut/helpers/power return
    } >>$powercut_work/said 2>&1
    return 0
}

eval "umount() { powercut_unmount \"\$@\"; }; $powercut_umount() { powercut_unmount \"\$@\"; }"
