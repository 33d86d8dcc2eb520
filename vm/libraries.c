/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The order of the search is that of ld.so(8). */
#include "vm/libraries.h"

#include "common/paths.h"
#include "common/process.h"

#include <elf.h>

#define DEFAULT_FOLDERS \
    "/lib/x86_64-linux-gnu:/usr/lib/x86_64-linux-gnu:/lib64:/usr/lib64:/lib:/usr/lib"
#define MAX_LIBRARIES 1000

/* Parts the folders of a search path once $ORIGIN is spelt out, since that may have a colon. */
#define BETWEEN "\n"

typedef struct {
    GBytes *bytes;
    Elf64_Ehdr header;
} Elf;

typedef struct {
    const char *program;
    char *cache;      /* as `ldconfig -p` prints it */
    GHashTable *seen; /* a set of names */
    GStrvBuilder *paths;
} Search;

static bool take(const Elf *elf, uint64_t offset, void *to, size_t size)
{
    const void *from = g_bytes_get_region(elf->bytes, 1, offset, size);

    return from && memcpy(to, from, size);
}

/* Fails for all but an x86-64 ELF file. */
static bool elf_open(Elf *elf, const char *path)
{
    g_autoptr(GMappedFile) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new(path, FALSE, NULL) : NULL;

    elf->bytes = file ? g_mapped_file_get_bytes(file) : NULL;
    return file && take(elf, 0, &elf->header, sizeof elf->header) &&
           memcmp(elf->header.e_ident, ELFMAG, SELFMAG) == 0 &&
           elf->header.e_ident[EI_CLASS] == ELFCLASS64 && elf->header.e_machine == EM_X86_64;
}

static void elf_clear(Elf *elf)
{
    g_bytes_unref(elf->bytes);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Elf, elf_clear)

/* Finds the first segment of @type; for PT_LOAD, the one that holds @address. */
static bool find_segment(const Elf *elf, uint32_t type, uint64_t address, Elf64_Phdr *segment)
{
    for (unsigned i = 0; i < elf->header.e_phnum; i++) {
        if (take(elf, elf->header.e_phoff + i * sizeof *segment, segment, sizeof *segment) &&
            segment->p_type == type &&
            (type != PT_LOAD || address - segment->p_vaddr < segment->p_filesz)) {
            return true;
        }
    }
    return false;
}

/* Returns the value of dynamic entry number @nth of those with @tag. */
static bool find_entry(const Elf *elf, int64_t tag, unsigned nth, uint64_t *value)
{
    Elf64_Phdr segment;
    Elf64_Dyn entry;

    if (!find_segment(elf, PT_DYNAMIC, 0, &segment)) {
        return false;
    }
    for (uint64_t at = segment.p_offset;
         take(elf, at, &entry, sizeof entry) && entry.d_tag != DT_NULL; at += sizeof entry) {
        if (entry.d_tag == tag && nth-- == 0) {
            *value = entry.d_un.d_val;
            return true;
        }
    }
    return false;
}

static char *string_at(const Elf *elf, uint64_t offset)
{
    size_t size;
    const char *bytes = g_bytes_get_data(elf->bytes, &size);

    return offset < size ? g_strndup(bytes + offset, strnlen(bytes + offset, size - offset)) : NULL;
}

/* Returns the string of such an entry, with $ORIGIN spelt out; or NULL. */
static char *entry_text(const Elf *elf, int64_t tag, unsigned nth, const char *origin)
{
    uint64_t table, index;
    Elf64_Phdr segment;
    g_autofree char *raw =
        find_entry(elf, tag, nth, &index) && find_entry(elf, DT_STRTAB, 0, &table) &&
                find_segment(elf, PT_LOAD, table, &segment)
            ? string_at(elf, segment.p_offset + (table - segment.p_vaddr) + index)
            : NULL;

    if (!raw) {
        return NULL;
    }
    GString *text = g_string_new(tag == DT_NEEDED ? raw : g_strdelimit(raw, ":", *BETWEEN));
    g_string_replace(text, "${ORIGIN}", origin, 0);
    g_string_replace(text, "$ORIGIN", origin, 0);
    return g_string_free(text, FALSE);
}

static char *find_in_folders(const char *name, const char *folders, const char *separator)
{
    g_auto(GStrv) list = g_strsplit(folders ? folders : "", separator, -1);

    for (char **folder = list; *folder; folder++) {
        g_autofree char *path = g_build_filename(*folder, name, NULL);
        g_auto(Elf) elf = {NULL};

        if (elf_open(&elf, path)) {
            return g_steal_pointer(&path);
        }
    }
    return NULL;
}

