/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/explorer.h"

#include "imagegen/tearing.h"
#include "tester/counts.h"
#include "tester/file-data.h"
#include "tester/lessons.h"

/* How far the algorithm may run ahead of the guests: in images, and in their memory. */
#define MAX_WINDOW 512
#define WINDOW_BYTES (16U << 20)

typedef struct {
    Image *image;
    uint64_t sequence, ordinal;
    Class *class;
} Ticket;

typedef struct Pass Pass;

/* The lock guards all that follows it, and the passes but for their sinks. */
typedef struct {
    PassRunner runner;
    Arena *arena;
    const Examiner *examiner;
    const Exploration *exploration;
    GMutex lock;
    GCond changed;
    Pass *pass; /* the one that the tickets are of */
    Tally *tally;
    Counts *counts;
    Lessons *lessons; /* NULL if there is only one pass */
    GQueue waiting;   /* tickets that may yet turn out to be known */
    GQueue ready;     /* and those that need a guest */
    unsigned running;
    uint64_t offered, examined, under_kvm;
    bool out_of_time;
    int stop;
    GError *error;
    StepSeconds seconds;
    Memo *whole_memo; /* of the first pass, once that is closed */
} Explorer;

/* The images of one space. Only the algorithm's thread touches the sink. */
struct Pass {
    ImageSink sink;
    Explorer *explorer;
    Pass *outer; /* the pass that goes on once this one is closed */
    Examiner examiner;
    Memo *memo;
    Attempt *attempt;
    unsigned window;
    uint64_t limit; /* for the examinations of all passes */
    bool spent;     /* an image needed an examination that the limit did not allow */
};

static void ticket_free(gpointer data)
{
    image_free(((Ticket *)data)->image);
    g_free(data);
}

static bool is_late(const Explorer *explorer)
{
    int64_t deadline = explorer->exploration->deadline;

    return deadline && explorer->examined && g_get_monotonic_time() > deadline;
}

static bool is_open(const Explorer *explorer)
{
    return !explorer->pass->spent && !explorer->error;
}

static void count_image(Explorer *explorer, const Ticket *ticket, Seen *seen)
{
    tally_count(seen, ticket->image,
                loader_telling_uses(&explorer->examiner->loader, ticket->class->uses),
                ticket->sequence);
    attempt_count(explorer->pass->attempt, seen, ticket->image, ticket->ordinal != 0);
}

/*
 * Returns false if the ticket has to wait. A ticket overtakes those @ahead of it only if the budget
 * has room for them all, so which images are examined does not depend on the guests' timing.
 */
static bool place(Explorer *explorer, Ticket *ticket, unsigned ahead)
{
    Pass *pass = explorer->pass;
    bool affordable = explorer->examined + ahead < pass->limit;

    if (is_late(explorer)) {
        pass->spent = explorer->out_of_time = true;
        return false;
    }

    MemoAnswer answer = ahead && !affordable ? MEMO_PENDING
                                             : memo_find_again(pass->memo, ticket->image,
                                                               affordable, &ticket->class);

    if (answer == MEMO_KNOWN) {
        count_image(explorer, ticket, ticket->class->outcome);
        ticket_free(ticket);
    } else if (answer == MEMO_NEW && affordable) {
        ticket->ordinal = ++explorer->examined;
        g_queue_push_tail(&explorer->ready, ticket);
        g_cond_broadcast(&explorer->changed);
    } else {
        pass->spent |= answer == MEMO_NEW;
        return false;
    }
    return true;
}

static void place_waiting(Explorer *explorer)
{
    unsigned ahead = 0;

    for (GList *item = explorer->waiting.head, *next; item && !explorer->pass->spent; item = next) {
        next = item->next;
        if (place(explorer, item->data, ahead)) {
            g_queue_delete_link(&explorer->waiting, item);
        } else {
            ahead++;
        }
    }
}

