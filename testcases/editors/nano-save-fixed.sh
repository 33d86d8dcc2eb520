# The save of nano with an fsync before the close, as vim and emacs have it.
# guarantee: nano: a saved file is kept, with fsync

setup() {
    echo old >f.txt
}

workload() {
    exec 3>f.txt
    writeback --metadata . f.txt
    echo new >&3
    fsync --fd 3
    exec 3>&-
}

# The last checkpoint is the editor saying "saved".
check() {
    [ "$CHECKPOINT" -lt 1 ] || grep -qx new f.txt
}
