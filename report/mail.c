/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "report/mail.h"

#include "common/version.h"
#include "report/damage.h"
#include "report/details.h"
#include "report/replay.h"

#include <inttypes.h>

#define WIDTH 72
#define MAX_SUBJECT 60
#define MAX_LOG_LINES 40
#define MAX_WRITES 20
#define MAX_SOURCE_LINES 200

/* Each of these writes an empty line first. */
G_GNUC_PRINTF(2, 3) static void paragraph(GString *text, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *prose = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *printable = text_printable(prose, false);
    g_auto(GStrv) words = g_strsplit(printable, " ", -1);
    glong column = WIDTH;

    for (char **word = words; *word; word++) {
        glong length = g_utf8_strlen(*word, -1);
        bool fits = column + 1 + length <= WIDTH;

        g_string_append_printf(text, "%c%s", fits ? ' ' : '\n', *word);
        column = fits ? column + 1 + length : length;
    }
    g_string_append_c(text, '\n');
}

static void quote(GString *text, const char *lines, unsigned most, bool numbered)
{
    g_autofree char *printable = text_printable(lines, true);
    g_auto(GStrv) all = g_strsplit(g_strchomp(printable), "\n", -1);
    unsigned count = g_strv_length(all);

    g_string_append_c(text, '\n');
    for (unsigned i = 0; i < MIN(count, most); i++) {
        if (numbered) {
            g_string_append_printf(text, "%4u", i + 1);
        }
        g_string_append_printf(text, "%s%s\n", *all[i] ? "  " : "", all[i]);
    }
    if (count > most) {
        g_string_append_printf(text, "  (%u more lines)\n", count - most);
    }
}

static void write_subject(GString *text, const Letter *letter, const char *damage)
{
    const Finding *finding = letter->finding;
    g_autofree char *what = g_strdup_printf("%s: %s", letter->job->profile->type, damage);
    g_autofree char *printable = text_printable(what, false);
    bool is_long = g_utf8_strlen(printable, -1) > MAX_SUBJECT;
    g_autofree char *head =
        g_utf8_substring(printable, 0, is_long ? MAX_SUBJECT : g_utf8_strlen(printable, -1));

    g_string_append_printf(text, "Subject: [BUG] %s%s after %s\n", head, is_long ? "..." : "",
                           finding->failure ? "an I/O error" : "a power cut");
}

static char *describe_drives(const Profile *profile)
{
    static const char *const others[] = {[MEDIUM_ZONED] = "zoned NVMe, with a volatile write cache",
                                         [MEDIUM_NAND] = "raw NAND flash, with pages of 2 KiB",
                                         [MEDIUM_NOR] = "raw NOR flash",
                                         [MEDIUM_PMEM] =
                                             "persistent memory, behind volatile CPU caches"};
    unsigned plain = profile->drives - (profile->medium != MEDIUM_NVME);
    GString *text = g_string_new(NULL);

    if (plain) {
        g_string_printf(text,
                        "%u NVMe drive%s of %" PRIu64 " MiB, with %" PRIu64
                        "-byte sectors and a volatile write cache",
                        plain, plural(plain), profile->size >> 20, profile->sector_size);
    }
    if (profile->medium != MEDIUM_NVME) {
        g_string_append_printf(text, "%s%" PRIu64 " MiB of %s", plain ? "; and " : "",
                               profile->size >> 20, others[profile->medium]);
    }
    return g_string_free(text, FALSE);
}

static void write_setting(GString *text, const Letter *letter)
{
    const Profile *profile = letter->job->profile;
    const Options *options = &letter->job->options;
    KernelId kernel = letter->result->kernel;
    g_autofree char *drives = describe_drives(profile);
    g_autofree char *mkfs = replay_mkfs(profile), *mount = replay_mount(profile, false),
                    *commands = g_strjoin(
                        "\n", options->base ? "# An existing image was used." : mkfs, mount, NULL);

    kernel.name = kernel.release;
    if (letter->result->recovered_by) {
        paragraph(text, "The disk was recovered by the kernel %s, and written as follows.",
                  letter->result->recovered_by);
    }
    paragraph(text,
              "This is on kernel %s, x86-64, in QEMU. It has %s. The file system is made and "
              "mounted so:",
              kernel_label(&kernel).text, drives);
    quote(text, commands, G_MAXUINT, false);
    if (letter->result->tools) {
        paragraph(text, "The tools are those of %s.", letter->result->tools);
    }
}

