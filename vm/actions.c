/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/actions.h"

#include "vm/initramfs.h"

/* Taint flags: bad page, oops, warning, soft lockup. */
#define TROUBLE_TAINT (1U << 5 | 1U << 7 | 1U << 9 | 1U << 14)
#define MAX_COMPLAINTS 1000

void actions_set_clock(Request *request, long era)
{
    g_autofree char *seconds = g_strdup_printf("%ld", era);

    request_add(request, "prepare", ACTION_CLOCK, ACTION_VITAL, (const char *[]){seconds, NULL});
}

void actions_forget(Request *request, const Base *base)
{
    g_autofree char *offset = g_strdup_printf("%" G_GUINT64_FORMAT, base->volume.offset);
    g_autofree char *length = g_strdup_printf("%" G_GUINT64_FORMAT, base->volume.length);

    request_add(request, "prepare", ACTION_FORGET, ACTION_VITAL,
                (const char *[]){offset, length, NULL});
}

void actions_mark(Request *request, char mark)
{
    request_add(request, "prepare", ACTION_MARK, 0, (const char *[]){(char[]){mark, '\0'}, NULL});
}

DriveName actions_drive(const Medium *medium, unsigned number)
{
    MediumKind kind = medium_of(medium, number - 1);
    DriveName name;

    g_snprintf(name.text, sizeof name.text,
               medium_is_nvme(kind)  ? GUEST_DRIVE "%u"
               : kind == MEDIUM_PMEM ? GUEST_PMEM
                                     : GUEST_FLASH,
               number);
    return name;
}

void actions_begin(Request *request, const Profile *profile, const Base *base, long era)
{
    request->medium = profile_medium(profile);
    request->device = *profile->volume ? profile->volume
                      : base->volume.length
                          ? GUEST_PARTITION
                          : g_intern_string(actions_drive(&request->medium, 1).text);
    actions_forget(request, base);
    actions_set_clock(request, era);
}

void actions_choose_root(Request *request, const Machine *machine)
{
    if ((request->in_host = machine->root != NULL)) {
        request_add(request, "prepare", ACTION_HOST_ROOT, ACTION_VITAL, NULL);
    }
}

static void name_drives(GString *text, const Medium *medium)
{
    for (unsigned i = 1; i <= MAX_DRIVES; i++) {
        char placeholder[32];

        g_snprintf(placeholder, sizeof placeholder, "{drive%u}", i);
        g_string_replace(text, placeholder, actions_drive(medium, i).text, 0);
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
            name_drives(g_string_assign(text, options), &request->medium);
            if (g_shell_parse_argv(text->str, NULL, &words, NULL)) {
                g_strv_builder_addv(builder, (const char **)words);
            }
            continue;
        }
        g_string_replace(text, "{device}", request->device, 0);
        g_string_replace(text, "{mountpoint}", GUEST_MOUNT, 0);
        g_string_replace(text, "{options}", options, 0);
        name_drives(text, &request->medium);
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

void actions_attach(Request *request, const char *name, const Profile *profile, unsigned flags)
{
    if (*profile->attach) {
        actions_command(request, name, profile->attach, flags);
    }
}

void actions_detach(Request *request, const Profile *profile)
{
    if (*profile->detach) {
        actions_command(request, ACTIONS_DETACH, profile->detach, 0);
    }
}

Action *actions_mkfs(Request *request, const Profile *profile)
{
    return add_expanded(request, "mkfs", ACTION_RUN, ACTION_VITAL, profile->mkfs,
                        profile->mkfs_options, true);
}

char *actions_mount_options(const Profile *profile, bool recovery)
{
    g_autofree char *plain = profile_mount_options(profile, recovery);
    GString *options = g_string_new(plain);
    Medium medium = profile_medium(profile);

    name_drives(options, &medium);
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

void actions_tell(Request *request, const Recording *recording, uint32_t checkpoints)
{
    g_autofree char *acknowledged = recording_acknowledged(recording, checkpoints);

    request->checkpoint = recording->resumed ? recording->checkpoint : checkpoints;
    request->resumed = recording->resumed ? checkpoints : 0;
    request_add(request, "prepare", ACTION_PUT, ACTION_VITAL,
                (const char *[]){GUEST_ACKS, acknowledged, NULL});
}

Action *actions_function(Request *request, const char *function, ActionType type, unsigned flags)
{
    g_autofree char *checkpoint = g_strdup_printf("%u", request->checkpoint),
                    *resumed = g_strdup_printf("%u", request->resumed);
    const char *shell = request->in_host ? OWN_SHELL : "/bin/sh",
               *driver = request->in_host ? GUEST_OWN GUEST_DRIVER : GUEST_DRIVER;

    return request_add(request, function, type,
                       flags | ACTION_IN_MOUNT | (request->in_host ? ACTION_IN_HOST : 0),
                       (const char *[]){shell, driver, function, checkpoint, resumed, NULL});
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

Texts actions_kernel_complaints(Arena *arena, const Request *request, const Profile *profile)
{
    g_auto(GStrv) lines =
        g_strsplit(profile->kernel_complaint ? request->kernel_log : "", "\n", -1);
    Texts complaints = {0};

    for (char **line = lines; *line && complaints.count <= MAX_COMPLAINTS; line++) {
        if (g_regex_match(profile->kernel_complaint, *line, 0, NULL)) {
            texts_add_new(arena, &complaints, arena_text(arena, *line));
        }
    }
    return complaints;
}
