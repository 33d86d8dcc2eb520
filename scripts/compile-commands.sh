#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# compile-commands.sh SOURCE... -- COMPILER FLAG...: writes ./compile_commands.json, unless it is up to date.
set -eu

# Sets $quoted to a JSON string.
quote() {
    quoted=${1//\\/\\\\}
    quoted=\"${quoted//\"/\\\"}\"
}

sources=() arguments='' entries=''
while [ "$1" != -- ]; do
    sources+=("$1")
    shift
done
for argument in "${@:2}"; do
    quote "$argument"
    arguments+="$quoted, "
done
quote "$PWD"
directory=$quoted
for source in "${sources[@]}"; do
    quote "$source"
    entries+="${entries:+,}
{\"directory\": $directory, \"file\": $quoted, \"arguments\": [$arguments\"-c\", $quoted]}"
done
cmp -s compile_commands.json <<<"[$entries]" || echo "[$entries]" >compile_commands.json
