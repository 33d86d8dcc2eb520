/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A check() that calls a program which the guest lacks says nothing about the disk. */
#pragma once

#include "model/result.h"

/*
 * If such a check fails in every state, its findings are taken from @result, and the error in the
 * test is returned. If it passes anywhere, @result says what was not judged, and this returns NULL.
 */
const char *lacking_program(Arena *arena, const TestCase *test, Result *result);
