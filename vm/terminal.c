/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/terminal.h"

#include "common/process.h"

#include <poll.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#define ESCAPE '\035'

static struct termios saved;

static void restore_terminal(void)
{
    tcsetattr(STDIN_FILENO, TCSANOW, &saved);
}

static bool pass_output(int console)
{
    char bytes[4096];
    ssize_t size = recv(console, bytes, sizeof bytes, MSG_DONTWAIT);

    return size > 0 && write(STDOUT_FILENO, bytes, (size_t)size) == size;
}

static bool pass_input(int console)
{
    char bytes[256];
    ssize_t size = read(STDIN_FILENO, bytes, sizeof bytes);

    return size > 0 && !memchr(bytes, ESCAPE, (size_t)size) &&
           send(console, bytes, (size_t)size, MSG_NOSIGNAL) == size;
}

bool terminal_attach(Guest *guest, Request *request, GError **error)
{
    int console = guest->console;
    struct pollfd fds[] = {{guest->bell, POLLIN, 0}, {console, POLLIN, 0}, {-1, POLLIN, 0}};

    if (tcgetattr(STDIN_FILENO, &saved) != 0) {
        return fail_errno(error, "cannot use the terminal");
    }
    if (!guest_send(guest, request, error)) {
        return false;
    }
    struct termios raw = saved;
    cfmakeraw(&raw);
    process_at_signal(restore_terminal);
    tcsetattr(STDIN_FILENO, TCSANOW, &raw);
    while (poll(fds, G_N_ELEMENTS(fds), -1) > 0 && !fds[0].revents &&
           (!fds[1].revents || pass_output(console)) && (!fds[2].revents || pass_input(console))) {
        fds[2].fd = STDIN_FILENO; /* until the shell has spoken, a key would be taken for the sign
                                     of a hang */
    }
    while (pass_output(console)) {
    }
    restore_terminal();
    return true;
}
