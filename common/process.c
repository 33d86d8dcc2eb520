/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/process.h"

#include "common/file.h"
#include "common/text.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#define GENTLE_SECONDS 5

#define TEMP_PREFIX "powercut-tmp-"
#define TEMP_LOCK "in-use"
#define SECONDS_TO_LOCK 600
#define MAX_DESCRIPTORS 16384

/* The signal thread takes this for good, so that no other thread reports what it has done. */
static GMutex lock;
static GSList *children;
static GHashTable *temp_dirs; /* path -> the descriptor that holds its lock */

static void (*last_action)(void);

void process_at_signal(void (*action)(void))
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    last_action = action;
}

static gpointer await_signal(gpointer data)
{
    int number;

    sigwait(data, &number);
    g_mutex_lock(&lock);
    for (GSList *child = children; child; child = child->next) {
        kill(-GPOINTER_TO_INT(child->data), SIGKILL);
        waitpid(GPOINTER_TO_INT(child->data), NULL, 0);
    }
    for (GList *dir = temp_dirs ? g_hash_table_get_keys(temp_dirs) : NULL; dir; dir = dir->next) {
        /* Other threads still run, and may add a file. */
        for (int tries = 0; tries < 100 && g_file_test(dir->data, G_FILE_TEST_EXISTS); tries++) {
            file_remove_tree(dir->data);
        }
    }
    if (last_action) {
        last_action();
    }
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, data, NULL);
    raise(number);
    return NULL;
}

void process_init(void)
{
    static sigset_t signals;
    struct sigaction hangup;
    struct rlimit files;

    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 &&
        hangup.sa_handler != SIG_IGN) { /* not under nohup */
        sigaddset(&signals, SIGHUP);
    }
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) { /* each guest takes about ten */
        files.rlim_cur = MAX(files.rlim_cur, MIN(files.rlim_max, MAX_DESCRIPTORS));
        setrlimit(RLIMIT_NOFILE, &files);
    }
    g_thread_unref(g_thread_new("signals", await_signal, &signals));
}

static void prepare_child(gpointer parent)
{
    sigset_t none;

    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != GPOINTER_TO_INT(parent)) {
        _exit(1);
    }
}

typedef struct {
    const Launch *launch;
    GAsyncQueue *done;
    GPid pid;
    GError *error;
} Order;

static void spawn(gpointer data, gpointer unused G_GNUC_UNUSED)
{
    Order *order = data;
    const Launch *launch = order->launch;
    g_autofree int *targets = g_new(int, launch->fd_count);

    for (size_t i = 0; i < launch->fd_count; i++) {
        targets[i] = 3 + (int)i;
    }
    g_mutex_lock(&lock);
    if (g_spawn_async_with_pipes_and_fds(
            launch->directory, launch->argv, NULL, G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_SEARCH_PATH,
            prepare_child, GINT_TO_POINTER(getpid()), launch->input ? launch->input : -1,
            launch->output, launch->errors, launch->fds, targets, launch->fd_count, &order->pid,
            NULL, NULL, NULL, &order->error)) {
        children = g_slist_prepend(children, GINT_TO_POINTER(order->pid));
    }
    g_mutex_unlock(&lock);
    g_async_queue_push(order->done, order);
}

pid_t process_start(const Launch *launch, GError **error)
{
    /* A child dies with the thread that started it, so one that never ends starts them all. */
    static GThreadPool *starter;
    g_autoptr(GAsyncQueue) done = g_async_queue_new();
    Order order = {.launch = launch, .done = done};

    if (g_once_init_enter(&starter)) {
        g_once_init_leave(&starter, g_thread_pool_new(spawn, NULL, 1, TRUE, NULL));
    }
    g_thread_pool_push(starter, &order, NULL);
    g_async_queue_pop(done);
    if (order.error) {
        fail_tool(error, "%s", order.error->message);
        g_error_free(order.error);
        return -1;
    }
    return order.pid;
}

