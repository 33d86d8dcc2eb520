/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/host-fsck.h"

#include "formats/profile-file.h"
#include "protocol/sandbox.h"
#include "vm/actions.h"
#include "vm/initramfs.h"

#define MAX_DISTRUST 3
#define MIN_AGREED 3
#define FIRST_SHELL_STATUS 125 /* from here on, it has not run to its end */

static GStrv command_of(const Profile *profile, HostTool tool)
{
    return tool == HOST_FSCK ? profile->fsck : profile->repair;
}

static HostCommand *tool_new(const Profile *profile, const Profile *shipped, HostTool tool)
{
    GStrv command = command_of(profile, tool);

    if (!*command || !g_strv_equal((const char *const *)command_of(shipped, tool),
                                   (const char *const *)command)) {
        return NULL;
    }

    g_autofree char *own = initramfs_find_program(profile, *command, NULL),
                    *usual = initramfs_find_program(NULL, *command, NULL);

    return g_strcmp0(own, usual) == 0 ? host_command_new(command) : NULL;
}

HostTools *host_tools_new(const Profile *profile)
{
    g_auto(GStrv) names = profile_list();
    g_autoptr(Profile) shipped = g_strv_contains((const char *const *)names, profile->type)
                                     ? profile_load(profile->type, NULL)
                                     : NULL;
    HostTools *tools = g_new0(HostTools, 1);

    for (HostTool tool = 0; shipped && tool < HOST_TOOL_COUNT; tool++) {
        tools->of[tool] = tool_new(profile, shipped, tool);
    }
    return tools;
}

void host_tools_free(HostTools *tools)
{
    for (HostTool tool = 0; tool < HOST_TOOL_COUNT; tool++) {
        g_clear_pointer(&tools->of[tool], host_command_free);
    }
    g_free(tools);
}

static bool has_gone_well(const Profile *profile, HostTool tool, unsigned status,
                          const char *output)
{
    g_autofree char *number = g_strdup_printf("%u", status);

    return tool == HOST_REPAIR
               ? g_strv_contains((const char *const *)profile->repair_ok, number)
               : !status && !(profile->fsck_complaint &&
                              g_regex_match(profile->fsck_complaint, output, 0, NULL));
}

static Hash hash_of(const char *output, unsigned status)
{
    return XXH3_128bits_withSeed(output, strlen(output), status);
}

/* What it writes counts as read too, since it may change a part of a sector. */
static bool take_over(void *data, Action *action)
{
    HostFsck *fsck = data;
    Guest *guest = fsck->guest;
    HostTool tool = action == fsck->actions[HOST_FSCK] ? HOST_FSCK : HOST_REPAIR;
    g_auto(HostRun) run = {action->seconds, ERA_RECOVERY, .may_write = tool == HOST_REPAIR};
    bool ok = host_command_run(fsck->tools->of[tool], &guest->runners[tool], guest->disk->fd, &run);

    g_autoptr(GString) text = g_string_new(run.output);
    bool has_agreed = tool == HOST_FSCK && run.status < FIRST_SHELL_STATUS &&
                      g_atomic_int_get(&fsck->tools->of[tool]->agreed) >= MIN_AGREED;

    g_string_replace(text, SANDBOX_IMAGE, actions_drive(&guest->machine->medium, 1).text, 0);
    if (!ok || !(has_agreed || has_gone_well(fsck->profile, tool, run.status, run.output)) ||
        (fsck->loader->tracking != TRACK_NOTHING && !guest_note_reads(guest, run.reads))) {
        fsck->declined[tool] = true;
        fsck->said[tool] = hash_of(text->str, run.status);
        return false;
    }
    EACH_IN(const HostWrite, write, run.writes) {
        ok = ok && disk_write(guest->disk, write->extent, write->bytes);
    }
    g_free(action->output);
    action->output = g_strdup(text->str);
    action->status = run.status;
    return ok;
}

void host_fsck_add(HostFsck *fsck, Request *request, HostTool tool, const char *name,
                   unsigned flags)
{
    const Machine *machine = fsck->guest->machine;
    const HostCommand *command = fsck->tools ? fsck->tools->of[tool] : NULL;
    bool offered = command && g_atomic_int_get(&command->distrust) < MAX_DISTRUST &&
                   !machine->kvm && machine->drives == 1 && machine->sector_size == DISK_SECTOR &&
                   !medium_is_flash(machine->medium.kind) &&
                   g_str_equal(request->device, actions_drive(&machine->medium, 1).text) &&
                   !(tool == HOST_REPAIR && *fsck->profile->attach);

    request->take_over = take_over;
    request->take_over_data = fsck;
    if (*command_of(fsck->profile, tool)) {
        fsck->actions[tool] = actions_command(request, name, command_of(fsck->profile, tool),
                                              flags | (offered ? ACTION_OFFERED : 0));
    }
}

void host_fsck_review(const HostFsck *fsck)
{
    for (HostTool tool = 0; tool < HOST_TOOL_COUNT; tool++) {
        const Action *action = fsck->actions[tool];

        if (!fsck->declined[tool] || !action->ended) {
            continue;
        }
        if (has_gone_well(fsck->profile, tool, action->status, action->output)) {
            g_atomic_int_inc(&fsck->tools->of[tool]->distrust);
        } else if (XXH128_isEqual(fsck->said[tool], hash_of(action->output, action->status))) {
            g_atomic_int_inc(&fsck->tools->of[tool]->agreed);
        }
    }
}
