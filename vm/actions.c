/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/actions.h"

#include "vm/initramfs.h"

/* Taint flags: bad page, oops, warning, soft lockup. */
#define TROUBLE_TAINT (1U << 5 | 1U << 7 | 1U << 9 | 1U << 14)

#define OWN_SHELL GUEST_OWN "/bin/sh"
#define XFSTEST_RUNNER GUEST_OWN "/xfstest.sh"

void actions_set_clock(Request *request, long era)
{
    g_autofree char *seconds = g_strdup_printf("%ld", era);

    request_add(request, "prepare", ACTION_CLOCK, ACTION_VITAL, (const char *[]){seconds, NULL});
}

void actions_forget(Request *request, const Base *base)
{
    g_autofree char *offset = g_strdup_printf("%" G_GUINT64_FORMAT, base->volume.offset);
    g_autofree char *length = g_strdup_printf("%" G_GUINT64_FORMAT, base->volume.length);

    request->device = base->volume.length ? GUEST_PARTITION : GUEST_DEVICE;
    request_add(request, "prepare", ACTION_FORGET, ACTION_VITAL,
                (const char *[]){offset, length, NULL});
}

void actions_begin(Request *request, const Base *base, long era)
{
    actions_forget(request, base);
    actions_set_clock(request, era);
}

void actions_choose_root(Request *request, const Machine *machine)
{
    if ((request->in_host = machine->root != NULL)) {
        request_add(request, "prepare", ACTION_HOST_ROOT, ACTION_VITAL, NULL);
    }
}

GStrv actions_expand(const Request *request, char *const *command, const char *options, bool split)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    for (char *const *word = command; *word; word++) {
        g_autofree char *program =
            word == command && **word == '.' ? g_path_get_basename(*word) : NULL;
        g_autoptr(GString) text = g_string_new(program ? program : *word);
        g_auto(GStrv) words = NULL;

        if (split && g_str_equal(*word, "{options}")) {
            if (g_shell_parse_argv(options, NULL, &words, NULL)) {
                g_strv_builder_addv(builder, (const char **)words);
            }
            continue;
        }
        g_string_replace(text, "{device}", request->device, 0);
        g_string_replace(text, "{mountpoint}", GUEST_MOUNT, 0);
        g_string_replace(text, "{options}", options, 0);
        g_strv_builder_add(builder, text->str);
    }
    return g_strv_builder_end(builder);
}

static Action *add_expanded(Request *request, const char *name, ActionType type, unsigned flags,
                            char *const *command, const char *options, bool split)
{
    g_auto(GStrv) argv = actions_expand(request, command, options, split);

    return request_add(request, name, type, flags, (const char *const *)argv);
}

Action *actions_command(Request *request, const char *name, char *const *command, unsigned flags)
{
    return add_expanded(request, name, ACTION_RUN, flags, command, "", false);
}

Action *actions_mkfs(Request *request, const Profile *profile)
{
    return add_expanded(request, "mkfs", ACTION_RUN, ACTION_VITAL, profile->mkfs,
                        profile->mkfs_options, true);
}

char *actions_mount_options(const Profile *profile, bool recovery)
{
    /* Looking must not change what is seen. */
    const char *parts[] = {profile->mount_options, recovery ? "noatime" : "",
                           recovery ? profile->recovery_options : ""};
    GString *options = g_string_new("rw");

    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        g_string_append_printf(options, "%s%s", *parts[i] ? "," : "", parts[i]);
    }
    return g_string_free(options, FALSE);
}

Action *actions_mount(Request *request, const char *name, const Profile *profile, bool recovery,
                      unsigned flags)
{
    g_autofree char *options = actions_mount_options(profile, recovery);

    if (*profile->mount) {
        return add_expanded(request, name, ACTION_SERVE, flags, profile->mount, options, false);
    }
    return request_add(request, name, ACTION_MOUNT, flags,
                       (const char *[]){request->device, profile->type, options, NULL});
}

void actions_put_script(Request *request, const char *script)
{
    request_add(request, "prepare", ACTION_PUT, ACTION_VITAL,
                (const char *[]){GUEST_SCRIPT, script, NULL});
}

void actions_put_acks(Request *request, const char *acknowledged)
{
    request_add(request, "prepare", ACTION_PUT, ACTION_VITAL,
                (const char *[]){GUEST_ACKS, acknowledged, NULL});
}

Action *actions_function(Request *request, const char *function, ActionType type, unsigned flags,
                         unsigned checkpoints)
{
    g_autofree char *count = g_strdup_printf("%u", checkpoints);

    if (request->in_host) {
        return request_add(
            request, function, type, flags | ACTION_IN_MOUNT | ACTION_IN_HOST,
            (const char *[]){OWN_SHELL, GUEST_OWN GUEST_DRIVER, function, count, NULL});
    }
    return request_add(request, function, type, flags | ACTION_IN_MOUNT,
                       (const char *[]){"/bin/sh", GUEST_DRIVER, function, count, NULL});
}

Action *actions_start_xfstest(Request *request, const TestCase *test, const Profile *profile,
                              unsigned cut)
{
    g_autofree char *number = g_strdup_printf("%u", cut),
                    *options = actions_mount_options(profile, false);

    return request_add(request, "check", ACTION_SERVE, ACTION_IN_HOST,
                       (const char *[]){OWN_SHELL, XFSTEST_RUNNER, "start", number, test->checkout,
                                        test->xfstest, profile->type, profile->mkfs_options,
                                        options, NULL});
}

Action *actions_finish_xfstest(Request *request, const char *state)
{
    request_add(request, "prepare", ACTION_PUT, ACTION_VITAL,
                (const char *[]){GUEST_XFSTEST "-state", state, NULL});
    return request_add(request, "check", ACTION_RUN, ACTION_IN_HOST,
                       (const char *[]){OWN_SHELL, XFSTEST_RUNNER, "finish", NULL});
}

char *actions_kernel_trouble(const Request *request)
{
    static GRegex *report;
    g_autoptr(GMatchInfo) match = NULL;
    const char *step = request->current ? request->current->name : "the agent";

    if (g_once_init_enter(&report)) {
        g_once_init_leave(
            &report,
            g_regex_new("^(WARNING: |BUG: |kernel BUG at |Oops|UBSAN: |general protection fault|"
                        "Kernel panic|INFO: task .* blocked|.*invoked oom-killer).*",
                        G_REGEX_MULTILINE | G_REGEX_OPTIMIZE, 0, NULL));
    }
    if (g_regex_match(report, request->kernel_log, 0, &match)) {
        return g_match_info_fetch(match, 0);
    }
    if (request->fate != FATE_ANSWERED) {
        return g_strdup_printf(
            request->fate == FATE_HUNG ? "%s hangs" : "the guest reset during %s", step);
    }
    return request->new_taint & TROUBLE_TAINT
               ? g_strdup("the kernel is tainted by a warning or an oops")
               : NULL;
}

char *actions_kernel_complaint(const Request *request, const Profile *profile)
{
    const char *log = request->kernel_log;
    g_autoptr(GMatchInfo) match = NULL;
    int start = 0;

    if (!profile->kernel_complaint || !g_regex_match(profile->kernel_complaint, log, 0, &match)) {
        return NULL;
    }
    g_match_info_fetch_pos(match, 0, &start, NULL);
    while (start && log[start - 1] != '\n') {
        start--;
    }
    return g_strndup(log + start, strcspn(log + start, "\n"));
}
