# PerSeVerE, PB-DIROPS: an operation on a directory persists before later ones, and before later
# appends. An outcome lists which of the three steps persisted.
# guarantee: PB-DIROPS: names and truncations persist in order
# outcomes: none, unlink, unlink create, unlink create append

setup() {
    mkdir A B
    touch A/gone log
}

workload() {
    rm A/gone
    writeback --metadata A
    touch B/new
    echo entry >>log
    fsync log
}

outcome() {
    steps=$([ -e A/gone ] || echo unlink; [ ! -e B/new ] || echo create; [ ! -s log ] || echo append)
    echo "${steps:-none}"
}
