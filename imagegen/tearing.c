/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/tearing.h"

#include "common/search.h"
#include "imagegen/image-text.h"
#include "imagegen/ladder.h"
#include "imagegen/samples.h"

/* Torn writes get as many examinations as whole ones took, and this part of the budget. */
#define BUDGET_PART 128
#define MIN_EXTRA 8

/* Of those, file data gets at most this part of the budget. */
#define DATA_PART 256

/* Torn file data is covered in full only if it makes at most so many images of each. */
#define MAX_DATA_FACTOR 8

/* The most that one space has. */
#define MAX_BLOCKS 131072

typedef struct {
    PassRunner *runner;
    const Algorithm *algorithm;
    const Generation *whole;
    Tears *tears;
    uint64_t examined, limit; /* in all passes */
    double coarser;           /* how many images the pass before has, or 0 */
    bool done;
    GError *error;
} Tearing;

Space *tearing_space(const Space *whole, const bool *cut, GError **error)
{
    SpaceOptions options = whole->options;
    Blocks blocks = options.later;

    options.torn = blocks.cut;
    options.cut = cut;
    options.later = (Blocks){0};
    return space_new(whole->trace, blocks.base_fd, &options, error);
}

/* Where nothing is torn, the write with an id is the unit before that. */
static uint64_t blocks_of(const Space *whole, uint32_t id)
{
    return part_of_torn(whole->trace,
                        trace_command(whole->trace, space_unit(whole, id - 1)->command),
                        whole->options.later.cut, 0, &(Part){0});
}

/* Whether a crash can come while @unit is possible. */
static bool is_exposed(const Space *space, const Unit *unit)
{
    uint32_t next = count_up_to(space->epochs, unit->submit);

    return !space->options.checkpoints_only ||
           (next < space->epochs->len &&
            g_array_index(space->epochs, Span, next).first < unit->durable);
}

/* Returns, by id, the writes whose tearing can make another image. */
static bool *find_tearable(const Space *whole)
{
    bool *tearable = g_new0(bool, whole->units->len + 1);
    g_autofree uint32_t *open_until = g_new0(uint32_t, whole->atoms->len + 1);
    g_autofree uint32_t *opener = g_new0(uint32_t, whole->atoms->len + 1);

    for (uint32_t id = 1; id <= whole->units->len; id++) {
        const Unit *unit = space_unit(whole, id - 1);
        uint32_t settled = space_settled(whole, unit, true);

        tearable[id] = is_exposed(whole, unit);
        /* Even durable writes mix if they are in flight to one place together. */
        for (uint32_t atom = unit->atom; atom < unit->atom + unit->atom_count; atom++) {
            if (unit->submit < open_until[atom]) {
                tearable[id] = tearable[opener[atom]] = true;
            }
            opener[atom] = settled > open_until[atom] ? id : opener[atom];
            open_until[atom] = MAX(open_until[atom], settled);
        }
    }
    for (uint32_t id = 1; id <= whole->units->len; id++) {
        const Unit *unit = space_unit(whole, id - 1);

        tearable[id] &= blocks_of(whole, id) > 1 &&
                        memchr(whole->variable + unit->atom, true, unit->atom_count);
    }
    return tearable;
}

static uint32_t count_set(const Space *whole, const bool *writes)
{
    uint32_t count = 0;

    for (uint32_t id = 1; id <= whole->units->len; id++) {
        count += writes[id];
    }
    return count;
}

/* Clears those of @writes whose blocks do not fit into @room, and counts them. */
static uint32_t make_fit(const Space *whole, bool *writes, uint64_t *room)
{
    uint32_t cleared = 0;

    for (uint32_t id = 1; id <= whole->units->len; id++) {
        uint64_t count = writes[id] ? blocks_of(whole, id) : 0;

        if (count > *room) {
            writes[id] = false;
            cleared++;
        } else {
            *room -= count;
        }
    }
    return cleared;
}

const Space *tearing_finest(const Space *whole)
{
    g_autofree bool *cut = whole->options.later.cut.size ? find_tearable(whole) : NULL;
    uint64_t room = MAX_BLOCKS;

    if (!cut || !count_set(whole, cut)) {
        return space_ref(whole);
    }
    return make_fit(whole, cut, &room) ? NULL : tearing_space(whole, cut, NULL);
}

