/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a command of the host can do with a guest's disk, and what it cannot. */
#include "common/arena.h"
#include "common/file.h"
#include "tests/unit/unit.h"
#include "vm/host-command.h"

#define DISK "0123456789"

/* Returns what the command printed, or NULL if it failed. The disk must not change. */
static char *run(const char *line, const char *file, GArray *reads)
{
    g_autoptr(GString) text = g_string_new(line);
    g_auto(Fd) disk = file_anonymous(0, NULL);
    g_auto(GStrv) argv = NULL;
    HostRunner *runner = NULL;

    g_string_replace(text, "FILE", file, 0);
    g_assert_true(g_shell_parse_argv(text->str, NULL, &argv, NULL) &&
                  file_write_at(disk, DISK, strlen(DISK), 0));

    HostCommand *command = host_command_new(argv);
    g_auto(HostRun) run = {.seconds = 1};
    char *output =
        host_command_run(command, &runner, disk, &run) && !run.status ? g_strdup(run.output) : NULL;
    g_autofree char *after = file_read_text(disk);

    g_assert_cmpstr(after, ==, DISK);
    if (reads) {
        g_array_append_vals(reads, run.reads->data, run.reads->len);
    }
    g_clear_pointer(&runner, host_runner_free);
    host_command_free(command);
    return output;
}

static void test_reads_are_followed(void)
{
    g_autoptr(GArray) reads = g_array_new(FALSE, FALSE, sizeof(Extent));
    g_autofree char *output = run("tail -c 3 {device}", "", reads);

    g_assert_cmpstr(output, ==, "789");
    g_assert_cmpuint(reads->len, >, 0);
    g_assert_cmpuint(
        g_array_index(reads, Extent, 0).offset + g_array_index(reads, Extent, 0).length, >=, 10);
}

/* The server keeps the position, and serves short reads from a page that it has read once. */
static void test_short_reads_count_as_short(void)
{
    g_autoptr(GArray) reads = g_array_new(FALSE, FALSE, sizeof(Extent));
    g_autofree char *output = run("head {device}", "", NULL),
                    *part = run("head -c 4 {device}", "", reads);

    g_assert_cmpstr(output, ==, DISK);
    g_assert_cmpstr(part, ==, "0123");
    g_assert_cmpuint(reads->len, ==, 1);
    g_assert_cmpuint(g_array_index(reads, Extent, 0).length, ==, 4);
}

/* The C library's own read would be at another position than the one that the server keeps. */
static void test_a_read_past_the_server_does_not_count(void)
{
    static const char text[] = "#include <stdio.h>\n#include <unistd.h>\n"
                               "int main(int n, char **v) { FILE *f = fopen(v[1], \"r\"); if (n > "
                               "2) lseek(fileno(f), 2, 0); putchar(getc(f)); }";
    g_autofree char *source = scratch_file("mixes.c", text, strlen(text)),
                    *program = scratch_path("mixes"),
                    *build = g_strdup_printf("cc '%s' -o '%s'", source, program);

    g_assert_true(g_spawn_command_line_sync(build, NULL, NULL, NULL, NULL));

    g_autofree char *alone = run("FILE {device}", program, NULL);
    g_assert_cmpstr(alone, ==, "0");
    g_assert_null(run("FILE {device} seek", program, NULL));
}

static void test_all_else_is_refused(void)
{
    static const char *const lines[] = {"tail FILE",
                                        "rm FILE",
                                        "truncate -s 0 {device}",
                                        "sh -c 'echo x >\"$0\"' {device}",
                                        "sh -c '(true) || exit 1'",
                                        "sh -c 'exec /bin/true'",
                                        "sh -c 'while :; do :; done'"};
    g_autofree char *file = scratch_file("private", "text", 4),
                    *allowed = run("sh -c 'echo fine'", "", NULL);

    g_assert_cmpstr(allowed, ==, "fine\n");
    for (size_t i = 0; i < G_N_ELEMENTS(lines); i++) {
        g_assert_null(run(lines[i], file, NULL));
    }
    g_assert_true(g_file_test(file, G_FILE_TEST_EXISTS));
}

static void test_writes_are_listed_and_not_made(void)
{
    g_auto(GStrv) argv = g_strsplit("shred -x -n 0 -z -s 4 {device}", " ", -1);
    HostCommand *command = host_command_new(argv);
    g_auto(Fd) disk = file_anonymous(0, NULL);
    HostRunner *runner = NULL;

    g_assert_true(file_write_at(disk, DISK, strlen(DISK), 0));
    for (int allowed = 1; allowed >= 0; allowed--) {
        g_auto(HostRun) run = {5, .may_write = allowed};

        g_assert_true(host_command_run(command, &runner, disk, &run));
        g_assert_cmpint(run.status == 0, ==, allowed);
        g_assert_cmpuint(run.writes->len, ==, (unsigned)allowed);
        EACH_IN(const HostWrite, write, run.writes) {
            g_assert_cmpuint(write->extent.offset, ==, 0);
            g_assert_cmpmem(write->bytes, write->extent.length, "\0\0\0", 4);
        }
    }
    g_autofree char *after = file_read_text(disk);
    g_assert_cmpstr(after, ==, DISK);
    host_runner_free(runner);
    host_command_free(command);
}

void add_sandbox_tests(void)
{
    g_test_add_func("/sandbox/reads", test_reads_are_followed);
    g_test_add_func("/sandbox/short-reads", test_short_reads_count_as_short);
    g_test_add_func("/sandbox/mixed-reads", test_a_read_past_the_server_does_not_count);
    g_test_add_func("/sandbox/writes", test_writes_are_listed_and_not_made);
    g_test_add_func("/sandbox/refusals", test_all_else_is_refused);
}