/* Those for a kind of processor are passed over: a guest's is not the host's. */
static char *find_in_cache(Search *search, const char *name)
{
    if (!search->cache) {
        g_autofree char *ldconfig = path_of_program("ldconfig");
        char *listed =
            ldconfig ? process_output((const char *[]){ldconfig, "-p", NULL}, NULL, NULL) : NULL;

        search->cache = listed ? listed : g_strdup("");
    }
    g_autofree char *start = g_strdup_printf("\t%s (libc6,x86-64", name);
    for (const char *at = search->cache; (at = strstr(at, start)); at++) {
        g_autofree char *line = g_strndup(at, strcspn(at, "\n"));
        const char *arrow = strstr(line, ") => ");

        if (arrow && !strstr(line, "hwcap:") &&
            g_file_test(arrow + strlen(") => "), G_FILE_TEST_IS_REGULAR)) {
            return g_strdup(arrow + strlen(") => "));
        }
    }
    return NULL;
}

static char *find_library(Search *search, const char *name, const char *rpath, const char *runpath)
{
    char *path;

    if (strchr(name, '/')) {
        return g_file_test(name, G_FILE_TEST_IS_REGULAR) ? g_strdup(name) : NULL;
    }
    if ((path = find_in_folders(name, runpath ? NULL : rpath, BETWEEN)) ||
        (path = find_in_folders(name, g_getenv("LD_LIBRARY_PATH"), ":")) ||
        (path = find_in_folders(name, runpath, BETWEEN)) || (path = find_in_cache(search, name))) {
        return path;
    }
    return find_in_folders(name, DEFAULT_FOLDERS, ":");
}

static bool is_new(Search *search, const char *name)
{
    return g_hash_table_size(search->seen) < MAX_LIBRARIES &&
           g_hash_table_add(search->seen, g_strdup(name));
}

/* Adds what @path needs, and queues each of those with the DT_RPATH that it inherits. */
static bool add_needed(Search *search, const char *path, const char *inherited, GPtrArray *queue,
                       GError **error)
{
    g_auto(Elf) elf = {NULL};

    if (!elf_open(&elf, path)) {
        return true;
    }
    g_autofree char *origin = g_path_get_dirname(path);
    g_autofree char *runpath = entry_text(&elf, DT_RUNPATH, 0, origin);
    g_autofree char *own = runpath ? NULL : entry_text(&elf, DT_RPATH, 0, origin);
    g_autofree char *rpath =
        own ? g_strconcat(own, *inherited ? BETWEEN : "", inherited, NULL) : g_strdup(inherited);
    for (unsigned i = 0; i < MAX_LIBRARIES; i++) {
        g_autofree char *name = entry_text(&elf, DT_NEEDED, i, origin);

        if (!name) {
            break;
        }
        if (is_new(search, name)) {
            char *found = find_library(search, name, rpath, runpath);

            if (!found) {
                return fail_tool(error, "%s lacks a library: %s; install that", search->program,
                                 name);
            }
            g_strv_builder_add(search->paths, found);
            g_ptr_array_add(queue, found);
            g_ptr_array_add(queue, g_strdup(rpath));
        }
    }
    return true;
}

static char *loader_of(const char *program)
{
    g_auto(Elf) elf = {NULL};
    Elf64_Phdr segment;

    return elf_open(&elf, program) && find_segment(&elf, PT_INTERP, 0, &segment)
               ? string_at(&elf, segment.p_offset)
               : NULL;
}

GStrv libraries_of(const char *program, GError **error)
{
    g_autoptr(GStrvBuilder) paths = g_strv_builder_new();
    g_autoptr(GPtrArray) queue = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autofree char *loader = loader_of(program);
    g_autofree char *real = realpath(program, NULL);
    Search search = {program, NULL, seen, paths};

    if (loader) {
        g_autofree char *name = g_path_get_basename(loader);

        is_new(&search, name);
        g_strv_builder_add(paths, loader);
    }
    bool ok = add_needed(&search, real ? real : program, "", queue, error);
    for (unsigned i = 0; ok && i < queue->len; i += 2) {
        ok = add_needed(&search, queue->pdata[i], queue->pdata[i + 1], queue, error);
    }
    g_free(search.cache);
    return ok ? g_strv_builder_end(paths) : NULL;
}
