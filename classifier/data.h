/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Holds a recovered file's size and bytes to the values that they have had. */
#pragma once

#include "classifier/breach.h"

void data_check(const Judgement *judgement, const Node *node, const Entry *entry,
                Breaches *breaches);
