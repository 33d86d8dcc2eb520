/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The properties metadata_prefix and write_prefix, which docs/reference.md defines. */
#pragma once

#include "classifier/breach.h"
#include "classifier/tree-index.h"

/* Each says how @tree breaks its property. If that holds, nothing is found. */
Complaint metadata_prefix_judge(const Judgement *judgement, const TreeIndex *tree);
Complaint write_prefix_judge(const Judgement *judgement, const TreeIndex *tree);