static bool offer(ImageSink *sink, Image *image)
{
    Explorer *explorer = ((Pass *)sink)->explorer;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    Ticket *ticket =
        g_memdup2(&(Ticket){.image = image, .sequence = explorer->offered++}, sizeof(Ticket));

    if (!is_open(explorer) || !place(explorer, ticket, explorer->waiting.length)) {
        g_queue_push_tail(&explorer->waiting, ticket);
    }
    while (is_open(explorer) &&
           explorer->waiting.length + explorer->ready.length >= explorer->pass->window) {
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    return is_open(explorer);
}

static bool drain(ImageSink *sink)
{
    Explorer *explorer = ((Pass *)sink)->explorer;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);

    while (explorer->running || (!explorer->error && explorer->ready.length)) {
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    sink->examined = explorer->examined;
    return is_open(explorer);
}

static const GArray *uses(ImageSink *sink, const Image *image)
{
    Explorer *explorer = ((Pass *)sink)->explorer;
    Image *copy = image_copy(image);
    Class *class;

    copy->weight = 0;
    offer(sink, copy);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    while (is_open(explorer)) {
        if (memo_find(explorer->pass->memo, image, false, &class) == MEMO_KNOWN) {
            return class->uses;
        }
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    return NULL;
}

static void note_representative(const Explorer *explorer, const Ticket *ticket, const char *state)
{
    Representatives *list = explorer->exploration->representatives;
    Arena *arena = explorer->arena;

    while (list->count < ticket->ordinal) {
        LIST_ADD(arena, *list, {.state = NULL});
    }
    list->at[ticket->ordinal - 1] =
        (Representative){tally_crash(arena, ticket->image), arena_text(arena, state)};
}

static void learn(Explorer *explorer, const Ticket *ticket, Examination *examination,
                  GArray *footprint)
{
    Seen *seen = tally_observe(explorer->tally, examination, ticket->ordinal);

    memo_learn(explorer->pass->memo, ticket->class, ticket->image, examination->uses, seen);
    count_image(explorer, ticket, seen);
    if (explorer->exploration->representatives) {
        note_representative(explorer, ticket, examination->observation.state);
    }
    if (explorer->lessons) {
        lessons_add(explorer->lessons, ticket->image, ticket->ordinal, footprint, seen);
    }
    for (Step step = 0; step <= STEP_HOST; step++) {
        explorer->seconds.of[step] += examination->seconds.of[step];
    }
    explorer->under_kvm += examination->under_kvm;
    if (explorer->exploration->progress) {
        __atomic_add_fetch(explorer->exploration->progress, 1, __ATOMIC_RELAXED);
    }
    place_waiting(explorer);
}

/* @tenant gets the disk's tenant that suits the work. */
static bool await_work(Explorer *explorer, uint64_t *tenant)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);

    while (!explorer->stop && !explorer->error && !explorer->ready.length) {
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    if (explorer->stop || explorer->error) {
        return false;
    }
    *tenant = explorer->pass->examiner.loader.id;
    return true;
}

static Ticket *take_ticket(Explorer *explorer, Examiner *examiner)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    Ticket *ticket = explorer->error ? NULL : g_queue_pop_head(&explorer->ready);

    if (ticket) {
        explorer->running++;
        *examiner = explorer->pass->examiner;
    }
    return ticket;
}

/* The guest comes first: a ticket that waited for a boot would hold up those behind it. */
static void work_once(Explorer *explorer, uint64_t tenant)
{
    Examiner examiner = *explorer->examiner;
    GError *error = NULL;
    Guest *guest = examiner_acquire(&examiner, tenant, &explorer->stop, &error);
    Ticket *ticket = guest ? take_ticket(explorer, &examiner) : NULL;
    g_autoptr(GArray) footprint = g_array_new(FALSE, FALSE, sizeof(Access));
    g_auto(Examination) examination = {NULL};

    examiner.loader.footprint = footprint;
    if (ticket) {
        examine(&examiner, guest, ticket->image, &examination, &error);
    } else if (guest) {
        pool_release(examiner.pool, guest, true);
    }
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    if (error && !explorer->error) {
        explorer->error = g_steal_pointer(&error);
    } else if (ticket && !error) {
        learn(explorer, ticket, &examination, footprint);
    }
    explorer->running -= ticket != NULL;
    g_clear_pointer(&ticket, ticket_free);
    g_clear_error(&error);
    g_cond_broadcast(&explorer->changed);
}

static gpointer work(gpointer explorer)
{
    for (uint64_t tenant; await_work(explorer, &tenant);) {
        work_once(explorer, tenant);
    }
    return NULL;
}

/* No ticket is out when a pass opens: the one before it, if any, has been drained or refused. */
static ImageSink *open_pass(PassRunner *runner, const Space *space)
{
    Explorer *explorer = (Explorer *)runner;
    const Examiner *examiner = explorer->examiner;
    size_t image_size = (space->atoms->len + space->units->len + 1) * sizeof(uint32_t);
    /* Nothing tells what the test's own functions read, so they are taken to read $CHECKPOINT. */
    bool by_checkpoint = testcase_runs_after_crash(examiner->test);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    Pass *pass = g_new(Pass, 1);

    *pass = (Pass){
        .sink = {offer, drain, uses, explorer->examined, by_checkpoint},
        .explorer = explorer,
        .outer = explorer->pass,
        .examiner = *examiner,
        .memo = memo_new(explorer->exploration->algorithm->uses == USES_PRUNING, by_checkpoint),
        .attempt = attempt_new(explorer->counts, explorer->pass == NULL),
        .window = (unsigned)MAX(
            explorer->exploration->deadline ? 0 : MIN(WINDOW_BYTES / image_size, MAX_WINDOW),
            pool_size(examiner->pool)),
    };
    pass->examiner.loader = loader_new(space, examiner->loader.base, examiner->loader.tracking);
    if (pass->outer) {
        lessons_teach(explorer->lessons, pass->memo, space);
    }
    g_queue_clear_full(&explorer->waiting, ticket_free);
    explorer->pass = pass;
    return &pass->sink;
}

