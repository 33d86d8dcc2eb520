/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Makes findings of suspects: a freshly booted guest must show each once more. */
#pragma once

#include "classifier/findings.h"
#include "tester/examine.h"

/* Adds to @confirmations until no suspect is left that wants one. */
bool confirm_suspects(Arena *arena, const Examiner *examiner, Findings suspects,
                      Confirmations *confirmations, GError **error);
