/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/guest.h"

#include "common/file.h"
#include "common/process.h"
#include "common/text.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>

#define CONSOLE_KEPT 32768
#define POLL_MILLISECONDS 100

/* The agent ends a command that is over its limit; only if that fails too has the guest hung. */
#define GRACE_SECONDS 3

/* What a guest may write in one request: so much, or so many times its disk. */
#define MAX_WRITTEN (4ULL << 30)
#define MAX_DISKS_WRITTEN 8

/* For a file that the host asks for, of which /proc/kallsyms is the largest. */
#define READ_SECONDS 120
#define MAX_TEXT (256U << 20)

typedef enum {
    HEARD_NOTHING,
    HEARD_DONE,
    HEARD_FULL,
    HEARD_PARKED,
    HEARD_EXIT,
    HEARD_NONSENSE,
    HEARD_TOO_MUCH
} Heard;

static void close_fd(int *fd)
{
    g_auto(Fd) closed = fd_steal(fd);
}

static int64_t seconds_from_now(unsigned seconds)
{
    return g_get_monotonic_time() + (int64_t)seconds * G_USEC_PER_SEC;
}

/* Returns QEMU's end of a new socket, and keeps the other in @ours. */
static int connect_port(int *ours)
{
    int ends[2] = {-1, -1};

    close_fd(ours);
    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends);
    *ours = ends[0];
    return ends[1];
}

static bool launch(Guest *guest, GError **error)
{
    const Machine *machine = guest->machine;
    g_auto(Fd) console = connect_port(&guest->console);
    g_auto(Fd) bell = connect_port(&guest->bell);
    Start start = !guest->snapshot            ? START_PLAIN
                  : guest->snapshot->is_whole ? START_FROM_SNAPSHOT
                                              : START_TO_SAVE;
    g_auto(Fd) monitor = start == START_TO_SAVE ? connect_port(&guest->monitor) : -1;
    const int fds[QEMU_FD_COUNT] = {
        [QEMU_KERNEL] = machine->kernel->image,
        [QEMU_INITRAMFS] = machine->initramfs,
        [QEMU_DISK] = guest->disk->fd,
        [QEMU_WATCH] = guest->disk->watch_fd,
        [QEMU_EVENTS] = guest->events_fd,
        [QEMU_HOLD] = guest->hold_fd,
        [QEMU_WINDOW] = guest->window_fd,
        [QEMU_CONSOLE] = console,
        [QEMU_BELL] = bell,
        [QEMU_CODE] = guest->code_fd,
        [QEMU_SNAPSHOT] = guest->snapshot ? guest->snapshot->fd : -1,
        [QEMU_MONITOR] = monitor,
    };
    size_t fd_count = start == START_PLAIN     ? QEMU_SNAPSHOT
                      : start == START_TO_SAVE ? QEMU_FD_COUNT
                                               : QEMU_MONITOR;

    if (console < 0 || bell < 0 || (start == START_TO_SAVE && monitor < 0)) {
        return fail_errno(error, "cannot make a socket");
    }
    guest->started = g_get_monotonic_time();
    *(WireHeader *)guest->window = (WireHeader){.parked = start == START_TO_SAVE};
    g_auto(GStrv) argv = machine_command(machine, start, error);
    Launch command = {
        (const char *const *)argv, NULL, guest->errors, guest->errors, fds, fd_count, 0};
    guest->pid = argv ? process_start(&command, error) : -1;
    return guest->pid > 0;
}

Guest *guest_start(const Machine *machine, GError **error)
{
    g_autoptr(Guest) guest = g_new0(Guest, 1);

    guest->machine = machine;
    guest->events_fd = guest->code_fd = guest->hold_fd = guest->window_fd = guest->console =
        guest->bell = guest->errors = guest->monitor = -1;
    guest->console_text = g_string_new(NULL);
    guest->events = g_array_new(FALSE, FALSE, sizeof(Event));
    if (!(guest->disk = disk_new(machine->disk_size, error)) ||
        !(guest->code = code_map_new(&guest->code_fd, error)) ||
        (guest->events_fd = file_anonymous(machine->disk_size, error)) < 0 ||
        (guest->window_fd = file_anonymous(0, error)) < 0 ||
        (guest->hold_fd = file_anonymous(0, error)) < 0 ||
        (guest->errors = file_anonymous(0, error)) < 0) {
        return NULL;
    }
    void *window = MAP_FAILED;
    if (fcntl(guest->events_fd, F_SETFL, O_APPEND) == 0 &&
        ftruncate(guest->hold_fd, sizeof(Completion)) == 0 &&
        ftruncate(guest->window_fd, WIRE_WINDOW_SIZE) == 0) {
        window =
            mmap(NULL, WIRE_WINDOW_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, guest->window_fd, 0);
    }
    if (window == MAP_FAILED) {
        fail_errno(error, "cannot share memory with a guest");
        return NULL;
    }
    guest->window = window;
    guest->snapshot = snapshot_open(machine);
    return launch(guest, error) ? g_steal_pointer(&guest) : NULL;
}

