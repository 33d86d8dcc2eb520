/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The workloads that a search with a focus has kept on one target. Safe for several threads. */
#pragma once

#include "formats/store.h"

typedef struct Corpus Corpus;

/* Has what @store has, which must outlive it. */
Corpus *corpus_open(Store *store, uint32_t target, GError **error);
void corpus_free(Corpus *corpus);

/* Keeps and stores @candidate if anything in @reach is new. It sets the traits and the focus. */
bool corpus_offer(Corpus *corpus, Kept candidate, const Reach *reach, GError **error);

/* Returns the script of one to vary, which lasts as long as the corpus; or NULL if none is. */
const char *corpus_pick(Corpus *corpus, GRand *random);

bool corpus_describe(Arena *arena, Store *store, const TargetId *target, SearchState *state,
                     GError **error);