static void allow(ImageSink *sink, uint64_t total)
{
    Pass *pass = (Pass *)sink;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pass->explorer->lock);

    g_queue_clear_full(&pass->explorer->waiting, ticket_free);
    attempt_restart(pass->attempt);
    pass->limit = total;
    pass->spent = false;
}

static void close_pass(ImageSink *sink, bool exhaustive)
{
    g_autofree Pass *pass = (Pass *)sink;
    Explorer *explorer = pass->explorer;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);

    g_queue_clear_full(&explorer->waiting, ticket_free);
    g_queue_clear_full(&explorer->ready, ticket_free);
    attempt_end(pass->attempt, exhaustive);
    explorer->pass = pass->outer;
    if (pass->outer) {
        memo_free(pass->memo);
    } else {
        explorer->whole_memo = pass->memo;
    }
}

static Observations list_observations(Explorer *explorer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);

    return tally_list(explorer->tally);
}

static bool keep_file_data(PassRunner *runner, bool *writes, GError **error)
{
    const Examiner *examiner = ((Explorer *)runner)->examiner;

    return file_data_keep(examiner->loader.space, examiner->profile,
                          list_observations((Explorer *)runner), examiner->contents, writes, error);
}

static bool run_algorithm(Explorer *explorer, Generation *generation, Tears *tears, GError **error)
{
    const Exploration *exploration = explorer->exploration;
    unsigned count = exploration->guests;
    g_autofree GThread **workers = g_new(GThread *, count);

    for (unsigned i = 0; i < count; i++) {
        workers[i] = g_thread_new("examine", work, explorer);
    }
    bool ok = tearing_run(&explorer->runner, exploration->algorithm, generation, tears, error);
    g_mutex_lock(&explorer->lock);
    g_atomic_int_set(&explorer->stop, 1);
    g_cond_broadcast(&explorer->changed);
    g_mutex_unlock(&explorer->lock);
    pool_wake(explorer->examiner->pool);
    for (unsigned i = 0; i < count; i++) {
        g_thread_join(workers[i]);
    }
    if (ok && explorer->error) {
        g_propagate_error(error, g_steal_pointer(&explorer->error));
        return false;
    }
    return ok;
}

/* The states before and after are needed whether or not the algorithm came across them. */
static Seen *observe_reference(Explorer *explorer, Image *new_image, uint64_t ordinal,
                               GError **error)
{
    g_autoptr(Image) image = new_image;
    g_auto(Examination) examination = {NULL};
    Class *class;

    if (memo_find(explorer->whole_memo, image, false, &class) == MEMO_KNOWN) {
        return class->outcome;
    }
    if (!examine_anywhere(explorer->examiner, image, false, &examination, error)) {
        return NULL;
    }
    return tally_observe(explorer->tally, &examination, ordinal);
}

static bool summarise(Explorer *explorer, const Generation *generation, Examined *result,
                      GError **error)
{
    uint64_t examined = explorer->examined;
    bool wanted = explorer->exploration->references;
    Seen *before =
        wanted ? observe_reference(explorer, image_before(generation->space), examined + 1, error)
               : NULL;
    Seen *after =
        before ? observe_reference(explorer, image_after(generation->space), examined + 2, error)
               : NULL;

    if ((wanted && !after) || !contents_check(explorer->examiner->contents, error)) {
        return false;
    }
    result->observations = tally_list(explorer->tally);
    result->images = (ImageCounts){0, counts_write(explorer->counts, result->observations),
                                   examined, generation->nominal, .under_kvm = explorer->under_kvm};
    result->coverage = generation->coverage;
    result->steps = explorer->seconds;
    result->out_of_time = explorer->out_of_time;
    result->has_references = wanted;
    result->before = wanted ? (uint32_t)tally_index(before) : 0;
    result->after = wanted ? (uint32_t)tally_index(after) : 0;
    return true;
}

bool explore(Arena *arena, const Examiner *examiner, const Exploration *exploration,
             Examined *examined, GError **error)
{
    const Space *space = examiner->loader.space;
    const Plan *plan = exploration->plan;
    uint64_t block = space->options.later.cut.size;
    Explorer explorer = {
        .runner = {open_pass, allow, close_pass, keep_file_data},
        .arena = arena,
        .examiner = examiner,
        .exploration = exploration,
        .tally = tally_new(arena),
        .counts = counts_new(),
        .lessons = block ? lessons_new() : NULL,
    };
    Generation generation = {space,
                             NULL,
                             plan->budget,
                             plan->seed,
                             .permutations = (unsigned)plan->permutations,
                             .spread = exploration->spread};
    Tears tears = {0};
    bool ok = run_algorithm(&explorer, &generation, &tears, error) &&
              summarise(&explorer, &generation, examined, error);

    tears.size = block;
    examined->torn = block ? ARENA_COPY(arena, Tears, &tears) : NULL;
    g_clear_error(&explorer.error);
    memo_free(explorer.whole_memo);
    counts_free(explorer.counts);
    g_clear_pointer(&explorer.lessons, lessons_free);
    g_mutex_clear(&explorer.lock);
    g_cond_clear(&explorer.changed);
    return ok;
}
