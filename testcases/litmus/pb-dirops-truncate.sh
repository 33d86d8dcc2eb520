# PerSeVerE, PB-DIROPS: a truncation persists before later operations on a directory.
# guarantee: PB-DIROPS: names and truncations persist in order
# outcomes: none, truncate, truncate create

setup() {
    echo old >file
}

workload() {
    true >file
    touch new
    fsync new
}

outcome() {
    steps=$([ -s file ] || echo truncate; [ ! -e new ] || echo create)
    echo "${steps:-none}"
}
