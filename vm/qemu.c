/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The back end that is the patched QEMU: it boots a guest, or starts it from a snapshot. */
#include "common/file.h"
#include "common/text.h"
#include "vm/backend.h"
#include "vm/qemu-command.h"
#include "vm/snapshot.h"

#include <sys/mman.h>
#include <sys/wait.h>

/* Both are for its boot alone. */
typedef struct {
    Snapshot *snapshot; /* that it starts from or is saved into; or NULL */
    int monitor;
} Boot;

static void boot_clear(Boot *boot)
{
    g_auto(Fd) monitor = fd_steal(&boot->monitor);

    g_clear_pointer(&boot->snapshot, snapshot_free);
}

static void stop(Guest *guest)
{
    link_end(guest, true);
    if (guest->own) {
        boot_clear(guest->own);
    }
    g_free(guest->own);
}

static bool launch(Guest *guest, GError **error)
{
    Boot *boot = guest->own;
    Start start = !boot->snapshot            ? START_PLAIN
                  : boot->snapshot->is_whole ? START_FROM_SNAPSHOT
                                             : START_TO_SAVE;
    g_auto(Fd) monitor = start == START_TO_SAVE ? link_socket(&boot->monitor) : -1;
    const int more[] = {boot->snapshot ? boot->snapshot->fd : -1, monitor};
    g_auto(GStrv) argv = qemu_command(guest->machine, start, error);

    *(WireHeader *)guest->window = (WireHeader){.parked = monitor >= 0};
    return argv &&
           (start != START_TO_SAVE || monitor >= 0 || fail_errno(error, "cannot make a socket")) &&
           link_launch(guest, argv, more, (size_t)(more[0] >= 0) + (monitor >= 0), error);
}

static bool start(Guest *guest, GError **error)
{
    if (ftruncate(guest->memory_fd, WIRE_WINDOW_SIZE) != 0 ||
        mmap(guest->window, WIRE_WINDOW_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
             guest->memory_fd, 0) == MAP_FAILED) {
        return fail_errno(error, "cannot share memory with a guest");
    }
    guest->own = g_memdup2(&(Boot){snapshot_open(guest->machine), -1}, sizeof(Boot));
    return launch(guest, error);
}

/* QEMU exits with 0 when its guest resets. Any other end is not the guest's doing. */
static bool check_exit(Guest *guest, GError **error)
{
    int status = link_end(guest, false);
    g_autofree char *said = file_read_text(guest->errors);
    g_autofree char *end = text_last_lines(said, 3);

    if (WIFSIGNALED(status)) {
        return fail_tool(error, "QEMU was ended by signal %d (%s)%s%s", WTERMSIG(status),
                         g_strsignal(WTERMSIG(status)), *end ? ": " : "", end);
    }
    return (status == 0 && !strstr(end, "terminating on signal")) ||
           fail_tool(error, "QEMU failed: %s", end);
}

/* A failure is reported only of an ordinary boot, so that no snapshot is ever the cause of one. */
static bool boot_plainly(Guest *guest, GError **error)
{
    g_auto(Fd) said = fd_steal(&guest->errors);
    Boot *boot = guest->own;

    link_end(guest, true);
    snapshot_discard(boot->snapshot);
    boot_clear(boot);
    g_string_truncate(guest->console_text, 0);
    return (guest->errors = file_anonymous(0, error)) >= 0 && launch(guest, error);
}

static bool await_boot(Guest *guest, int milliseconds, GError **error)
{
    Boot *boot = guest->own;

    while (link_read_console(guest)) {
    }
    Heard heard = link_listen(guest, g_get_monotonic_time() + milliseconds * 1000L);
    if (heard == HEARD_PARKED && boot->snapshot && !boot->snapshot->is_whole) {
        snapshot_save(boot->snapshot, boot->monitor, &((WireHeader *)guest->window)->parked);
        boot->snapshot->is_whole = true;
        guest->started = g_get_monotonic_time();
        return true;
    }
    if (heard == HEARD_DONE) {
        boot_clear(boot);
        return link_greet(guest, error);
    }
    if (link_is_booting(guest, heard)) {
        return true;
    }
    if (boot->snapshot && boot->snapshot->is_whole) {
        return boot_plainly(guest, error);
    }
    return (heard != HEARD_EXIT || check_exit(guest, error)) && link_fail_boot(guest, heard, error);
}

const Backend qemu_backend = {start, stop, await_boot, .check_exit = check_exit};
