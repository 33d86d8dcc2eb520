/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An xfstest runs once to be traced, and again for each image that its power cuts can leave. */
#pragma once

#include "tester/engine.h"

extern const Engine xfstest_engine;

/* Its power cuts become the checkpoints of the trace. */
EngineTrace xfstest_trace;
