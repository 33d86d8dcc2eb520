#include "imagegen/space.h"

#include "common/file.h"
#include "common/search.h"

#define MAX_UNITS 4000000U
#define MAX_UNIT_ATOMS 16000000U

typedef struct {
    Hash key; /* of the bytes and their atom */
    uint32_t number;
} Content;

typedef struct {
    Space *space;
    int base_fd;
    GArray *setup; /* Unit */
    Hash *base;    /* each atom's hash in the base image */
    Hash *first;   /* and that of the first other content, which most atoms never go beyond */
    uint32_t *first_number;
    GHashTable *more;
} Builder;

static bool is_cut(const SpaceOptions *options, const Command *write)
{
    return options->torn && write->write_id && (!options->cut || options->cut[write->write_id]);
}

/* How far into its first piece a write begins. */
static uint64_t lead_in(const SpaceOptions *options, const Command *write)
{
    return (write->offset + options->torn - options->origin % options->torn) % options->torn;
}

uint64_t space_count_pieces(const SpaceOptions *options, const Command *write)
{
    return (lead_in(options, write) + write->length - 1) / options->torn + 1;
}

static Extent unit_extent(const Space *space, const Unit *unit)
{
    const Command *write = trace_command(space->trace, unit->command);

    if (!is_cut(&space->options, write)) {
        return (Extent){write->offset, write->length};
    }
    uint64_t size = space->options.torn, lead = lead_in(&space->options, write),
             start = unit->piece ? unit->piece * size - lead : 0;
    return (Extent){write->offset + start,
                    MIN((unit->piece + 1) * size - lead, write->length) - start};
}

static bool find_units(Builder *builder, GError **error)
{
    Space *space = builder->space;
    const Trace *trace = space->trace;
    g_autofree uint32_t *durable = g_new(uint32_t, trace->commands->len + 1);

    space->options.model->find_durable(trace, durable);
    for (uint32_t i = 0; i < trace->commands->len; i++) {
        const Command *write = trace_command(trace, i);
        Unit unit = {.submit = write->submit, .durable = durable[i], .command = i};

        if (write->write_id) {
            uint64_t pieces =
                is_cut(&space->options, write) ? space_count_pieces(&space->options, write) : 1;

            if (pieces > MAX_UNITS - space->units->len) {
                return fail_input(error,
                                  "the trace has over %u writes and pieces of writes; raise "
                                  "--torn, or make the test smaller",
                                  MAX_UNITS);
            }
            for (; unit.piece < pieces; unit.piece++) {
                g_array_append_val(space->units, unit);
            }
        } else if (command_writes(write) && write->submit < trace->start) {
            g_array_append_val(builder->setup, unit);
        }
    }
    return true;
}

/* An edge is an offset, which is even, plus 1 where a unit begins. */
static void add_edges(const Space *space, const GArray *units, GArray *edges)
{
    for (unsigned i = 0; i < units->len; i++) {
        Extent extent = unit_extent(space, &g_array_index(units, Unit, i));

        g_array_append_vals(edges, (uint64_t[]){extent.offset + 1, extent.offset + extent.length},
                            2);
    }
}

