# What the workload changes after a checkpoint may show its later value, or one on the way there.
# needs: hardlinks, permissions

setup() {
    mkdir d
    echo one >d/a
    echo two >b
}

workload() {
    echo one >d/a
    chmod 600 b
    ln b d/c
    touch first
    fsync first
    mv d e
    rm b
    echo more >>e/c
    touch second
    fsync second
}
