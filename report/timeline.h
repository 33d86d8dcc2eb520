/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A result's timeline as SVG: when each write may be lost, and when each state can arise. */
#pragma once

#include "model/result.h"

/* The writes that the explanation of its first finding names stand out. */
void timeline_append(GString *html, const Result *result);
