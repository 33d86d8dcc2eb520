/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Errors travel up to cli/ as GError. In a domain of ours, the code is the exit status. */
#pragma once

#include <errno.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define POWERCUT_ERROR g_quark_from_static_string("powercut")

typedef enum {
    EXIT_PASS = 0,
    EXIT_FINDINGS = 1,
    EXIT_INPUT = 2, /* bad usage or input */
    EXIT_TOOL = 3,  /* the tool could not do its job */
} ExitStatus;

static inline bool failed(void)
{
    return false;
}

/* Each sets @error and is false, for `return fail_...`. */
#define fail_input(error, ...) \
    (g_set_error(error, POWERCUT_ERROR, EXIT_INPUT, __VA_ARGS__), failed())
#define fail_tool(error, ...) (g_set_error(error, POWERCUT_ERROR, EXIT_TOOL, __VA_ARGS__), failed())
#define fail_errno(error, format, ...) \
    fail_tool(error, format ": %s", ##__VA_ARGS__, g_strerror(errno))

static inline ExitStatus error_exit_status(const GError *error)
{
    return g_str_has_prefix(g_quark_to_string(error->domain), "powercut") ? (ExitStatus)error->code
                                                                          : EXIT_TOOL;
}
