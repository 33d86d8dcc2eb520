/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The guest's NVMe drives. */
#pragma once

#include <stdbool.h>

/* Keeps the driver off the controller until drives_reveal(). Returns false if it cannot. */
bool drives_hide(void);
void drives_reveal(void);

/* Waits for all of them, and has each one's name in /dev end in its number. */
void drives_await(void);

unsigned drives_count(void);

typedef struct {
    char text[64];
} DrivePath;

DrivePath drives_path(unsigned number);
