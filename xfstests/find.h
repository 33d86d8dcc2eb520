/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The tests of an xfstests checkout, as test cases. */
#pragma once

#include <glib.h>

/*
 * Each name is a test such as generic/764, a pattern or a folder of tests, or the path of a script
 * elsewhere. Returns an array of TestCase.
 */
GPtrArray *xfstests_find(const char *checkout, char *const *names, GError **error);
