/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/examine.h"

#include "common/process.h"
#include "common/text.h"
#include "model/history.h"
#include "tester/engine.h"
#include "tester/host-fsck.h"
#include "tester/verdict.h"
#include "tracer/dump.h"
#include "vm/actions.h"
#include "vm/backend.h"
#include "vm/gauge.h"

/* A kernel limits its messages in each five seconds, so one that complains much may fall silent. */
#define MAX_COMPLAINTS 32
#define SILENCE_SECONDS 15 /* an idle native kernel counts only every other tick */

typedef struct {
    DumpReader *reader;
    Examination *examination;
    bool without_atime;
} Dump;

static void on_entry(void *data, const Entry *entry, const WireInode *inode G_GNUC_UNUSED)
{
    const Dump *dump = data;
    Entry *added = LIST_ADD(dump->examination->arena, dump->examination->observation.tree, *entry);

    added->path = or_empty(entry->path);
    added->atime = dump->without_atime ? NULL : entry->atime;
}

static bool on_record(void *data, ReplyType type, const uint8_t *bytes, size_t size)
{
    Dump *dump = data;
    DumpVerdict verdict = dump_reader_take(dump->reader, type, bytes, size);

    return dump->examination->observation.tree.count <= MAX_TREE_ENTRIES &&
           (verdict == DUMP_TAKEN ||
            (verdict == DUMP_NOT_MINE && (type == REPLY_WALK || type == REPLY_WALKED)));
}

static void add_own_steps(Request *request, const TestCase *test)
{
    request_add(request, step_names[STEP_WRITECHECK], ACTION_REMOUNT, ACTION_IN_MOUNT, NULL);
    if (*test->outcomes) {
        actions_function(request, step_names[STEP_OUTCOME], ACTION_RUN, 0);
    }
    if (test->has_check) {
        actions_function(request, step_names[STEP_CHECK], ACTION_RUN, 0);
    }
    if (test->has_writecheck) {
        actions_function(request, step_names[STEP_WRITECHECK], ACTION_RUN, 0);
    } else {
        request_add(request, step_names[STEP_WRITECHECK], ACTION_WRITECHECK, ACTION_IN_MOUNT, NULL);
    }
}

/*
 * The tree is emptied only after fsck, since removing a broken entry would hide it. What fsck says
 * of an image that does not mount decides nothing, so only a @fresh guest asks, for the report.
 */
static Request *examination_request(const Examiner *examiner, uint32_t checkpoints,
                                    unsigned seconds, bool fresh, HostFsck *fsck)
{
    const Profile *profile = examiner->profile;
    const char *without_numbers[] = {
        profile_has_quirk(profile, "no_inode_numbers") ? "no numbers" : NULL, NULL};
    Request *request = request_new(seconds);

    request->reach = examiner->reach;
    request->kind = TRAIT_RECOVERY_CODE;
    actions_begin(request, profile, examiner->loader.base, ERA_RECOVERY);
    if (testcase_runs_after_crash(examiner->test) && !examiner->engine) {
        actions_choose_root(request, examiner->machine);
        actions_put_script(request, examiner->test->script);
        actions_tell(request, examiner->recording, checkpoints);
    }
    actions_attach(request, step_names[STEP_MOUNT], profile, 0);
    host_fsck_add(fsck, request, HOST_REPAIR, step_names[STEP_REPAIR], 0);
    actions_mount(request, step_names[STEP_MOUNT], profile, true, 0);
    request_add(request, step_names[STEP_DUMP], ACTION_DUMP, ACTION_IN_MOUNT, without_numbers);
    add_own_steps(request, examiner->test);
    request_add(request, step_names[STEP_UNMOUNT], ACTION_UNMOUNT, ACTION_IN_MOUNT | ACTION_VITAL,
                NULL);
    host_fsck_add(fsck, request, HOST_FSCK, step_names[STEP_FSCK],
                  ACTION_TERSE | (fresh ? 0 : ACTION_IF_MOUNTED));
    actions_mount(request, step_names[STEP_EMPTY], profile, false, 0);
    request_add(request, step_names[STEP_EMPTY], ACTION_EMPTY, ACTION_IN_MOUNT, NULL);
    request_add(request, step_names[STEP_EMPTY], ACTION_UNMOUNT, ACTION_IN_MOUNT, NULL);
    actions_detach(request, profile);
    return request;
}

static StepSeconds step_seconds(const Request *request, int64_t started)
{
    StepSeconds seconds = {0};
    double rest = (double)(g_get_monotonic_time() - started) / G_USEC_PER_SEC;

    for (unsigned i = 0; i < request->actions->len; i++) {
        const Action *action = request->actions->pdata[i];
        double taken = (double)action->microseconds / G_USEC_PER_SEC;

        seconds.of[verdict_step(action)] += taken;
        rest -= taken;
    }
    seconds.of[STEP_HOST] = MAX(rest, 0);
    return seconds;
}

