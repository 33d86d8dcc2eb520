/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/kernel.h"

#include "common/file.h"
#include "common/inputs.h"
#include "common/paths.h"
#include "common/text.h"
#include "kernels/debian.h"
#include "kernels/kernel-cache.h"
#include "kernels/kernel-image.h"
#include "kernels/native.h"

#include <fcntl.h>

#define DEFAULT_VERSION "6.1"
#define TREE_IMAGE "arch/x86/boot/bzImage"

static const char *const always_needed[] = {
    "CONFIG_64BIT",
    "CONFIG_BLK_DEV_INITRD",
    "CONFIG_BINFMT_ELF",
    "CONFIG_PRINTK",
    "CONFIG_DEVTMPFS",
    "CONFIG_PROC_FS",
    "CONFIG_SYSCTL",
    "CONFIG_SYSFS",
    "CONFIG_PCI",
    "CONFIG_BLK_DEV_NVME",
    "CONFIG_SERIAL_8250_CONSOLE",
    "CONFIG_X86_IOPL_IOPERM",
    "CONFIG_SIGNALFD",
    "CONFIG_FUTEX",
    "CONFIG_SECCOMP_FILTER",
    "CONFIG_CROSS_MEMORY_ATTACH",
    NULL,
};

char *kernel_module_name(const char *path)
{
    char *name = g_path_get_basename(path);

    name[strcspn(name, ".")] = '\0';
    return g_strdelimit(name, "-", '_');
}

static char *read_text(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    char *text = NULL;

    g_file_get_contents(path, &text, NULL, NULL);
    return text;
}

static void scan_modules(Kernel *kernel, const char *folder)
{
    g_auto(GStrv) names = file_list(folder);

    for (char **name = names; *name; name++) {
        g_autofree char *path = g_build_filename(folder, *name, NULL);

        if (g_str_has_suffix(*name, ".ko") || strstr(*name, ".ko.")) {
            g_hash_table_insert(kernel->modules, kernel_module_name(path), g_strdup(path));
        } else if (!g_file_test(path, G_FILE_TEST_IS_SYMLINK)) {
            scan_modules(kernel, path);
        }
    }
}

/* For a kernel laid out as installed: ROOT/boot and ROOT/lib/modules. */
static void find_installed_parts(Kernel *kernel, const char *root)
{
    g_autofree char *modules = g_build_filename(root, "lib/modules", kernel->release, NULL);
    g_autofree char *config = g_strconcat("boot/config-", kernel->release, NULL);

    scan_modules(kernel, modules);
    kernel->config = read_text(root, config);
    if (!kernel->config) {
        kernel->config = read_text(modules, "config");
    }
}

/* modules.order lists what was built: as .ko before Linux 6.2, as .o since. */
static void find_tree_parts(Kernel *kernel, const char *tree)
{
    g_autofree char *order = read_text(tree, "modules.order");
    g_auto(GStrv) lines = g_strsplit(order ? order : "", "\n", -1);

    kernel->config = read_text(tree, ".config");
    for (char **line = lines; *line; line++) {
        char *dot = strrchr(*line, '.');

        if (dot) {
            *dot = '\0';
            g_autofree char *path = g_strdup_printf("%s/%s.ko", tree, *line);
            if (g_file_test(path, G_FILE_TEST_EXISTS)) {
                g_hash_table_insert(kernel->modules, kernel_module_name(path), g_strdup(path));
            }
        }
    }
}

static bool open_image(Kernel *kernel, const char *path, GError **error)
{
    g_autofree char *banner = NULL;
    g_autoptr(GBytes) image = kernel_image_read(path, &banner, error);

    if (!image) {
        return false;
    }
    kernel->release = g_strndup(banner, strcspn(banner, " "));
    kernel->version = kernel_banner_version(banner);
    if (g_str_has_suffix(path, KERNEL_READY)) {
        kernel->image = open(path, O_RDONLY | O_CLOEXEC);
        return kernel->image >= 0 || fail_errno(error, "cannot read %s", path);
    }
    /* A copy, so that a rebuild in the middle of a run changes nothing. */
    kernel->image = file_anonymous(g_bytes_get_size(image), error);
    return kernel->image >= 0 && (file_write_at(kernel->image, g_bytes_get_data(image, NULL),
                                                g_bytes_get_size(image), 0) ||
                                  fail_errno(error, "cannot copy %s", path));
}

static bool has_file(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);

    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static bool open_file(Kernel *kernel, const char *path, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autofree char *tree =
        g_canonicalize_filename(g_str_has_suffix(path, TREE_IMAGE) ? "../../.." : ".", folder);
    g_autofree char *root = g_path_get_dirname(folder);

    if (!open_image(kernel, path, error)) {
        return false;
    }
    if (has_file(tree, ".config") && has_file(tree, "include/config/kernel.release")) {
        find_tree_parts(kernel, tree);
        kernel->folder = g_steal_pointer(&tree);
    } else {
        find_installed_parts(kernel, has_file(folder, "lib/modules") ? folder : root);
        kernel->folder = g_steal_pointer(&folder);
    }
    return true;
}

