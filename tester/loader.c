/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/loader.h"

#define CONTENT_UNKNOWN UINT32_MAX

Loader loader_new(const Space *space, Base *base, Tracking tracking)
{
    return (Loader){space, base, tracking, space->id, NULL};
}

static Extent atom_extent(const Space *space, uint32_t atom)
{
    return g_array_index(space->atoms, Extent, atom);
}

static bool overlaps(const Space *space, uint32_t atom, uint64_t offset, uint64_t length)
{
    return atom < space->atoms->len && atom_extent(space, atom).offset < offset + length;
}

/* The disk's note is the content number that each atom has on it. */
static bool move_in(const Loader *loader, const Space *space, Disk *disk, GError **error)
{
    const GArray *atoms = space->atoms;

    if (!disk_reset(disk, loader->base, error)) {
        return false;
    }
    disk->tenant = space->id;
    disk->tenant_note = g_new0(uint32_t, atoms->len + 1);
    g_array_append_vals(disk->claimed, atoms->data, atoms->len);
    return true;
}

bool loader_load(const Loader *loader, Disk *disk, const Image *image, GError **error)
{
    const Space *space = image->space;

    if (disk->tenant != space->id && !move_in(loader, space, disk, error)) {
        return false;
    }
    uint32_t *loaded = disk->tenant_note;
    /* The other media tell of much that they read in no other way. */
    bool watches = loader->tracking == TRACK_USES ||
                   (loader->tracking == TRACK_READS && space->trace->medium.kind != MEDIUM_NVME);
    for (unsigned i = 0; i < disk->written->len; i++) {
        Extent written = g_array_index(disk->written, Extent, i);

        for (uint32_t atom = space_atom_from(space, written.offset);
             overlaps(space, atom, written.offset, written.length); atom++) {
            loaded[atom] = loaded[atom] == CONTENT_BASE ? CONTENT_BASE : CONTENT_UNKNOWN;
        }
    }
    if (!disk_undo_guest(disk, error)) {
        return false;
    }
    for (uint32_t atom = 0; atom < space->atoms->len; atom++) {
        if (loaded[atom] != image->content[atom] &&
            !space_write_atom(space, atom, image->content[atom], loader->base->fd, disk->fd)) {
            return fail_errno(error, "cannot write a guest's disk");
        }
        loaded[atom] = image->content[atom];
        if (watches && space->variable[atom]) {
            disk_watch(disk, atom_extent(space, atom));
        }
    }
    disk_restart_watch(disk);
    return true;
}

static void add_access(GArray *footprint, Access access)
{
    Access *last = footprint->len ? &g_array_index(footprint, Access, footprint->len - 1) : NULL;

    if (last && last->is_use && access.is_use &&
        last->extent.offset + last->extent.length == access.extent.offset) {
        last->extent.length += access.extent.length;
    } else {
        g_array_append_val(footprint, access);
    }
}

static void add_events(const Loader *loader, GArray *footprint, const GArray *events)
{
    for (unsigned i = 0; i < events->len && loader->tracking != TRACK_NOTHING; i++) {
        const Event *event = &g_array_index(events, Event, i);
        bool by_reads = loader->tracking == TRACK_READS && event->type == EVENT_SUBMIT;
        bool is_use = event->type == EVENT_USE || (by_reads && event->code == NVME_READ);

        if (is_use || (by_reads && opcode_changes_data(event->code))) {
            add_access(footprint, (Access){{event->offset, event->length}, is_use});
        }
    }
}

GArray *loader_uses(const Loader *loader, const Guest *guest)
{
    g_autoptr(GArray) footprint = loader->footprint ? g_array_ref(loader->footprint)
                                                    : g_array_new(FALSE, FALSE, sizeof(Access));

    add_events(loader, footprint, guest->events);
    return footprint_uses(footprint, loader->space);
}

GArray *footprint_uses(const GArray *footprint, const Space *space)
{
    GArray *uses = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    g_autofree bool *decided = g_new0(bool, space->atoms->len + 1); /* used, or overwritten first */

    EACH_IN(const Access, access, footprint) {
        uint64_t offset = access->extent.offset, length = access->extent.length;

        for (uint32_t atom = space_atom_from(space, offset); overlaps(space, atom, offset, length);
             atom++) {
            Extent extent = atom_extent(space, atom);

            if (access->is_use && !decided[atom] && space->variable[atom]) {
                g_array_append_val(uses, atom);
            }
            decided[atom] |= access->is_use || (offset <= extent.offset &&
                                                extent.offset + extent.length <= offset + length);
        }
    }
    return uses;
}
