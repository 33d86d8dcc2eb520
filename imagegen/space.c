/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/space.h"

#include "common/search.h"
#include "imagegen/order.h"

#define MAX_UNITS 4000000U
#define MAX_UNIT_ATOMS 16000000U

typedef struct {
    Hash key; /* of the bytes and their atom */
    uint32_t number;
} Content;

typedef struct {
    Hash base;  /* the hash of an atom in the base image */
    Hash first; /* and that of its first other content, which most atoms never go beyond */
    uint32_t first_number;
} Usual;

typedef struct {
    Space *space;
    Usual *usual;     /* for each atom */
    GHashTable *more; /* Content */
} Builder;

static bool is_cut(const SpaceOptions *options, const Command *write)
{
    return options->torn.size && write->write_id &&
           (!options->cut || options->cut[write->write_id]);
}

/* Its start is that in a disk image. */
static Part unit_part(const Space *space, const Unit *unit)
{
    const Command *write = trace_command(space->trace, unit->command);
    Part part = part_of_whole(write);

    if (is_cut(&space->options, write)) {
        part_of_torn(space->trace, write, space->options.torn, unit->piece, &part);
    }
    part.start += trace_address(space->trace, write);
    return part;
}

/* Until drop_setup(), the units begin with set-up's writes. */
static bool find_units(Space *space, GError **error)
{
    const Trace *trace = space->trace;
    const SpaceOptions *options = &space->options;
    const MediumRules *rules = medium_rules(trace->medium.kind);
    g_autofree uint32_t *durable = g_new(uint32_t, trace->commands->len + 1);

    options->model->find_durable(trace, durable);
    if (rules->find_durable) {
        rules->find_durable(trace, durable);
    }
    for (uint32_t i = 0; i < trace->commands->len; i++) {
        const Command *write = trace_command(trace, i);
        Unit unit = {.submit = write->submit,
                     .durable = durable[i],
                     .command = i,
                     .write_id = write->write_id,
                     .device = write->device,
                     .ordered = write->medium != MEDIUM_NVME};
        uint64_t pieces = is_cut(options, write)
                              ? part_of_torn(trace, write, options->torn, 0, &(Part){0})
                              : command_writes(write) && write->submit < trace->end;

        if (pieces > MAX_UNITS - space->units->len) {
            return fail_input(error,
                              "the trace has over %u writes and pieces of writes; raise "
                              "--torn, or make the test smaller",
                              MAX_UNITS);
        }
        for (; unit.piece < pieces; unit.piece++) {
            g_array_append_val(space->units, unit);
        }
    }
    return true;
}

static void drop_setup(Space *space)
{
    g_array_remove_range(space->units, 0, count_up_to(space->units, space->trace->start));
    for (uint32_t i = 0; i <= space->units->len; i++) {
        g_array_append_vals(space->first_units, &i,
                            i == space->units->len || !space_unit(space, i)->piece);
    }
}