static void write_steps(GString *text, const Letter *letter)
{
    static const Pair helpers[] = {
        {"fsync ", "\"fsync\" opens its path and makes that call. "},
        {"fdatasync ", "\"fdatasync\" opens its path and makes that call. "},
        {"exchange ", "\"exchange\" is renameat2() with RENAME_EXCHANGE. "},
        {"checkpoint", "\"checkpoint\" makes no call, and marks what should be durable by then. "},
        {"writeback", "\"writeback\" does what the kernel's timers would. "},
        {"hold ", "'hold' starts a command and stops it at that place in the kernel, until "
                  "'release'. "},
        {"check(", "check() runs after the recovery, and should succeed. "},
    };
    const TestCase *test = letter->job->test;
    g_autoptr(GString) legend = g_string_new(NULL);

    if (letter->job->options.imported || test->xfstest || test->command) {
        paragraph(text, "The workload is %s%s.",
                  test->xfstest   ? "the xfstest "
                  : test->command ? "this: "
                                  : "from a dm-log-writes log, ",
                  test->xfstest   ? test->xfstest
                  : test->command ? test->command
                                  : test->name);
        if (test->own_options && *test->own_options) {
            paragraph(text, "What --setup makes is on the disk before that, and --check should "
                            "succeed after the recovery:");
            quote(text, test->own_options + 1, G_MAXUINT, false);
        }
        return;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(helpers); i++) {
        g_string_append(legend, strstr(test->script, helpers[i].key) ? helpers[i].value : "");
    }
    paragraph(text,
              "These steps run in the root of the mount. %s%sThe power is cut in the workload, or "
              "after it.",
              test->has_setup ? "What the set-up makes is on the disk before the workload begins. "
                              : "",
              legend->str);
    quote(text, test->script, G_MAXUINT, true);
}

static void write_sources(GString *text, const Letter *letter)
{
    EACH(source, letter->sources) {
        paragraph(text, "This is %s:", source->key);
        quote(text, source->value, letter->attachment ? MAX_SOURCE_LINES : G_MAXUINT, false);
    }
}

static void write_outcome(GString *text, const Letter *letter)
{
    const Finding *finding = letter->finding;
    const char *log = details_telling_log(finding);

    if (finding->timing) {
        paragraph(text, "It takes %s.", finding->timing);
    }
    if (finding->failure) {
        paragraph(text, "First the drive fails: %s.", finding->failure);
    }
    if (finding->earlier_cuts.count) {
        paragraph(text,
                  "It takes %zu power cuts. Each after the first falls in the recovery from "
                  "the one before, or soon after that.",
                  finding->earlier_cuts.count + (*finding->state != '\0'));
    }
    if (finding->promise) {
        paragraph(text, "Expected, of %s: %s (%s).", finding_shown_path(finding), finding->expected,
                  finding->promise);
        paragraph(text, "Found: %s.", finding->found);
    } else {
        paragraph(text, "Expected: %s.", properties[finding->property].asks);
        paragraph(text, "Found: %s", finding->message);
    }
    if (*log) {
        quote(text, log, MAX_LOG_LINES, false);
    }
}

