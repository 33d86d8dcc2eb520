/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a guest is made of. */
#pragma once

#include "kernels/kernel.h"
#include "model/medium.h"

typedef struct Backend Backend;
typedef struct Gauge Gauge;

/* The patched QEMU, which is the authority; and a kernel that runs as a process. */
extern const Backend qemu_backend, native_backend;

typedef struct {
    const Backend *backend;
    const Kernel *kernel; /* that suits it */
    int initramfs;
    uint64_t disk_size, sector_size;
    unsigned drives; /* which share the disk equally */
    Medium medium;
    bool kvm;
    bool maps_code; /* which KVM cannot */
    bool stalls;    /* nor can it hold a task. A native kernel always can */
    Gauge *gauge;   /* says when to examine under KVM */
    unsigned boot_seconds;
    unsigned cpus;
    uint64_t memory;  /* or 0 */
    const char *root; /* the folder of the host that it can read, or NULL */
    const char *gdb;  /* the socket on which it waits for that; or NULL */
} Machine;

uint64_t machine_memory_mib(const Machine *machine);

/* What its kernel needs for its medium: modules in the order of loading, and their options. */
const char *const *machine_medium_modules(const Machine *machine);
const char *const *machine_medium_config(const Machine *machine);

/* Returns its kernel's command line, which has its back end's @own options. */
char *machine_kernel_options(const Machine *machine, const char *own);
