/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every option, declared once: for parsing, --help, the man page, the completion and job.json. */
#pragma once

#include "common/arena.h"
#include "model/branch.h"

/* Each of these is in the order of the words in its option's placeholder. */
typedef enum { ACCEL_AUTO, ACCEL_TCG, ACCEL_KVM } Accel;
typedef enum { BACKEND_AUTO, BACKEND_QEMU } BackendChoice;
typedef enum { CRASH_ANYWHERE, CRASH_AT_CHECKPOINTS, CRASH_SAMPLED } CrashPoints;
typedef enum { PRUNE_BY_USES, PRUNE_BY_READS } Prune;
typedef enum { ISOLATION_WARM, ISOLATION_FRESH } Isolation;
typedef enum { FSCK_AUTO, FSCK_IN_GUEST } FsckPlace;
typedef enum { AS_LINE, AS_JSON, AS_JLANG, AS_SHELL } WorkloadFormat;
typedef enum { EXPORT_RAW, EXPORT_LOG } ExportFormat;
typedef enum { REPORT_HTML, REPORT_MAIL } ReportFormat;
typedef enum { FUA_IS_NEWER, FUA_IS_OLDER } FuaWrite;

/* What a plan's `torn` means. */
typedef enum {
    TEARING_DEFAULT, /* whole writes first, then blocks, if the model tears */
    TEARING_PIECES,  /* of that size from the start */
    TEARING_NONE,
} Tearing;

/* Which crash images of a trace are wanted. They are made again from it whenever needed. */
typedef struct {
    const char *model, *algorithm;
    uint64_t seed, torn, permutations, budget;
    CrashPoints crash_points;
    Prune prune;
    Tearing tearing;
    bool strict; /* nothing is waived */
} Plan;

#define OPTIONS_SIZE 864

/* A field has its option's name. What was not given is as in default_options: mostly 0 or NULL. */
typedef struct {
    Texts fs, kernel;

    /* tracing; the last two are of a trace that comes from a log */
    const char *mkfs_options, *mount_options, *recovery_options, *base;
    const char *root;
    uint64_t cpus, memory, crashes;
    Fail fail;
    Timers timers;
    bool reorder, fill, host_root;
    bool imported;
    uint64_t sector_size;

    Plan plan;

    /* the bounds of generated workloads */
    const char *preset, *length, *operations, *files, *ranges;
    uint64_t sample;
    bool old_files;

    /* how a campaign searches */
    bool guided, vary;
    enum { RACES_SOME, RACES_OFF, RACES_ONLY } races;
    const char *focus, *corpus;

    /* guests */
    uint64_t jobs, timeout;
    Isolation isolation;
    FsckPlace fsck;
    Accel accel;
    BackendChoice backend;
    const char *recovery_kernel, *gdb;

    /* of one command, or a few */
    const char *out, *output, *id, *shard, *known, *baseline, *junit, *plugin, *state, *writes,
        *test, *of_fs, *command, *programs, *from, *to, *algorithms, *seeds, *csv, *svg;
    bool json, verbose, markdown, no_explain, count, accept, force, available, debug, all_trees;
    uint64_t time, size;
    WorkloadFormat workload_format;
    ExportFormat export_format;
    ReportFormat report_format;
    FuaWrite fua_write;
    Texts config, after;
    const char *setup, *check, *expect;
    unsigned after_dashes; /* how many of the arguments followed "--" */

    bool given[OPTIONS_SIZE]; /* by the offset of the field */
} Options;

extern const Options default_options;

/* Returns the folder that a test's functions have as their root, or NULL for the guest's own. */
static inline const char *options_root(const Options *options)
{
    return options->root && *options->root ? options->root : options->host_root ? "/" : NULL;
}

#define OPTION_GIVEN(options, field) ((options)->given[offsetof(Options, field)])
#define OPTION_SET(options, field, value) \
    ((options)->field = (value), OPTION_GIVEN(options, field) = true)

