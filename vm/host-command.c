/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/host-command.h"

#include "common/file.h"
#include "common/paths.h"
#include "common/process.h"
#include "protocol/sandbox.h"
#include "vm/initramfs.h"
#include "vm/libraries.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

struct HostRunner {
    const HostCommand *command;
    pid_t pid;
    int socket, output, reads;
};

HostCommand *host_command_new(char *const *command)
{
    g_autofree char *program = initramfs_find_program(NULL, *command, NULL),
                    *sandbox = path_of_part("sandbox");
    g_auto(GStrv) libraries = program ? libraries_of(program, NULL) : NULL;
    g_autoptr(GStrvBuilder) argv = g_strv_builder_new();

    if (!libraries) {
        return NULL;
    }
    g_strv_builder_add_many(argv, sandbox, "/etc/ld.so.cache", NULL);
    g_strv_builder_addv(argv, (const char **)libraries);
    g_strv_builder_add_many(argv, "--", program, NULL);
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
    g_auto(Fd) socket = runner->socket, output = runner->output, reads = runner->reads;

    if (runner->pid > 0) {
        process_finish(runner->pid, true);
    }
    g_free(runner);
}

static HostRunner *start(const HostCommand *command, int disk)
{
    HostRunner runner = {command, -1, -1, file_anonymous(0, NULL), file_anonymous(0, NULL)};
    int ends[2] = {-1, -1};

    if (fcntl(runner.output, F_SETFL, O_APPEND) == 0 &&
        fcntl(runner.reads, F_SETFL, O_APPEND) == 0 &&
        socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0) {
        g_auto(Fd) theirs = ends[1];
        const int fds[] = {disk, theirs, runner.reads};

        runner.socket = ends[0];
        runner.pid = process_start(&(Launch){(const char *const *)command->argv, "/", runner.output,
                                             runner.output, fds, G_N_ELEMENTS(fds), 0},
                                   NULL);
    }
    return g_memdup2(&runner, sizeof runner);
}

G_STATIC_ASSERT(sizeof(SandboxRead) == sizeof(Extent));

static bool take_reads(int fd, GArray *reads)
{
    g_array_set_size(reads, (unsigned)(file_size(fd) / sizeof(Extent)));
    return file_read_at(fd, reads->data, reads->len * sizeof(Extent), 0);
}

char *host_command_run(const HostCommand *command, HostRunner **slot, int disk, unsigned seconds,
                       GArray *reads)
{
    if (*slot && (*slot)->command != command) {
        g_clear_pointer(slot, host_runner_free);
    }

    const HostRunner *runner = *slot ? *slot : (*slot = start(command, disk));
    SandboxOrder order = {seconds, reads != NULL};
    int status = -1;

    return ftruncate(runner->output, 0) == 0 && ftruncate(runner->reads, 0) == 0 &&
                   send(runner->socket, &order, sizeof order, MSG_NOSIGNAL) == sizeof order &&
                   recv(runner->socket, &status, sizeof status, 0) == sizeof status &&
                   status == 0 && (!reads || take_reads(runner->reads, reads))
               ? file_read_text(runner->output)
               : NULL;
}
