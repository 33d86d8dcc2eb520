/* A target: one profile on one kernel. */
#pragma once

#include "pipeline/lab.h"

typedef struct {
    Profile *profile;
    json_t *kernel; /* as job_new() takes it */
} Target;

GPtrArray *targets_new(void);
bool targets_add(GPtrArray *targets, json_t *settings, json_t *kernel, GError **error);

/*
 * Returns those that @options name, by kernel and then by profile. @pinned, which may be NULL, has
 * the spec that a kernel's name is to stand for, whatever it would mean today.
 */
GPtrArray *targets_load(Lab *lab, const json_t *options, const json_t *pinned, GError **error);

/* Returns the profiles alone. */
GPtrArray *targets_load_profiles(const json_t *options, GError **error);
