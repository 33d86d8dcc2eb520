/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a guest is made of, and the QEMU command that starts one. */
#pragma once

#include "kernels/kernel.h"

typedef struct Gauge Gauge;

typedef struct {
    const Kernel *kernel;
    int initramfs;
    uint64_t disk_size, sector_size;
    unsigned drives; /* which share the disk equally */
    bool kvm;
    bool maps_code; /* which only emulation can */
    Gauge *gauge;   /* says when to examine under KVM */
    unsigned boot_seconds;
    unsigned cpus;
    uint64_t memory;  /* or 0 */
    const char *root; /* the folder of the host that it can read, or NULL */
} Machine;

/* The descriptors that QEMU gets, from number 3 on. */
enum {
    QEMU_KERNEL,
    QEMU_INITRAMFS,
    QEMU_DISK,
    QEMU_WATCH,
    QEMU_HOLD,
    QEMU_EVENTS,
    QEMU_WINDOW,
    QEMU_CONSOLE,
    QEMU_BELL,
    QEMU_CODE,
    QEMU_SNAPSHOT,
    QEMU_MONITOR,
    QEMU_FD_COUNT
};

#define QEMU_FD(name) (3 + (name))

/* The second needs the last two descriptors, and the third the last but one. */
typedef enum { START_PLAIN, START_TO_SAVE, START_FROM_SNAPSHOT } Start;

/* Returns the path of the patched QEMU: $POWERCUT_QEMU, or the one that came with powercut. */
char *machine_find_qemu(GError **error);

GStrv machine_command(const Machine *machine, Start start, GError **error);
