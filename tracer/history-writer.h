/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Turns what the agent reports during a workload into a history. */
#pragma once

#include "model/contents.h"
#include "model/history.h"
#include "protocol/agent.h"

typedef struct HistoryWriter HistoryWriter;

/* It is in the arena of @history, which is new. */
HistoryWriter *history_writer_new(History *history, Contents *contents);

/* A RecordHandler. */
bool history_writer_take(void *writer, ReplyType type, const uint8_t *bytes, size_t size);

/* The test case's line for each mark c, y, s and l, in their order. */
const GArray *history_writer_lines(const HistoryWriter *writer);

/* Fails if the live tree was beyond a limit, or is not the one that the history ends in. */
bool history_writer_finish(HistoryWriter *writer, bool audit, GError **error);
