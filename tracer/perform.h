/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Requests of which every action must succeed, and the words for one that has not. */
#pragma once

#include "tracer/tracer.h"

#define KERNEL_HAS_FAILED "the kernel failed before any power cut: "

bool perform(const Tracer *tracer, Guest *guest, Request *request, GError **error);

/* Fails if the kernel has, or @failure is not NULL. @test may be NULL if none of it has run. */
bool perform_check(const Tracer *tracer, const Request *request, const Action *failure,
                   const TestCase *test, GError **error);
