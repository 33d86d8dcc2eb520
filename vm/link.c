/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/link.h"

#include "common/file.h"
#include "common/process.h"
#include "common/text.h"

#include <poll.h>
#include <sys/socket.h>

#define CONSOLE_KEPT 32768
#define MAX_FDS 16

int link_socket(int *ours)
{
    g_auto(Fd) earlier = *ours;
    int ends[2] = {-1, -1};

    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends);
    *ours = ends[0];
    return ends[1];
}

bool link_launch(Guest *guest, char **argv, const int *more, size_t count, GError **error)
{
    g_auto(Fd) console = link_socket(&guest->console), bell = link_socket(&guest->bell);
    int fds[MAX_FDS] = {
        [DEVICE_KERNEL] = guest->machine->kernel->image,
        [DEVICE_INITRAMFS] = guest->machine->initramfs,
        [DEVICE_DISK] = guest->disk->fd,
        [DEVICE_WATCH] = guest->disk->watch_fd,
        [DEVICE_HOLD] = guest->hold_fd,
        [DEVICE_EVENTS] = guest->events_fd,
        [DEVICE_MEMORY] = guest->memory_fd,
        [DEVICE_CONSOLE] = console,
        [DEVICE_BELL] = bell,
        [DEVICE_CODE] = guest->code_fd,
    };

    if (console < 0 || bell < 0) {
        return fail_errno(error, "cannot make a socket");
    }
    for (size_t i = 0; i < count; i++) {
        fds[DEVICE_FD_END + i] = more[i];
    }
    guest->started = g_get_monotonic_time();
    guest->pid =
        process_start(&(Launch){(const char *const *)argv, NULL, guest->errors, guest->errors,
                                fds + DEVICE_KERNEL, DEVICE_FD_END - DEVICE_KERNEL + count, 0},
                      error);
    return guest->pid > 0;
}

int link_end(Guest *guest, bool kill_first)
{
    int status = guest->pid > 0 ? process_finish(guest->pid, kill_first) : 0;

    guest->pid = 0;
    return status;
}

/* Keeps the start of what the console prints, where a first warning is, and the end. */
bool link_read_console(Guest *guest)
{
    char bytes[4096];
    ssize_t size = recv(guest->console, bytes, sizeof bytes, MSG_DONTWAIT);
    GString *text = guest->console_text;

    for (ssize_t i = 0; i < size; i++) {
        if (bytes[i] != '\r') {
            g_string_append_c(text, bytes[i]);
        }
    }
    if (text->len > CONSOLE_KEPT) {
        g_string_erase(text, CONSOLE_KEPT / 2, CONSOLE_KEPT / 4);
        g_string_insert(text, CONSOLE_KEPT / 2, "\n[...]\n");
    }
    return size > 0;
}

Heard link_listen(Guest *guest, int64_t deadline)
{
    struct pollfd fds[] = {{guest->bell, POLLIN, 0}, {guest->console, POLLIN, 0}};
    int64_t left = deadline - g_get_monotonic_time();

    do {
        char bytes[4096];

        poll(fds, G_N_ELEMENTS(fds), (int)(MAX(left, 0) + 999) / 1000);
        if (fds[1].revents) {
            link_read_console(guest);
        }
        ssize_t size = fds[0].revents ? read(guest->bell, bytes, sizeof bytes) : 0;
        if (fds[0].revents && size <= 0) {
            while (link_read_console(guest)) {
            }
            return HEARD_EXIT;
        }
        if (memchr(bytes, BELL_DONE, (size_t)size) || memchr(bytes, BELL_FULL, (size_t)size)) {
            return memchr(bytes, BELL_DONE, (size_t)size) ? HEARD_DONE : HEARD_FULL;
        }
        if (!guest->ready && memchr(bytes, BELL_PARKED, (size_t)size)) {
            return HEARD_PARKED;
        }
    } while ((left = deadline - g_get_monotonic_time()) > 0);
    return HEARD_NOTHING;
}

void link_ring(Guest *guest)
{
    guest->taken = 0;
    __atomic_store_n(&((WireHeader *)guest->window)->reply_size, 0, __ATOMIC_SEQ_CST);
    send(guest->bell, &(char){BELL_DONE}, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

bool link_take_reply(Guest *guest, Request *request)
{
    uint32_t end = __atomic_load_n(&((WireHeader *)guest->window)->reply_size, __ATOMIC_ACQUIRE);

    return end <= WIRE_REPLY_SIZE &&
           request_take_reply(request, guest->window + WIRE_REPLY_OFFSET, end, &guest->taken);
}

bool link_is_booting(const Guest *guest, Heard heard)
{
    return heard != HEARD_EXIT && seconds_since(guest->started) < guest->machine->boot_seconds;
}

bool link_greet(Guest *guest, GError **error)
{
    g_autoptr(Request) hello = request_new(0);

    guest->ready = link_take_reply(guest, hello);
    guest->taint = hello->new_taint;
    return guest->ready || fail_tool(error, "the guest's agent makes no sense; run 'make' again");
}

/* Returns " with" and the first line of a panic or of the oops behind it; or nothing. */
static char *first_trouble(const char *console)
{
    g_autoptr(GRegex) regex =
        g_regex_new("^(\\[[ 0-9.]+\\] )?\\K(BUG: |kernel BUG at |Oops|PANIC: |Kernel panic|[a-z "
                    "]+: [0-9a-f]{4} \\[#|general protection fault).*",
                    G_REGEX_MULTILINE, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    g_autofree char *line =
        g_regex_match(regex, console, 0, &match) ? g_match_info_fetch(match, 0) : NULL;

    return line ? g_strdup_printf(" with \"%s\"", line) : g_strdup("");
}

bool link_fail_boot(Guest *guest, Heard heard, GError **error)
{
    g_autofree char *console = text_from_bytes(guest->console_text->str, guest->console_text->len);
    const char *release = guest->machine->kernel->release,
               *own = strstr(console, "powercut guest: ");

    if (own) {
        own += strlen("powercut guest: ");
        return fail_tool(error, "kernel %s does not boot: %.*s", release, (int)strcspn(own, "\n"),
                         own);
    }
    g_autofree char *trouble = first_trouble(console);
    g_autofree char *end = text_last_lines(console, 12);
    const char *said =
        *end ? "its console ends:\n" : "its console is silent; is CONFIG_SERIAL_8250_CONSOLE set?";
    if (heard == HEARD_EXIT) {
        return fail_tool(error, "kernel %s does not boot: it reset%s, and %s%s", release, trouble,
                         said, end);
    }
    return fail_tool(error, "kernel %s did not boot within %u s (--timeout)%s, and %s%s", release,
                     guest->machine->boot_seconds, trouble, said, end);
}
