# git with core.fsync=none, which is unsafe: this test is meant to fail.
# programs: git

setup() {
    git init -q --template= .
    git config user.name powercut
    git config user.email powercut@localhost
    git config core.fsync none
    git config maintenance.auto false
    echo one >file
    git add file
    git commit -q -m first
}

workload() {
    echo two >other
    git add other
    git commit -q -m second
    fsync .git # as any later write to the journal would, this commits git's renames
}

# Whichever commit is the head, all that it refers to is there.
check() {
    git fsck --full --no-dangling
    git log --oneline --stat
}
