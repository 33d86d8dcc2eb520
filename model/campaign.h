/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a campaign runs, and what it has found. formats/campaign-json.c has both as JSON. */
#pragma once

#include "model/reach.h"
#include "model/result.h"

/* What a profile cannot run of the workloads within the bounds. */
typedef struct {
    const char *fs;
    double workloads; /* that remain */
    Texts features;   /* that it lacks */
    Texts operations, partly;
} LeftOut;

typedef struct {
    Pairs profile; /* its settings */
    KernelId kernel;
    const char *digest; /* of the kernel's image */
} StoredTarget;

/*
 * All that decides a campaign's results. It is stored with them, so that resuming and merging never
 * mix the results of different campaigns.
 */
typedef struct {
    Options options;
    Texts tests; /* none if the workloads are generated */
    const char *tests_digest, *base_digest;
    LIST(StoredTarget) targets;
    LIST(const LeftOut *) left_out; /* one or NULL for each target; empty if all draw everything */
    uint32_t shard, shards;
    double workloads; /* in all shards, for a target that draws everything */
    bool exact;       /* else the numbers of workloads are estimates */
    bool has_timers;  /* it was begun by a version that has them */
} CampaignSettings;

/* How many results the shard has once it is complete. */
double campaign_total(const CampaignSettings *settings);

/* A target, as each row of a summary names it. */
typedef struct {
    uint32_t index; /* among those of the settings */
    const char *fs;
    KernelId kernel;
} TargetId;

/* Those of a Status, and one for a workload whose suspects no fresh guest showed. */
typedef enum {
    WORKLOAD_PASS = STATUS_PASS,
    WORKLOAD_FAIL = STATUS_FAIL,
    WORKLOAD_SKIP = STATUS_SKIP,
    WORKLOAD_ERROR = STATUS_ERROR,
    WORKLOAD_UNSTABLE,
} WorkloadStatus;

/* The last two are of a baseline's groups that have gone. */
typedef enum {
    GROUP_NEW,
    GROUP_KNOWN,
    GROUP_UNCHANGED,
    GROUP_FIXED,
    GROUP_NOT_RERUN,
    GROUP_STATUS_COUNT
} GroupStatus;

extern const char *const workload_status_names[], *const group_status_names[];

/* What one workload came to on one target. */
typedef struct {
    uint32_t target;      /* its index */
    const char *workload; /* its id */
    uint64_t ordinal;     /* its place in the whole stream */
    const char *name, *skeleton;
    WorkloadStatus status;
    const char *reason; /* for a pass or a failure: what only the native kernel has shown */
    double images, seconds;
    uint64_t examined, under_kvm, native;
    bool exhaustive;
    const char *script; /* NULL if it passed */
    Leads leads;
    WaivedList waived;
} WorkloadResult;

/* How many workloads have a result, and how many have each status. */
typedef struct {
    uint64_t workloads, pass, fail, skip, error, unstable;
    double seconds;
} StatusCounts;

typedef struct {
    TargetId target;
    StatusCounts counts;
    double images;
    uint64_t examined, under_kvm, native;
    const char *accel;       /* from accel_used() */
    uint64_t native_only;    /* workloads with a suspect that QEMU has not shown */
    uint64_t partly_covered; /* workloads of which not every image was */
} TargetCount;

typedef LIST(TargetCount) TargetCounts;

typedef struct {
    TargetId target;
    const char *skeleton;
    StatusCounts counts;
} SkeletonCount;

typedef LIST(SkeletonCount) SkeletonCounts;

/*
 * As it is stored: the workloads of one skeleton that show the same facts on one target. A summary
 * folds those of one bug into one.
 */
