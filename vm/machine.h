/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a guest is made of, and the QEMU command that starts one. */
#pragma once

#include "kernels/kernel.h"
#include "model/options.h"

typedef struct {
    const Kernel *kernel;
    int initramfs;
    uint64_t disk_size, sector_size;
    Accel accel;
    unsigned boot_seconds;
    unsigned cpus;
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
    QEMU_FD_COUNT
};

/* Returns the path of the patched QEMU: $POWERCUT_QEMU, or the one that came with powercut. */
char *machine_find_qemu(GError **error);

GStrv machine_command(const Machine *machine, bool kvm, GError **error);

/* Whether the next guest should use KVM. */
bool machine_wants_kvm(const Machine *machine);

/* A guest stayed silent under KVM, so `auto` means TCG from now on. */
void machine_distrust_kvm(void);
