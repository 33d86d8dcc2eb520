/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/file.h"
#include "common/text.h"
#include "vm/backend.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>

#define POLL_MILLISECONDS 100

/* The agent ends a command that is over its limit; only if that fails too has the guest hung. */
#define GRACE_SECONDS 3

/* What a guest may write in one request: so much, or so many times its disk. */
#define MAX_WRITTEN (4ULL << 30)
#define MAX_DISKS_WRITTEN 8

/* For a file that the host asks for, of which /proc/kallsyms is the largest. */
#define READ_SECONDS 120
#define MAX_TEXT (256U << 20)

static int64_t seconds_from_now(unsigned seconds)
{
    return g_get_monotonic_time() + (int64_t)seconds * G_USEC_PER_SEC;
}

Guest *guest_start(const Machine *machine, GError **error)
{
    g_autoptr(Guest) guest = g_new0(Guest, 1);

    guest->machine = machine;
    guest->events_fd = guest->code_fd = guest->hold_fd = guest->memory_fd = guest->console =
        guest->bell = guest->errors = -1;
    guest->console_text = g_string_new(NULL);
    guest->events = g_array_new(FALSE, FALSE, sizeof(Event));
    guest->window = mmap(NULL, WIRE_WINDOW_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (!(guest->disk = disk_new(machine->disk_size, error)) ||
        !(guest->code = code_map_new(&guest->code_fd, error)) ||
        (guest->events_fd = file_anonymous(machine->disk_size, error)) < 0 ||
        (guest->hold_fd = file_anonymous(0, error)) < 0 ||
        (guest->errors = file_anonymous(0, error)) < 0) {
        return NULL;
    }
    if (guest->window == MAP_FAILED || fcntl(guest->events_fd, F_SETFL, O_APPEND) != 0 ||
        ftruncate(guest->hold_fd, sizeof(Completion)) != 0 ||
        (guest->memory_fd = memfd_create("powercut", MFD_CLOEXEC | MFD_ALLOW_SEALING)) < 0) {
        fail_errno(error, "cannot share memory with a guest");
        return NULL;
    }
    return machine->backend->start(guest, error) ? g_steal_pointer(&guest) : NULL;
}

void guest_stop(Guest *guest)
{
    const int fds[] = {guest->events_fd, guest->hold_fd, guest->memory_fd, guest->console,
                       guest->bell,      guest->errors,  guest->code_fd};

    guest->machine->backend->stop(guest);
    for (size_t i = 0; i < G_N_ELEMENTS(fds); i++) {
        g_auto(Fd) closed = fds[i];
    }
    for (size_t i = 0; i < G_N_ELEMENTS(guest->runners); i++) {
        g_clear_pointer(&guest->runners[i], host_runner_free);
    }
    if (guest->window != MAP_FAILED) {
        munmap(guest->window, WIRE_WINDOW_SIZE);
    }
    g_clear_pointer(&guest->disk, disk_free);
    g_clear_pointer(&guest->code, code_map_free);
    g_clear_pointer(&guest->modules, g_array_unref);
    g_string_free(guest->console_text, TRUE);
    g_array_unref(guest->events);
    g_free(guest);
}

bool guest_await_boot(Guest *guest, int milliseconds, GError **error)
{
    return guest->ready || guest->machine->backend->await_boot(guest, milliseconds, error);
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
        Heard heard = link_listen(guest, g_get_monotonic_time() + POLL_MILLISECONDS * 1000L);

        if (!link_take_reply(guest, request) || (heard == HEARD_DONE && !request->complete)) {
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
            link_ring(guest);
        }
    }
}

static bool collect_events(Guest *guest, GError **error)
{
    if (!events_read(guest->events_fd, guest->events, error)) {
        return false;
    }
    EACH_IN(const Event, event, guest->events) {
        if (event->type == EVENT_SUBMIT && opcode_changes_data(event->code)) {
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
    while (link_read_console(guest)) {
    }
    g_string_truncate(guest->console_text, 0);
    memcpy(guest->window + WIRE_REQUEST_OFFSET, request->wire->data, request->wire->len);
    ((WireHeader *)guest->window)->request_size = request->wire->len;
    code_map_clear(guest->code);
    link_ring(guest);
    return true;
}

static bool perform(Guest *guest, Request *request, GError **error)
{
    const Backend *backend = guest->machine->backend;

    if (backend->begin_call) {
        backend->begin_call(guest);
    }
    bool sent = guest_send(guest, request, error);
    Heard heard = sent ? await_reply(guest, request) : HEARD_NOTHING;

    if (backend->end_call) {
        backend->end_call(guest);
    }
    if (!sent) {
        return false;
    }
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
        link_listen(guest, seconds_from_now(2));
        link_end(guest, true);
    } else if (!backend->check_exit(guest, error)) {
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
