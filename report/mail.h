/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A finding as the plain text that a kernel mailing list expects. */
#pragma once

#include "model/result.h"

#define MAIL_SCRIPT "replay.sh"
#define MAIL_LOGS "logs.txt"
#define MAIL_XFSTEST "xfstest"

typedef struct {
    const Job *job;
    const Result *result;
    const Finding *finding;
    const char *attachment; /* the name of its folder, or NULL if the finding has no image */
    bool has_xfstest;       /* in that */
    const char *test_file;  /* the name of the test case there, or NULL */
    Pairs sources;          /* the text of each C file, by its name */
} Letter;

/* Returns a Subject line, an empty line and the body. */
char *mail_text(const Letter *letter);

/* Returns all that the kernel and each step have said of its image. */
char *mail_logs(const Finding *finding);
