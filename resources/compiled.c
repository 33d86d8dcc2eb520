/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "resources/compiled.h"

#include "common/durable.h"
#include "common/file.h"
#include "formats/testcase-file.h"
#include "workloads/compile.h"

#define PROGRAMS_FOLDER "programs"

static const char *stored_path(Arena *arena, const char *folder, const char *source)
{
    g_autofree char *name = testcase_program_name(source);

    return arena_take(arena, g_build_filename(folder, PROGRAMS_FOLDER, name, NULL));
}

static const char *find_stored(Compiled *compiled, const char *folder, const char *source,
                               GError **error)
{
    const char *path = stored_path(compiled->arena, folder, source);
    g_autofree char *parent = g_path_get_dirname(path);

    return (g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
            fail_input(error, "%s: is not stored as a program; run the test again", source)) &&
                   file_check_no_link(parent, error) && file_check_no_link(path, error)
               ? path
               : NULL;
}

static const char *build(Compiled *compiled, const char *source, GError **error)
{
    compiled->scratch =
        compiled->scratch ? compiled->scratch : temp_dir_new(g_get_tmp_dir(), error);

    const char *path = compiled->scratch ? arena_printf(compiled->arena, "%s/%zu",
                                                        compiled->scratch, compiled->programs.count)
                                         : NULL;

    return path && compile_program(source, path, error) ? path : NULL;
}

void compiled_add(Compiled *compiled, const TestCase *test, const char *folder)
{
    Arena *arena = compiled->arena = compiled->arena ? compiled->arena : arena_new();

    for (char **source = test->sources; *source; source++) {
        g_autoptr(GError) error = NULL;

        if (pairs_get(compiled->programs, *source) || pairs_get(compiled->errors, *source)) {
            continue;
        }

        const char *path = folder ? find_stored(compiled, folder, *source, &error)
                                  : build(compiled, *source, &error);

        pairs_set(
            arena, error ? &compiled->errors : &compiled->programs, arena_text(arena, *source),
            error ? arena_printf(arena, "%d%s", error_exit_status(error), error->message) : path);
    }
}

bool compiled_check(const Compiled *compiled, const TestCase *test, GError **error)
{
    for (char **source = test->sources; *source; source++) {
        const char *problem = pairs_get(compiled->errors, *source);

        if (problem) { /* it begins with its exit status */
            g_set_error_literal(error, POWERCUT_ERROR, g_ascii_digit_value(*problem), problem + 1);
            return false;
        }
    }
    return true;
}

static bool store_copy(const char *path, const char *copy, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(copy), *bytes = NULL;
    size_t size;

    return folder_make(folder, error) && g_file_get_contents(path, &bytes, &size, error) &&
           durable_save(copy, bytes, size, 0666, error);
}

bool compiled_store(const Compiled *compiled, const Job *job, GError **error)
{
    for (char **source = job->test->sources; *source; source++) {
        const char *path = pairs_get(compiled->programs, *source),
                   *copy = stored_path(compiled->arena, job->folder, *source);

        if (path && !(store_copy(path, copy, error) &&
                      store_copy(*source, arena_printf(compiled->arena, "%s.c", copy), error))) {
            return false;
        }
    }
    return true;
}

Pairs compiled_stored_sources(Arena *arena, const Job *job)
{
    Pairs sources = {0};

    for (char **source = job->test->sources; *source; source++) {
        const char *path = arena_printf(arena, "%s.c", stored_path(arena, job->folder, *source));
        g_autofree char *parent = g_path_get_dirname(path);
        char *text = NULL;

        if (file_check_no_link(parent, NULL) && file_check_no_link(path, NULL) &&
            g_file_test(path, G_FILE_TEST_IS_REGULAR) &&
            g_file_get_contents(path, &text, NULL, NULL)) {
            pairs_set(arena, &sources, strrchr(path, '/') + 1, arena_take(arena, text));
        }
    }
    return sources;
}

void compiled_clear(Compiled *compiled)
{
    g_clear_pointer(&compiled->scratch, temp_dir_free);
    g_clear_pointer(&compiled->arena, arena_free);
}
