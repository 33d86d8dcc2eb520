# PerSeVerE, PB-INIT: what was there at the start persists before anything else.
# guarantee: PB-INIT: what was there stays
# outcomes: old absent, old present

setup() {
    printf old >first
}

workload() {
    printf new >second
    writeback --metadata
    fsync second
}

outcome() {
    cat first
    if [ -e second ]; then echo ' present'; else echo ' absent'; fi
}
