/* What jansson lacks: scoped references, getters that never fail, and versioned files. */
#pragma once

#include "common/error.h"

#include <jansson.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

/* A member's value, or "", 0 and false if it is absent or of another type. */
const char *json_text(const json_t *object, const char *key);
int64_t json_int(const json_t *object, const char *key);
double json_number(const json_t *object, const char *key);
bool json_flag(const json_t *object, const char *key);

/* Adds to a member that is a number, or absent. */
void json_add_number(json_t *object, const char *key, double amount);

/* Copies those of the members @keys, which end in NULL, that @from has. */
void json_copy_members(json_t *to, const json_t *from, const char *const *keys);

/* A string of any bytes: see text_from_bytes(). */
json_t *json_bytes(const void *bytes, size_t size);

/* A string that stays as it is if it is valid UTF-8. */
json_t *json_valid_string(const char *text);

/* A count that may be too large for an integer. */
json_t *json_count(double count);

void json_write(const json_t *object, FILE *file);

/* Replaces @path as durable_save() does. */
bool json_save(const json_t *object, const char *path, GError **error);

/* Loads an object whose "format" is @format. */
json_t *json_load_format(const char *path, int format, GError **error);
