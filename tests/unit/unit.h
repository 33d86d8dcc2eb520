/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the unit tests share. */
#pragma once

#include "common/error.h"

/* Paths in a folder that lasts as long as the tests. */
char *scratch_path(const char *name);
char *scratch_file(const char *name, const void *bytes, size_t size);

/* Asserts an error that has @status and says @words, and clears it. */
void expect_error(GError **error, ExitStatus status, const char *words);

void add_file_tests(void);
void add_input_tests(void);
void add_trace_tests(void);
void add_log_tests(void);
void add_store_tests(void);
void add_model_tests(void);
void add_media_tests(void);
void add_algorithm_tests(void);
void add_oracle_tests(void);
void add_waiver_tests(void);
void add_known_tests(void);
void add_byte_tests(void);
void add_finding_tests(void);
void add_workload_tests(void);
void add_prefix_tests(void);
void add_reply_tests(void);
void add_format_tests(void);
void add_report_tests(void);
void add_gauge_tests(void);
void add_search_tests(void);
void add_sandbox_tests(void);
