# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# What docs/guarantees.md and docs/research.md say.

test_the_matrix_is_current() {
    powercut 0 guarantees --markdown --timers off
    diff <(sed -n '/^|---/,$p' "$TOP/docs/guarantees.md") <(sed -n '/^|---/,$p' stdout)
}

test_causes_of_the_disagreements() {
    local tests=(litmus/pb-meta-in-flight contracts/update-no-fdatasync editors/emacs-linked)
    powercut 1 run "${tests[@]}" --fs ext4-4k --timers off --no-explain --out out
    holds '.results[].status == "fail"'
    powercut 0 run "${tests[@]}" --fs ext4-4k --timers off --mount-options nodioread_nolock

    grep -v '^# torn' "$TOP/testcases/litmus/pb-block.sh" >whole.sh
    sed 's|^    touch B/new$|&; writeback --metadata B|' "$TOP/testcases/litmus/pb-dirops.sh" >pb-create.sh
    sed 's|^    true >file$|&; writeback --metadata file|' "$TOP/testcases/litmus/pb-dirops-truncate.sh" >pb-truncate.sh
    powercut 0 run whole.sh pb-*.sh --fs ext4,ext4-4k --timers off --out out
    holds '.results[] | select(.test != "whole").outcomes[].seen'
}
