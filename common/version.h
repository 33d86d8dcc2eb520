/* SPDX-License-Identifier: GPL-2.0-or-later */
#pragma once

#define VERSION "0.3.0"
