# PerSeVerE, PB-INIT: what was there at the start persists before anything else.
# guarantee: PB-INIT: what was there stays
# outcomes: old absent, old empty, old new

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
    if [ -s second ]; then echo " $(tr '\0' 0 <second)"; elif [ -e second ]; then echo ' empty'; else echo ' absent'; fi
}
