# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
# The parsers under libFuzzer, with ASan and UBSan. FUZZ_RUNS and FUZZ_SEED choose another search.

# fuzz NAME LENGTH: starts from the files in ./seeds. An input that fails is kept in build/fuzz.
fuzz() {
    G_SLICE=always-malloc G_DEBUG=fatal-warnings "$TOP/build/fuzz/bin/$1" -seed="${FUZZ_SEED:-1}" -runs="${FUZZ_RUNS:-50000}" \
        -max_len="$2" -timeout=20 -use_value_profile=1 -artifact_prefix="$TOP/build/fuzz/$1-" seeds 2>log ||
        fail "$(grep -v -E '^#[0-9]+\s|NEW_FUNC|^INFO' log | head -n 50)"
    grep -q -E '^#[0-9]+\s+NEW ' log || fail "it reached nothing new: $(tail log)"
}

# words NUMBER...: each as 64 bits, little-endian.
words() {
    local number byte
    for number in "$@"; do
        for byte in {0..7}; do
            printf '%b' "\\x$(printf %02x $((number >> 8 * byte & 255)))"
        done
    done
}

sector() {
    words "$@" | dd bs=512 conv=sync iflag=fullblock status=none
}

test_traces() {
    mkdir seeds
    powercut 0 trace thesis/rename thesis/touch --fs vfat --out out
    cp --backup=numbered out/jobs/*/trace seeds/
    { printf 'PCTRACE\n' && words $((512 << 32 | 1)) 65536 8 $((0x3003)) 0 0 0 $((0x10801)) 0 512 1024 $((0x0901)) 0 0 4096 \
        2 0 0 0 1 0 0 0 2 2 0 0 $((0x6303)) 0 0 0 $((0x7503)) 0 0 0; } >seeds/short
    "$POWERCUT" show seeds/short >/dev/null
    fuzz trace 8192
}

test_logs() {
    mkdir seeds
    { sector $((0x6a736677736872)) 1 4 512 && sector 0 0 8 1 $((0x6d)) && sector 1 1 2 0 && sector 7 && sector 0 8 4 0 && sector 0 0 1 0; } >seeds/log
    fuzz log 8192
}

test_replies() {
    mkdir seeds
    local root='\5\1\1\1\0\0\2\0\0\0\0\0\0\0\6\0' file='\5\2\2\1\3\1\1\0\0\0\0\0\0\0\7\0\10\0\11\4\0'
    local tree="\3\0$root$file\4\0" change='\13\0\1\16\4\2\0\1\0\1\15\5\1\2\14\0\1' sync='\17\0\1\20\2\1\2\0\0\21\7\1'
    # shellcheck disable=SC2059
    printf "$tree$change$sync$change\377$tree\377\0\0$tree\377\1\2" >seeds/shorthand
    words $((16 << 32)) 0 0 $((16 << 32 | 1)) 0 0 $((8 << 32 | 2)) 0 >seeds/plain
    fuzz reply 1024
}

test_headers() {
    mkdir seeds
    cp "$TOP"/testcases/{litmus,contracts,apps}/* seeds/
    iconv -t UTF-16 seeds/pb-block.sh >seeds/wide
    fuzz headers 1024
}

test_jlang() {
    "$POWERCUT" generate --length 5 --sample 40 --out seeds
    fuzz jlang 2048
}

test_settings() {
    mkdir seeds
    cp "$TOP"/profiles/* seeds/
    echo 'ext* | link rename | durable/size  # a note' >seeds/known
    fuzz settings 2048
}