static int compare_edges(gconstpointer a, gconstpointer b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* Cuts atoms at the edges of the regions in which an ordered unit begins and ends. */
static void add_region_edges(GArray *edges, Part part, uint64_t region)
{
    uint64_t first = part.start / region, last = (part.start + part.length - 1) / region;
    const uint64_t cuts[] = {first, first + 1, last, last + 1};

    for (size_t i = 0; i < G_N_ELEMENTS(cuts); i++) {
        g_array_append_vals(edges, (uint64_t[]){2 * cuts[i] * region, 2 * cuts[i] * region + 1}, 2);
    }
}

/* An edge is twice an offset, plus 1 where a unit begins. */
static void find_atoms(Space *space)
{
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    uint64_t previous = 0;
    int depth = 0;

    for (uint32_t i = 0; i < space->units->len; i++) {
        Part part = unit_part(space, space_unit(space, i));

        g_array_append_vals(edges, (uint64_t[]){2 * part.start + 1, 2 * (part.start + part.length)},
                            2);
        if (space_unit(space, i)->ordered) {
            add_region_edges(edges, part, space->trace->medium.region);
        }
    }
    g_array_sort(edges, compare_edges);
    for (unsigned i = 0; i < edges->len; i++) {
        uint64_t edge = g_array_index(edges, uint64_t, i), offset = edge / 2;

        if (depth && offset > previous) {
            g_array_append_vals(space->atoms, &(Extent){previous, offset - previous}, 1);
            space->hash_seed = space->hash_seed * 257 + previous / space->trace->disk_size;
        }
        depth += edge & 1 ? 1 : -1;
        previous = offset;
    }
}

static uint32_t content_number(Builder *builder, uint32_t atom, Hash hash, uint64_t source)
{
    GArray *sources = builder->space->sources;
    Usual *usual = &builder->usual[atom];

    if (XXH128_isEqual(hash, usual->base)) {
        return CONTENT_BASE;
    }
    if (!usual->first_number) {
        usual->first = hash;
        usual->first_number = sources->len;
        g_array_append_val(sources, source);
    }
    if (XXH128_isEqual(hash, usual->first)) {
        return usual->first_number;
    }
    Content content = {XXH3_128bits_withSeed(&hash, sizeof hash, atom), sources->len};
    const Content *known = g_hash_table_lookup(builder->more, &content);
    if (known) {
        return known->number;
    }
    g_hash_table_add(builder->more, g_memdup2(&content, sizeof content));
    g_array_append_val(sources, source);
    return content.number;
}

static void find_reach(const Space *space, Unit *unit, Part part)
{
    uint64_t region = unit->ordered ? space->trace->medium.region : 1;

    unit->reach = space_atom_from(space, part.start / region * region);
    unit->reach_count =
        space_atom_from(space, (part.start + part.length + region - 1) / region * region) -
        unit->reach;
}

static bool describe_unit(Builder *builder, Unit *unit, GError **error)
{
    Space *space = builder->space;
    const Command *write = trace_command(space->trace, unit->command);
    Part whole = unit_part(space, unit);

    unit->atom = space_atom_from(space, whole.start);
    unit->contents = space->unit_contents->len;
    find_reach(space, unit, whole);
    for (uint64_t done = 0; done < whole.length; unit->atom_count++) {
        uint32_t atom = unit->atom + unit->atom_count;
        Extent part = g_array_index(space->atoms, Extent, atom);
        uint64_t source = whole.source == SOURCE_ZEROES ? SOURCE_ZEROES : whole.source + done;
        Hash hash;

        if (!part_hash(space->trace, source, part.length, &hash)) {
            return fail_errno(error, "cannot read the trace");
        }
        uint32_t number = content_number(builder, atom, hash, source);
        g_array_append_val(space->unit_contents, number);
        if (write->write_id) {
            space->variable[atom] |= number != space->start[atom];
        } else {
            space->start[atom] = number;
        }
        done += part.length;
    }
    return space->unit_contents->len <= MAX_UNIT_ATOMS ||
           fail_input(error, "the trace's writes overlap in over %u places; make the test smaller",
                      MAX_UNIT_ATOMS);
}

static bool find_contents(Space *space, int base_fd, GError **error)
{
    unsigned count = space->atoms->len;
    g_autofree Usual *usual = g_new0(Usual, count + 1);
    g_autoptr(GHashTable) more = hash_table_new(NULL);
    Builder builder = {space, usual, more};

    space->start = g_new0(uint32_t, count + 1);
    space->variable = g_new0(bool, count + 1);
    g_array_set_size(space->sources, 1); /* CONTENT_BASE has none */
    for (unsigned i = 0; i < count; i++) {
        Extent atom = g_array_index(space->atoms, Extent, i);

        if (!file_hash(base_fd, atom.offset, atom.length, &usual[i].base)) {
            return fail_errno(error, "cannot read the base image");
        }
    }
    for (uint32_t i = 0; i < space->units->len; i++) {
        if (!describe_unit(&builder, &g_array_index(space->units, Unit, i), error)) {
            return false;
        }
    }
    return true;
}

static void add_epoch(Space *space, uint32_t first, uint32_t last)
{
    Span span = {MAX(first, space->options.from), last};

    g_array_append_vals(space->epochs, &span, span.first <= last);
}

static void find_epochs(Space *space)
{
    const Trace *trace = space->trace;

    if (space->options.checkpoints_only) {
        EACH_IN(const uint32_t, instant, trace->promises) {
            add_epoch(space, *instant, *instant);
        }
        if (!trace->checkpoints->len || space->options.at_end) {
            add_epoch(space, trace->end, trace->end);
        }
        return;
    }
    g_autofree bool *cut = g_new0(bool, trace->end + 2);
    for (unsigned i = 0; i < space->units->len; i++) {
        cut[MIN(space_unit(space, i)->durable, trace->end + 1)] = true;
    }
    for (uint32_t first = trace->start, last = first; last <= trace->end; last++) {
        if (cut[last + 1] || last == trace->end) {
            add_epoch(space, first, last);
            first = last + 1;
        }
    }
}

Space *space_new(const Trace *trace, int base_fd, const SpaceOptions *options, GError **error)
{
    static uint64_t last_id;
    g_autoptr(Space) space = g_atomic_rc_box_new(Space);

    *space = (Space){
        .id = __atomic_add_fetch(&last_id, 1, __ATOMIC_RELAXED),
        .trace = trace,
        .options = *options,
        .units = g_array_new(FALSE, FALSE, sizeof(Unit)),
        .first_units = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .atoms = g_array_new(FALSE, FALSE, sizeof(Extent)),
        .unit_contents = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .sources = g_array_new(FALSE, TRUE, sizeof(uint64_t)),
        .epochs = g_array_new(FALSE, FALSE, sizeof(Span)),
    };
    uint64_t finest = medium_rules(trace->medium.kind)->finest;
    if (options->torn.size % (finest ? finest : trace->sector_size)) {
        fail_input(error, "--torn must be a multiple of %s%u: %s",
                   finest ? "" : "the sector size, ",
                   finest ? (unsigned)finest : trace->sector_size,
                   finest ? "this medium tears nothing smaller" : "a drive tears no sector");
        return NULL;
    }
    if (!find_units(space, error)) {
        return NULL;
    }
    find_atoms(space);
    bool ok = find_contents(space, base_fd, error);
    drop_setup(space);
    if (ok && trace->medium.kind != MEDIUM_NVME) {
        order_spread_durability(space);
    }
    find_epochs(space);
    space->options.cut = NULL;
    return ok ? g_steal_pointer(&space) : NULL;
}

static void space_clear(gpointer data)
{
    Space *space = data;

    g_array_unref(space->units);
    g_array_unref(space->first_units);
    g_array_unref(space->atoms);
    g_array_unref(space->unit_contents);
    g_array_unref(space->sources);
    g_array_unref(space->epochs);
    g_free(space->start);
    g_free(space->variable);
}

const Space *space_ref(const Space *space)
{
    return g_atomic_rc_box_acquire((Space *)space);
}

void space_free(const Space *space)
{
    g_atomic_rc_box_release_full((Space *)space, space_clear);
}

uint32_t space_atom_from(const Space *space, uint64_t offset)
{
    uint32_t low = 0, high = space->atoms->len;

    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        const Extent *atom = &g_array_index(space->atoms, Extent, middle);

        if (atom->offset + atom->length <= offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

GArray *space_possible(const Space *space, uint32_t instant)
{
    GArray *possible = g_array_new(FALSE, FALSE, sizeof(uint32_t));

    for (uint32_t i = 0, count = count_up_to(space->units, instant); i < count; i++) {
        if (space_unit(space, i)->durable > instant) {
            g_array_append_val(possible, i);
        }
    }
    return possible;
}

bool space_write_atom(const Space *space, uint32_t atom, uint32_t content, int base_fd, int fd)
{
    Extent extent = g_array_index(space->atoms, Extent, atom);
    uint64_t source = g_array_index(space->sources, uint64_t, content);

    if (content == CONTENT_BASE) {
        return file_copy(base_fd, extent.offset, fd, extent.offset, extent.length);
    }
    return part_copy(space->trace, source, fd, extent.offset, extent.length);
}