/* Returns false if the guest has complained too much, and waiting would take longer than a boot. */
static bool regain_voice(Guest *guest, const Complaint *logged)
{
    guest->complaints += logged ? logged->more.count + 1 : 0;
    if (guest->complaints >= MAX_COMPLAINTS && guest->machine->backend->skips_waits) {
        g_autoptr(Request) request = request_new(2 * SILENCE_SECONDS);

        request_add(request, "prepare", ACTION_WAIT, 0,
                    (const char *[]){G_STRINGIFY(SILENCE_SECONDS), NULL});
        if (guest_call(guest, request, NULL) && request->fate == FATE_ANSWERED &&
            !request->new_taint) {
            guest->complaints = 0;
        }
    }
    return guest->complaints < MAX_COMPLAINTS;
}

static bool examine_plainly(const Examiner *examiner, Guest *guest, const Image *image, bool fresh,
                            Examination *result, GError **error)
{
    int64_t started = g_get_monotonic_time();
    unsigned seconds = gauge_limit(guest->machine, examiner->seconds);
    HostFsck fsck = {examiner->host_fsck, examiner->profile, guest, .loader = &examiner->loader};
    g_autoptr(Request) request =
        examination_request(examiner, image_checkpoints(image), seconds, fresh, &fsck);
    Arena *arena = result->arena = arena_new();
    Dump dump = {dump_reader_new(arena, examiner->contents, on_entry, &dump), result,
                 profile_has_quirk(examiner->profile, "ignores_noatime")};
    bool healthy = false, ok = false;

    request->handler = on_record;
    request->handler_data = &dump;
    if (loader_load(&examiner->loader, guest->disk, image, error) &&
        guest_call(guest, request, error)) {
        ok = verdict_of(arena, request, examiner->profile, examiner->test,
                        dump_reader_problems(dump.reader), &result->observation, &healthy, error);
        host_fsck_review(&fsck);
        result->uses = loader_uses(&examiner->loader, guest);
        result->seconds = step_seconds(request, started);
        result->timed_out = g_get_monotonic_time() - started > (int64_t)seconds * G_USEC_PER_SEC;
        result->under_kvm = guest->machine->kvm;
        gauge_note(examiner->machine->gauge, guest->machine, examiner->handicap,
                   seconds_since(started));
    }
    pool_release(examiner->pool, guest,
                 healthy &&
                     regain_voice(guest, result->observation.broken.of[PROPERTY_KERNEL_CLEAN]));
    return ok;
}

static bool examine_once(const Examiner *examiner, Guest *guest, const Image *image, bool fresh,
                         Examination *result, GError **error)
{
    if (!examiner->engine) {
        return examine_plainly(examiner, guest, image, fresh, result, error);
    }

    g_autoptr(GArray) footprint = g_array_new(FALSE, FALSE, sizeof(Access));
    Examiner twice = *examiner;
    twice.loader.footprint = examiner->loader.footprint ? examiner->loader.footprint : footprint;
    return examine_plainly(&twice, guest, image, fresh, result, error) &&
           examiner->engine->examine(&twice, image, fresh, result, error);
}

/* Returns what may be the accelerator's fault, or NULL. */
static const char *mishap_of(const Examination *examination)
{
    const Complaint *kernel = examination->observation.broken.of[PROPERTY_KERNEL_CLEAN];

    return kernel ? kernel->found : examination->timed_out ? "an examination took too long" : NULL;
}

Guest *examiner_acquire(const Examiner *examiner, uint64_t tenant, const int *stop, GError **error)
{
    const Machine *machine =
        gauge_choose(examiner->machine->gauge, examiner->pool, examiner->handicap);
    Wish wish = {machine, false, tenant, stop};
    g_autoptr(GError) problem = NULL;
    Guest *guest =
        pool_acquire(examiner->pool, &wish, gauge_falls_back(machine) ? &problem : error);

    if (!problem) {
        return guest;
    }
    gauge_distrust_kvm(problem->message);
    wish.machine = examiner->machine;
    return pool_acquire(examiner->pool, &wish, error);
}

bool examine(const Examiner *examiner, Guest *guest, const Image *image, Examination *result,
             GError **error)
{
    if (!gauge_falls_back(guest->machine)) {
        return examine_once(examiner, guest, image, false, result, error);
    }

    g_autoptr(GError) problem = NULL;
    g_autofree char *mishap =
        g_strdup(examine_once(examiner, guest, image, false, result, &problem) ? mishap_of(result)
                                                                               : problem->message);
    if (!mishap) {
        return true;
    }
    examination_clear(result);
    *result = (Examination){NULL};
    if (examiner->loader.footprint) {
        g_array_set_size(examiner->loader.footprint, 0);
    }

    bool ok = examine_anywhere(examiner, image, false, result, error);
    if (ok && !mishap_of(result)) {
        gauge_distrust_kvm(mishap);
    }
    return ok;
}

bool examine_anywhere(const Examiner *examiner, const Image *image, bool fresh, Examination *result,
                      GError **error)
{
    Guest *guest = pool_acquire(
        examiner->pool, &(Wish){examiner->machine, fresh, examiner->loader.id, NULL}, error);

    Examiner own = *examiner;

    own.host_fsck = fresh ? NULL : own.host_fsck;
    return guest && examine_once(&own, guest, image, fresh, result, error);
}

void examination_clear(Examination *examination)
{
    g_clear_pointer(&examination->arena, arena_free);
    g_clear_pointer(&examination->uses, g_array_unref);
}
