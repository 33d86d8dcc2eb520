#include "tester/explorer.h"

#include "tester/memo.h"
#include "tester/tally.h"

/* How far the algorithm may run ahead of the guests: in images, and in their memory. */
#define MAX_WINDOW 512
#define WINDOW_BYTES (16U << 20)

typedef struct {
    Image *image;
    uint64_t sequence, ordinal;
    Class *class;
} Ticket;

typedef struct {
    ImageSink sink;
    const Examiner *examiner;
    const Exploration *exploration;
    GMutex lock;
    GCond changed;
    Memo *memo;
    Tally *tally;
    GQueue waiting; /* tickets that may yet turn out to be known */
    GQueue ready;   /* and those that need a guest */
    unsigned running, window;
    uint64_t offered;
    bool spent; /* an image needed an examination that the budget did not allow */
    int stop;
    GError *error;
    json_t *seconds;
} Explorer;

static void ticket_free(gpointer data)
{
    image_free(((Ticket *)data)->image);
    g_free(data);
}

static bool is_open(const Explorer *explorer)
{
    return !explorer->spent && !explorer->error;
}

/*
 * Returns false if the ticket has to wait. A ticket overtakes those @ahead of it only if the budget
 * has room for them all, so which images are examined does not depend on the guests' timing.
 */
static bool place(Explorer *explorer, Ticket *ticket, unsigned ahead)
{
    bool affordable = explorer->sink.examined + ahead < explorer->exploration->budget;
    MemoAnswer answer = ahead && !affordable
                            ? MEMO_PENDING
                            : memo_find(explorer->memo, ticket->image, affordable, &ticket->class);

    if (answer == MEMO_KNOWN) {
        tally_count(explorer->tally, ticket->class->outcome, ticket->image, ticket->sequence);
        ticket_free(ticket);
    } else if (answer == MEMO_NEW && affordable) {
        ticket->ordinal = ++explorer->sink.examined;
        g_queue_push_tail(&explorer->ready, ticket);
        g_cond_broadcast(&explorer->changed);
    } else {
        explorer->spent |= answer == MEMO_NEW;
        return false;
    }
    return true;
}

