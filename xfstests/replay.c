/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Runs an xfstest again, with a crash image in place of what one of its power cuts leaves. */
#include "xfstests/engine.h"

#include "common/error.h"
#include "common/text.h"
#include "formats/canonical.h"
#include "xfstests/runner.h"

/* Returns the instant of the power cut that leaves @image, or NEVER. */
static uint32_t cut_of(const Image *image)
{
    const Space *space = image->space;
    uint32_t count = image_checkpoints(image);
    uint32_t instant =
        count ? g_array_index(space->trace->checkpoints, uint32_t, count - 1) : NEVER;

    EACH_IN(const uint32_t, unit, image->units) {
        instant = space_unit(space, *unit)->submit > instant ? NEVER : instant;
    }
    return instant;
}

static bool is_absent(uint32_t index G_GNUC_UNUSED, const void *data G_GNUC_UNUSED)
{
    return false;
}

/*
 * The traced run has judged the image with every write. If it has passed, a replay is still worth
 * its time where there are other images: it tells which of them are alike.
 */
static bool is_known(const Examiner *examiner, const Image *image, uint32_t cut)
{
    g_autoptr(Image) all = image_at(image->space, cut, NULL, NULL),
                     none = image_at(image->space, cut, is_absent, NULL);
    const char *verdict = examiner->recording->verdict;

    return verdict && XXH128_isEqual(image_hash(image), image_hash(all)) &&
           (*verdict || XXH128_isEqual(image_hash(all), image_hash(none)));
}

static void complain(Examination *examination, Property property, const char *found, Step step,
                     const char *log)
{
    Observation *observation = &examination->observation;

    if (!observation->broken.of[property]) {
        observation->broken.of[property] = ARENA_NEW(
            examination->arena, Complaint, "/", .found = arena_text(examination->arena, found));
        observation->logs.of[step] = arena_text(examination->arena, log);
    }
}

static void note_failure(Examination *examination, const char *log)
{
    g_autofree char *last = text_last_lines(log, 1);

    if (*log) {
        complain(examination, PROPERTY_CHECK, last, STEP_CHECK, log);
    }
}

/* Returns whether the guest can go on. A file system whose writes are dropped may well complain. */
static bool judge(const Request *request, const Action *runner, Examination *examination)
{
    g_autofree char *trouble = actions_kernel_trouble(request);

    if (trouble) {
        complain(examination, PROPERTY_KERNEL_CLEAN, trouble, STEP_KERNEL, request->kernel_log);
    }
    if (runner->status == STATUS_TIMEOUT) {
        note_failure(examination, "the test did not end");
    } else if (runner->status) {
        note_failure(examination, runner->output);
    }
    return !trouble && runner->status != STATUS_TIMEOUT;
}

static bool run_halves(const Examiner *examiner, Guest *guest, const Image *image,
                       Examination *examination, bool *healthy, GError **error)
{
    const Loader *loader = &examiner->loader;
    g_autoptr(Request) first = request_new(examiner->replay_seconds),
                       second = request_new(examiner->replay_seconds);
    uint32_t cut = image_checkpoints(image);

    actions_begin(first, examiner->profile, loader->base, ERA_WORKLOAD);
    actions_choose_root(first, guest->machine);

    const Action *start = runner_start(first, examiner->test, examiner->profile, cut);
    if (!disk_reset(guest->disk, loader->base, error) || !guest_call(guest, first, error)) {
        return false;
    }

    bool sound = judge(first, &(Action){0}, examination);
    if (!g_str_has_suffix(start->output, XFSTEST_WAITS)) {
        g_autofree char *said = text_last_lines(start->output, 1);

        return !sound || fail_tool(error,
                                   "%s: a second run did not come to power cut %u; it does not do "
                                   "the same each time. %s",
                                   examiner->test->name, cut, said);
    }
    actions_forget(second, loader->base);

    const Action *finish = runner_finish(second, examiner->recording->outages.at[cut - 1]);
    if (!loader_load(loader, guest->disk, image, error) || !guest_call(guest, second, error)) {
        return false;
    }
    *healthy = judge(second, finish, examination) && sound;
    g_array_unref(examination->uses);
    examination->uses = loader_uses(loader, guest);
    return true;
}

/* The image is loaded anew, so what has been overwritten so far can be used again. */
static void keep_only_uses(GArray *footprint)
{
    for (unsigned i = footprint->len; i--;) {
        if (!g_array_index(footprint, Access, i).is_use) {
            g_array_remove_index(footprint, i);
        }
    }
}

static bool replay(const Examiner *examiner, const Image *image, bool afresh,
                   Examination *examination, GError **error)
{
    GArray *footprint = examiner->loader.footprint;
    uint32_t cut = cut_of(image);
    bool healthy = false, ok = true;

    if (cut == NEVER || examination->observation.broken.of[PROPERTY_MOUNTABLE]) {
        return true;
    }
    if (image_checkpoints(image) > examiner->recording->outages.count) {
        return fail_input(error, "%s: what it remembered at a power cut is missing; trace it again",
                          examiner->test->name);
    }
    keep_only_uses(footprint);
    if (!afresh && is_known(examiner, image, cut)) {
        note_failure(examination, examiner->recording->verdict);
        g_array_append_vals(footprint, &(Access){{0, examiner->loader.base->size}, true}, 1);
        g_array_unref(examination->uses);
        examination->uses = footprint_uses(footprint, examiner->loader.space);
    } else {
        Guest *guest =
            pool_acquire(examiner->pool, &(Wish){examiner->machine, .fresh = afresh}, error);

        ok = guest && run_halves(examiner, guest, image, examination, &healthy, error);
        examination->replayed = true;
        if (guest) {
            pool_release(examiner->pool, guest, healthy);
        }
    }
    observation_identify(examination->arena, &examination->observation);
    return ok;
}

const Engine xfstest_engine = {
    "xfstests", "a power cut where an xfstest makes none, and the file systems once it has ended",
    xfstest_trace, replay};
