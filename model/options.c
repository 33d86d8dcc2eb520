/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/options.h"

#include "model/profile.h"
#include "model/testcase.h"

#include <inttypes.h>

const Options default_options = {
    .crashes = 1,
    .timers = TIMERS_ON,
    .plan = {.model = "nvme", .algorithm = "auto", .seed = 1, .permutations = 5, .budget = 4096},
};

/* After the kind come the placeholder, the help and, for a number, its limits. */
#define OPTION(name, field, group, kind, ...)                                          \
    {                                                                                  \
        name, offsetof(Options, field), sizeof default_options.field, OPTIONS_##group, \
            OPTION_##kind, .placeholder = __VA_ARGS__                                  \
    }

const Option option_table[] = {
    OPTION("fs", fs, TARGET, LIST, "PROFILE,...", "Shipped profiles or files (ext4)"),
    OPTION("kernel", kernel, TARGET, LIST, "KERNEL,...",
           "A bzImage, vmlinux, build tree, .deb, or debian:VERSION (Debian 12's)"),
    OPTION("mkfs-options", mkfs_options, MKFS, WORDS, "TEXT", "More arguments for mkfs"),
    OPTION("mount-options", mount_options, MOUNT, COMMAS, "TEXT", "More options for every mount"),
    OPTION("recovery-options", recovery_options, MOUNT, COMMAS, "TEXT",
           "More options for the mount after a crash"),
    OPTION("base", base, TRACING, TEXT, "IMAGE",
           "Start from a copy of this raw image, not from mkfs"),
    OPTION("reorder", reorder, TRACING, FLAG, NULL,
           "Trace on a drive that completes commands out of order, flushes first"),
    OPTION("cpus", cpus, TRACING, NUMBER, "N",
           "Trace on a guest with so many CPUs and NVMe queues (1)", 1, MAX_CPUS),
    OPTION("memory", memory, TRACING, BYTES, "SIZE",
           "Of each guest (384M; with the host's root, 1G)", MIN_MEMORY, MAX_MEMORY),
    OPTION("host-root", host_root, TRACING, FLAG, NULL,
           "Run the test among the host's files, which it can read and not change"),
    OPTION("root", root, TRACING, TEXT, "DIR", "The same, with this folder as the root"),
    OPTION("crashes", crashes, TRACING, NUMBER, "N",
           "Cut the power so often: again during each recovery, and after it (1)", 1, MAX_CRASHES),
    OPTION("fail", fail, TRACING, CHOICE, "none|writes|flushes|all",
           "Also have each such command fail in turn, before the power is cut (none)"),
    OPTION("timers", timers, TRACING, CHOICE, "off|commit|on|all",
           "How many of the ways are traced in which the kernel's timers may fire (on)"),
    OPTION("fill", fill, TRACING, FLAG, NULL,
           "Fill the free space with a marker first, to judge no_stale_data"),
    OPTION("setup", setup, PROGRAM, TEXT, "COMMANDS",
           "For a program: shell commands that make its files"),
    OPTION("check", check, PROGRAM, TEXT, "COMMANDS",
           "For a program: must succeed after each power cut"),
    OPTION("expect", expect, PROGRAM, COMMAS, "PROPERTY,...",
           "For a program: as the header '# expect:'"),
    OPTION("model", plan.model, IMAGES, NAME, "nvme|flush-only", "What a drive may lose (nvme)"),
    OPTION("algorithm", plan.algorithm, IMAGES, ALGORITHM, "NAME",
           "auto, sequential, random, heuristic or full (auto)"),
    OPTION("seed", plan.seed, IMAGES, NUMBER, "N", "For all that is random (1)", 0, INT64_MAX),
    OPTION("crash-points", plan.crash_points, IMAGES, CHOICE, "all|checkpoints|sampled",
           "When the power is cut (all; in a campaign of generated workloads, sampled)"),
    OPTION("torn", plan.torn, IMAGES, PIECES, "BYTES|none",
           "Tear every write into such pieces, or none (whole writes first, then blocks)", 512,
           1U << 30),
    OPTION("permutations", plan.permutations, IMAGES, NUMBER, "K",
           "For random: how many of each transaction (5)", 1, 1000000),
    OPTION("budget", plan.budget, IMAGES, NUMBER, "IMAGES",
           "The most images that one test examines (4096; for guarantees, 256; with --guided, 48)",
           1, 1000000000),
    OPTION("prune", plan.prune, IMAGES, CHOICE, "uses|reads",
           "For auto: by the sectors that a guest looks at, or all that it reads (uses)"),
    OPTION("strict", plan.strict, IMAGES, FLAG, NULL, "Waive nothing: every breach is a finding"),
    OPTION("preset", preset, BOUNDS, NAME, "seq-1|seq-2|seq-3|data|metadata|nested|wide|all",
           "The defaults of the next four (seq-1; with --guided, wide)"),
    OPTION("length", length, BOUNDS, COMMAS, "N,...",
           "How many core operations a workload has, such as 2 or 1-3 (1)"),
    OPTION("operations", operations, BOUNDS, COMMAS, "NAME,...",
           "The core operations (ACE's; 'wide' is all)"),
    OPTION("files", files, BOUNDS, COMMAS, "PATH,...",
           "The files that they name (foo and bar, in the root, A and B)"),
    OPTION("ranges", ranges, BOUNDS, COMMAS, "NAME,...",
           "Where data changes (append, start, middle, end; 'wide' is all)"),
    OPTION("sample", sample, BOUNDS, NUMBER, "COUNT",
           "Take so many of each length, chosen by --seed", 1, 1000000000000),
    OPTION("old-files", old_files, BOUNDS, FLAG, NULL,
           "Have every file there, and durable, before a workload begins"),
    OPTION("guided", guided, SEARCH, FLAG, NULL,
           "Draw workloads of the shapes that bugs have, from all operations"),
    OPTION("focus", focus, SEARCH, COMMAS, "PATH|FUNCTION|PATCH",
           "With --guided: keep and vary the workloads that reach this code of the kernel"),
    OPTION(
        "races", races, SEARCH, CHOICE, "some|off|only",
        "With --guided: how many workloads hold one task in the kernel while another runs (some)"),
    OPTION("vary", vary, SEARCH, FLAG, NULL,
           "Give some workloads the profile's variants of mkfs and mount, as --guided does"),
    OPTION("corpus", corpus, CAMPAIGN, TEXT, "DIR",
           "With --guided: also try what a campaign with --focus kept, on any kernel"),
    OPTION("seed", plan.seed, GENERATE, NUMBER, "N", "For the order, and so for a sample (1)", 0,
           INT64_MAX),
    OPTION("fs", fs, GENERATE, LIST, "PROFILE,...",
           "Leave out what one of these profiles cannot run"),
    OPTION("id", id, GENERATE, TEXT, "ID", "Only the first workload whose id begins so"),
    OPTION("count", count, GENERATE, FLAG, NULL, "Only count them"),
    OPTION("format", workload_format, GENERATE, CHOICE, "line|json|jlang|shell",
           "How each is written (line; with --out, jlang)"),
    OPTION("json", json, GENERATE, FLAG, NULL, "Print a line of JSON for each"),
    OPTION("out", out, GENERATE, TEXT, "DIR", "Write a file for each there"),
    OPTION("time", time, CAMPAIGN, DURATION, "DURATION",
           "Start no workload after so long, such as 90s, 45m or 8h", 1, 366UL * 86400),
    OPTION("time", time, CLOCK, DURATION, "DURATION",
           "Examine no image after so long, such as 90s or 45m, and spread them over each trace", 1,
           366UL * 86400),
    OPTION("shard", shard, CAMPAIGN, TEXT, "I/N", "Run only part I, from 1, of N"),
    OPTION("after", after, CAMPAIGN, LIST, "DIR",
           "First run the open findings of this earlier campaign; give several oldest first"),
    OPTION("known", known, PRECEDENTS | OPTIONS_KNOWN, TEXT, "FILE", "Findings that are not new"),
    OPTION("accept", accept, VERDICT, FLAG, NULL, "Add those that are new to that file"),
    OPTION("baseline", baseline, PRECEDENTS, TEXT, "DIR",
           "An earlier campaign, whose findings are not new"),
    OPTION("junit", junit, VERDICT, TEXT, "FILE", "Write JUnit XML too"),
    OPTION("isolation", isolation, POOL, CHOICE, "warm|fresh",
           "Reuse guests, or boot one for each image (warm)"),
    OPTION("fsck", fsck, POOL, CHOICE, "auto|guest",
           "Let the host try fsck first, in a sandbox, or leave it to the guest (auto)"),
    OPTION("jobs", jobs, POOL, NUMBER, "N", "How many guests work at once (one for each core)", 1,
           256),
    OPTION("backend", backend, BACKEND, CHOICE, "auto|qemu",
           "Run the kernel as a process where that can be, or only in QEMU ($POWERCUT_BACKEND, or "
           "auto)"),
    OPTION("accel", accel, MACHINE, CHOICE, "auto|tcg|kvm",
           "How QEMU runs the guests that examine images ($POWERCUT_ACCEL, or auto)"),
    OPTION("timeout", timeout, MACHINE, NUMBER, "SECONDS",
           "For each step of an examination (60), a workload (600; in a search 40) or a boot (120)",
           1, 86400),
    OPTION("no-explain", no_explain, POOL, FLAG, NULL,
           "Do not shrink the images of findings to their causes"),
    OPTION("out", out, FOLDER, TEXT, "DIR", "The folder of the run, with its traces and results"),
    OPTION("json", json, OUTPUT, FLAG, NULL, "Print JSON"),
    OPTION("verbose", verbose, OUTPUT, FLAG, NULL, "Print every state and whole logs"),
    OPTION("all-trees", all_trees, TREES, FLAG, NULL,
           "In JSON, write even large trees out for every state"),
    OPTION("markdown", markdown, MATRIX, FLAG, NULL, "Print the matrix as Markdown"),
    OPTION("host-root", host_root, CONSENT, FLAG, NULL,
           "Let the folder's tests read the host's files, if they ask to"),
    OPTION("root", root, CONSENT, TEXT, "DIR", "The same for this folder, if it is their root"),
    OPTION("kernel", recovery_kernel, RECOVERY, TEXT, "KERNEL",
           "Recover the images with this one, as to try a patch (that of the trace)"),
    OPTION("state", state, CRASH, TEXT, "ID", "The state, or the start of its id"),
    OPTION("writes", writes, CRASH, TEXT, "LIST",
           "In place of a state, the writes on the disk, such as 1-9,12"),
    OPTION("output", output, EXPORT | OPTIONS_MKBASE, TEXT, "FILE", "Where the image goes"),
    OPTION("format", export_format, EXPORT, CHOICE, "raw|dm-log-writes",
           "One crash image, or the whole trace (raw)"),
    OPTION("command", command, SHELL, TEXT, "TEXT",
           "Run this and end; standard input, if that is no terminal"),
    OPTION("programs", programs, SHELL, COMMAS, "NAME,...",
           "Programs of the host to bring along, such as debugfs"),
    OPTION("gdb", gdb, SHELL, TEXT, "SOCKET", "Make this socket, and wait on it for gdb to boot"),
    OPTION("output", output, REPORT, TEXT, "PATH",
           "Where the page goes (DIR/report.html), or the mails (DIR/mail)"),
    OPTION("format", report_format, REPORT, CHOICE, "html|mail",
           "One page, or a text and a disk image for each finding (html)"),
    OPTION("plugin", plugin, REPORT | OPTIONS_POOL, TEXT, "PROGRAM",
           "Run this where a stored profile names a plug-in that is not installed"),
    OPTION("timeout", timeout, REPORT, NUMBER, "SECONDS", "For each run of a plug-in (20)", 1,
           86400),
    OPTION("from", from, IMPORT, TEXT, "MARK", "Crash only after this mark (the first)"),
    OPTION("to", to, IMPORT, TEXT, "MARK", "And only before this one (the end)"),
    OPTION("fua-write", fua_write, IMPORT, CHOICE, "newer|older",
           "Assume it is this, where the log has no order for it and a plain write"),
    OPTION("base", base, IMPORT, TEXT, "IMAGE", "The disk as it was before the log (zeroes)"),
    OPTION("size", size, IMPORT, BYTES, "BYTES", "The size of the disk (as far as the log writes)",
           4096, MAX_DISK_SIZE),
    OPTION("test", test, IMPORT, TEXT, "TEST", "A test case, for its headers and its check"),
    OPTION("size", size, MKBASE, BYTES, "BYTES",
           "The size of the disk (the profile's, and 2M for the GPT)", 4U << 20, MAX_DISK_SIZE),
    OPTION("from", from, MKBASE, TEXT, "FOLDER|TARBALL", "What the file system is to hold"),
    OPTION("force", force, MKBASE, FLAG, NULL, "Replace the file if it exists"),
    OPTION("test", test, CRASH, TEXT, "NAME", "Take the state from this test"),
    OPTION("fs", of_fs, CRASH, TEXT, "PROFILE", "Take the state from this profile"),
    OPTION("algorithms", algorithms, COMPARE, COMMAS, "NAME,...", "Which to compare (all)"),
    OPTION("seeds", seeds, COMPARE, COMMAS, "N,...",
           "Run each with all of these, such as 1-5 (--seed)"),
    OPTION("csv", csv, COMPARE, TEXT, "FILE", "Write the table as CSV too (DIR/compare.csv)"),
    OPTION("svg", svg, COMPARE, TEXT, "FILE", "Write a plot too (DIR/compare.svg)"),
    OPTION("available", available, KERNEL, FLAG, NULL, "For list: also ask Debian what it offers"),
    OPTION("debug", debug, KERNEL, FLAG, NULL, "For build: with KASAN and lockdep"),
    OPTION("config", config, KERNEL, LIST, "FILE", "For build: one more fragment of configuration"),
    OPTION("output", output, KERNEL, TEXT, "DIR", "For build: the build tree (in the cache)"),
    OPTION("tearing", plan.tearing, IMPLIED, CHOICE, "default|pieces|none"),
    OPTION("imported", imported, IMPLIED, FLAG, NULL),
    OPTION("sector-size", sector_size, IMPLIED, BYTES, NULL, NULL, 512, 4096),
    {NULL},
};