bool process_await(pid_t pid, unsigned seconds)
{
    int64_t deadline = g_get_monotonic_time() + (int64_t)seconds * G_USEC_PER_SEC;

    for (gulong pause = 200;; pause = MIN(pause + pause / 4, 20000)) {
        siginfo_t info = {0};

        if (waitid(P_PID, (id_t)pid, &info, WEXITED | WNOWAIT | WNOHANG) != 0 || info.si_pid) {
            return true;
        }
        if (g_get_monotonic_time() > deadline) {
            return false;
        }
        g_usleep(pause);
    }
}

int process_finish(pid_t pid, bool kill_first)
{
    siginfo_t info;
    int status = 0;

    if (kill_first) {
        kill(-pid, SIGKILL);
    }
    /* The id stays ours until it is off the list. */
    waitid(P_PID, (id_t)pid, &info, WEXITED | WNOWAIT);
    g_mutex_lock(&lock);
    children = g_slist_remove(children, GINT_TO_POINTER(pid));
    waitpid(pid, &status, 0);
    g_mutex_unlock(&lock);
    return status;
}

int process_end_gently(pid_t pid)
{
    kill(pid, SIGTERM);
    process_await(pid, GENTLE_SECONDS);
    return process_finish(pid, true);
}

char *process_output(const char *const *argv, const char *directory, GError **error)
{
    g_auto(Fd) output = file_anonymous(0, error);
    g_auto(Fd) errors = output < 0 ? -1 : file_anonymous(0, error);
    pid_t pid = errors < 0
                    ? -1
                    : process_start(&(Launch){argv, directory, output, errors, NULL, 0, 0}, error);

    if (pid < 0) {
        return NULL;
    }
    if (process_finish(pid, false) == 0) {
        return file_read_text(output);
    }
    g_autofree char *said = file_read_text(file_size(errors) ? errors : output);
    g_autofree char *end = text_last_lines(said, 8);
    fail_tool(error, "%s failed: %s", argv[0], end);
    return NULL;
}

/* SIGKILL leaves a folder behind, but not its lock. A power cut may empty the lock file. */
static void remove_abandoned(const char *parent)
{
    g_auto(GStrv) names = file_list(parent);

    for (char **name = names; *name; name++) {
        g_autofree char *path = g_build_filename(parent, *name, NULL);
        g_autofree char *lock_path = g_build_filename(path, TEMP_LOCK, NULL);
        struct stat stat;

        if (g_str_has_prefix(*name, TEMP_PREFIX) && lstat(path, &stat) == 0 &&
            S_ISDIR(stat.st_mode) && stat.st_uid == geteuid()) {
            g_auto(Fd) fd = open(lock_path, O_RDWR | O_CLOEXEC);

            if (fd >= 0 && (file_size(fd) || time(NULL) - stat.st_mtime > SECONDS_TO_LOCK) &&
                flock(fd, LOCK_EX | LOCK_NB) == 0) {
                file_remove_tree(path);
            }
        }
    }
}

TempDir *temp_dir_new(const char *parent, GError **error)
{
    g_autofree char *path = g_build_filename(parent, TEMP_PREFIX "XXXXXX", NULL);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    remove_abandoned(parent);
    if (!g_mkdtemp(path)) {
        fail_errno(error, "cannot make a folder in %s", parent);
        return NULL;
    }
    g_autofree char *lock_path = g_build_filename(path, TEMP_LOCK, NULL);
    int fd = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (flock(fd, LOCK_EX) == 0) {
        file_write_at(fd, "\n", 1, 0); /* an empty lock file is about to be locked */
    }
    if (!temp_dirs) {
        temp_dirs = g_hash_table_new(NULL, NULL);
    }
    g_hash_table_insert(temp_dirs, path, GINT_TO_POINTER(fd));
    return g_steal_pointer(&path);
}

static gboolean is_above(gpointer folder, gpointer lock_fd G_GNUC_UNUSED, gpointer path)
{
    return g_str_has_prefix(path, folder);
}

bool temp_dir_holds(const char *path)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    return temp_dirs && g_hash_table_find(temp_dirs, is_above, (gpointer)path);
}

void temp_dir_free(TempDir *path)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    file_remove_tree(path);
    close(GPOINTER_TO_INT(g_hash_table_lookup(temp_dirs, path)));
    g_hash_table_remove(temp_dirs, path);
    g_free(path);
}
