/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A guest kernel, in any of the forms that --kernel takes. */
#pragma once

#include "common/error.h"

typedef struct Kernel {
    char *spec;            /* finds this very kernel again; "" for the default */
    char *release;         /* as uname -r prints it */
    char *version;         /* upstream's, such as 6.1.195 for the release 6.1.0-59-amd64 */
    char *folder;          /* its build tree, or where its image is */
    int image;             /* what QEMU loads */
    char *config;          /* the text of its .config, or NULL if that is unknown */
    GHashTable *options;   /* its lines */
    GHashTable *modules;   /* name, with _ for - -> path */
    struct Kernel *native; /* the same, built to run as a process; or NULL */
} Kernel;

/* @spec is "" for the default, a bzImage, a vmlinux, a build tree, a .deb, or debian:VERSION. */
Kernel *kernel_open(const char *spec, GError **error);
void kernel_free(Kernel *kernel);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Kernel, kernel_free)

/* Fails if the kernel is known to lack one of these CONFIG options, or one that all guests need. */
bool kernel_check_config(const Kernel *kernel, char *const *options, GError **error);

/* Whether its configuration is known to have all of these built in. */
bool kernel_has_options(const Kernel *kernel, char *const *options);

/* Whether it is known to have @wanted, which is a CONFIG option or the least version. */
bool kernel_offers(const Kernel *kernel, const char *wanted);

/* Returns the name of the module in a file. */
char *kernel_module_name(const char *path);