typedef enum {
    OPTIONS_TARGET = 1 << 0, /* file systems and kernels */
    OPTIONS_TRACING = 1 << 1,
    OPTIONS_IMAGES = 1 << 2,
    OPTIONS_POOL = 1 << 3,
    OPTIONS_FOLDER = 1 << 4,
    OPTIONS_OUTPUT = 1 << 5,
    OPTIONS_EXPORT = 1 << 6,
    OPTIONS_COMPARE = 1 << 7,
    OPTIONS_KERNEL = 1 << 8,
    OPTIONS_BOUNDS = 1 << 9,
    OPTIONS_GENERATE = 1 << 10,
    OPTIONS_CAMPAIGN = 1 << 11,
    OPTIONS_VERDICT = 1 << 12,
    OPTIONS_MATRIX = 1 << 13,
    OPTIONS_MKFS = 1 << 14,
    OPTIONS_MOUNT = 1 << 15,
    OPTIONS_MACHINE = 1 << 16,
    OPTIONS_PRECEDENTS = 1 << 17,
    OPTIONS_CRASH = 1 << 18,
    OPTIONS_SHELL = 1 << 19,
    OPTIONS_REPORT = 1 << 20,
    OPTIONS_IMPORT = 1 << 21,
    OPTIONS_MKBASE = 1 << 22,
    OPTIONS_CLOCK = 1 << 23,
    OPTIONS_TREES = 1 << 24,
    OPTIONS_IMPLIED = 1 << 25, /* stored, but on no command line */
    OPTIONS_SEARCH = 1 << 26,
    OPTIONS_CONSENT = 1 << 27,
    OPTIONS_PROGRAM = 1 << 28,
    OPTIONS_KNOWN = 1 << 29,
    OPTIONS_BACKEND = 1 << 30,
    OPTIONS_RECOVERY = 1U << 31,
    OPTIONS_TRACE = OPTIONS_TRACING | OPTIONS_MKFS | OPTIONS_MOUNT,
    OPTIONS_GUESTS = OPTIONS_POOL | OPTIONS_MACHINE | OPTIONS_BACKEND,
    OPTIONS_SUMMARY = OPTIONS_VERDICT | OPTIONS_PRECEDENTS,
} OptionGroup;

typedef enum {
    OPTION_FLAG,
    OPTION_LIST,   /* may be given again, for more items */
    OPTION_CHOICE, /* the index of one of the words in its placeholder */
    /* Texts. */
    OPTION_TEXT,
    OPTION_WORDS,  /* may be given again, and is joined by blanks */
    OPTION_COMMAS, /* or by commas */
    OPTION_NAME,   /* one of the words in its placeholder */
    OPTION_ALGORITHM,
    /* Numbers. */
    OPTION_NUMBER,
    OPTION_BYTES,
    OPTION_PIECES, /* the same, or "none" */
    OPTION_DURATION,
} OptionKind;

typedef struct {
    const char *name;
    size_t offset, size; /* of its field */
    unsigned group;
    OptionKind kind;
    const char *placeholder, *help;
    uint64_t low, high;
} Option;

#define MAX_OPTIONS 120

/* It ends in one without a name. Two of one name are for different commands. */
extern const Option option_table[];

#define OPTION_FIELD(Type, options, option) (*(Type *)((char *)(options) + (option)->offset))

/* Copies those of @groups that were given. */
void options_copy(Options *to, const Options *from, unsigned groups);

/* Makes @plan that of @options, as if all of it had been given. */
void options_set_plan(Options *options, const Plan *plan);

/* Returns the value of an option that is no list, as a command line has it; NULL if it has none. */
char *option_text(const Options *options, const Option *option);

/* Returns the name of an option of @groups, none of them a list, on which they differ; or NULL. */
const char *options_difference(const Options *a, const Options *b, unsigned groups);

/* Returns the name of one of @groups that was given, or NULL. */
const char *options_first_given(const Options *options, unsigned groups);
