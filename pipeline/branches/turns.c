/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "pipeline/branches/turns.h"

#include "common/file.h"
#include "explainer/wording.h"
#include "imagegen/tearing.h"

#include <inttypes.h>

#define UNFIT                                                              \
    (PROPERTY_BIT(PROPERTY_MOUNTABLE) | PROPERTY_BIT(PROPERTY_WRITEABLE) | \
     PROPERTY_BIT(PROPERTY_KERNEL_CLEAN))

/* The flush beside a read with FUA is no command of the guest's. Of the other media's, only an
 * append fails. */
static Fail kind_of(const Trace *trace, const Command *command)
{
    const Command *before = command == trace_command(trace, 0) ? NULL : command - 1;

    if (command->submit < trace->start || command->submit > trace->end ||
        command->opcode == NVME_READ || command->opcode > ZONE_APPEND) {
        return FAIL_NONE;
    }
    if (command->opcode == NVME_FLUSH) {
        return before && before->opcode == NVME_READ && before->fua ? FAIL_NONE : FAIL_FLUSHES;
    }
    return FAIL_WRITES;
}

void turns_add_failures(Arena *arena, Turns *turns, const Trace *trace, Fail kinds)
{
    uint64_t numbers[FAIL_ALL] = {0};

    EACH_IN(const Command, command, trace->commands) {
        Fail kind = kind_of(trace, command) & kinds;

        if (kind) {
            LIST_ADD(arena, *turns, {.fault = {kind, ++numbers[kind], FAIL_NONE}});
            LIST_ADD(arena, *turns, {.fault = {kind, numbers[kind], kinds}});
        }
    }
}

typedef struct {
    const JobRun *run;
    Turns *turns;
    GHashTable *unfit;  /* the ids of states */
    GHashTable *places; /* 1 + the index of a turn, by the hash of its image */
} Listing;

static bool add_recovery(const Listing *listing, const Crash *crash, const char *state,
                         GError **error)
{
    Arena *arena = listing->run->arena;

    if (!state || g_hash_table_contains(listing->unfit, state)) {
        return true;
    }
    g_autoptr(Image) image =
        tearing_image_from_text(listing->run->space, crash->writes, crash->latest, error);
    if (!image) {
        return false;
    }
    /* A torn image has a space of its own, and the same pieces make the same space. */
    Hash key = image->space == listing->run->space
                   ? image_hash(image)
                   : XXH3_128bits(crash->writes, strlen(crash->writes));
    size_t place = GPOINTER_TO_SIZE(g_hash_table_lookup(listing->places, &key));
    if (!place) {
        LIST_ADD(arena, *listing->turns, {.crashes = {0}});
        g_hash_table_insert(listing->places, g_memdup2(&key, sizeof key),
                            GSIZE_TO_POINTER(place = listing->turns->count));
    }
    LIST_ADD(arena, listing->turns->at[place - 1].crashes, *crash);
    return true;
}

bool turns_add_recoveries(Turns *turns, const JobRun *run, GError **error)
{
    g_autoptr(GHashTable) unfit = g_hash_table_new(g_str_hash, g_str_equal),
                          places = hash_table_new(NULL);
    Listing listing = {run, turns, unfit, places};
    bool ok = true;

    EACH(state, run->classification.states) {
        if (state->broken & (UNFIT | classify_promised(run->job->profile, run->job->test))) {
            g_hash_table_add(unfit, (gpointer)state->id);
        }
    }
    EACH(observation, run->records.examined.observations) {
        EACH(crash, observation->crashes) {
            ok = ok && add_recovery(&listing, crash, observation->state, error);
        }
    }
    EACH(one, run->representatives) {
        ok = ok && add_recovery(&listing, &one->crash, one->state, error);
    }
    return ok;
}

Turns turns_spread(Arena *arena, Turns turns)
{
    unsigned bits = g_bit_storage(turns.count);
    Turns spread = {0};

    for (size_t i = 0; i < (size_t)1 << bits; i++) {
        size_t mirrored = 0;

        for (unsigned bit = 0; bit < bits; bit++) {
            mirrored |= (i >> bit & 1) << (bits - 1 - bit);
        }
        if (mirrored < turns.count) {
            LIST_ADD(arena, spread, turns.at[turns.count - 1 - mirrored]);
        }
    }
    return spread;
}

const Crash *turn_latest(const Turn *turn)
{
    const Crash *latest = turn->crashes.at;

    EACH(crash, turn->crashes) {
        latest = crash->latest > latest->latest ? crash : latest;
    }
    return latest;
}

bool turn_leftover(const Turn *turn, const Space *space, const Base *base, Leftover *left,
                   GError **error)
{
    const Crash *crash = turn_latest(turn);
    g_autoptr(Image) image = tearing_image_from_text(space, crash->writes, crash->latest, error);

    return image && leftover_of_image(image, base, left, error);
}

bool leftover_of_image(const Image *image, const Base *base, Leftover *left, GError **error)
{
    *left = (Leftover){.extents = g_array_new(FALSE, FALSE, sizeof(Extent)),
                       .fd = file_anonymous(base->size, error)};
    if (left->fd < 0) {
        return false;
    }
    bool ok = ftruncate(left->fd, (off_t)base->size) == 0;
    for (uint32_t atom = 0; ok && atom < image->space->atoms->len; atom++) {
        if (image->content[atom] != CONTENT_BASE) {
            g_array_append_vals(left->extents, &g_array_index(image->space->atoms, Extent, atom),
                                1);
            ok = space_write_atom(image->space, atom, image->content[atom], base->fd, left->fd);
        }
    }
    return ok || fail_errno(error, "cannot write a crash image");
}

const char *turn_describe_failure(Arena *arena, Fault fault, const Trace *trace)
{
    static const char *const later[] = {"", "writes", "flushes", "writes and flushes"};
    const Command *failed = trace ? trace_first_failure(trace) : NULL;
    GString *text = g_string_new(NULL);

    g_string_printf(text, "%s %" PRIu64, fault.kind == FAIL_WRITES ? "write" : "flush",
                    failed && failed->write_id ? failed->write_id : fault.number);
    if (failed && failed->write_id) {
        explanation_append_place(g_string_append(text, " ("),
                                 &(Write){failed->write_id, failed->offset, failed->length,
                                          trace->devices > 1 ? failed->device + 1U : 0,
                                          .line = failed->line});
        g_string_append_c(text, ')');
    } else if (failed) {
        g_string_append_printf(text, " (of drive %u; line %u)", failed->device + 1U, failed->line);
    }
    g_string_append_printf(
        text, fault.lasting ? " failed, and so did that drive's later %s" : " failed%s",
        later[fault.lasting]);
    return arena_take(arena, g_string_free(text, FALSE));
}