static Generation begin_pass(const Tearing *tearing, const Space *space)
{
    return (Generation){.space = space,
                        .sink = tearing->runner->open(tearing->runner, space),
                        .seed = tearing->whole->seed,
                        .permutations = tearing->whole->permutations};
}

static void allow(const Tearing *tearing, Generation *pass, uint64_t total)
{
    pass->sink->drain(pass->sink);
    total = MAX(total, pass->sink->examined);
    pass->budget = total - pass->sink->examined;
    tearing->runner->allow(pass->sink, total);
}

static void end_pass(Tearing *tearing, const Generation *pass)
{
    pass->sink->drain(pass->sink);
    tearing->examined = pass->sink->examined;
    tearing->runner->close(pass->sink, pass->coverage == COVERAGE_EXHAUSTIVE);
}

/* An algorithm that refuses so many images gives way to the ladder. */
static Coverage tear_structure(Tearing *tearing, const Space *space, uint64_t limit)
{
    Generation pass = begin_pass(tearing, space);
    g_autoptr(GError) problem = NULL;

    allow(tearing, &pass, limit);
    if (!tearing->algorithm->generate(&pass, &problem) && problem->domain == OVER_BUDGET) {
        ladder_climb(&pass);
    } else if (problem) {
        tearing->error = g_steal_pointer(&problem);
    }
    end_pass(tearing, &pass);
    return pass.coverage;
}

/* Tries to cover every image. It may examine up to @limit only if tearing has added few. */
static void finish(const Tearing *tearing, Generation *pass, uint64_t limit)
{
    g_autoptr(ImageList) list = image_list_new(pass->space, NULL, MAX_LISTED);
    bool is_little = list && (double)image_list_count(list) <= MAX_DATA_FACTOR * tearing->coarser;

    if (is_little || !limit) {
        allow(tearing, pass, limit);
        ladder_finish(pass, list);
    }
}

/*
 * Data that no recovery looks at while it can be torn is covered by the classes that are known.
 * Other data doubles the states with each block, so it is sampled.
 */
static Coverage tear_data(Tearing *tearing, const Space *space, const bool *data)
{
    uint64_t limit =
        MIN(tearing->limit, tearing->examined + MAX(tearing->whole->budget / DATA_PART, MIN_EXTRA));
    bool may_finish = tearing->algorithm->uses == USES_PRUNING &&
                      tearing->tears->structure == COVERAGE_EXHAUSTIVE;
    Generation pass = begin_pass(tearing, space);

    if (may_finish) {
        finish(tearing, &pass, 0);
    }
    tearing->tears->data_sampled = pass.coverage == COVERAGE_EXHAUSTIVE;
    if (!tearing->tears->data_sampled) {
        allow(tearing, &pass, limit);
        tearing->tears->data_sampled = sample_tears(&pass, data) && pass.sink->drain(pass.sink);
        if (may_finish && tearing->tears->data_sampled) {
            finish(tearing, &pass, limit);
        }
    }
    end_pass(tearing, &pass);
    return pass.coverage;
}

/* An algorithm that examines every image does so for the torn ones too, if the budget lets it. */
static bool tear_everything(Tearing *tearing)
{
    const Generation *whole = tearing->whole;
    g_autoptr(Space) space =
        tearing->algorithm->uses != USES_PRUNING && whole->coverage == COVERAGE_EXHAUSTIVE
            ? (Space *)tearing_finest(whole->space)
            : NULL;
    g_autoptr(ImageList) list = space ? image_list_new(space, NULL, whole->budget) : NULL;

    if (list) {
        Generation pass = begin_pass(tearing, space);

        allow(tearing, &pass, whole->budget);
        ladder_finish(&pass, list);
        end_pass(tearing, &pass);
        tearing->tears->coverage = tearing->tears->structure = pass.coverage;
    }
    return list != NULL;
}

