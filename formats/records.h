/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The JSON files in the folder of a run. Each is replaced as durable_save() does. */
#pragma once

#include "model/result.h"

/* Beside them, in a job's folder. */
#define TRACE_FILE "trace"
#define HISTORY_FILE "history.jsonl"
#define CONTENTS_FILE "contents"

/* Returns the path of a file in the job's folder, or NULL if it has none. */
char *job_path(const Job *job, const char *name);

/* Returns the job whose folder has the first stage's files of a branch of @job. */
const Job *job_of_branch(Arena *arena, const Job *job, uint32_t number);

bool job_save(const Job *job, GError **error);
Job *job_load(Arena *arena, const char *folder, GError **error);

/*
 * Each is for the part of @records that is from @stage, which is not the last. The record
 * holds the checksums of the stage's other files, and loading it checks those.
 */
bool record_save(const Job *job, Stage stage, const Records *records, GError **error);
bool record_load(Arena *arena, const Job *job, Stage stage, Records *records, GError **error);

/* Fails if a file of the first stage is damaged. That stage need not have ended. */
bool job_check_trace(Arena *arena, const Job *job, GError **error);

/* Removes what the stages from @stage on have stored. */
void records_forget(const Job *job, Stage stage);

/* If @brief, it has no logs, and its states have no tree, diff or crashes. */
bool result_load(Arena *arena, const Job *job, bool brief, Result *result, GError **error);
bool result_save(const Job *job, const Result *result, GError **error);

/* Of a whole run. */
bool results_save(Results results, const char *path, GError **error);
bool job_names_save(Texts names, const char *path, GError **error);
bool job_names_load(Arena *arena, const char *path, Texts *names, GError **error);
