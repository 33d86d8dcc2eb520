/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What each stage of a job hands to the next. The last one's is in result.h. */
#pragma once

#include "model/base.h"
#include "model/branch.h"
#include "model/contents.h"
#include "model/coverage.h"
#include "model/finding.h"
#include "model/options.h"
#include "model/trace.h"

typedef enum { STAGE_TRACE, STAGE_IMAGES, STAGE_TEST, STAGE_CLASSIFY, STAGE_COUNT } Stage;

/* How a stage ended. With a reason to skip or an error, no later one runs. */
typedef struct {
    const char *skip, *error;
    ExitStatus exit;
    double seconds;
    Pairs checksums; /* of its other files, by their names, if it was loaded */
} Ending;

static inline bool ending_stops(const Ending *ending)
{
    return ending->skip || ending->error;
}

/* Of the workload's part of a trace. */
typedef struct {
    uint32_t writes, flushes, checkpoints;
    uint32_t syncs;               /* a program's own */
    LIST(uint32_t) hasty_flushes; /* instants */
} TraceCounts;

typedef struct History History;

/* One run of a workload. */
typedef struct {
    const char *base_id;
    const char *tools; /* the version of those that have made the base, or NULL */
    TraceCounts counts;
    bool last_cut_only;  /* crashes fall from its last promise on */
    bool at_checkpoints; /* only, for now, although the plan has more crash points */
    uint32_t first_step; /* crashes fall from this call on; or 0 */
    const char *output;  /* what the workload has printed, or NULL */
    bool has_caveat;     /* as only a trace from a log may */
    const char *caveat;
    bool partial; /* such a trace has only a part of what happened */

    /* Of an xfstest. */
    Texts outages;       /* for each power cut, what the test remembered then */
    const char *verdict; /* where no write was lost: "" for a pass, or the log. NULL if unclear */

    /* Of a branch. */
    bool after_errors;        /* the drive has failed, in it or before it */
    bool resumed;             /* it begins with a recovery, whose end is its first promise */
    uint32_t checkpoint;      /* and that was after so many of the workload's */
    const char *acknowledged; /* by then; or NULL */

    /* Each has a file of its own, and is open only while its job runs. A log gives no history. */
    Base *base;
    Trace *trace;
    History *history;
    Contents *contents;
} Recording;

/* Returns all that a crash after so many of its checkpoints had acknowledged. */
char *recording_acknowledged(const Recording *recording, uint32_t checkpoints);

/* Crash images. A count that is not known is 0. */
typedef struct {
    double possible, distinct;
    uint64_t examined;
    double nominal;     /* the thesis' count, duplicates included */
    uint64_t under_kvm; /* of those examined */
    uint64_t native;    /* likewise: by the native kernel */
} ImageCounts;

/* Returns "native", or how QEMU ran: "tcg", "kvm" or "both"; for so many examinations. */
static inline const char *accel_used(uint64_t examined, uint64_t under_kvm, uint64_t native)
{
    return under_kvm ? under_kvm < examined ? "both" : "kvm" : native ? "native" : "tcg";
}

/* Where the workload was traced, and the job's branches. */
typedef enum { TRACED_IN_QEMU, TRACED_NATIVELY, TRACED_BRANCHES_NATIVELY } Traced;

/* What a plan asks for, as far as that can be counted without a guest. */
typedef struct {
    Plan plan;
    ImageCounts images;
} Selection;

typedef struct {
    const char *finding; /* its symptom and its crash */
    Explanation explanation;
} Explained;

/* What the guests made of those images. */
typedef struct {
    ImageCounts images;
    Coverage coverage; /* of the algorithm's own pass */
    const Tears *torn; /* NULL unless writes were torn after that */
    bool in_part;      /* of the images between checkpoints, only a sample was examined */
    bool out_of_time;  /* --time has ended it */
    double seconds;
    StepSeconds steps;

    Observations observations; /* in the order of discovery */
    bool has_references;       /* the next two, which are indexes, are known */
    uint32_t before, after;    /* the workload's first write, and its last */

    Confirmations confirmations;
    LIST(Explained) explanations;
    const Branches *branches; /* NULL unless the job asks for any */
    Traced traced;
    const char *recovered_by; /* the kernel, as it was named; NULL for the job's own */
    Leads native_only;        /* suspects of the native kernel that QEMU has not shown */
} Examined;

/* All that the first three stages have found. */
typedef struct {
    Ending endings[STAGE_CLASSIFY];
    Recording recording;
    Selection selection;
    Examined examined;
} Records;