/* A torn write is among the lost and the kept, so it may have been @listed. */
static void list_writes(GString *lines, const char *fate, Writes writes, Writes listed)
{
    EACH(write, writes) {
        if (writes_have(listed, write)) {
            continue;
        }
        g_string_append_printf(lines, "write %u, %s: %" PRIu64 " bytes at %" PRIu64, write->id,
                               write->pieces.count && !write->whole ? "torn" : fate, write->length,
                               write->offset);
        if (write->drive) {
            g_string_append_printf(lines, " of drive %u", write->drive);
        }
        g_string_append_printf(lines, "%s%s%s\n", write->fua ? ", FUA" : "",
                               write->what ? ", " : "", or_empty(write->what));
    }
}

static void write_cause(GString *text, const Letter *letter)
{
    const Explanation *explanation = letter->finding->explanation;
    g_autoptr(GString) lines = g_string_new(NULL);

    if (explanation) {
        paragraph(text,
                  "With the workload's writes numbered in the order of their submission, "
                  "this happens because %s.",
                  explanation->text);
        list_writes(lines, "lost", explanation->lost, (Writes){0});
        list_writes(lines, "on the disk", explanation->kept, explanation->lost);
    } else if (*letter->finding->state) {
        paragraph(text, "The writes that cause it have not been narrowed down.");
    }
    if (lines->len) {
        quote(text, lines->str, MAX_WRITES, false);
    }
    if (letter->finding->calls) {
        paragraph(text, "The calls that matter: %s.", letter->finding->calls);
    }
    EACH(race, letter->result->races) {
        paragraph(text, "It takes a race: %s.", *race);
    }
    if (letter->result->caveat) {
        paragraph(text, "Note: %s.", letter->result->caveat);
    }
}

static void write_reproducer(GString *text, const Letter *letter)
{
    if (letter->attachment) {
        g_autofree char *commands = g_strdup_printf("tar -xf %s.tar.xz\nsh %s/" MAIL_SCRIPT,
                                                    letter->attachment, letter->attachment);

        paragraph(text, "The attachment has the disk as the power cut left it, and a script that "
                        "mounts a copy and shows the damage. Run it as root, in a machine that "
                        "may crash:");
        quote(text, commands, G_MAXUINT, false);
        paragraph(text,
                  "The image tests recovery. If the fault is in what was written, a fix "
                  "shows only when the steps are run again.%s",
                  letter->has_xfstest ? " The file \"" MAIL_XFSTEST "\" has them as a test for "
                                        "xfstests. That passes if the bug needs a write to be "
                                        "lost, or an earlier power cut."
                                      : "");
    } else if (!*letter->finding->state) {
        paragraph(text, "This happens before the last power cut, so there is no image of it.");
    }
    paragraph(text,
              "It was found with powercut " VERSION
              ", and confirmed on a freshly booted kernel%s%s",
              !letter->attachment ? ""
              : letter->test_file ? ". The attachment has the test case and all logs too"
                                  : ". The attachment has all logs too",
              letter->result->command ? ":" : ".");
    if (letter->result->command) {
        quote(text, letter->result->command, G_MAXUINT, false);
    }
}

char *mail_logs(const Finding *finding)
{
    GString *text = g_string_new(NULL);

    for (Step step = 0; step < G_N_ELEMENTS(finding->logs.of); step++) {
        g_autofree char *log = text_printable(or_empty(finding->logs.of[step]), true);

        if (*g_strchomp(log)) {
            g_string_append_printf(text, "=== %s\n%s\n", step_names[step], log);
        }
    }
    return g_string_free(text, FALSE);
}

char *mail_text(const Letter *letter)
{
    g_autoptr(Arena) arena = arena_new();
    const char *damage = damage_in_words(arena, letter->result, letter->finding);
    GString *text = g_string_new(NULL);

    write_subject(text, letter, damage);
    paragraph(text, "After the steps below%s, %s.",
              *letter->finding->state || letter->finding->earlier_cuts.count ? " and a power cut"
                                                                             : "",
              damage);
    write_setting(text, letter);
    write_steps(text, letter);
    write_sources(text, letter);
    write_outcome(text, letter);
    write_cause(text, letter);
    write_reproducer(text, letter);
    return g_string_free(text, FALSE);
}
