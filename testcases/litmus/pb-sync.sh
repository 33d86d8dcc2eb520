# PerSeVerE, PB-SYNC: all that came before a sync persists before all that comes after it.
# guarantee: PB-SYNC: sync and fsync order writes
# outcomes: old old, new old, new new

setup() {
    printf old >first
    printf old >second
}

workload() {
    printf new 1<>first
    sync
    printf new 1<>second
    writeback second
    writeback --metadata
}

outcome() {
    echo "$(cat first) $(cat second)"
}