static int end_qemu(Guest *guest, bool kill_first)
{
    int status = guest->pid > 0 ? process_finish(guest->pid, kill_first) : 0;

    guest->pid = 0;
    return status;
}

void guest_stop(Guest *guest)
{
    int *fds[] = {&guest->events_fd, &guest->hold_fd, &guest->window_fd, &guest->console,
                  &guest->bell,      &guest->errors,  &guest->code_fd,   &guest->monitor};

    end_qemu(guest, true);
    for (size_t i = 0; i < G_N_ELEMENTS(fds); i++) {
        close_fd(fds[i]);
    }
    g_clear_pointer(&guest->runner, host_runner_free);
    g_clear_pointer(&guest->snapshot, snapshot_free);
    if (guest->window) {
        munmap(guest->window, WIRE_WINDOW_SIZE);
    }
    g_clear_pointer(&guest->disk, disk_free);
    g_clear_pointer(&guest->code, code_map_free);
    g_clear_pointer(&guest->modules, g_array_unref);
    g_string_free(guest->console_text, TRUE);
    g_array_unref(guest->events);
    g_free(guest);
}

/* Keeps the start of what the console prints, where a first warning is, and the end. */
static bool read_console(Guest *guest)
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

static Heard listen_until(Guest *guest, int64_t deadline)
{
    struct pollfd fds[] = {{guest->bell, POLLIN, 0}, {guest->console, POLLIN, 0}};
    int64_t left = deadline - g_get_monotonic_time();

    do {
        char bytes[4096];

        poll(fds, G_N_ELEMENTS(fds), (int)(MAX(left, 0) + 999) / 1000);
        if (fds[1].revents) {
            read_console(guest);
        }
        ssize_t size = fds[0].revents ? read(guest->bell, bytes, sizeof bytes) : 0;
        if (fds[0].revents && size <= 0) {
            while (read_console(guest)) {
            }
            return HEARD_EXIT;
        }
        if (memchr(bytes, BELL_DONE, (size_t)size) || memchr(bytes, BELL_FULL, (size_t)size)) {
            return memchr(bytes, BELL_DONE, (size_t)size) ? HEARD_DONE : HEARD_FULL;
        }
        if (guest->snapshot && !guest->snapshot->is_whole &&
            memchr(bytes, BELL_PARKED, (size_t)size)) {
            return HEARD_PARKED;
        }
    } while ((left = deadline - g_get_monotonic_time()) > 0);
    return HEARD_NOTHING;
}

static bool take_reply(Guest *guest, Request *request)
{
    uint32_t end = __atomic_load_n(&((WireHeader *)guest->window)->reply_size, __ATOMIC_ACQUIRE);

    return end <= WIRE_REPLY_SIZE &&
           request_take_reply(request, guest->window + WIRE_REPLY_OFFSET, end, &guest->taken);
}

