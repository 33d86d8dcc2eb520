/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/committer.h"

/* After a commit comes a pause, so many times as long. */
#define PAUSE_FACTOR 50
#define LONGEST_PAUSE (5 * G_TIME_SPAN_SECOND)
#define RETRY_PAUSE (50 * G_TIME_SPAN_MILLISECOND)

struct Committer {
    sqlite3 *db;
    GMutex *mutex;
    GCond changed;
    GThread *thread;
    bool stopping, complained;
    int64_t due, blocked_since;
    GError *failure;
};

static bool is_open(const Committer *committer)
{
    return !sqlite3_get_autocommit(committer->db);
}

static void note_reader(Committer *committer, int64_t now)
{
    committer->blocked_since = committer->blocked_since ? committer->blocked_since : now;
    committer->due = now + RETRY_PAUSE;
    if (!committer->complained && now - committer->blocked_since > SQL_BUSY_MILLISECONDS * 1000L) {
        committer->complained = true;
        g_message("%s: another program is reading it; no result is stored until that has finished",
                  sqlite3_db_filename(committer->db, "main"));
    }
}

static void try_commit(Committer *committer)
{
    int64_t start = g_get_monotonic_time();
    g_autoptr(GError) error = NULL;

    sqlite3_busy_timeout(committer->db, 0);
    if (sql_script(committer->db, "COMMIT", &error)) {
        int64_t now = g_get_monotonic_time();

        committer->blocked_since = 0;
        committer->due = now + MIN(PAUSE_FACTOR * (now - start), LONGEST_PAUSE);
    } else if (sqlite3_errcode(committer->db) == SQLITE_BUSY && is_open(committer)) {
        note_reader(committer, start);
    } else {
        committer->failure = g_steal_pointer(&error);
        sql_end(committer->db, false, NULL);
    }
    sqlite3_busy_timeout(committer->db, SQL_BUSY_MILLISECONDS);
}

static gpointer keep_committing(gpointer data)
{
    Committer *committer = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(committer->mutex);

    while (!committer->stopping) {
        if (!is_open(committer)) {
            g_cond_wait(&committer->changed, committer->mutex);
        } else if (g_get_monotonic_time() < committer->due) {
            g_cond_wait_until(&committer->changed, committer->mutex, committer->due);
        } else {
            try_commit(committer);
        }
    }
    return NULL;
}

Committer *committer_new(sqlite3 *db, GMutex *mutex)
{
    Committer *committer = g_new0(Committer, 1);

    committer->db = db;
    committer->mutex = mutex;
    committer->thread = g_thread_new("commit", keep_committing, committer);
    return committer;
}

void committer_free(Committer *committer)
{
    g_mutex_lock(committer->mutex);
    committer->stopping = true;
    g_cond_signal(&committer->changed);
    g_mutex_unlock(committer->mutex);
    g_thread_join(committer->thread);
    sql_end(committer->db, is_open(committer), NULL);
    g_cond_clear(&committer->changed);
    g_clear_error(&committer->failure);
    g_free(committer);
}

static bool is_sound(const Committer *committer, GError **error)
{
    if (committer->failure) {
        g_propagate_error(error, g_error_copy(committer->failure));
    }
    return !committer->failure;
}

bool committer_run(Committer *committer, const char *const *statements, const json_t *parameters,
                   GError **error)
{
    bool ok =
        !committer->failure &&
        (is_open(committer) || sql_script(committer->db, "BEGIN IMMEDIATE", &committer->failure));

    sqlite3_busy_timeout(committer->db, 0); /* from here on only a reader can be in the way */
    for (; ok && *statements; statements++) {
        ok = sql_run(committer->db, *statements, parameters, &committer->failure);
    }
    sqlite3_busy_timeout(committer->db, SQL_BUSY_MILLISECONDS);
    if (!ok) {
        sql_end(committer->db, false, NULL);
    }
    g_cond_signal(&committer->changed);
    return is_sound(committer, error);
}

bool committer_finish(Committer *committer, GError **error)
{
    while (is_open(committer)) {
        try_commit(committer);
        g_usleep(is_open(committer) ? RETRY_PAUSE : 0);
    }
    return is_sound(committer, error);
}
