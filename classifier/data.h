/* Holds a recovered file's size and bytes to the values that they have had. */
#pragma once

#include "classifier/breach.h"

void data_check(const Judgement *judgement, const Node *node, const json_t *entry,
                json_t *breaches);
