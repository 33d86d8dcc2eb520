# The save of nano as PerSeVerE found it: truncate, write and close, with no fsync.
# guarantee: nano: a saved file is kept

setup() {
    echo old >f.txt
}

workload() {
    exec 3>f.txt
    writeback --metadata . f.txt
    echo new >&3
    exec 3>&-
    checkpoint --nothing
}

# The last checkpoint is the editor saying "saved".
check() {
    [ "$CHECKPOINT" -lt 1 ] || grep -qx new f.txt
}
