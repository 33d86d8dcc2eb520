#include "common/json.h"

#include "common/durable.h"
#include "common/file.h"
#include "common/text.h"

#include <float.h>

const char *json_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

int64_t json_int(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

double json_number(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

bool json_flag(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

void json_add_number(json_t *object, const char *key, double amount)
{
    json_object_set_new(object, key, json_real(json_number(object, key) + amount));
}

void json_copy_members(json_t *to, const json_t *from, const char *const *keys)
{
    for (; *keys; keys++) {
        json_object_set(to, *keys, json_object_get(from, *keys));
    }
}

json_t *json_bytes(const void *bytes, size_t size)
{
    g_autofree char *text = text_from_bytes(bytes, size);

    return json_string(text);
}

json_t *json_valid_string(const char *text)
{
    json_t *string = json_string(text);

    return string ? string : json_bytes(text, strlen(text));
}

json_t *json_count(double count)
{
    return count <= 0x1p53 ? json_integer((json_int_t)count) : json_real(MIN(count, DBL_MAX / 2));
}

void json_write(const json_t *object, FILE *file)
{
    json_dumpf(object, file, JSON_INDENT(1) | JSON_REAL_PRECISION(9));
    fputc('\n', file);
}

bool json_save(const json_t *object, const char *path, GError **error)
{
    g_autofree char *partial = g_strconcat(path, ".partial", NULL);

    unlink(partial); /* what is there may be a link to anywhere */
    g_autoptr(FILE) file = fopen(partial, "wxe");
    if (!file) {
        return fail_errno(error, "cannot write %s", path);
    }
    json_write(object, file);
    if (((fflush(file) == 0 && !ferror(file)) || fail_errno(error, "cannot write %s", path)) &&
        durable_rename(fileno(file), partial, path, error)) {
        return true;
    }
    unlink(partial);
    return false;
}

json_t *json_load_format(const char *path, int format, GError **error)
{
    json_error_t problem;
    g_autoptr(json_t) object = json_load_file(path, 0, &problem);

    if (!object && json_error_code(&problem) == json_error_cannot_open_file) {
        fail_input(error, "%s", problem.text);
    } else if (!object) {
        fail_input(error, "%s:%d: %s; the file is damaged, so make it again", path, problem.line,
                   problem.text);
    } else if (json_int(object, "format") != format) {
        fail_input(
            error,
            "%s: has format %d, and this powercut reads format %d; use the one that wrote it", path,
            (int)json_int(object, "format"), format);
    } else {
        return g_steal_pointer(&object);
    }
    return NULL;
}
