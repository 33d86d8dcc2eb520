/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/tracer.h"

#include "common/file.h"
#include "common/text.h"
#include "formats/testcase-file.h"
#include "tracer/capture.h"
#include "tracer/history-writer.h"
#include "vm/actions.h"
#include "vm/initramfs.h"

/* Returns the end of what a step printed, on one line. */
static char *last_words(const char *output)
{
    g_autofree char *end = text_last_lines(output, 3);
    GString *words = g_string_new(end);

    g_string_replace(words, "\n", "; ", 0);
    return g_string_free(words, FALSE);
}

/* The shell names the line in its own messages, and knows best where a redirection failed. */
static bool fail_function(const TestCase *test, const Action *action, bool in_host, GError **error)
{
    static const char prefix[] = GUEST_DRIVER ": line ";
    g_autofree char *said = last_words(action->output);
    const char *own = strstr(said, prefix);
    char *rest = said;
    unsigned long line = own ? strtoul(own + strlen(prefix), &rest, 10) : action->line;

    if (action->status == STATUS_TIMEOUT) {
        return fail_input(error,
                          "%s:%lu: %s did not end within %u s; correct it, or raise --timeout",
                          test->path, line, action->name, action->seconds);
    }
    if (strstr(said, "needs CONFIG_")) {
        return fail_tool(error, "%s", said);
    }
    rest += strspn(rest, ": ");
    return fail_input(
        error, "%s:%lu: %s failed with status %u%s%s%s", test->path, MAX(line, 1), action->name,
        action->status, *rest ? ": " : "; every command in it must succeed", rest,
        in_host                 ? ""
        : test->command         ? "; if it lacks files or programs of the host, give --host-root"
        : action->status == 127 ? "; '# programs:' brings a program into the guest"
                                : "");
}

static bool fail_action(const Tracer *tracer, const Request *request, const Action *action,
                        GError **error)
{
    const Profile *profile = tracer->profile;
    g_autofree char *both = g_strconcat(request->kernel_log, action->output, NULL);
    g_autofree char *said = last_words(action->type == ACTION_MOUNT ? both : action->output);
    g_autofree char *options = g_strjoinv(", ", profile->config);

    if (action->type == ACTION_MOUNT && strstr(action->output, g_strerror(ENODEV))) {
        return fail_tool(error, "kernel %s has no file system '%s'; it needs %s",
                         tracer->machine->kernel->release, profile->type,
                         *options ? options : "the module, named in the profile's 'modules'");
    }
    if (action->type == ACTION_MOUNT || action->type == ACTION_SERVE) {
        return fail_input(
            error, "profile %s does not mount; check the mount options and the base image: %s",
            profile->name, said);
    }
    if (g_str_equal(action->name, "mkfs")) {
        return fail_input(error, "profile %s: %s failed; check its options: %s", profile->name,
                          profile->mkfs[0], said);
    }
    return fail_tool(error, "%s failed in the guest: %s", action->name, said);
}

/* Performs a request, of which every action must succeed. */
static bool perform(const Tracer *tracer, Guest *guest, Request *request, const TestCase *test,
                    GError **error)
{
    if (!guest_call(guest, request, error)) {
        return false;
    }
    g_autofree char *trouble = actions_kernel_trouble(request);
    const Action *failure = request_first_failure(request);
    if (trouble) {
        g_autofree char *log = text_last_lines(request->kernel_log, 60);

        return fail_tool(error, "the kernel failed before any power cut: %s%s%s", trouble,
                         *log ? "\n" : "", log);
    }
    if (failure && test && (failure->type == ACTION_SETUP || failure->type == ACTION_WORKLOAD)) {
        return fail_function(test, failure, request->in_host, error);
    }
    return !failure || fail_action(tracer, request, failure, error);
}

Base *tracer_make_base(const Tracer *tracer, const char *folder, GError **error)
{
    g_autoptr(Base) empty = base_new_empty(tracer->machine->disk_size, error);
    Guest *guest =
        empty ? pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error) : NULL;
    g_autoptr(Request) request = request_new(tracer->seconds);
    Base *base = NULL;

    if (!guest) {
        return NULL;
    }
    actions_begin(request, empty, ERA_SETUP);
    actions_mkfs(request, tracer->profile);
    actions_forget(request, empty); /* also writes back what mkfs left cached */
    if (disk_reset(guest->disk, empty, error) && perform(tracer, guest, request, NULL, error)) {
        base = base_store(guest->disk->fd, folder, error);
    }
    pool_release(tracer->pool, guest, base != NULL);
    return base;
}

/* A drive may ignore a deallocate, and here it must: that would clear the space again. */
static Base *store_without_deallocates(const Guest *guest, const Base *base, const char *folder,
                                       GError **error)
{
    g_auto(Fd) fd = file_anonymous(base->size, error);
    const GArray *events = guest->events;
    bool ok = fd >= 0 && ftruncate(fd, (off_t)base->size) == 0 &&
              file_copy(base->fd, 0, fd, 0, base->size);

    for (unsigned i = 0; ok && i < events->len; i++) {
        const Event *event = &g_array_index(events, Event, i);

        if (event->type == EVENT_SUBMIT && event->code == NVME_WRITE) {
            ok = file_copy(guest->events_fd, event->data, fd, event->offset, event->length);
        } else if (event->type == EVENT_SUBMIT && event->code == NVME_WRITE_ZEROES) {
            ok = file_zero(fd, event->offset, event->length);
        }
    }
    return ok || (fd >= 0 && fail_errno(error, "cannot fill the base image"))
               ? base_store(fd, folder, error)
               : NULL;
}