G_STATIC_ASSERT(G_N_ELEMENTS(option_table) <= MAX_OPTIONS);
G_STATIC_ASSERT(offsetof(Options, given) <= OPTIONS_SIZE);

/* `tearing` goes with `torn`, which it explains. */
void options_copy(Options *to, const Options *from, unsigned groups)
{
    for (const Option *option = option_table; option->name; option++) {
        if (option->group & groups && from->given[option->offset]) {
            memcpy((char *)to + option->offset, (const char *)from + option->offset, option->size);
            to->given[option->offset] = true;
        }
    }
    if (groups & OPTIONS_IMAGES && OPTION_GIVEN(from, plan.torn)) {
        OPTION_SET(to, plan.tearing, from->plan.tearing);
    }
}

void options_set_plan(Options *options, const Plan *plan)
{
    options->plan = *plan;
    memset(&OPTION_GIVEN(options, plan), true, sizeof *plan);
    OPTION_GIVEN(options, plan.strict) = plan->strict;
}

char *option_text(const Options *options, const Option *option)
{
    if (option->kind == OPTION_CHOICE) {
        g_auto(GStrv) words = g_strsplit(option->placeholder, "|", -1);

        return g_strdup(words[OPTION_FIELD(unsigned, options, option)]);
    }
    return option->kind >= OPTION_NUMBER
               ? g_strdup_printf("%" PRIu64, OPTION_FIELD(uint64_t, options, option))
           : option->kind >= OPTION_TEXT
               ? g_strdup(OPTION_FIELD(const char *, options, option))
               : g_strdup(OPTION_FIELD(bool, options, option) ? "" : NULL);
}

const char *options_difference(const Options *a, const Options *b, unsigned groups)
{
    for (const Option *option = option_table; option->name; option++) {
        g_autofree char *first = option->group & groups ? option_text(a, option) : NULL;
        g_autofree char *second = option->group & groups ? option_text(b, option) : NULL;

        if (g_strcmp0(first, second) != 0) {
            return option->name;
        }
    }
    return groups & OPTIONS_IMAGES && a->plan.tearing != b->plan.tearing ? "torn" : NULL;
}

const char *options_first_given(const Options *options, unsigned groups)
{
    const Option *option = option_table;

    while (option->name && !(option->group & groups && options->given[option->offset])) {
        option++;
    }
    return option->name;
}
