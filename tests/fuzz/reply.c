/*
 * The agent's replies: first to a workload, then to an examination, and the classifier on both. The
 * input is tried as it is, and also as a shorthand in which most records make some sense.
 */
#include "classifier/classify.h"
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

static History *record(const uint8_t *reply, size_t size, Contents *contents)
{
    g_auto(Memory) file = memory_new("", 0);
    g_autoptr(HistoryWriter) writer = history_writer_new(file.path, contents, NULL);

    return answer(reply, size, history_writer_take, writer) && history_writer_finish(writer, NULL)
               ? history_load(file.path, NULL)
               : NULL;
}

static void add_entry(void *tree, json_t *entry, const WireInode *inode G_GNUC_UNUSED)
{
    json_array_append(tree, entry);
}

static bool dump(void *reader, ReplyType type, const uint8_t *bytes, size_t size)
{
    return dump_reader_take(reader, type, bytes, size) != DUMP_MALFORMED;
}

static void judge(const History *history, Contents *contents, Input *input)
{
    static Profile *profile;
    static TestCase *test;
    g_autoptr(json_t) observations = json_array();

    if (!profile) {
        g_autoptr(json_t) settings =
            json_pack("{ss ss ss ss}", "type", "any", "mkfs", "true", "quirks",
                      "speculative_blocks, split_replace", "fsync_file",
                      "data, blocks, metadata, name, ancestors, links, deletion");

        profile = profile_from_settings(settings, NULL);
        test =
            testcase_parse("test", "test.sh",
                           "# expect: metadata_prefix, write_prefix\nworkload() { true; }\n", NULL);
    }
    for (int i = 0; i < 2; i++) {
        g_autoptr(json_t) tree = json_array();
        g_autoptr(DumpReader) reader = dump_reader_new(contents, add_entry, tree);
        g_autoptr(GByteArray) reply = expand(input);

        answer(reply->data, reply->len, dump, reader);
        json_array_append_new(observations, json_pack("{sO s{} s[{s[ii] si}]}", "tree", tree,
                                                      "broken", "crashes", "checkpoints", 0,
                                                      next(input) % 8, "steps", next(input) % 8));
    }
    g_autoptr(json_t) examined = json_pack("{sO si}", "observations", observations, "after", 1);
    g_autoptr(json_t) classified =
        classify(&(Evidence){history, profile, test, contents, false}, examined);
    g_assert_nonnull(classified);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    Input input = {bytes, bytes + size};
    g_auto(Memory) file = memory_new("", 0);
    g_autoptr(Contents) contents = contents_open(file.path, true, NULL);
    g_autoptr(GByteArray) reply = expand(&input);
    g_autoptr(History) raw = record(bytes, size, contents);
    g_autoptr(History) history = record(reply->data, reply->len, contents);

    if (raw || history) {
        judge(raw ? raw : history, contents, &input);
    }
    return 0;
}
