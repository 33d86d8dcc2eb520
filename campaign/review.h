/* What a campaign has found so far, and which of it is new. docs/formats.md lists the keys. */
#pragma once

#include "campaign/store.h"

typedef struct {
    json_t *known;   /* entries of a file of known findings, or NULL */
    Store *baseline; /* an earlier campaign, or NULL */
} Precedents;

/* Takes "known" and "baseline" from @options. */
bool precedents_open(Precedents *precedents, const json_t *options, GError **error);
void precedents_clear(Precedents *precedents);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Precedents, precedents_clear)

json_t *review_campaign(Store *store, const Precedents *precedents, GError **error);

/* Returns a row for each skeleton on each target, with the number of its results of each status. */
json_t *review_skeletons(Store *store, GError **error);

/* Returns up to @limit rows of the groups' reproducers, the shortest first. */
json_t *review_reproducers(Store *store, unsigned limit, GError **error);
