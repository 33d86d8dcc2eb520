#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-or-later
# An example of a nightly hunt: nightly.sh FOLDER [OPTION...]
#
# Each day gets a campaign in FOLDER, on another sample of workloads. It exits with 1 for a finding
# of any night, until that is in FOLDER/known.txt or its reproducer passes. Started again on the same
# day, it resumes. The options are those of powercut campaign, and take the place of the defaults.
#
#   0 22 * * *  nightly.sh /srv/hunts
set -eu

folder=${1:?usage: nightly.sh FOLDER [OPTION...]}
shift
[ $# -gt 0 ] || set -- --fs ext4,xfs,btrfs,f2fs --kernel debian:latest --length 2-4 --sample 10000 --time 8h
day=${POWERCUT_DAY:-$(date +%Y%m%d)}

mkdir -p "$folder"
touch "$folder/known.txt"
for earlier in "$folder"/[0-9]*/campaign.db; do
    if [ -s "$earlier" ] && [ "$earlier" != "$folder/$day/campaign.db" ]; then
        set -- "$@" --after "${earlier%/*}"
    fi
done
exec "${POWERCUT:-powercut}" campaign --out "$folder/$day" --seed "$day" --junit "$folder/$day/junit.xml" \
    --known "$folder/known.txt" "$@"