static void ring(Guest *guest)
{
    guest->taken = 0;
    __atomic_store_n(&((WireHeader *)guest->window)->reply_size, 0, __ATOMIC_SEQ_CST);
    send(guest->bell, &(char){BELL_DONE}, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* QEMU exits with 0 when its guest resets. Any other end is not the guest's doing. */
static bool check_qemu_exit(Guest *guest, GError **error)
{
    int status = end_qemu(guest, false);
    g_autofree char *said = file_read_text(guest->errors);
    g_autofree char *end = text_last_lines(said, 3);

    if (WIFSIGNALED(status)) {
        return fail_tool(error, "QEMU was ended by signal %d (%s)%s%s", WTERMSIG(status),
                         g_strsignal(WTERMSIG(status)), *end ? ": " : "", end);
    }
    return (status == 0 && !strstr(end, "terminating on signal")) ||
           fail_tool(error, "QEMU failed: %s", end);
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

static bool fail_boot(Guest *guest, Heard heard, GError **error)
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

/* A failure is reported only of an ordinary boot, so that no snapshot is ever the cause of one. */
static bool boot_plainly(Guest *guest, GError **error)
{
    end_qemu(guest, true);
    snapshot_discard(guest->snapshot);
    g_clear_pointer(&guest->snapshot, snapshot_free);
    g_string_truncate(guest->console_text, 0);
    close_fd(&guest->errors);
    return (guest->errors = file_anonymous(0, error)) >= 0 && launch(guest, error);
}

bool guest_await_boot(Guest *guest, int milliseconds, GError **error)
{
    if (guest->ready) {
        return true;
    }
    while (read_console(guest)) {
    }
    Heard heard = listen_until(guest, g_get_monotonic_time() + milliseconds * 1000L);
    if (heard == HEARD_PARKED) {
        snapshot_save(guest->snapshot, guest->monitor, &((WireHeader *)guest->window)->parked);
        guest->snapshot->is_whole = true;
        guest->started = g_get_monotonic_time();
        return true;
    }
    if (heard == HEARD_DONE) {
        g_autoptr(Request) hello = request_new(0);

        g_clear_pointer(&guest->snapshot, snapshot_free);
        close_fd(&guest->monitor);
        guest->ready = take_reply(guest, hello);
        guest->taint = hello->new_taint;
        return guest->ready ||
               fail_tool(error, "the guest's agent makes no sense; run 'make' again");
    }
    if (heard != HEARD_EXIT && g_get_monotonic_time() - guest->started <
                                   (int64_t)guest->machine->boot_seconds * G_USEC_PER_SEC) {
        return true;
    }
    if (guest->snapshot && guest->snapshot->is_whole) {
        return boot_plainly(guest, error);
    }
    return (heard != HEARD_EXIT || check_qemu_exit(guest, error)) && fail_boot(guest, heard, error);
}

static unsigned time_limit(const Action *action)
{
    bool runs_command = action->type == ACTION_RUN || action->type == ACTION_SERVE ||
                        action->type == ACTION_SETUP || action->type == ACTION_WORKLOAD;

    return action->seconds + (runs_command ? GRACE_SECONDS : 0);
}

static uint64_t write_limit(const Guest *guest)
{
    return MAX(MAX_WRITTEN, MAX_DISKS_WRITTEN * guest->machine->disk_size);
}

/* Returns how the reply ended. */
static Heard await_reply(Guest *guest, Request *request)
{
    int64_t deadline = seconds_from_now(request->seconds);
    unsigned next = 0;

    for (;;) {
        Heard heard = listen_until(guest, g_get_monotonic_time() + POLL_MILLISECONDS * 1000L);

        if (!take_reply(guest, request) || (heard == HEARD_DONE && !request->complete)) {
            return request->received > REQUEST_MAX_RECEIVED ? HEARD_TOO_MUCH : HEARD_NONSENSE;
        }
        if (heard == HEARD_DONE || heard == HEARD_EXIT) {
            return heard;
        }
        if (file_size(guest->events_fd) > write_limit(guest)) {
            return HEARD_TOO_MUCH;
        }
        if (heard == HEARD_FULL && request->current && request->current->offered) {
            ((WireHeader *)guest->window)->taken_over = request->current->taken_over =
                request->take_over(request->take_over_data, request->current);
            next = 0;
        }
        if (next != request->next) {
            next = request->next;
            deadline = seconds_from_now(time_limit(request->actions->pdata[next - 1]));
        }
        if (g_get_monotonic_time() > deadline) {
            return HEARD_NOTHING;
        }
        if (heard == HEARD_FULL) {
            ring(guest);
        }
    }
}

static bool collect_events(Guest *guest, GError **error)
{
    if (!events_read(guest->events_fd, guest->events, error)) {
        return false;
    }
    EACH_IN(const Event, event, guest->events) {
        if (event->type == EVENT_SUBMIT && nvme_changes_data(event->code)) {
            g_array_append_vals(guest->disk->written, &(Extent){event->offset, event->length}, 1);
        }
    }
    return true;
}

bool guest_send(Guest *guest, const Request *request, GError **error)
{
    guest->used = true;
    g_array_set_size(guest->events, 0);
    if (request->wire->len > WIRE_REQUEST_SIZE || ftruncate(guest->events_fd, 0) != 0 ||
        !file_write_at(guest->hold_fd, &request->completion, sizeof(Completion), 0)) {
        return fail_tool(error, "cannot send a request of %u bytes to the guest",
                         request->wire->len);
    }
    while (read_console(guest)) {
    }
    g_string_truncate(guest->console_text, 0);
    memcpy(guest->window + WIRE_REQUEST_OFFSET, request->wire->data, request->wire->len);
    ((WireHeader *)guest->window)->request_size = request->wire->len;
    code_map_clear(guest->code);
    ring(guest);
    return true;
}

static bool perform(Guest *guest, Request *request, GError **error)
{
    if (!guest_send(guest, request, error)) {
        return false;
    }
    Heard heard = await_reply(guest, request);

    if (request->reach && guest->modules) {
        code_map_collect(guest->code, guest->modules, request->kind, request->reach);
    }
    if (heard == HEARD_NONSENSE) {
        return fail_tool(error, "the guest's reply makes no sense; its kernel may have corrupted "
                                "memory, or the test wrote to the second serial port");
    }
    if (heard == HEARD_TOO_MUCH) {
        return fail_input(error,
                          "the guest wrote over %u GiB, or reported over %u GiB, in one go; make "
                          "the test smaller",
                          (unsigned)(write_limit(guest) >> 30), REQUEST_MAX_RECEIVED >> 30);
    }
    if (heard == HEARD_DONE) {
        uint64_t taint = request->new_taint;

        request->new_taint = taint & ~guest->taint;
        guest->taint = taint;
        return collect_events(guest, error);
    }
    if (heard == HEARD_NOTHING) { /* have it list its blocked tasks */
        send(guest->console, "\n", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
        listen_until(guest, seconds_from_now(2));
        end_qemu(guest, true);
    } else if (!check_qemu_exit(guest, error)) {
        return false;
    }
    request->fate = heard == HEARD_EXIT ? FATE_DIED : FATE_HUNG;
    g_free(request->kernel_log);
    request->kernel_log = text_from_bytes(guest->console_text->str, guest->console_text->len);
    return collect_events(guest, error);
}

bool guest_call(Guest *guest, Request *request, GError **error)
{
    bool maps_code = request->reach && !guest->machine->kvm;

    return (!maps_code || guest_modules(guest, error)) && perform(guest, request, error);
}

static bool take_text(void *text, ReplyType type, const uint8_t *bytes, size_t size)
{
    return type == REPLY_DATA && size >= sizeof(uint64_t) &&
           g_string_append_len(text, (const char *)bytes + sizeof(uint64_t),
                               (gssize)(size - sizeof(uint64_t)))
                   ->len <= MAX_TEXT;
}

char *guest_read_text(Guest *guest, const char *path, GError **error)
{
    g_autoptr(Request) request = request_new(READ_SECONDS);
    g_autoptr(GString) text = g_string_new(NULL);

    request->handler = take_text;
    request->handler_data = text;
    request_add(request, "read", ACTION_GET, 0, (const char *[]){path, NULL});
    return perform(guest, request, error) &&
                   (request->fate == FATE_ANSWERED ||
                    fail_tool(error, "kernel %s hung or died when %s was read",
                              guest->machine->kernel->release, path))
               ? g_string_free(g_steal_pointer(&text), FALSE)
               : NULL;
}

const ModuleMap *guest_modules(Guest *guest, GError **error)
{
    if (!guest->modules) {
        g_autofree char *text = guest_read_text(guest, "/proc/modules", error);

        guest->modules = text ? module_map_parse(text) : NULL;
    }
    return guest->modules;
}

bool guest_note_reads(const Guest *guest, const GArray *reads)
{
    g_autoptr(GArray) events = g_array_new(FALSE, FALSE, sizeof(Event));

    EACH_IN(const Extent, read, reads) {
        uint64_t start = MIN(read->offset, guest->disk->size),
                 end = start + MIN(read->length, guest->disk->size - start);

        g_array_append_vals(events,
                            &(Event){EVENT_SUBMIT, .code = NVME_READ, .offset = start, end - start},
                            start < end);
        for (uint64_t at = start; (at = disk_next_watched(guest->disk, at, end)) < end;
             at += DISK_SECTOR) {
            g_array_append_vals(events, &(Event){EVENT_USE, .offset = at, DISK_SECTOR}, 1);
        }
    }
    return write(guest->events_fd, events->data, events->len * sizeof(Event)) ==
           (ssize_t)(events->len * sizeof(Event));
}
