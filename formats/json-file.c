/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/json-file.h"

#include "common/durable.h"
#include "common/file.h"

#define FORMAT 1
#define CHECKSUM "checksum"
#define PRECISION JSON_REAL_PRECISION(9)
#define CURE "the file is damaged, so make it again"

static json_t *with_format(json_t *members)
{
    json_t *object = json_pack("{si}", "format", FORMAT);

    json_object_update_new(object, members);
    return object;
}

void json_file_write(json_t *members, FILE *file)
{
    g_autoptr(json_t) object = with_format(members);

    json_dumpf(object, file, JSON_INDENT(1) | PRECISION);
    fputc('\n', file);
}

static int hash_more(const char *bytes, size_t size, void *state)
{
    return XXH3_128bits_update(state, bytes, size) == XXH_OK ? 0 : -1;
}

/* Of the values, so that it holds however they are laid out. */
static HashText checksum_of(const json_t *object)
{
    XXH3_state_t *state = XXH3_createState();

    XXH3_128bits_reset(state);
    json_dump_callback(object, hash_more, state, JSON_COMPACT | PRECISION);

    Hash hash = XXH3_128bits_digest(state);

    XXH3_freeState(state);
    return hash_text(hash);
}

json_t *json_file_seal(json_t *members)
{
    json_t *object = with_format(members);

    json_object_set_new(object, CHECKSUM, json_string(checksum_of(object).text));
    return object;
}

static bool check_seal(json_t *object, const char *path, GError **error)
{
    g_autofree char *stored = g_strdup(json_string_value(json_object_get(object, CHECKSUM)));

    json_object_del(object, CHECKSUM);
    return !stored || g_str_equal(stored, checksum_of(object).text) ||
           fail_input(error,
                      "%s: does not match its checksum; " CURE ", or take \"" CHECKSUM
                      "\" out if you have edited it",
                      path);
}

bool json_file_save(json_t *members, const char *path, GError **error)
{
    g_autofree char *partial = g_strconcat(path, ".partial", NULL);
    g_autoptr(json_t) owned = members;

    unlink(partial); /* what is there may be a link to anywhere */
    g_autoptr(FILE) file = fopen(partial, "wxe");
    if (!file) {
        return fail_errno(error, "cannot write %s", path);
    }
    json_file_write(json_incref(owned), file);
    if (((fflush(file) == 0 && !ferror(file)) || fail_errno(error, "cannot write %s", path)) &&
        durable_rename(fileno(file), partial, path, error)) {
        return true;
    }
    unlink(partial);
    return false;
}

bool json_file_load(Arena *arena, const char *path, const Shape *shape, bool brief, void *value,
                    GError **error)
{
    json_error_t problem;
    g_autoptr(json_t) object = json_load_file(path, 0, &problem);
    g_autoptr(GError) misfit = NULL;
    int format = (int)json_integer_value(json_object_get(object, "format"));

    if (!object) {
        return json_error_code(&problem) == json_error_cannot_open_file
                   ? fail_input(error, "%s", problem.text)
                   : fail_input(error, "%s:%d: %s; " CURE, path, problem.line, problem.text);
    }
    if (format != FORMAT) {
        return fail_input(
            error,
            "%s: has format %d, and this powercut reads format %d; use the one that wrote it", path,
            format, FORMAT);
    }
    return (shape_decode(shape, object, value, arena, brief, &misfit) ||
            fail_input(error, "%s: %s; " CURE, path, misfit->message)) &&
           check_seal(object, path, error);
}
