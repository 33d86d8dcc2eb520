#include "pipeline/writes.h"

#include "common/file.h"
#include "pipeline/plugin.h"

#include <inttypes.h>

#define MAX_DRAWN 400

/* Has the plug-in name those of @writes that have no name yet. Names are no more than a help. */
static void add_names(json_t *writes, const Profile *profile, int image, uint64_t start)
{
    g_autoptr(GString) questions = g_string_new(NULL);
    json_t *write;
    size_t index;

    json_array_foreach(writes, index, write) {
        g_string_append_printf(questions, "%" PRIu64 " %" PRId64 "\n",
                               (uint64_t)json_int(write, "offset") - start,
                               json_int(write, "length"));
    }
    g_autofree char *text = plugin_ask(profile, image, start, questions->str);
    g_auto(GStrv) lines = g_strsplit(text ? text : "", "\n", -1);
    for (size_t i = 0; lines[i]; i++) {
        if (*lines[i] && (write = json_array_get(writes, i))) {
            json_object_update_missing_new(
                write, json_pack("{so}", "what", json_bytes(lines[i], strlen(lines[i]))));
        }
    }
}

/* What the workload allocated has its name once it has been unmounted; what it freed, before it. */
static void name_writes(json_t *writes, const Opened *opened, const Profile *profile)
{
    g_autoptr(Image) before = image_before(opened->space);

    for (int whole = 1; whole >= 0; whole--) {
        g_auto(Fd) fd = file_anonymous(opened->base->size, NULL);

        if (fd >= 0 && image_export(before, opened->base->fd, fd, NULL) &&
            (!whole || trace_replay(opened->trace, fd, NULL))) {
            add_names(writes, profile, fd, opened->base->volume.offset);
        }
    }
}

json_t *writes_describe(const Opened *opened, const Profile *profile, const GArray *commands)
{
    json_t *writes = json_array();

    for (unsigned i = 0; i < commands->len; i++) {
        const Command *write = trace_command(opened->trace, g_array_index(commands, uint32_t, i));

        json_array_append_new(
            writes, json_pack("{sI sI sI sb sI}", "write", (json_int_t)write->write_id, "offset",
                              (json_int_t)write->offset, "length", (json_int_t)write->length, "fua",
                              write->fua, "line", (json_int_t)write->line));
    }
    if (commands->len && plugin_is_usable(profile)) {
        name_writes(writes, opened, profile);
    }
    return writes;
}

static json_t *timeline_writes(const Opened *opened, const Profile *profile, uint32_t *count)
{
    const Space *space = opened->space;
    g_autoptr(GArray) commands = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    g_autoptr(GPtrArray) units = g_ptr_array_new();

    for (uint32_t i = 0; i < space->units->len; i++) {
        if (space_unit(space, i)->piece == 0 && (*count)++ < MAX_DRAWN) {
            g_array_append_vals(commands, &space_unit(space, i)->command, 1);
            g_ptr_array_add(units, (gpointer)space_unit(space, i));
        }
    }
    json_t *writes = writes_describe(opened, profile, commands);
    for (unsigned i = 0; i < units->len; i++) {
        const Unit *unit = units->pdata[i];

        json_object_update_new(
            json_array_get(writes, i),
            json_pack("{sI so*}", "submitted", (json_int_t)unit->submit, "durable",
                      unit->durable <= space->trace->end ? json_integer(unit->durable) : NULL));
    }
    return writes;
}

json_t *writes_timeline(const Opened *opened, const Profile *profile)
{
    const Trace *trace = opened->trace;
    json_t *flushes = json_array(), *checkpoints = json_array();
    uint32_t count = 0;

    for (unsigned i = 0; i < trace->commands->len && json_array_size(flushes) < MAX_DRAWN; i++) {
        const Command *command = trace_command(trace, i);

        if (command_flushes(command) && command->submit > trace->start &&
            command->complete < trace->end) {
            json_array_append_new(flushes, json_integer(command->complete));
        }
    }
    for (unsigned i = 0; i < MIN(trace->promises->len, MAX_DRAWN); i++) {
        uint32_t instant = g_array_index(trace->promises, uint32_t, i);
        const TraceEvent *mark = &g_array_index(trace->events, TraceEvent, instant);

        json_array_append_new(
            checkpoints,
            json_pack(
                "{sI sI sI}", "at", (json_int_t)instant, "line", (json_int_t)mark->value, "number",
                (json_int_t)(mark->mark == MARK_SYNC ? 0 : trace_checkpoints_by(trace, instant))));
    }
    json_t *writes = timeline_writes(opened, profile, &count);
    return json_pack("{sI sI sI so so so ss*}", "start", (json_int_t)trace->start, "end",
                     (json_int_t)trace->end, "write_count", (json_int_t)count, "writes", writes,
                     "flushes", flushes, "checkpoints", checkpoints, "note",
                     plugin_trouble(profile));
}
