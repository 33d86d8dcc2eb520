/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A JSON object with "format": 1 and the members of a shape. Private to formats/. */
#pragma once

#include "formats/shape.h"

#include <stdio.h>

/* Each takes @members. */
void json_file_write(json_t *members, FILE *file);
bool json_file_save(json_t *members, const char *path, GError **error);

bool json_file_load(Arena *arena, const char *path, const Shape *shape, bool brief, void *value,
                    GError **error);

/* Takes @members, and returns them with a checksum that json_file_load() holds them to. */
json_t *json_file_seal(json_t *members);