typedef struct {
    TargetId target;
    const char *skeleton;
    Consequence consequence;
    uint64_t workloads;
    const char *workload, *name; /* the id and the name of the first */
    const char *message;
    const char *script; /* of that workload; not in a summary */
    uint64_t ordinal;
    Signature facts;
    Signature signature; /* what its reproducer needs of those */
    Pairs profile;
    Texts members;               /* the ids of its workloads; not in a summary */
    Texts skeletons, signatures; /* of all that were folded into it */
    const Waiver *waiver;        /* that has it as known, or NULL */
    GroupStatus status;
    const char *note; /* of the known finding that covers it, or NULL */

    /* Of its reproducer; all NULL while it has none. */
    const char *reproducer, *steps, *command;
    const char *file;  /* from the campaign's folder, without a suffix */
    const char *state; /* in which its result shows the consequence; NULL if it does not */
    const char *race;  /* those of its result, in words; or NULL */
    bool verified;
    bool shrunk; /* else it only resembles its reproducer */

    /* Of one that an earlier campaign has left open; else NULL. */
    const char *since;    /* that campaign's folder */
    const char *unproven; /* why its reproducer has neither passed nor failed in this one */
} Group;

typedef LIST(Group) Groups;

/* Such a group, with all that its reproducer needs. It is GROUP_FIXED once that has passed. */
typedef struct {
    const char *id;
    Group group;
    Pairs profile;
    Options options;
} OpenFinding;

typedef LIST(OpenFinding) OpenFindings;

/* Whether it is of a test in shell, which is never shrunk. */
static inline bool group_is_of_script(const Group *group)
{
    return g_str_has_prefix(group->skeleton, "test ");
}

/* Of the file that shows a group's finding. */
static inline const char *group_suffix(const Group *group)
{
    return group->verified || group_is_of_script(group) ? "sh" : "jlang";
}

/* A minimised workload, which several groups may share. */
typedef struct {
    uint32_t target; /* its index */
    const char *id;
    Consequence consequence;
    const char *steps, *message;
    bool verified;       /* its shell test case has shown the consequence */
    const char *file;    /* in the folder of reproducers, without a suffix */
    const char *command; /* the options with which to run it */
    struct {
        const char *jlang, *sh, *xfstests; /* one of a shell test has only the second */
    } files;
    Result result;
    Leads leads;       /* these two are from that, and are there even without it */
    const char *state; /* in which it shows the consequence, or NULL */
    const char *race;  /* that it takes, or NULL */
} Reproducer;

typedef LIST(Reproducer) Reproducers;

#define REPRODUCER_FOLDER "findings"

/* A workload that a guided search has kept. */
typedef struct {
    uint32_t target; /* its index */
    const char *workload, *script;
    const char *traits; /* those that it was the first to reach: their bytes, in Base64 */
    uint32_t focused;   /* how many blocks of the focus it ran */
    double seconds;
    bool fertile; /* it passed, so its variations are worth running */
} Kept;

typedef LIST(Kept) KeptWorkloads;

typedef struct {
    const char *name, *module; /* the second is "" for the kernel itself */
    uint32_t address, size;    /* as in a trait; both 0 if the kernel has no function of the name */
} KernelFunction;

typedef LIST(KernelFunction) KernelFunctions;

/* How far a guided search has come on one target. */
typedef struct {
    TargetId target;
    uint64_t kept, blocks, shapes;
    /* Of --focus. */
    uint64_t bytes, bytes_run;
    Texts entered, missed, absent; /* functions; the last are inlined or not built */
} SearchState;

/* A workload that could not be judged, or has a suspect that only the native kernel has shown. */
typedef struct {
    TargetId target;
    const char *workload, *name;
    WorkloadStatus status;
    const char *reason, *script; /* or NULL */
} Problem;

typedef LIST(Problem) Problems;

/* What a campaign has found so far, and which of it is new. */
typedef struct {
    const char *folder;
    Options options; /* of its settings */
    uint32_t shard, shards;
    uint64_t done; /* results */
    double total;
    bool exact, complete;
    Texts kernel_names;     /* also of those that have no result yet */
    LIST(LeftOut) left_out; /* once for each profile */
    Texts unjudged;         /* as in a result; a text may come more than once */
    TargetCounts targets;   /* those that have a result */
    WaivedList waived;
    Groups parts;      /* before they are folded */
    Groups groups;     /* by target, then in the order of their first workloads */
    Groups gone;       /* the baseline's other groups */
    Problems problems; /* the first few */
    Waivers unused_known;
    LIST(SearchState) searches; /* of a guided campaign */
    ExitStatus exit;
} CampaignSummary;
