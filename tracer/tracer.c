/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/tracer.h"

#include "common/file.h"
#include "common/text.h"
#include "formats/testcase-file.h"
#include "tracer/history-writer.h"
#include "tracer/perform.h"
#include "vm/actions.h"

#include <fcntl.h>

#define MAX_TROUBLE_LINES 200

/* One request that is recorded. */
typedef struct {
    const Tracer *tracer;
    const TestCase *test;
    Recording *recording;
    const char *path;     /* of the trace, or NULL */
    const Leftover *left; /* or NULL */
    Trouble *trouble;     /* NULL if that is an error */
    Fault fault;
    bool fallible, recovers;
    Request *request;
    const Timing *timing; /* or NULL */
    const Action *setup, *workload;
    const Action *drives_free; /* if that fails, the trace is good and the guest is not */
    bool may_stop;             /* the workload need not succeed */
} Take;

void trouble_clear(Trouble *trouble)
{
    g_clear_pointer(&trouble->found, g_free);
    g_clear_pointer(&trouble->log, g_free);
}

static Action *add_operations(Request *request, const char *name, ActionType type, unsigned flags,
                              const char *list)
{
    return request_add(request, name, type, flags | ACTION_IN_MOUNT,
                       (const char *[]){"", list, NULL});
}

static Action *add_function(Request *request, const TestCase *test, const char *name,
                            ActionType type, unsigned flags)
{
    g_autofree char *text = test->workload
                                ? workload_for_agent(test->workload, type == ACTION_SETUP)
                                : testcase_guarded_script(test);

    if (test->workload) {
        return add_operations(request, name, type, flags, text);
    }
    actions_put_script(request, text);
    return actions_function(request, name, type, flags);
}

static Request *begin(const Take *take, long era)
{
    const Tracer *tracer = take->tracer;
    Request *request = request_new(tracer->seconds);

    request->completion = tracer_completion(tracer);
    request->reach = tracer->reach;
    actions_begin(request, tracer->profile, take->recording->base, era);
    actions_choose_root(request, tracer->machine);
    actions_tell(request, take->recording, 0);
    actions_mark(request, MARK_MOUNT);
    return request;
}

