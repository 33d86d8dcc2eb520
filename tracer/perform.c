/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tracer/perform.h"

#include "common/text.h"
#include "vm/actions.h"

/* Returns the end of what a step printed, on one line. */
/* A program that prints its usage has given its reason before that. */
static char *last_words(const char *output)
{
    const char *usage = strcasestr(output, "\nusage:");
    g_autofree char *reason =
        usage ? g_strndup(output, (size_t)(usage - output)) : g_strdup(output);
    g_autofree char *end = text_last_lines(reason, 3);
    GString *words = g_string_new(end);

    g_string_replace(words, "\n", "; ", 0);
    return g_string_free(words, FALSE);
}

/* The shell names the line in its own messages, and knows best where a redirection failed. */
static bool fail_function(const TestCase *test, const Action *action, bool in_host, GError **error)
{
    static const char prefix[] = GUEST_DRIVER_LINE;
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
    if (action->type == ACTION_RUN && !g_str_equal(action->name, "mkfs")) {
        return fail_input(error, "profile %s: '%s' failed; correct that command: %s", profile->name,
                          action->name, said);
    }
    if (g_str_equal(action->name, "mkfs")) {
        return fail_input(error, "profile %s: %s failed; check its options: %s", profile->name,
                          profile->mkfs[0], said);
    }
    return fail_tool(error, "%s failed in the guest: %s", action->name, said);
}

bool perform_check(const Tracer *tracer, const Request *request, const Action *failure,
                   const TestCase *test, GError **error)
{
    g_autofree char *trouble = actions_kernel_trouble(request);

    if (trouble) {
        g_autofree char *log = text_last_lines(request->kernel_log, 60);

        return fail_tool(error, KERNEL_HAS_FAILED "%s%s%s", trouble, *log ? "\n" : "", log);
    }
    if (failure && test && (failure->type == ACTION_SETUP || failure->type == ACTION_WORKLOAD)) {
        return fail_function(test, failure, request->in_host, error);
    }
    return !failure || fail_action(tracer, request, failure, error);
}

bool perform(const Tracer *tracer, Guest *guest, Request *request, GError **error)
{
    return guest_call(guest, request, error) &&
           perform_check(tracer, request, request_first_failure(request), NULL, error);
}
