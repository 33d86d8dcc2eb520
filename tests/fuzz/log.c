/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Logs of dm-log-writes. One that opens must give a trace that loads. */
#include "formats/log-order.h"
#include "formats/trace-file.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    g_auto(Memory) file = memory_new(bytes, size);
    g_auto(Memory) disk = memory_new("", 0);
    g_auto(Memory) converted = memory_new("", 0);
    g_autoptr(GError) error = NULL;
    g_autoptr(Log) log = log_open(file.path, &error);

    assert_taken_or_refused(log, error);
    if (log) {
        g_autoptr(GArray) doubts =
            log_find_doubts(log, log->entries->len / 2, log->entries->len, NULL);

        for (unsigned i = 0; i < doubts->len; i++) {
            log_let_fua_win(log, &g_array_index(doubts, LogDoubt, i));
        }
        g_assert_true(log_apply(log, log->entries->len, disk.fd, NULL));
        g_autoptr(Trace) trace =
            log_write_trace(log, 0, log->entries->len, log->extent, converted.path, &error);
        g_assert_no_error(error);
        g_assert_nonnull(trace);
    }
    return 0;
}
