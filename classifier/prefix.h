/* The properties metadata_prefix and write_prefix. docs/contracts.md defines them. */
#pragma once

#include "classifier/breach.h"
#include "classifier/tree.h"

/* Each returns NULL if its property holds of @tree, and else the "path" and what was "found". */
json_t *metadata_prefix_judge(const Judgement *judgement, const Tree *tree);
json_t *write_prefix_judge(const Judgement *judgement, const Tree *tree);
