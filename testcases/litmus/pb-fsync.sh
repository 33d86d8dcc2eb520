# PerSeVerE, PB-SYNC: a file's writes before its fsync persist before all that comes after that.
# guarantee: PB-SYNC: sync and fsync order writes
# outcomes: old old, new old, new new

setup() {
    printf old >first
    printf old >second
}

workload() {
    printf new 1<>first
    fsync first
    printf new 1<>second
    writeback second
    writeback --metadata
}

outcome() {
    echo "$(cat first) $(cat second)"
}
