/* Turns what the agent reports during a workload into a history file. */
#pragma once

#include "guest/initramfs/protocol.h"
#include "model/contents.h"

typedef struct HistoryWriter HistoryWriter;

HistoryWriter *history_writer_new(const char *path, Contents *contents, GError **error);
void history_writer_free(HistoryWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HistoryWriter, history_writer_free)

/* A RecordHandler. */
bool history_writer_take(void *writer, ReplyType type, const uint8_t *bytes, size_t size);

/* The test case's line for each mark c, y, s and l, in their order. */
const GArray *history_writer_lines(const HistoryWriter *writer);

/* Notes a line that the kernel logged while the workload ran. */
void history_writer_complaint(HistoryWriter *writer, const char *line);

/* Fails if the live tree was beyond a limit, or is not the one that the history ends in. */
bool history_writer_finish(HistoryWriter *writer, GError **error);