static bool open_path(Kernel *kernel, const char *path, GError **error)
{
    static const char *const images[] = {KERNEL_READY, TREE_IMAGE, "vmlinux"};

    if (!g_file_test(path, G_FILE_TEST_IS_DIR)) {
        return open_file(kernel, path, error);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(images); i++) {
        g_autofree char *image = g_build_filename(path, images[i], NULL);

        if (g_file_test(image, G_FILE_TEST_EXISTS)) {
            return open_file(kernel, image, error);
        }
    }
    return fail_input(error,
                      "%s: holds no " TREE_IMAGE
                      "; build the kernel first, or use 'powercut kernel build'",
                      path);
}

static char *locate(const char *spec, GError **error)
{
    if (!*spec) {
        g_autofree char *shipped = path_of_part("kernel");

        return has_file(shipped, KERNEL_READY) ? g_steal_pointer(&shipped)
                                               : debian_kernel(DEFAULT_VERSION, error);
    }
    if (g_str_has_prefix(spec, DEBIAN_PREFIX)) {
        return debian_kernel(spec + strlen(DEBIAN_PREFIX), error);
    }
    if (!g_file_test(spec, G_FILE_TEST_EXISTS)) {
        fail_input(error,
                   "%s: no such kernel; give a bzImage, a vmlinux, a build tree, a .deb, or a name "
                   "such as debian:6.12",
                   spec);
        return NULL;
    }
    return g_str_has_suffix(spec, ".deb") ? kernel_cache_deb(spec, error)
                                          : g_canonicalize_filename(spec, NULL);
}

static void index_options(Kernel *kernel)
{
    g_autofree char **lines = g_strsplit(or_empty(kernel->config), "\n", -1);

    kernel->options = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (char **line = lines; *line; line++) {
        g_hash_table_add(kernel->options, *line);
    }
}

Kernel *kernel_open(const char *spec, GError **error)
{
    g_autoptr(Kernel) kernel = g_new0(Kernel, 1);

    kernel->image = -1;
    kernel->modules = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    inputs_note(spec);
    g_autofree char *path = locate(spec, error);
    if (!path || !open_path(kernel, path, error)) {
        return NULL;
    }
    const char *version =
        *spec && g_str_has_prefix(spec, DEBIAN_PREFIX) ? strrchr(path, '-') + 1 : NULL;
    kernel->spec =
        version ? g_strconcat(DEBIAN_PREFIX, version, NULL) : g_strdup(*spec ? path : "");
    kernel->native = native_open(kernel);
    for (Kernel *one = kernel; one; one = one->native) {
        index_options(one);
    }
    return g_steal_pointer(&kernel);
}

static bool has_option(const Kernel *kernel, const char *option, char value)
{
    g_autofree char *line = g_strdup_printf("%s=%c", option, value);

    return g_hash_table_contains(kernel->options, line);
}

bool kernel_has_options(const Kernel *kernel, char *const *options)
{
    while (*options && has_option(kernel, *options, 'y')) {
        options++;
    }
    return !*options;
}

bool kernel_offers(const Kernel *kernel, const char *wanted)
{
    return g_ascii_isdigit(*wanted)
               ? strverscmp(kernel->release, wanted) >= 0
               : has_option(kernel, wanted, 'y') || has_option(kernel, wanted, 'm');
}

static void list_missing(const Kernel *kernel, const char *const *options, GString *missing)
{
    for (; *options; options++) {
        bool modular = has_option(kernel, *options, 'm');

        if (!has_option(kernel, *options, 'y') &&
            !(modular && g_hash_table_size(kernel->modules))) {
            g_string_append_printf(missing, "%s%s%s", missing->len ? ", " : "", *options,
                                   modular ? " (a module, but no modules are built)" : "");
        }
    }
}

bool kernel_check_config(const Kernel *kernel, char *const *options, GError **error)
{
    g_autoptr(GString) missing = g_string_new(NULL);

    if (kernel->config) {
        list_missing(kernel, always_needed, missing);
        list_missing(kernel, (const char *const *)options, missing);
    }
    return !missing->len || fail_tool(error, "kernel %s lacks %s; enable that and build it again",
                                      kernel->release, missing->str);
}

void kernel_free(Kernel *kernel)
{
    if (kernel->image >= 0) {
        close(kernel->image);
    }
    g_hash_table_unref(kernel->modules);
    g_clear_pointer(&kernel->native, kernel_free);
    g_free(kernel->folder);
    g_free(kernel->spec);
    g_free(kernel->release);
    g_free(kernel->version);
    g_free(kernel->config);
    g_clear_pointer(&kernel->options, g_hash_table_unref);
    g_free(kernel);
}