static void place_waiting(Explorer *explorer)
{
    unsigned ahead = 0;

    for (GList *item = explorer->waiting.head, *next; item && !explorer->spent; item = next) {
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
    Explorer *explorer = (Explorer *)sink;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    Ticket *ticket =
        g_memdup2(&(Ticket){.image = image, .sequence = explorer->offered++}, sizeof(Ticket));

    if (!is_open(explorer) || !place(explorer, ticket, explorer->waiting.length)) {
        g_queue_push_tail(&explorer->waiting, ticket);
    }
    while (is_open(explorer) &&
           explorer->waiting.length + explorer->ready.length >= explorer->window) {
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    return is_open(explorer);
}

static bool drain(ImageSink *sink)
{
    Explorer *explorer = (Explorer *)sink;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);

    while (!explorer->error && (explorer->ready.length || explorer->running)) {
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    return is_open(explorer);
}

static const GArray *uses(ImageSink *sink, const Image *image)
{
    Explorer *explorer = (Explorer *)sink;
    Image *copy = image_copy(image);
    Class *class;

    copy->weight = 0;
    offer(sink, copy);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    while (is_open(explorer)) {
        if (memo_find(explorer->memo, image, false, &class) == MEMO_KNOWN) {
            return class->uses;
        }
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    return NULL;
}

static void learn(Explorer *explorer, const Ticket *ticket, const Examination *examination)
{
    Seen *seen = tally_observe(explorer->tally, examination->observation, ticket->ordinal);
    const char *step;
    json_t *seconds;

    memo_learn(explorer->memo, ticket->class, ticket->image, examination->uses, seen);
    tally_count(explorer->tally, seen, ticket->image, ticket->sequence);
    json_object_foreach(examination->seconds, step, seconds) {
        json_add_number(explorer->seconds, step, json_number_value(seconds));
    }
    if (explorer->exploration->progress) {
        __atomic_add_fetch(explorer->exploration->progress, 1, __ATOMIC_RELAXED);
    }
    place_waiting(explorer);
}

static bool await_work(Explorer *explorer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);

    while (!explorer->stop && !explorer->error && !explorer->ready.length) {
        g_cond_wait(&explorer->changed, &explorer->lock);
    }
    return !explorer->stop && !explorer->error;
}

static Ticket *take_ticket(Explorer *explorer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    Ticket *ticket = g_queue_pop_head(&explorer->ready);

    explorer->running += ticket != NULL;
    return ticket;
}

/* The guest comes first: a ticket that waited for a boot would hold up those behind it. */
static void work_once(Explorer *explorer)
{
    const Examiner *examiner = explorer->examiner;
    GError *error = NULL;
    Guest *guest = pool_acquire(
        examiner->pool, &(Wish){examiner->machine, false, examiner->loader.id, &explorer->stop},
        &error);
    Ticket *ticket = guest ? take_ticket(explorer) : NULL;
    g_auto(Examination) examination = {NULL};

    if (ticket) {
        examine(examiner, guest, ticket->image, &examination, &error);
    } else if (guest) {
        pool_release(examiner->pool, guest, true);
    }
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&explorer->lock);
    if (error && !explorer->error) {
        explorer->error = g_steal_pointer(&error);
    } else if (ticket && !error) {
        learn(explorer, ticket, &examination);
    }
    explorer->running -= ticket != NULL;
    g_clear_pointer(&ticket, ticket_free);
    g_clear_error(&error);
    g_cond_broadcast(&explorer->changed);
}

static gpointer work(gpointer explorer)
{
    while (await_work(explorer)) {
        work_once(explorer);
    }
    return NULL;
}

static bool run_algorithm(Explorer *explorer, Generation *generation, GError **error)
{
    unsigned count = explorer->exploration->guests;
    g_autofree GThread **workers = g_new(GThread *, count);

    for (unsigned i = 0; i < count; i++) {
        workers[i] = g_thread_new("examine", work, explorer);
    }
    bool ok = explorer->exploration->algorithm->generate(generation, error);
    drain(&explorer->sink);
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

    if (memo_find(explorer->memo, image, false, &class) == MEMO_KNOWN) {
        return class->outcome;
    }
    if (!examine_anywhere(explorer->examiner, image, false, &examination, error)) {
        return NULL;
    }
    return tally_observe(explorer->tally, examination.observation, ordinal);
}

static json_t *summarise(Explorer *explorer, const Generation *generation, GError **error)
{
    uint64_t examined = explorer->sink.examined;
    bool wanted = explorer->exploration->references;
    Seen *before =
        wanted ? observe_reference(explorer, image_before(generation->space), examined + 1, error)
               : NULL;
    Seen *after =
        before ? observe_reference(explorer, image_after(generation->space), examined + 2, error)
               : NULL;

    if ((wanted && !after) || !contents_check(explorer->examiner->contents, error)) {
        return NULL;
    }
    json_t *observations =
        tally_list(explorer->tally, generation->guarantee == GUARANTEE_EXHAUSTIVE);
    const json_t *observation;
    double distinct = 0;
    size_t index;
    json_array_foreach(observations, index, observation) {
        distinct += json_number(observation, "images");
    }
    return json_pack("{s{so sI so*} ss sO sI sI so}", "images", "distinct", json_count(distinct),
                     "examined", (json_int_t)examined, "nominal",
                     generation->nominal ? json_count(generation->nominal) : NULL, "guarantee",
                     guarantees[generation->guarantee].name, "steps", explorer->seconds, "before",
                     (json_int_t)(before ? tally_index(before) : 0), "after",
                     (json_int_t)(after ? tally_index(after) : 0), "observations", observations);
}

json_t *explore(const Examiner *examiner, const Exploration *exploration, GError **error)
{
    const Space *space = examiner->loader.space;
    const TestCase *test = examiner->test;
    size_t image_size = (space->atoms->len + space->units->len + 1) * sizeof(uint32_t);
    Explorer explorer = {
        .sink = {offer, drain, uses, 0},
        .examiner = examiner,
        .exploration = exploration,
        .memo = memo_new(exploration->prune,
                         testcase_runs_after_crash(test) && strstr(test->script, "CHECKPOINT")),
        .tally = tally_new(),
        .window =
            (unsigned)MAX(MIN(WINDOW_BYTES / image_size, MAX_WINDOW), pool_size(examiner->pool)),
        .seconds = json_object(),
    };
    Generation generation = {space,
                             &explorer.sink,
                             exploration->budget,
                             exploration->seed,
                             exploration->permutations,
                             GUARANTEE_NONE,
                             0};
    json_t *result = run_algorithm(&explorer, &generation, error)
                         ? summarise(&explorer, &generation, error)
                         : NULL;

    g_queue_clear_full(&explorer.waiting, ticket_free);
    g_queue_clear_full(&explorer.ready, ticket_free);
    g_clear_error(&explorer.error);
    memo_free(explorer.memo);
    tally_free(explorer.tally);
    json_decref(explorer.seconds);
    g_mutex_clear(&explorer.lock);
    g_cond_clear(&explorer.changed);
    return result;
}
