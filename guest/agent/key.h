/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The one key with which guests encrypt directories. It is no secret. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Gives it to the file system of @fd. @identifier may be NULL. */
bool key_add(int fd, uint8_t *identifier);
