/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "xfstests/engine.h"

#include "common/error.h"
#include "common/text.h"
#include "tracer/capture.h"
#include "xfstests/runner.h"

/* One has to fit into a request. */
#define MAX_STATE (3U << 20)
#define MAX_STATES (256U << 20)

static bool take_states(void *text, ReplyType type, const uint8_t *bytes, size_t size)
{
    return type == REPLY_DATA && size >= sizeof(uint64_t) &&
           g_string_append_len(text, (const char *)bytes + sizeof(uint64_t),
                               (gssize)(size - sizeof(uint64_t)))
                   ->len <= MAX_STATES;
}

/* Returns why the test cannot be judged, or NULL. */
static const char *list_outages(Arena *arena, const Guest *guest, const char *states,
                                Texts *outages, GArray *lines)
{
    GStrv all = ARENA_KEEP(arena, g_strsplit(states, "\n", -1), g_strfreev);
    unsigned cuts = 0;

    for (char **one = all; *one && **one; one++) {
        char *state;
        uint32_t line = (uint32_t)strtoul(*one, &state, 10);

        if (strlen(state) > MAX_STATE) {
            return "what it remembers across a power cut is over 2 MiB";
        }
        g_array_append_val(lines, line);
        LIST_ADD(arena, *outages, g_strchug(state));
    }
    EACH_IN(const Event, event, guest->events) {
        cuts += event->type == EVENT_SERIAL && event->code == MARK_CHECKPOINT;
    }
    return cuts != lines->len ? "it does not unmount the file system after a power cut"
           : !cuts ? "it neither drops writes to its scratch device nor shuts that file system down"
                   : NULL;
}

static bool check_ended(const Request *request, const TestCase *test, const Action *runner,
                        GError **error)
{
    const Action *first = request_first_failure(request);
    g_autofree char *trouble = actions_kernel_trouble(request),
                    *log = text_last_lines(request->kernel_log, 60);

    if (request->fate != FATE_ANSWERED) {
        return fail_tool(error, "%s: the kernel failed, with no write lost: %s\n%s", test->name,
                         trouble, log);
    }
    if (runner->status == STATUS_TIMEOUT) {
        return fail_input(error, "%s: did not end within %u s; raise --timeout", test->name,
                          runner->seconds);
    }
    if (first && (first != runner || runner->status > XFSTEST_DOES_NOT_RUN)) {
        g_autofree char *said = text_last_lines(first->output, 3);

        return fail_tool(error, "%s: could not be started: %s", test->name, said);
    }
    return true;
}

static bool record(Arena *arena, const Tracer *tracer, Guest *guest, const TestCase *test,
                   Recording *recording, GArray *lines, const char **skip, GError **error)
{
    g_autoptr(Request) request = request_new(tracer->seconds);
    g_autoptr(GString) states = g_string_new(NULL);

    request->completion = tracer_completion(tracer);
    request->handler = take_states;
    request->handler_data = states;
    actions_begin(request, tracer->profile, recording->base, ERA_WORKLOAD);
    actions_choose_root(request, tracer->machine);
    actions_mark(request, MARK_MOUNT);
    actions_mark(request, MARK_START);

    const Action *runner = runner_start(request, test, tracer->profile, 0);
    actions_mark(request, MARK_UNMOUNT);
    request_add(request, "prepare", ACTION_GET, 0, (const char *[]){GUEST_XFSTEST "/states", NULL});
    if (!disk_reset(guest->disk, recording->base, error) || !guest_call(guest, request, error) ||
        !check_ended(request, test, runner, error)) {
        return false;
    }

    g_autofree char *trouble = actions_kernel_trouble(request);
    const char *said = arena_take(arena, text_last_lines(runner->output, 1));
    *skip = runner->status == XFSTEST_DOES_NOT_RUN
                ? said
                : list_outages(arena, guest, states->str, &recording->outages, lines);
    *skip = *skip && runner->status == XFSTEST_FAILS
                ? arena_printf(arena, "%s, and %s", *skip, said)
                : *skip;
    *skip = *skip ? arena_printf(arena, "%s: %s", test->name, *skip) : NULL;
    recording->verdict =
        trouble ? NULL : arena_text(arena, runner->status == XFSTEST_PASSES ? "" : runner->output);
    return true;
}

bool xfstest_trace(Arena *arena, const Tracer *tracer, const TestCase *test, const char *path,
                   Recording *recording, const char **skip, GError **error)
{
    Guest *guest = pool_acquire(tracer->pool, &(Wish){.machine = tracer->machine}, error);
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    bool ok =
        guest && record(arena, tracer, guest, test, recording, lines, skip, error) &&
        (*skip || ((recording->trace = capture_trace(guest, NULL, lines, path, error)) &&
                   capture_verify(recording->trace, recording->base, guest->disk->fd, error)));

    if (guest) {
        pool_release(tracer->pool, guest, ok && recording->verdict);
    }
    return ok;
}
