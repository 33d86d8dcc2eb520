/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "explainer/writes.h"

#include "common/text.h"
#include "explainer/plugin.h"
#include "imagegen/image.h"

#include <inttypes.h>

#define MAX_DRAWN 400

Write write_describe(const Space *space, const Unit *unit)
{
    const Command *write = trace_command(space->trace, unit->command);

    return (Write){write->write_id, write->offset,
                   write->length,   space->trace->devices > 1 ? write->device + 1U : 0,
                   write->fua,      .line = write->line};
}

/* Has the plug-in name those of @writes that have no name yet. Names are no more than a help. */
static void add_names(Arena *arena, Writes writes, const Profile *profile, int image,
                      uint64_t start)
{
    g_autoptr(GString) questions = g_string_new(NULL);

    EACH(write, writes) {
        g_string_append_printf(questions, "%" PRIu64 " %" PRIu64 "\n", write->offset - start,
                               write->length);
    }
    g_autofree char *text = plugin_ask(profile, image, start, questions->str);
    g_auto(GStrv) lines = g_strsplit(or_empty(text), "\n", -1);
    for (size_t i = 0; lines[i] && i < writes.count; i++) {
        if (*lines[i] && !writes.at[i].what && writes.at[i].drive <= 1) {
            writes.at[i].what = arena_take(arena, text_from_bytes(lines[i], strlen(lines[i])));
        }
    }
}

/* What the workload allocated has its name once it has been unmounted; what it freed, before it. */
void writes_name(Arena *arena, Writes writes, const Space *space, const Base *base,
                 const Profile *profile)
{
    g_autoptr(Image) before =
        writes.count && plugin_is_usable(profile) ? image_before(space) : NULL;

    for (int whole = 1; before && whole >= 0; whole--) {
        g_auto(Fd) fd = file_anonymous(base->size, NULL);

        if (fd >= 0 && image_export(before, base->fd, fd, NULL) &&
            (!whole || trace_replay(space->trace, fd, NULL))) {
            add_names(arena, writes, profile, fd, base->volume.offset);
        }
    }
}

const Timeline *writes_timeline(Arena *arena, const Space *space, const Base *base,
                                const Profile *profile)
{
    const Trace *trace = space->trace;
    Timeline *timeline = ARENA_NEW(arena, Timeline, trace->start, .end = trace->end);

    for (unsigned i = 0; i < trace->commands->len && timeline->flushes.count < MAX_DRAWN; i++) {
        const Command *command = trace_command(trace, i);

        if (command_flushes(command) && command->submit > trace->start &&
            command->complete < trace->end) {
            LIST_ADD(arena, timeline->flushes, command->complete);
        }
    }
    for (unsigned i = 0; i < MIN(trace->promises->len, MAX_DRAWN); i++) {
        uint32_t instant = g_array_index(trace->promises, uint32_t, i);
        const TraceEvent *mark = &g_array_index(trace->events, TraceEvent, instant);

        LIST_ADD(arena, timeline->checkpoints,
                 {instant, mark->value,
                  mark->mark == MARK_SYNC ? 0 : trace_checkpoints_by(trace, instant)});
    }
    EACH_IN(const Unit, unit, space->units) {
        if (unit->piece == 0 && timeline->write_count++ < MAX_DRAWN) {
            Write *write = LIST_ADD(arena, timeline->writes, write_describe(space, unit));

            write->submitted = unit->submit;
            write->durable = unit->durable <= trace->end ? unit->durable : 0;
        }
    }
    writes_name(arena, timeline->writes, space, base, profile);
    timeline->note = plugin_trouble(profile);
    return timeline;
}
