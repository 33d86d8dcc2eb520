/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Builds a test's C file with the host's compiler. CC, CFLAGS and LDLIBS count. */
#pragma once

#include "common/error.h"

bool compile_program(const char *source, const char *program, GError **error);
