/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The agent's replies: first to a workload, then to an examination, and the classifier on both. The
 * input is tried as it is, and also as a shorthand in which most records make some sense.
 */
#include "classifier/classify.h"
#include "common/text.h"
#include "formats/canonical.h"
#include "formats/history-file.h"
#include "formats/testcase-file.h"
#include "tests/fuzz/fuzz.h"
#include "tracer/dump.h"
#include "tracer/history-writer.h"
#include "vm/request.h"

#include <sys/stat.h>

#define END_OF_REPLY 0xff

typedef struct {
    const uint8_t *at, *end;
} Input;

static uint8_t next(Input *input)
{
    return input->at < input->end ? *input->at++ : END_OF_REPLY;
}

static uint64_t next_word(Input *input)
{
    static const uint64_t words[] = {
        0,       1,       2,          3,          4,          5,         S_IFDIR,    S_IFREG,
        S_IFLNK, S_IFCHR, WIRE_CHUNK, 1ULL << 32, 1ULL << 40, INT64_MAX, 1ULL << 63, UINT64_MAX};

    return words[next(input) % G_N_ELEMENTS(words)];
}

/* A record is a byte for its type, one for its text, and one for each word of its fixed part. */
static GByteArray *expand(Input *input)
{
    static const char *const texts[] = {"",  "/",    "/a",    "/a/b",       "a",
                                        "b", "sync", "fsync", "checkpoint", "end"};
    static const uint8_t words[] = {[REPLY_BEGIN] = 2,
                                    [REPLY_END] = 2,
                                    [REPLY_KERNEL_LOG] = 1,
                                    [REPLY_INODE] = sizeof(WireInode) / 8,
                                    [REPLY_DATA] = 1,
                                    [REPLY_STEP] = 1,
                                    [REPLY_STEP_END] = 1,
                                    [REPLY_NAME] = 2,
                                    [REPLY_DIRTY] = sizeof(WireDirty) / 8,
                                    [REPLY_PERSIST] = 1,
                                    [REPLY_SUBJECT] = sizeof(WireSubject) / 8,
                                    [REPLY_CHECKPOINT] = 1,
                                    [REPLY_LINE] = 1,
                                    [REPLY_SYNCED] = 1,
                                    [REPLY_SEEN] = sizeof(WireDirty) / 8,
                                    [REPLY_AUDIT] = 0};
    GByteArray *reply = g_byte_array_sized_new(1);

    for (uint8_t type; (type = next(input)) != END_OF_REPLY;) {
        const char *text = texts[next(input) % G_N_ELEMENTS(texts)];
        WireRecord record = {type % G_N_ELEMENTS(words), 0};

        record.size = words[record.type] * 8U + (uint32_t)strlen(text) +
                      (record.type == REPLY_XATTR || record.type == REPLY_PROBLEM);
        guint end = reply->len + (guint)(sizeof record + WIRE_ALIGN(record.size));
        g_byte_array_append(reply, (uint8_t *)&record, sizeof record);
        for (unsigned i = 0; i < words[record.type]; i++) {
            g_byte_array_append(reply, (uint8_t *)&(uint64_t){next_word(input)}, 8);
        }
        g_byte_array_append(reply, (const uint8_t *)text, (guint)strlen(text));
        g_byte_array_append(reply, (const uint8_t[8]){0}, end - reply->len);
    }
    return reply;
}

static bool answer(const uint8_t *reply, size_t size, RecordHandler *handler, void *data)
{
    g_autoptr(Request) request = request_new(1);
    uint32_t taken = 0;

    request_add(request, "first", ACTION_RUN, 0, NULL);
    request_add(request, "second", ACTION_RUN, 0, NULL);
    request->handler = handler;
    request->handler_data = data;
    return request_take_reply(request, reply, (uint32_t)size, &taken);
}

/* What has been recorded must also load again. */
static History *record(const uint8_t *reply, size_t size, Contents *contents)
{
    g_auto(Memory) file = memory_new("", 0);
    g_autoptr(History) history = history_new();
    HistoryWriter *writer = history_writer_new(history, contents);

    if (!answer(reply, size, history_writer_take, writer) ||
        !history_writer_finish(writer, true, NULL)) {
        return NULL;
    }
    history_save(history, file.path, NULL);
    history_free(history_load(file.path, NULL));
    return g_steal_pointer(&history);
}

typedef struct {
    Arena *arena;
    Observation observation;
} Dumped;

static void add_entry(void *data, const Entry *entry, const WireInode *inode G_GNUC_UNUSED)
{
    Dumped *dumped = data;

    LIST_ADD(dumped->arena, dumped->observation.tree, *entry)->path = or_empty(entry->path);
}

static bool dump(void *reader, ReplyType type, const uint8_t *bytes, size_t size)
{
    return dump_reader_take(reader, type, bytes, size) != DUMP_MALFORMED;
}

static void judge(const History *history, Contents *contents, Input *input)
{
    static Profile *profile;
    static TestCase *test;
    g_autoptr(Arena) arena = arena_new();
    Examined examined = {.has_references = true, .after = 1};

    if (!profile) {
        Pair settings[] = {
            {"type", "any"},
            {"mkfs", "true"},
            {"quirks", "speculative_blocks, split_replace"},
            {"fsync_file", "data, blocks, metadata, name, ancestors, links, deletion"}};

        profile = profile_from_settings((Pairs){settings, G_N_ELEMENTS(settings)}, NULL);
        test =
            testcase_parse("test", "test.sh",
                           "# expect: metadata_prefix, write_prefix\nworkload() { true; }\n", NULL);
    }
    for (int i = 0; i < 2; i++) {
        Dumped dumped = {.arena = arena};
        g_autoptr(GByteArray) reply = expand(input);

        answer(reply->data, reply->len, dump, dump_reader_new(arena, contents, add_entry, &dumped));
        uint32_t passed = next(input) % 8;
        LIST_ADD(arena, dumped.observation.crashes,
                 {"", .steps = next(input) % 8, .promises = {0, passed}});
        observation_identify(arena, LIST_ADD(arena, examined.observations, dumped.observation));
    }
    g_assert_cmpuint(
        classify(arena, &(Evidence){history, profile, test, contents, .filled = false}, &examined)
            .states.count,
        >, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    Input input = {bytes, bytes + size};
    g_auto(Memory) file = memory_new("", 0);
    g_autoptr(Contents) contents = contents_open(file.path, NULL, true, NULL);
    g_autoptr(GByteArray) reply = expand(&input);
    g_autoptr(History) raw = record(bytes, size, contents);
    g_autoptr(History) history = record(reply->data, reply->len, contents);

    if (raw || history) {
        judge(raw ? raw : history, contents, &input);
    }
    return 0;
}
