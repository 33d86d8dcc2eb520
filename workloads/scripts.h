/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A workload as a shell script: a test case that stands alone, or a test for xfstests. */
#pragma once

#include "model/workload.h"

/* The programs that such a test case may need. */
extern const char *const script_programs[];

/* Each appends the script. @comment may have several lines. */
void script_write_test_case(GString *text, const Workload *workload, const char *comment,
                            const char *headers);

typedef struct {
    const char *comment;
    const char *type, *mkfs_options, *mount_options; /* the options are for that FSTYP only */
    const char *path; /* from the root, with a slash in front: what the power cut must not change */
    const char *field; /* of it: "size", "content", ...; anything else for its presence */
    bool has_journal;  /* or whatever else lets a mount recover */
} XfstestsWish;

void script_write_xfstests(GString *text, const Workload *workload, const XfstestsWish *wish);

/* Returns the golden output of such a test for xfstests, whose file has this @name. */
char *script_golden_output(const char *name);