Base *tracer_fill_base(const Tracer *tracer, Base *given, const char *folder, GError **error)
{
    g_autoptr(Base) base =
        given ? base_ref(given) : base_new_marked(tracer->machine->disk_size, error);
    Guest *guest =
        base ? pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error) : NULL;
    g_autoptr(Request) request = request_new(tracer->seconds);
    Base *filled = NULL;

    if (!guest) {
        return NULL;
    }
    actions_begin(request, base, ERA_SETUP);
    if (given) {
        actions_mount(request, "mount", tracer->profile, false, ACTION_VITAL);
        request_add(request, "fill", ACTION_FILL, ACTION_VITAL, NULL);
        request_add(request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
    } else {
        actions_mkfs(request, tracer->profile);
    }
    actions_forget(request, base);
    if (disk_reset(guest->disk, base, error) && perform(tracer, guest, request, NULL, error)) {
        filled = store_without_deallocates(guest, base, folder, error);
    }
    pool_release(tracer->pool, guest, filled != NULL);
    return filled;
}

bool tracer_check_base(const Tracer *tracer, Base *base, GError **error)
{
    Guest *guest = pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error);
    g_autoptr(Request) request = request_new(tracer->seconds);

    if (!guest) {
        return false;
    }
    actions_begin(request, base, ERA_SETUP);
    actions_mount(request, "mount", tracer->profile, true, ACTION_VITAL);
    request_add(request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
    bool ok = disk_reset(guest->disk, base, error) && perform(tracer, guest, request, NULL, error);
    pool_release(tracer->pool, guest, ok);
    return ok;
}

static void add_function(Request *request, const TestCase *test, ActionType type)
{
    const char *name = type == ACTION_SETUP ? "setup" : "workload";
    g_autofree char *list =
        test->workload ? workload_for_agent(test->workload, type == ACTION_SETUP) : NULL;

    if (list) {
        request_add(request, name, type, ACTION_VITAL | ACTION_IN_MOUNT,
                    (const char *[]){"", list, NULL});
    } else {
        g_autofree char *script = testcase_guarded_script(test);

        actions_put_script(request, script);
        actions_function(request, name, type, ACTION_VITAL, 0);
    }
}

static Request *workload_request(const Tracer *tracer, const TestCase *test, const Base *base)
{
    Request *request = request_new(tracer->seconds);

    request->completion =
        (Completion){tracer->reorder ? COMPLETE_REORDERED : COMPLETE_WHEN_IDLE, tracer->seed};
    actions_begin(request, base, ERA_SETUP + 60);
    actions_choose_root(request, tracer->machine);
    actions_put_acks(request, "");
    request_add(request, "prepare", ACTION_MARK, 0,
                (const char *[]){(char[]){MARK_MOUNT, '\0'}, NULL});
    actions_mount(request, "mount", tracer->profile, false, ACTION_VITAL);
    if (test->has_setup) {
        add_function(request, test, ACTION_SETUP);
    }
    request_add(request, "sync", ACTION_SYNC, ACTION_VITAL, NULL);
    if (!(tracer->profile->sync & PERSISTS_TREE)) { /* only unmounting settles this file system */
        request_add(request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
        actions_mount(request, "mount", tracer->profile, false, ACTION_VITAL);
    }
    actions_set_clock(request, ERA_WORKLOAD);
    add_function(request, test, ACTION_WORKLOAD);
    request_add(request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
    return request;
}

static bool record(const Tracer *tracer, Guest *guest, const TestCase *test, const char *path,
                   Recording *recording, GError **error)
{
    g_autoptr(Request) request = workload_request(tracer, test, recording->base);
    History *history = recording->history = history_new();
    HistoryWriter *writer = history_writer_new(history, recording->contents);

    request->handler = history_writer_take;
    request->handler_data = writer;
    if (!disk_reset(guest->disk, recording->base, error) ||
        !perform(tracer, guest, request, test, error) ||
        !contents_check(recording->contents, error)) {
        return false;
    }
    const char *complaint =
        arena_take(history->arena, actions_kernel_complaint(request, tracer->profile));
    if (complaint) {
        history_apply(history, &(HistoryEvent){HISTORY_COMPLAINT, .text = complaint});
    }
    if (!history_writer_finish(writer, error) ||
        !(recording->trace = capture_trace(guest, history_writer_lines(writer), path, error))) {
        g_prefix_error(error, "%s: ", test->path);
        return false;
    }
    return capture_verify(recording->trace, recording->base, guest->disk->fd, error);
}

bool tracer_run(const Tracer *tracer, const TestCase *test, const char *path, Recording *recording,
                GError **error)
{
    Guest *guest = pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error);
    bool ok = guest && record(tracer, guest, test, path, recording, error);

    if (guest) {
        pool_release(tracer->pool, guest, ok);
    }
    return ok;
}
