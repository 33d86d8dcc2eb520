# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The rules of docs/architecture.md, held against the source and its objects.

ORDER=(protocol guest sandbox common model formats workloads waivers kernels vm tracer imagegen tester xfstests classifier explainer resources
    pipeline campaign report cli)

# Prints "FILE HEADER" for each include below a folder.
includes() {
    (cd "$1" && grep -r -s -o --include='*.[ch]' '^#include "[^"]*' "${ORDER[@]}" plugins) | sed 's/:#include "/ /' || true
}

backward_includes() {
    includes "$1" | awk -v order="${ORDER[*]}" '
        BEGIN { for (i = split(order, names); i; i--) rank[names[i]] = i }
        { split($1, from, "/"); split($2, to, "/") }
        from[1] != to[1] && (rank[to[1]] >= rank[from[1]] + 0 || !rank[to[1]] || to[1] ~ /^(guest|sandbox)$/)'
}

test_includes_follow_the_arrow() {
    [ "$(includes "$TOP" | wc -l)" -gt 100 ] || fail "no includes were found"
    [ -z "$(backward_includes "$TOP")" ] || fail "$(backward_includes "$TOP")"
    includes "$TOP" | tsort >/dev/null
    mkdir vm && echo '#include "tracer/tracer.h"' >vm/wrong.c
    [ "$(backward_includes .)" = 'vm/wrong.c tracer/tracer.h' ] || fail "a backward include went unseen"
}

# Prints the sources that get to see jansson, through whatever header.
json_users() {
    (cd "$TOP" && find "$@" -name '*.c' | while read -r source; do
        if nm --undefined-only "build/obj/${source%c}o" | grep -q ' json_'; then echo "$source"; fi
    done && grep -r -l -E 'jansson|formats/(shape|model-shapes|json-file|sql|committer)[.]h' --include='*.[ch]' "$@") || true
}

test_json_stays_in_formats() {
    local others=("${ORDER[@]/formats/plugins}")
    [ -z "$(json_users "${others[@]}")" ] || fail "$(json_users "${others[@]}")"
    [ "$(json_users formats | wc -l)" -gt 10 ] || fail "JSON went unseen"
}

test_each_source_names_its_licence() {
    local lacking
    lacking=$(cd "$TOP" && grep -r -L --include='*.[ch]' --include='*.sh' 'SPDX-License-Identifier: GPL-2.0-or-later' \
        "${ORDER[@]}" plugins scripts tools packaging kernel-config tests) || true
    [ -z "$lacking" ] || fail "no SPDX line in $lacking"
}

# Prints what the objects of a folder call that starts, asks, opens, prints or tells the time.
impurities() {
    local objects=$TOP/build/obj
    {
        nm --defined-only --extern-only --just-symbols "$objects"/vm/*.o "$objects"/common/{process,parallel,paths}.o \
            "$objects"/tester/{examine,explorer,loader}.o "$objects"/tracer/{tracer,capture}.o
        printf '%s\n' fork system popen open open64 fopen printf fprintf puts getenv g_getenv time g_get_monotonic_time \
            g_get_real_time rand g_random_int g_random_int_range g_thread_new exit
    } | sort -u | comm -12 - <(nm --undefined-only --just-symbols "$objects/$1"/*.o | sort -u)
}

test_imagegen_and_classifier_are_pure() {
    [ -z "$(impurities imagegen)$(impurities classifier)" ] || fail "they call $(impurities imagegen) $(impurities classifier)"
    [ -n "$(impurities tester)" ] || fail "an impurity went unseen"
}

# The compiler sees to static functions.
unused_functions() {
    comm -23 <(nm --defined-only --extern-only "$@" | awk '$2 == "T" && $3 != "main" { print $3 }' | sort -u) \
        <(nm --undefined-only --just-symbols "$@" | sort -u)
}

test_no_function_is_dead() {
    local objects name
    mapfile -t objects < <(cd "$TOP" && find "${ORDER[@]}" plugins -name '*.c' | sed "s|^|$TOP/build/obj/|; s/c$/o/")
    for name in $(unused_functions "${objects[@]}"); do
        # Its declaration and its definition are two.
        [ "$(cd "$TOP" && grep -r -w -o --include='*.[ch]' "$name" "${ORDER[@]}" plugins | wc -l)" -gt 2 ] || fail "nothing calls $name"
    done
    [ -n "$(unused_functions "$TOP/build/obj/common/text.o")" ] || fail "an unused function went unseen"
}

test_known_findings_and_patches_name_their_tests() {
    local name patch
    while read -r name; do
        [ -e "$TOP/testcases/$name.sh" ] || fail "known.txt names $name, which is no test"
    done < <(sed -n 's/^[^#].*# //p' "$TOP/testcases/found/known.txt")
    for patch in "$TOP"/testcases/*/*.patch; do
        name=${patch#"$TOP"/testcases/} && name=${name%.patch}
        [ -e "$TOP/testcases/$name.sh" ] || fail "$name has a patch and no test"
        says "$patch" "Test: powercut run $name "
    done
}

anchors() {
    sed -n -E '/^#+ /{s/^#+ //; s/[^[:alnum:] _-]//g; s/ /-/g; s/.*/\L&/p}' "$1"
}

test_links_of_the_manual_lead_somewhere() {
    local page link count=0
    for page in "$TOP"/*.md "$TOP"/docs/*.md; do
        while read -r link; do
            [[ $link != \#* ]] || link=${page##*/}$link
            [ -e "${page%/*}/${link%#*}" ] || fail "$page: there is no $link"
            [[ $link != *#* ]] || anchors "${page%/*}/${link%#*}" | grep -x -F -e "${link#*#}" >/dev/null || fail "$page: $link has no such heading"
            count=$((count + 1))
        done < <(grep -o '](\([^)]*\))' "$page" | tr -d ']()')
    done
    [ $count -gt 30 ] || fail "only $count links were found"
}

test_the_version_has_its_changes() {
    says "$TOP/CHANGELOG.md" "## $("$POWERCUT" --version | cut -d ' ' -f 2)"
}

test_each_fact_is_explained() {
    local fact count=0
    while read -r fact; do
        grep -q -F -e "\`$fact\`" "$TOP/docs/reference.md" || grep -q -E "^ \* - ([a-z_]+, )*${fact}[,:]" "$TOP/model/signature.h" || fail "nothing explains $fact"
        count=$((count + 1))
    done < <(grep -o 'X([A-Z_]*, "[^"]*' "$TOP/model/signature.h" | cut -d '"' -f 2)
    [ $count -gt 40 ] || fail "only $count facts were found"
}

test_the_readme_counts_the_table_of_bugs() {
    local file table=$TOP/docs/kernel-bugs.md
    says "$TOP/README.md" "[$(grep -c '| yes | none found |' "$table") bugs in Linux"
    for file in "$TOP"/testcases/found/*.sh; do
        says "$table" "| \`$(basename "$file" .sh)\` |"
    done
}