static void end(Take *take)
{
    request_add(take->request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
    actions_detach(take->request, take->tracer->profile);
    take->drives_free = request_add(take->request, "release", ACTION_DRIVES_FREE, 0, NULL);
}

static void add_timing(Request *request, const Timing *timing)
{
    g_autoptr(GString) text = g_string_new(NULL);

    EACH(firing, timing->firings) {
        g_string_append_printf(text, " %u %u", firing->step, firing->events);
    }
    request_add(request, "timers", ACTION_TIMERS, 0, (const char *[]){text->str, NULL});
}

static Request *workload_request(Take *take)
{
    const Profile *profile = take->tracer->profile;
    Request *request = take->request = begin(take, ERA_SETUP + 60);

    actions_attach(request, "attach", profile, ACTION_VITAL);
    actions_mount(request, "mount", profile, false, ACTION_VITAL);
    if (take->test->has_setup && !take->left) {
        take->setup = add_function(request, take->test, "setup", ACTION_SETUP, ACTION_VITAL);
    }
    request_add(request, "sync", ACTION_SYNC, ACTION_VITAL, NULL);
    /* Only unmounting settles a file system whose sync promises nothing. */
    if (!take->left && (!(profile->sync & PERSISTS_TREE) || *profile->after_setup)) {
        request_add(request, "unmount", ACTION_UNMOUNT, ACTION_VITAL, NULL);
        if (*profile->after_setup) {
            actions_command(request, "after_setup", profile->after_setup, ACTION_VITAL);
        }
        actions_mount(request, "mount", profile, false, ACTION_VITAL);
        if (*profile->after_setup) {
            request_add(request, "sync", ACTION_SYNC, ACTION_VITAL, NULL);
        }
    }
    if (take->may_stop && *profile->before_errors) {
        actions_command(request, "before_errors", profile->before_errors, ACTION_VITAL);
    }
    if (take->timing) {
        add_timing(request, take->timing);
    }
    actions_set_clock(request, ERA_WORKLOAD);
    take->workload = add_function(request, take->test, "workload", ACTION_WORKLOAD,
                                  take->fallible ? ACTION_FALLIBLE : ACTION_VITAL);
    if (take->fallible) {
        request->completion.fault = take->fault;
        request->completion.fault_from = MARK_START;
        request->completion.fault_until = MARK_UNMOUNT;
    }
    end(take);
    return request;
}

/* A file system with no room for this has been judged by the write check. */
static Action *add_default_resume(Request *request)
{
    g_autofree char *list =
        g_strdup_printf("0 %d 1 %d %d 0 0 " GUEST_RESUMED_FILE " .\n"
                        "0 %d 1 0 %d 0 4096 " GUEST_RESUMED_FILE " .\n"
                        "0 %d 1 0 0 0 0 " GUEST_RESUMED_FILE " .\n",
                        OP_OPEN, O_CREAT | O_RDWR, 0644, OP_WRITE, 'r', OP_FSYNC);

    return add_operations(request, "resume", ACTION_WORKLOAD, 0, list);
}

/* Nothing is synced before `resume`: that would hide what recovery has left in the drive's cache.
 */
static Request *recovery_request(Take *take)
{
    const Profile *profile = take->tracer->profile;
    Request *request = take->request = begin(take, ERA_RECOVERY);

    actions_mark(request, MARK_START);
    actions_attach(request, "attach", profile, ACTION_VITAL);
    if (*profile->repair) {
        actions_command(request, "repair", profile->repair, 0);
    }
    actions_mount(request, "mount", profile, true, ACTION_VITAL);
    request_add(request, "remount", ACTION_REMOUNT, ACTION_VITAL, NULL);
    take->may_stop = !take->test->has_resume;
    take->workload = take->test->has_resume ? add_function(request, take->test, "resume",
                                                           ACTION_WORKLOAD, ACTION_VITAL)
                                            : add_default_resume(request);
    end(take);
    return request;
}

/* Examining the image has judged the status of its repair. */
static const Action *first_failure(const Take *take)
{
    for (unsigned i = 0; i < take->request->actions->len; i++) {
        const Action *action = take->request->actions->pdata[i];

        if ((!action->ended || action->status) && !g_str_equal(action->name, "repair") &&
            action != take->drives_free && !(action == take->workload && take->may_stop)) {
            return action;
        }
    }
    return NULL;
}

static bool note_trouble(const Take *take)
{
    Trouble *trouble = take->trouble;

    trouble->found = actions_kernel_trouble(take->request);
    if (!trouble->found && take->may_stop && take->workload->status == STATUS_TIMEOUT) {
        trouble->found = g_strdup_printf("%s hangs", take->workload->name);
    }
    trouble->log =
        trouble->found ? text_last_lines(take->request->kernel_log, MAX_TROUBLE_LINES) : NULL;
    return trouble->found;
}

/* Even an empty function has a line. */
static bool check_has_run(const Take *take, const Action *function, GError **error)
{
    return !function || function->line || take->test->workload || take->may_stop ||
           fail_input(error,
                      "%s:1: the script ends before %s is called; remove the exit or the exec that "
                      "is outside its functions",
                      take->test->path, function->name);
}

static bool finish(const Take *take, const Guest *guest, HistoryWriter *writer, GError **error)
{
    Recording *recording = take->recording;
    History *history = recording->history;
    bool failing = take->request->completion.fault.kind;
    Texts complaints =
        actions_kernel_complaints(history->arena, take->request, take->tracer->profile);
    g_autofree char *acknowledged = recording_acknowledged(recording, UINT32_MAX);

    if (strlen(acknowledged) > WIRE_MAX_ACKS) {
        return fail_input(error,
                          "%s: writes over %u MiB to $ACKS, which is the limit; acknowledge names "
                          "or checksums in place of the data",
                          take->test->path, WIRE_MAX_ACKS >> 20);
    }
    recording->output =
        *take->workload->output ? arena_text(history->arena, take->workload->output) : NULL;
    for (size_t i = 0; !failing && i < complaints.count; i++) {
        history_apply(history, &(HistoryEvent){HISTORY_COMPLAINT, .text = complaints.at[i]});
    }
    if (!history_writer_finish(writer, !failing, error) ||
        !(recording->trace =
              capture_trace(guest, take->left, history_writer_lines(writer), take->path, error))) {
        g_prefix_error(error, "%s: ", take->test->path);
        return false;
    }
    return capture_verify(recording->trace, recording->base, guest->disk->fd, error);
}

static bool lay_out(const Leftover *left, Disk *disk, GError **error)
{
    g_array_append_vals(disk->written, left->extents->data, left->extents->len);
    EACH_IN(const Extent, extent, left->extents) {
        if (!file_copy(left->fd, extent->offset, disk->fd, extent->offset, extent->length)) {
            return fail_errno(error, "cannot write a guest's disk");
        }
    }
    return true;
}

static bool record(const Take *take, Guest *guest, GError **error)
{
    Recording *recording = take->recording;
    Request *request = take->request;
    HistoryWriter *writer =
        history_writer_new(recording->history = history_new(), recording->contents);

    request->handler = history_writer_take;
    request->handler_data = writer;
    if (!disk_reset(guest->disk, recording->base, error) ||
        (take->left && !lay_out(take->left, guest->disk, error)) ||
        !guest_call(guest, request, error) || !contents_check(recording->contents, error)) {
        return false;
    }
    if (take->trouble && note_trouble(take)) {
        return request->fate != FATE_ANSWERED || first_failure(take) ||
               finish(take, guest, writer, error);
    }
    return perform_check(take->tracer, request, first_failure(take), take->test, error) &&
           check_has_run(take, take->setup, error) && check_has_run(take, take->workload, error) &&
           finish(take, guest, writer, error);
}

static bool run_once(Take take, bool fresh, GError **error)
{
    const Tracer *tracer = take.tracer;
    g_autoptr(Request) request = take.recovers ? recovery_request(&take) : workload_request(&take);
    Guest *guest = pool_acquire(tracer->pool, &(Wish){tracer->machine, .fresh = fresh}, error);
    bool ok = request && guest && record(&take, guest, error);

    if (guest) {
        pool_release(tracer->pool, guest,
                     ok && !take.drives_free->status && !(take.trouble && take.trouble->found));
    }
    return ok;
}

/* A live tree that differs from its history is a finding, so a fresh guest has to show it too. */
static bool run(Take take, GError **error)
{
    Recording *recording = take.recording;

    if (!run_once(take, take.tracer->fresh, error)) {
        return false;
    }
    if (!recording->history->mismatch || take.tracer->fresh) {
        return true;
    }

    g_autoptr(History) first = g_steal_pointer(&recording->history);
    recording->output = NULL;
    g_clear_pointer(&recording->trace, trace_free);
    return run_once(take, true, error) &&
           (recording->history->mismatch ||
            fail_tool(error,
                      "%s is unstable: after the workload %s, and in a fresh guest it did not",
                      take.test->name, first->mismatch));
}

bool tracer_run(const Tracer *tracer, const TestCase *test, const char *path, Recording *recording,
                GError **error)
{
    return run((Take){tracer, test, recording, .path = path}, error);
}

bool tracer_run_failing(const Tracer *tracer, const TestCase *test, Fault fault,
                        Recording *recording, Trouble *trouble, GError **error)
{
    return run((Take){tracer, test, recording, .trouble = fault.number ? trouble : NULL, fault,
                      .fallible = true, .may_stop = fault.number},
               error);
}

bool tracer_run_again(const Tracer *tracer, const TestCase *test, const Timing *timing,
                      const Leftover *left, Recording *recording, Trouble *trouble, GError **error)
{
    return run((Take){tracer, test, recording, .left = left, .trouble = trouble, .timing = timing},
               error);
}

bool tracer_recover(const Tracer *tracer, const TestCase *test, const Leftover *left,
                    Recording *recording, Trouble *trouble, GError **error)
{
    return run((Take){tracer, test, recording, .left = left, .trouble = trouble, .recovers = true},
               error);
}
