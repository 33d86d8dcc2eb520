# PerSeVerE, PB-ATOM: both halves of a rename persist together. An outcome is what each name holds.
# guarantee: PB-ATOM: a rename is atomic
# outcomes: new old, absent new

setup() {
    mkdir A B
    printf new >A/from
    printf old >B/to
}

workload() {
    mv A/from B/to
    writeback --metadata A
    sync
}

outcome() {
    echo "$(cat A/from 2>/dev/null || echo absent) $(cat B/to 2>/dev/null || echo absent)"
}
