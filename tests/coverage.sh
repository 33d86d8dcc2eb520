#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# coverage.sh BUILD PATTERN FOLDER...: runs the tests that match on a build made with --coverage, and
# says which lines of those folders they reach. A failing test changes only the exit status.
set -eu -o pipefail

build=$1 pattern=$2 status=0 filters=()
shift 2
for folder; do filters+=(--filter "$folder/"); done

find "$build/obj" -name '*.gcda' -delete
rm -rf "$build/html" && mkdir "$build/html"
TEST_BUILD=$(realpath "$build") tests/run.sh test "$pattern" || status=$?
gcovr -j "$(nproc)" --root . "${filters[@]}" --html-title powercut --html-details "$build/html/index.html" \
    --json-summary "$build/summary.json" "$build/obj"

echo
jq -r '.files[] | [(.filename | split("/")[0]), .line_total, .line_covered] | @tsv' "$build/summary.json" |
    awk -v order="$* total" '
        { lines[$1] += $2; run[$1] += $3; lines["total"] += $2; run["total"] += $3 }
        END {
            printf "%-12s %6s %6s %6s\n", "folder", "lines", "run", "share"
            for (i = 1; i <= split(order, names); i++)
                if (lines[name = names[i]])
                    printf "%-12s %6d %6d %5.1f%%\n", name, lines[name], run[name], 100 * run[name] / lines[name]
        }'
echo "
Not measured: the guest's agent (guest/), QEMU's patches, shell scripts, installed copies of the
program, and processes that a signal ends.
Line by line: $build/html/index.html"
exit $status
