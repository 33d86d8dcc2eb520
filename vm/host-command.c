/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/host-command.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "protocol/agent.h"
#include "protocol/sandbox.h"
#include "vm/initramfs.h"
#include "vm/libraries.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define POLL_MILLISECONDS 50

struct HostRunner {
    const HostCommand *command;
    pid_t pid;
    int socket, output;
    SandboxList *accesses;
};

/* The server is a library, so in place of a static program it takes the same one from beside that.
 */
static char *find_program(const char *name)
{
    char *path = initramfs_find_program(NULL, name, NULL);

    if (path && g_str_has_suffix(path, ".static")) {
        *strrchr(path, '.') = '\0';
    }
    return path;
}

HostCommand *host_command_new(char *const *command)
{
    g_autofree char *program = find_program(*command), *server = path_of_part("server.so"),
                    *sandbox = path_of_part("sandbox"), *bundle = path_of_part("tools"),
                    *loader = g_build_filename(bundle, "lib/ld-linux-x86-64.so.2", NULL);
    g_auto(GStrv) libraries = program ? libraries_of(program, NULL) : NULL;
    g_autoptr(GStrvBuilder) argv = g_strv_builder_new();

    if (!libraries || !*libraries) {
        return NULL;
    }
    g_strv_builder_add_many(argv, sandbox, server, "/etc/ld.so.cache", NULL);
    g_strv_builder_addv(argv, (const char **)libraries);
    /* A bundled program names the loader where a guest has it. */
    g_strv_builder_add_many(argv, program, "--", g_str_has_prefix(program, bundle) ? loader : NULL,
                            NULL);
    g_strv_builder_add(argv, program);
    while (*++command) {
        g_strv_builder_add(argv, g_str_equal(*command, "{device}") ? SANDBOX_IMAGE : *command);
    }
    return g_memdup2(&(HostCommand){.argv = g_strv_builder_end(argv)}, sizeof(HostCommand));
}

void host_command_free(HostCommand *command)
{
    g_strfreev(command->argv);
    g_free(command);
}

void host_runner_free(HostRunner *runner)
{
    g_auto(Fd) socket = runner->socket, output = runner->output;

    if (runner->pid > 0) {
        process_end_gently(runner->pid);
    }
    if (runner->accesses) {
        munmap(runner->accesses, sizeof *runner->accesses);
    }
    g_free(runner);
}

static HostRunner *start(const HostCommand *command, int disk)
{
    HostRunner runner = {command, -1, -1, file_anonymous(0, NULL), NULL};
    g_auto(Fd) list = file_anonymous(0, NULL);
    int ends[2] = {-1, -1};

    if (fcntl(runner.output, F_SETFL, O_APPEND) == 0 && ftruncate(list, sizeof(SandboxList)) == 0 &&
        (runner.accesses = sandbox_map_list(list)) &&
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0) {
        g_auto(Fd) theirs = ends[1];
        const int fds[] = {disk, theirs, list};

        runner.socket = ends[0];
        runner.pid = process_start(&(Launch){(const char *const *)command->argv, "/", runner.output,
                                             runner.output, fds, G_N_ELEMENTS(fds), 0},
                                   NULL);
    }
    return g_memdup2(&runner, sizeof runner);
}

void host_run_clear(HostRun *run)
{
    g_clear_pointer(&run->reads, g_array_unref);
    g_clear_pointer(&run->writes, g_array_unref);
    g_clear_pointer(&run->output, g_free);
    g_clear_pointer(&run->accesses, g_free);
}

/* The command may have written anything there. */
static bool take_accesses(const SandboxList *list, uint64_t disk_size, HostRun *run)
{
    uint64_t size = list->size, at = 0;
    SandboxAccess access;

    run->reads = g_array_new(FALSE, FALSE, sizeof(Extent));
    run->writes = g_array_new(FALSE, FALSE, sizeof(HostWrite));
    if (size > sizeof list->bytes) {
        return false;
    }
    run->accesses = g_memdup2(list->bytes, size);
    while (size - at >= sizeof access) {
        memcpy(&access, run->accesses + at, sizeof access);
        at += sizeof access;
        g_array_append_vals(run->reads, &(Extent){access.offset, access.length}, 1);
        if (!access.is_write) {
            continue;
        }
        if (!run->may_write || access.length > size - at || access.offset > disk_size ||
            access.length > disk_size - access.offset) {
            return false;
        }
        g_array_append_vals(run->writes,
                            &(HostWrite){{access.offset, access.length}, run->accesses + at}, 1);
        at += access.length;
    }
    return at == size;
}

static bool await_answer(const HostRunner *runner, unsigned seconds)
{
    int64_t start = g_get_monotonic_time();
    bool answered = false;

    while (!answered && seconds_since(start) < seconds) {
        answered = poll(&(struct pollfd){runner->socket, POLLIN, 0}, 1, POLL_MILLISECONDS) == 1;
        if (file_size(runner->output) > TERSE_OUTPUT) {
            return false;
        }
    }
    return answered;
}

bool host_command_run(const HostCommand *command, HostRunner **slot, int disk, HostRun *run)
{
    if (*slot && (*slot)->command != command) {
        g_clear_pointer(slot, host_runner_free);
    }

    const HostRunner *runner = *slot ? *slot : (*slot = start(command, disk));
    SandboxOrder order = {run->time, run->may_write};
    int status = -1;

    if (runner->accesses) {
        runner->accesses->size = 0;
    }
    if (!runner->accesses || ftruncate(runner->output, 0) != 0 ||
        send(runner->socket, &order, sizeof order, MSG_NOSIGNAL) != sizeof order ||
        !await_answer(runner, run->seconds) ||
        recv(runner->socket, &status, sizeof status, 0) != sizeof status) {
        g_clear_pointer(slot, host_runner_free);
        return false;
    }
    run->status = WEXITSTATUS(status);
    run->output = file_read_text(runner->output);
    return WIFEXITED(status) && take_accesses(runner->accesses, file_size(disk), run);
}
