/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * J-lang, the text in which ACE writes workloads. docs/reference.md lists its operations.
 *
 * - There is one descriptor for each name, and each write has a letter of its own. "# declare" is
 *   skipped, and "# skeleton:" names its group in a campaign.
 * - `checkpoint` is a point to crash at, if the operation before is none already.
 * - `clone` and `dedupe` share the first bytes of one file with the other at that offset. A length
 *   of 0 is all; for `exchange_range` it also exchanges the sizes.
 * - `mayfail` does not cover an I/O error, or a lack of room on a disk that is nearly empty.
 * - `hold` stands before its operation, and without a place it holds nothing.
 */
#pragma once

#include "model/workload.h"

/* Whether a file in a folder of tests is called like a J-lang file. */
bool jlang_is_file_name(const char *name);
bool jlang_is_text(const char *text);

/* @path is for messages. */
Workload *jlang_parse(const char *path, const char *text, GError **error);

/* Appends a whole file. */
void jlang_write(GString *text, const Workload *workload);

/* Appends the operations alone, with @separator between them. */
void jlang_write_operations(GString *text, const Workload *workload, const char *separator);

typedef struct {
    char text[17];
} WorkloadId;

/* A hash of the skeleton and the operations: the same whatever bounds the workload came from. */
WorkloadId jlang_id(const Workload *workload);
