# PostgreSQL with fsync=off, which is unsafe: this test is meant to fail.
# root: host
# programs: pg_createcluster
# needs: permissions, owners, hardlinks
# budget: 16

as_postgres() {
    for folder in /usr/lib/postgresql/*/bin; do :; done
    PATH=$folder:$PATH setpriv --reuid postgres --regid postgres --clear-groups "$@"
}

start() {
    as_postgres pg_ctl start -w -t 600 -s -D db -l /tmp/log.$$ || { tail -n 3 /tmp/log.$$ && false; }
}

sql() {
    as_postgres psql -X -q -A -t -h 127.0.0.1 -v ON_ERROR_STOP=1 -c "$1"
}

setup() {
    mkdir db && chown postgres db
    as_postgres initdb --no-sync --no-locale --wal-segsize=1 --auth=trust -D db >/dev/null
    printf '%s\n' 'fsync = off' 'autovacuum = off' 'shared_buffers = 8MB' "unix_socket_directories = ''" >>db/postgresql.conf
    echo 'CREATE TABLE item (key text PRIMARY KEY)' | as_postgres postgres --single -D db postgres >/dev/null
}

workload() {
    start
    for key in a b c; do
        sql "INSERT INTO item VALUES ('$key')"
        ack $key
    done
}

check() {
    rm -f db/postmaster.pid # it may be empty, and names a process of before the power cut
    start
    sql 'SELECT key FROM item' >/tmp/found
    while read -r key; do
        grep -q -x "$key" /tmp/found || { echo "$key was acknowledged, and is gone" && false; }
    done <"$ACKS"
}
