/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "kernels/kernel-image.h"

#include "common/elf-file.h"
#include "common/inputs.h"
#include "kernels/unpack.h"

/* From the x86 boot protocol, and Xen's elfnote.h. */
enum {
    SETUP_SECTS = 0x1f1,
    HEADER_MAGIC = 0x202,
    KERNEL_VERSION = 0x20e,
    PAYLOAD_OFFSET = 0x248,
    PAYLOAD_LENGTH = 0x24c,
    XEN_ELFNOTE_PHYS32_ENTRY = 18,
};

/* Copies @size bytes from @offset, if they are there. */
static bool take(GBytes *file, uint64_t offset, void *to, size_t size)
{
    const void *from = g_bytes_get_region(file, 1, offset, size);

    return from && memcpy(to, from, size);
}

static bool boots_directly(GBytes *file)
{
    g_autoptr(Elf) elf = elf_file_open(file);
    Elf_Data *notes;
    GElf_Nhdr note;

    for (unsigned i = 0; (notes = elf_file_segment(elf, PT_NOTE, i, ELF_T_NHDR)); i++) {
        for (size_t at = 0, name, value; (at = gelf_getnote(notes, at, &note, &name, &value));) {
            if (note.n_type == XEN_ELFNOTE_PHYS32_ENTRY && note.n_namesz == sizeof "Xen" &&
                memcmp((char *)notes->d_buf + name, "Xen", sizeof "Xen") == 0) {
                return true;
            }
        }
    }
    return false;
}

static char *line_at(GBytes *file, uint64_t offset)
{
    char text[512] = "";

    take(file, offset, text, MIN(sizeof text - 1, g_bytes_get_size(file) - offset));
    text[strcspn(text, "\n")] = '\0';
    return g_utf8_make_valid(text, -1);
}

static char *elf_banner(GBytes *elf)
{
    static const char banner[] = "Linux version ";
    size_t size;
    const char *bytes = g_bytes_get_data(elf, &size), *at = bytes;

    while ((at = memmem(at, size - (size_t)(at - bytes), banner, strlen(banner)))) {
        at += strlen(banner);
        if (at < bytes + size && g_ascii_isdigit(*at)) {
            return line_at(elf, (uint64_t)(at - bytes));
        }
    }
    return NULL;
}

static GBytes *unpack_bzimage(GBytes *file, char **banner)
{
    uint8_t sectors = 0;
    uint16_t version = 0;
    uint32_t offset = 0, length = 0;

    take(file, SETUP_SECTS, &sectors, sizeof sectors);
    take(file, KERNEL_VERSION, &version, sizeof version);
    take(file, PAYLOAD_OFFSET, &offset, sizeof offset);
    take(file, PAYLOAD_LENGTH, &length, sizeof length);

    const uint8_t *payload =
        length > 4 ? g_bytes_get_region(file, 1, (sectors + 1ULL) * 512 + offset, length) : NULL;
    /* The unpacked size follows the stream, except with gzip, where it is part of it. */
    g_autoptr(GBytes) elf =
        payload ? unpack_bytes(payload, payload[0] == 0x1f ? length : length - 4, NULL) : NULL;
    /* The header's version string lacks the end of the banner, where Ubuntu names its upstream. */
    if (!elf || !(*banner = elf_banner(elf))) {
        *banner = line_at(file, 0x200U + version);
    }
    return g_bytes_ref(elf && boots_directly(elf) ? elf : file);
}

GBytes *kernel_image_read(const char *path, char **banner, GError **error)
{
    g_autoptr(GError) problem = NULL;
    inputs_note(path);
    g_autoptr(GMappedFile) mapped = g_mapped_file_new(path, FALSE, &problem);
    g_autoptr(GBytes) file = mapped ? g_mapped_file_get_bytes(mapped) : NULL;
    g_autoptr(Elf) elf = elf_file_open(file);
    char magic[4];

    if (!file) {
        fail_input(error, "%s", problem->message);
    } else if (take(file, HEADER_MAGIC, magic, sizeof magic) && memcmp(magic, "HdrS", 4) == 0) {
        return unpack_bzimage(file, banner);
    } else if (!elf || !(*banner = elf_banner(file))) {
        fail_input(error,
                   "%s: is no x86-64 kernel; give a bzImage, a vmlinux, a build tree or a .deb",
                   path);
    } else if (!boots_directly(file)) {
        fail_input(error,
                   "%s: a vmlinux boots only with CONFIG_PVH; enable that, or give the bzImage",
                   path);
    } else {
        return g_steal_pointer(&file);
    }
    return NULL;
}

char *kernel_banner_version(const char *banner)
{
    /* Before the # of the build's number, a distribution's name is that of the compiler. */
    static const char *const patterns[] = {
        "#.* Debian \\K\\d[\\d.]*(~rc\\d+)?",
        "#.*\\(Ubuntu \\S+ \\K\\d[^ )]*",
        "^\\d+(\\.\\d+){1,2}(-rc\\d+)?",
        "^\\S*",
    };

    for (const char *const *pattern = patterns;; pattern++) {
        g_autoptr(GRegex) regex = g_regex_new(*pattern, 0, 0, NULL);
        g_autoptr(GMatchInfo) match = NULL;

        if (g_regex_match(regex, banner, 0, &match)) {
            return g_strdelimit(g_match_info_fetch(match, 0), "~", '-');
        }
    }
}
