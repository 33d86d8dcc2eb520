/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a stored folder, which may be a stranger's, lets a guest see of the host. */
#pragma once

#include "model/job.h"

/*
 * Fails if the @stored options, @profile or @test would show a guest more than the user has allowed
 * by the @given ones. All three are from @folder, and the last may be NULL.
 */
bool consent_check(const char *folder, const Options *stored, const Profile *profile,
                   const TestCase *test, const Options *given, GError **error);

/* The same for the base image of a campaign, which is read anew. @path may be NULL. */
bool consent_check_file(const char *folder, const char *path, const Options *given, GError **error);