/* Tears the writes in @cut, and then those in @data as well, which it adds to the first. */
static void tear_in_turn(Tearing *tearing, bool *cut, const bool *data)
{
    const Space *whole = tearing->whole->space;
    Tears *tears = tearing->tears;
    bool has_data = count_set(whole, data), has_structure = count_set(whole, cut);
    g_autoptr(Space) coarse =
        has_structure ? tearing_space(whole, cut, &tearing->error) : (Space *)space_ref(whole);

    if (coarse && has_structure) {
        /* File data is not left with nothing. */
        uint64_t kept = has_data ? MIN((tearing->limit - tearing->examined) / 4, MIN_EXTRA) : 0;

        tears->structure = tear_structure(tearing, coarse, tearing->limit - kept);
    }
    tears->coverage = has_data ? COVERAGE_NONE : tears->structure;
    if (has_data && !tearing->error) {
        for (uint32_t id = 1; id <= whole->units->len; id++) {
            cut[id] |= data[id];
        }
        g_autoptr(Space) fine = tearing_space(whole, cut, &tearing->error);
        tearing->coarser = image_list_estimate(coarse, NULL);
        tears->coverage = fine ? tear_data(tearing, fine, data) : COVERAGE_NONE;
    }
}

static void tear(void *context)
{
    Tearing *tearing = context;
    const Generation *whole = tearing->whole;
    g_autofree bool *cut = find_tearable(whole->space);
    g_autofree bool *data = g_memdup2(cut, whole->space->units->len + 1);
    uint64_t before = tearing->examined = whole->sink->examined, room = MAX_BLOCKS;
    Tears *tears = tearing->tears;

    tearing->done = true;
    tearing->limit = MIN(whole->budget, 2 * before + MAX(whole->budget / BUDGET_PART, MIN_EXTRA));
    tears->writes = count_set(whole->space, cut);
    tears->structure = whole->coverage;
    tears->coverage = tears->writes ? COVERAGE_NONE : whole->coverage;
    if (!tears->writes ||
        !tearing->runner->keep_file_data(tearing->runner, data, &tearing->error)) {
        return;
    }
    tears->file_data = count_set(whole->space, data);
    for (uint32_t id = 1; id <= whole->space->units->len; id++) {
        cut[id] &= !data[id];
    }
    if (before == whole->budget && whole->coverage != COVERAGE_EXHAUSTIVE) {
        tears->structure = COVERAGE_NONE;
    } else if (!tear_everything(tearing)) {
        tears->too_large = make_fit(whole->space, cut, &room);
        tears->too_large += make_fit(whole->space, data, &room);
        tear_in_turn(tearing, cut, data);
        tears->coverage = tears->too_large ? COVERAGE_NONE : tears->coverage;
    }
    tears->examined = tearing->examined - before;
}

bool tearing_run(PassRunner *runner, const Algorithm *algorithm, Generation *whole, Tears *tears,
                 GError **error)
{
    Tearing tearing = {runner, algorithm, whole, tears,
                       .done = !whole->space->options.later.cut.size};

    *tears = (Tears){0};
    whole->sink = runner->open(runner, whole->space);
    whole->interlude = tearing.done ? NULL : tear;
    whole->interlude_data = &tearing;
    runner->allow(whole->sink, whole->budget);
    bool ok = algorithm->generate(whole, error);
    whole->sink->drain(whole->sink);
    if (ok && !tearing.done) {
        tear(&tearing);
    }
    runner->close(g_steal_pointer(&whole->sink), whole->coverage == COVERAGE_EXHAUSTIVE);
    whole->interlude = NULL;
    whole->interlude_data = NULL;
    if (!tears->writes) {
        tears->coverage = tears->structure = whole->coverage;
    }
    if (tearing.error) {
        g_propagate_error(ok ? error : NULL, tearing.error);
    }
    return ok && !tearing.error;
}

Image *tearing_image_from_text(const Space *whole, const char *text, uint32_t instant,
                               GError **error)
{
    g_autofree bool *cut = g_new0(bool, whole->units->len + 1);
    g_autoptr(Space) space =
        whole->options.later.cut.size && image_text_find_torn(text, cut, whole->units->len)
            ? tearing_space(whole, cut, error)
            : (Space *)space_ref(whole);
    Image *image = space ? image_from_text(space, text, error) : NULL;

    if (image) {
        g_array_append_vals(image->spans, &(Span){instant, instant}, 1);
    }
    return image;
}
