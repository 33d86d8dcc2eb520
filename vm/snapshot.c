/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/snapshot.h"

#include "common/file.h"
#include "common/paths.h"
#include "vm/qemu-command.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>

#define DEFAULT_KEPT 16
#define MONITOR_MILLISECONDS 30000
#define RESUME_ATTEMPTS 500
#define RESUME_MICROSECONDS 10000

static uint64_t most_kept(void)
{
    const char *given = g_getenv("POWERCUT_SNAPSHOTS");
    guint64 count = DEFAULT_KEPT;

    return !given || !*given || g_ascii_string_to_unsigned(given, 10, 0, G_MAXUINT, &count, NULL)
               ? count
               : 0;
}

static bool append_hash(GString *text, int fd)
{
    Hash hash = {0};
    bool ok = fd >= 0 && file_hash(fd, 0, file_size(fd), &hash);

    g_string_append(text, hash_text(hash).text);
    return ok;
}

static char *path_for(const Machine *machine)
{
    g_auto(GStrv) argv = qemu_command(machine, START_PLAIN, NULL);
    g_auto(Fd) qemu = argv ? open(*argv, O_RDONLY | O_CLOEXEC) : -1;
    g_autoptr(GString) inputs = g_string_new(NULL);

    if (!append_hash(inputs, qemu) || !append_hash(inputs, machine->kernel->image) ||
        !append_hash(inputs, machine->initramfs)) {
        return NULL;
    }
    for (char **word = argv; *word; word++) {
        g_string_append_printf(inputs, "%s\n", *word);
    }

    g_autofree char *name =
        g_strconcat("snapshots/", hash_text(XXH3_128bits(inputs->str, inputs->len)).text, NULL);

    return path_in_cache(name);
}

/* A file is QEMU's stream and then its hash, so it needs no sync to be trusted after a crash. */
static bool is_intact(int fd)
{
    uint64_t size = file_size(fd);
    Hash stored, found;

    return size > sizeof stored && file_read_at(fd, &stored, sizeof stored, size - sizeof stored) &&
           file_hash(fd, 0, size - sizeof stored, &found) && XXH128_isEqual(stored, found);
}

/* Another QEMU may be a script, whose own hash would not tell what it starts. */
Snapshot *snapshot_open(const Machine *machine)
{
    g_autofree char *path =
        machine->kvm || machine->gdb || g_getenv("POWERCUT_QEMU") || !most_kept()
            ? NULL
            : path_for(machine);
    g_auto(Fd) stored = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    Snapshot snapshot = {NULL, -1, stored >= 0 && is_intact(stored)};

    if (snapshot.is_whole) {
        futimens(stored, NULL);
        snapshot.fd = fd_steal(&stored);
    } else if (path) {
        g_autofree char *folder = g_path_get_dirname(path);

        if (stored >= 0) {
            unlink(path);
        }
        g_mkdir_with_parents(folder, 0777);
        snapshot.fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    }
    if (snapshot.fd < 0) {
        return NULL;
    }
    snapshot.path = g_steal_pointer(&path);
    return g_memdup2(&snapshot, sizeof snapshot);
}

void snapshot_free(Snapshot *snapshot)
{
    close(snapshot->fd);
    g_free(snapshot->path);
    g_free(snapshot);
}

void snapshot_discard(const Snapshot *snapshot)
{
    unlink(snapshot->path);
}

/* Sends a command in QMP, and returns whether QEMU has said @awaited, and nothing of a failure. */
static bool converse(int monitor, const char *command, const char *awaited)
{
    g_autoptr(GString) said = g_string_new(NULL);
    char bytes[1024];
    ssize_t size = send(monitor, command, strlen(command), MSG_NOSIGNAL);

    while (size > 0 && !strstr(said->str, awaited) && !strstr(said->str, "\"error\"") &&
           !strstr(said->str, "\"failed\"") &&
           poll(&(struct pollfd){monitor, POLLIN, 0}, 1, MONITOR_MILLISECONDS) > 0) {
        size = read(monitor, bytes, sizeof bytes);
        g_string_append_len(said, bytes, MAX(size, 0));
    }
    return strstr(said->str, awaited) != NULL;
}

/* QEMU refuses for a moment after it has called a migration complete. */
static void resume(int monitor)
{
    for (unsigned i = 0;
         i < RESUME_ATTEMPTS &&
         !converse(monitor, "{'execute': 'migrate_cancel'}{'execute': 'cont'}", "\"RESUME\"");
         i++) {
        g_usleep(RESUME_MICROSECONDS);
    }
}

/* Removes those that were used longest ago. */
static void make_room(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);

    for (bool more = true; more;) {
        g_auto(GStrv) names = file_list(folder);
        g_autofree char *oldest = NULL;
        time_t earliest = 0;

        for (char **name = names; *name && g_strv_length(names) >= most_kept(); name++) {
            g_autofree char *other = g_build_filename(folder, *name, NULL);
            struct stat status;

            if (lstat(other, &status) == 0 && (!oldest || status.st_mtime < earliest)) {
                g_free(oldest);
                oldest = g_steal_pointer(&other);
                earliest = status.st_mtime;
            }
        }
        more = oldest && unlink(oldest) == 0;
    }
}

static void keep(const Snapshot *snapshot)
{
    g_autofree char *own = g_strdup_printf("/proc/self/fd/%d", snapshot->fd);
    uint64_t size = file_size(snapshot->fd);
    Hash hash;

    if (file_hash(snapshot->fd, 0, size, &hash) &&
        file_write_at(snapshot->fd, &hash, sizeof hash, size)) {
        make_room(snapshot->path);
        linkat(AT_FDCWD, own, AT_FDCWD, snapshot->path, AT_SYMLINK_FOLLOW);
    }
}

void snapshot_save(const Snapshot *snapshot, int monitor, uint32_t *parked)
{
    static const char stop[] =
        "{'execute': 'qmp_capabilities'}"
        "{'execute': 'migrate-set-capabilities', 'arguments': "
        "{'capabilities': [{'capability': 'events', 'state': true}]}}"
        "{'execute': 'migrate-set-parameters', 'arguments': {'max-bandwidth': 1099511627776}}"
        "{'execute': 'stop', 'id': 'stopped'}";
    g_autofree char *migrate = g_strdup_printf(
        "{'execute': 'migrate', 'arguments': {'uri': 'file:/proc/self/fd/%d'}}", QEMU_SNAPSHOT);
    /* Another guest may have been quicker. */
    bool stopped = access(snapshot->path, F_OK) != 0 && converse(monitor, stop, "\"stopped\"");

    __atomic_store_n(parked, 0, __ATOMIC_SEQ_CST);
    bool saved = stopped && converse(monitor, migrate, "\"completed\"");

    if (stopped) {
        resume(monitor);
    }
    if (saved) {
        keep(snapshot);
    }
}
