# Redis, whose append-only file is written with appendfsync always.
# root: host
# programs: redis-server, redis-cli, redis-check-aof
# budget: 32

start() {
    redis-server --bind 127.0.0.1 --dir . --save '' --appendonly yes --appendfsync always >/tmp/log &
    until [ "$(redis-cli ping 2>/dev/null)" = PONG ]; do
        kill -0 $! 2>/dev/null || { tail -n 1 /tmp/log && return 1; }
    done
}

workload() {
    start
    for key in a b c; do
        [ "$(redis-cli set $key value)" = OK ]
        ack $key
    done
}

# Where a size can reach the disk before its data, as on F2FS, the file may end in zeroes. Redis then
# refuses to start, and names this repair, which cuts them off.
check() {
    if ! start; then
        grep -q 'Bad file format.*redis-check-aof --fix' /tmp/log
        echo y | redis-check-aof --fix appendonlydir/appendonly.aof.manifest
        start
    fi
    redis-cli keys '*' >/tmp/found
    while read -r key; do
        grep -q -x "$key" /tmp/found || { echo "$key was acknowledged, and is gone" && false; }
    done <"$ACKS"
}
