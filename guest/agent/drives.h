/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guest's drives. */
#pragma once

#include "protocol/device.h"

#include <stdbool.h>

/* Comes first. */
void drives_init(void);

/* Keeps the driver off the controller until drives_reveal(). Returns false if it cannot. */
bool drives_hide(void);
void drives_reveal(void);

/* Waits for all of them, and has each one's name in /dev end in its number. */
void drives_await(void);

/* Has the kernel find a zoned drive anew, if it is one that remembers write pointers. */
void drives_forget_zones(void);

/* How many are block devices; and what the last of all is. */
unsigned drives_count(void);
MediumKind drives_medium(void);

typedef struct {
    char text[64];
} DrivePath;

DrivePath drives_path(unsigned number);
