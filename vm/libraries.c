/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The order of the search is that of ld.so(8). */
#include "vm/libraries.h"

#include "common/elf-file.h"
#include "common/paths.h"
#include "common/process.h"

#define DEFAULT_FOLDERS \
    "/lib/x86_64-linux-gnu:/usr/lib/x86_64-linux-gnu:/lib64:/usr/lib64:/lib:/usr/lib"
#define MAX_LIBRARIES 1000

/* Parts the folders of a search path once $ORIGIN is spelt out, since that may have a colon. */
#define BETWEEN "\n"

typedef struct {
    const char *program;
    char *cache;      /* as `ldconfig -p` prints it */
    GHashTable *seen; /* a set of names */
    GStrvBuilder *paths;
} Search;

static GBytes *map_file(const char *path)
{
    g_autoptr(GMappedFile) file =
        g_file_test(path, G_FILE_TEST_IS_REGULAR) ? g_mapped_file_new(path, FALSE, NULL) : NULL;

    return file ? g_mapped_file_get_bytes(file) : NULL;
}

/* Gets the value of dynamic entry number @nth of those with @tag. */
static bool find_entry(Elf *elf, int64_t tag, unsigned nth, uint64_t *value)
{
    Elf_Data *entries = elf_file_segment(elf, PT_DYNAMIC, 0, ELF_T_DYN);
    GElf_Dyn entry;

    for (int i = 0; gelf_getdyn(entries, i, &entry) && entry.d_tag != DT_NULL; i++) {
        if (entry.d_tag == tag && nth-- == 0) {
            *value = entry.d_un.d_val;
            return true;
        }
    }
    return false;
}

/* By the segments, since a program need have no sections. */
static char *string_at(Elf *elf, uint64_t address)
{
    size_t size;
    const char *bytes = elf_rawfile(elf, &size);
    GElf_Phdr segment;

    for (int i = 0; gelf_getphdr(elf, i, &segment); i++) {
        uint64_t skip = address - segment.p_vaddr, at = segment.p_offset + skip;

        if (segment.p_type == PT_LOAD && skip < segment.p_filesz && at < size) {
            return g_strndup(bytes + at, strnlen(bytes + at, size - at));
        }
    }
    return NULL;
}

/* Returns the string of such an entry, with $ORIGIN spelt out; or NULL. */
static char *entry_text(Elf *elf, int64_t tag, unsigned nth, const char *origin)
{
    uint64_t table, index;
    g_autofree char *raw =
        find_entry(elf, tag, nth, &index) && find_entry(elf, DT_STRTAB, 0, &table)
            ? string_at(elf, table + index)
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
        g_autoptr(GBytes) bytes = map_file(path);
        g_autoptr(Elf) elf = elf_file_open(bytes);

        if (elf) {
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
    g_autoptr(GBytes) bytes = map_file(path);
    g_autoptr(Elf) elf = elf_file_open(bytes);

    if (!elf) {
        return true;
    }
    g_autofree char *origin = g_path_get_dirname(path);
    g_autofree char *runpath = entry_text(elf, DT_RUNPATH, 0, origin);
    g_autofree char *own = runpath ? NULL : entry_text(elf, DT_RPATH, 0, origin);
    g_autofree char *rpath =
        own ? g_strconcat(own, *inherited ? BETWEEN : "", inherited, NULL) : g_strdup(inherited);
    for (unsigned i = 0; i < MAX_LIBRARIES; i++) {
        g_autofree char *name = entry_text(elf, DT_NEEDED, i, origin);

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
    g_autoptr(GBytes) bytes = map_file(program);
    g_autoptr(Elf) elf = elf_file_open(bytes);
    const Elf_Data *name = elf_file_segment(elf, PT_INTERP, 0, ELF_T_BYTE);

    return name ? g_strndup(name->d_buf, name->d_size) : NULL;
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