static int compare_edges(gconstpointer a, gconstpointer b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void find_atoms(const Builder *builder)
{
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    uint64_t previous = 0;
    int depth = 0;

    add_edges(builder->space, builder->setup, edges);
    add_edges(builder->space, builder->space->units, edges);
    g_array_sort(edges, compare_edges);
    for (unsigned i = 0; i < edges->len; i++) {
        uint64_t edge = g_array_index(edges, uint64_t, i), offset = edge & ~1ULL;

        if (depth && offset > previous) {
            g_array_append_vals(builder->space->atoms, &(Extent){previous, offset - previous}, 1);
        }
        depth += edge & 1 ? 1 : -1;
        previous = offset;
    }
}

static uint32_t content_number(Builder *builder, uint32_t atom, Hash hash, uint64_t source)
{
    GArray *sources = builder->space->sources;

    if (XXH128_isEqual(hash, builder->base[atom])) {
        return CONTENT_BASE;
    }
    if (!builder->first_number[atom]) {
        builder->first[atom] = hash;
        builder->first_number[atom] = sources->len;
        g_array_append_val(sources, source);
    }
    if (XXH128_isEqual(hash, builder->first[atom])) {
        return builder->first_number[atom];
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

static bool describe_unit(Builder *builder, Unit *unit, GError **error)
{
    Space *space = builder->space;
    const Command *write = trace_command(space->trace, unit->command);
    Extent extent = unit_extent(space, unit);

    unit->atom = space_atom_from(space, extent.offset);
    unit->contents = space->unit_contents->len;
    for (uint64_t done = 0; done < extent.length; unit->atom_count++) {
        uint32_t atom = unit->atom + unit->atom_count;
        Extent part = g_array_index(space->atoms, Extent, atom);
        uint64_t source =
            write->opcode == NVME_WRITE ? write->data + part.offset - write->offset : SOURCE_ZEROES;
        Hash hash = {0, 0};

        if (source != SOURCE_ZEROES && !file_hash(space->trace->fd, source, part.length, &hash)) {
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

static bool find_contents(Builder *builder, GError **error)
{
    Space *space = builder->space;
    unsigned count = space->atoms->len;
    g_autofree Hash *base = builder->base = g_new0(Hash, count + 1);
    g_autofree Hash *first = builder->first = g_new0(Hash, count + 1);
    g_autofree uint32_t *first_number = builder->first_number = g_new0(uint32_t, count + 1);
    g_autoptr(GHashTable) more = builder->more = hash_table_new(NULL);
    GArray *const lists[] = {builder->setup, space->units};

    space->start = g_new0(uint32_t, count + 1);
    space->variable = g_new0(bool, count + 1);
    g_array_set_size(space->sources, 1); /* CONTENT_BASE has none */
    for (unsigned i = 0; i < count; i++) {
        Extent atom = g_array_index(space->atoms, Extent, i);

        if (!file_hash(builder->base_fd, atom.offset, atom.length, &base[i])) {
            return fail_errno(error, "cannot read the base image");
        }
    }
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++) {
        for (unsigned i = 0; i < lists[list]->len; i++) {
            if (!describe_unit(builder, &g_array_index(lists[list], Unit, i), error)) {
                return false;
            }
        }
    }
    return true;
}

static void find_epochs(Space *space)
{
    const Trace *trace = space->trace;

    if (space->options.checkpoints_only) {
        for (unsigned i = 0; i < trace->promises->len + !trace->checkpoints->len; i++) {
            uint32_t instant =
                i < trace->promises->len ? g_array_index(trace->promises, uint32_t, i) : trace->end;

            g_array_append_vals(space->epochs, &(Span){instant, instant}, 1);
        }
        return;
    }
    g_autofree bool *cut = g_new0(bool, trace->end + 2);
    for (unsigned i = 0; i < space->units->len; i++) {
        cut[MIN(space_unit(space, i)->durable, trace->end + 1)] = true;
    }
    for (uint32_t first = trace->start, last = first; last <= trace->end; last++) {
        if (cut[last + 1] || last == trace->end) {
            g_array_append_vals(space->epochs, &(Span){first, last}, 1);
            first = last + 1;
        }
    }
}

Space *space_new(const Trace *trace, int base_fd, const SpaceOptions *options, GError **error)
{
    static uint64_t last_id;
    g_autoptr(Space) space = g_atomic_rc_box_new(Space);
    g_autoptr(GArray) setup = g_array_new(FALSE, FALSE, sizeof(Unit));
    Builder builder = {.space = space, .base_fd = base_fd, .setup = setup};

    *space = (Space){
        .id = __atomic_add_fetch(&last_id, 1, __ATOMIC_RELAXED),
        .trace = trace,
        .options = *options,
        .units = g_array_new(FALSE, FALSE, sizeof(Unit)),
        .atoms = g_array_new(FALSE, FALSE, sizeof(Extent)),
        .unit_contents = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .sources = g_array_new(FALSE, TRUE, sizeof(uint64_t)),
        .epochs = g_array_new(FALSE, FALSE, sizeof(Span)),
    };
    if (options->torn % trace->sector_size) {
        fail_input(error,
                   "--torn must be a multiple of the sector size, %u: a drive tears no sector",
                   trace->sector_size);
        return NULL;
    }
    if (!find_units(&builder, error)) {
        return NULL;
    }
    find_atoms(&builder);
    find_epochs(space);
    bool ok = find_contents(&builder, error);
    space->options.cut = NULL;
    return ok ? g_steal_pointer(&space) : NULL;
}

static void space_clear(gpointer data)
{
    Space *space = data;

    g_array_unref(space->units);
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

GArray *space_transaction_sizes(const Space *space, const bool *counted)
{
    GArray *sizes = g_array_new(FALSE, TRUE, sizeof(uint32_t));

    g_array_set_size(sizes, 1);
    for (uint32_t command = 0, unit = 0; command < space->trace->commands->len; command++) {
        bool counts = false;

        for (; unit < space->units->len && space_unit(space, unit)->command == command; unit++) {
            counts |= !counted || counted[unit];
        }
        g_array_index(sizes, uint32_t, sizes->len - 1) += counts;
        g_array_set_size(sizes, sizes->len + command_flushes(trace_command(space->trace, command)));
    }
    return sizes;
}

bool space_write_atom(const Space *space, uint32_t atom, uint32_t content, int base_fd, int fd)
{
    Extent extent = g_array_index(space->atoms, Extent, atom);
    uint64_t source = g_array_index(space->sources, uint64_t, content);

    if (content == CONTENT_BASE) {
        return file_copy(base_fd, extent.offset, fd, extent.offset, extent.length);
    }
    return source == SOURCE_ZEROES
               ? file_zero(fd, extent.offset, extent.length)
               : file_copy(space->trace->fd, source, fd, extent.offset, extent.length);
}
