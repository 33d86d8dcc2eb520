/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/host-fsck.h"

#include "formats/profile-file.h"
#include "protocol/sandbox.h"
#include "vm/actions.h"
#include "vm/initramfs.h"

#define MAX_DISTRUST 3
#define READ_AHEAD (256U << 10)

HostCommand *host_fsck_new(const Profile *profile)
{
    g_auto(GStrv) names = profile_list();
    g_autoptr(Profile) shipped = g_strv_contains((const char *const *)names, profile->type)
                                     ? profile_load(profile->type, NULL)
                                     : NULL;

    if (!shipped || !*profile->fsck ||
        !g_strv_equal((const char *const *)shipped->fsck, (const char *const *)profile->fsck)) {
        return NULL;
    }

    g_autofree char *own = initramfs_find_program(profile, *profile->fsck, NULL),
                    *usual = initramfs_find_program(NULL, *profile->fsck, NULL);

    return g_strcmp0(own, usual) == 0 ? host_command_new(profile->fsck) : NULL;
}

static bool complains(const Profile *profile, const char *output)
{
    return profile->fsck_complaint && g_regex_match(profile->fsck_complaint, output, 0, NULL);
}

/*
 * On the host each read counts as a use. xfs_repair reads 512 KiB for the sake of one sector, and
 * so would tell images apart by blocks that nothing points to. In a guest it does not.
 */
static bool spoils_pruning(const HostFsck *fsck, const GArray *reads)
{
    EACH_IN(const Extent, read, reads) {
        if (read->length >= READ_AHEAD && loader_would_use_more(fsck->loader, fsck->guest, *read)) {
            return true;
        }
    }
    return false;
}

static bool take_over(void *data, Action *action)
{
    HostFsck *fsck = data;
    g_autoptr(GArray) reads = g_array_new(FALSE, FALSE, sizeof(Extent));
    g_autofree char *output =
        host_command_run(fsck->command, &fsck->guest->runner, fsck->guest->disk->fd,
                         action->seconds, fsck->loader->tracking != TRACK_NOTHING ? reads : NULL);

    if (output && spoils_pruning(fsck, reads)) {
        return false;
    }
    if (!output || complains(fsck->profile, output) || !guest_note_reads(fsck->guest, reads)) {
        fsck->declined = action;
        return false;
    }

    GString *text = g_string_new(output);

    g_string_replace(text, SANDBOX_IMAGE, GUEST_DEVICE, 0);
    g_free(action->output);
    action->output = g_string_free(text, FALSE);
    return true;
}

void host_fsck_add(HostFsck *fsck, Request *request, const char *name)
{
    const Machine *machine = fsck->guest->machine;
    bool offered = fsck->command && g_atomic_int_get(&fsck->command->distrust) < MAX_DISTRUST &&
                   !machine->kvm && machine->drives == 1 && machine->sector_size == DISK_SECTOR &&
                   g_str_equal(request->device, GUEST_DEVICE);

    request->take_over = take_over;
    request->take_over_data = fsck;
    actions_command(request, name, fsck->profile->fsck, offered ? ACTION_OFFERED : 0);
}

void host_fsck_review(const HostFsck *fsck)
{
    const Action *action = fsck->declined;

    if (action && action->ended && !action->status && !complains(fsck->profile, action->output)) {
        g_atomic_int_inc(&fsck->command->distrust);
    }
}
