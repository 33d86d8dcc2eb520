# The backup of nano as PerSeVerE found it: a copy that is not synced, and then the save. The
# metadata is written just after the file is truncated, as the commit timer may have it.
# guarantee: nano, emacs: a backup by copying keeps a version
# outcomes: file old, file new, backup only

setup() {
    echo old >f.txt
}

workload() {
    cat f.txt >f.txt~
    exec 3>f.txt
    writeback --metadata . f.txt
    echo new >&3
    exec 3>&-
    sync
}

# "both lost" is what the backup is there to prevent.
outcome() {
    if grep -qx -e old -e new f.txt 2>/dev/null; then
        echo "file $(cat f.txt)"
    elif grep -qx old f.txt~ 2>/dev/null; then
        echo backup only
    else
        echo both lost
    fi
}
