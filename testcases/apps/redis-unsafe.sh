# Redis, whose append-only file is written with appendfsync no, which is unsafe: this test is meant to fail.
# root: host
# programs: redis-server, redis-cli
# budget: 32

start() {
    redis-server --bind 127.0.0.1 --dir . --save '' --appendonly yes --appendfsync no >/tmp/log &
    until [ "$(redis-cli ping 2>/dev/null)" = PONG ]; do
        kill -0 $! 2>/dev/null || { tail -n 1 /tmp/log && false; }
    done
}

workload() {
    start
    for key in a b c; do
        [ "$(redis-cli set $key value)" = OK ]
        ack $key
    done
}

check() {
    start
    redis-cli keys '*' >/tmp/found
    while read -r key; do
        grep -q -x "$key" /tmp/found || { echo "$key was acknowledged, and is gone" && false; }
    done <"$ACKS"
}
