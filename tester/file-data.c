/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/file-data.h"

#include "protocol/agent.h"

#include <fnmatch.h>

#define SECTOR 512

typedef struct {
    const Profile *profile;
    Contents *contents;
    GHashTable *visited; /* the hashes of contents and of their pieces */
    GArray *sectors;     /* the hashes of those that are not zeroes */
    bool has_zeroes;     /* a file has a sector of them */
} Files;

static const uint8_t zeroes[SECTOR];

static int compare_hashes(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void *get_once(const Files *files, Hash name, size_t *size)
{
    *size = 0;
    return g_hash_table_add(files->visited, g_memdup2(&name, sizeof name))
               ? contents_get(files->contents, name, size)
               : NULL;
}

static void add_piece(Files *files, const Piece *piece)
{
    size_t size;
    g_autofree uint8_t *bytes = get_once(files, piece->hash, &size);

    for (size_t at = 0; at < size; at += SECTOR) {
        uint8_t sector[SECTOR] = {0};

        memcpy(sector, bytes + at, MIN(SECTOR, size - at));
        if (memcmp(sector, zeroes, SECTOR) == 0) {
            files->has_zeroes = true;
        } else {
            g_array_append_vals(files->sectors, &(uint64_t){XXH3_64bits(sector, SECTOR)}, 1);
        }
    }
}

/* What a repair has made a file of may be anything, such as a directory's block. */
static bool is_salvage(const Profile *profile, const char *path)
{
    bool matches = false;

    for (char **pattern = profile->salvage; *pattern; pattern++) {
        matches |= fnmatch(*pattern, path, FNM_LEADING_DIR) == 0;
    }
    return matches;
}

static void add_file(Files *files, const Entry *entry)
{
    Hash name;
    size_t size;

    if (!entry->content || !hash_parse(entry->content, &name) ||
        is_salvage(files->profile, entry->path)) {
        return;
    }
    g_autofree Piece *pieces = get_once(files, name, &size);
    for (size_t i = 0; i < size / sizeof(Piece); i++) {
        add_piece(files, &pieces[i]);
    }
    files->has_zeroes |= pieces && size / sizeof(Piece) * WIRE_CHUNK < (uint64_t)entry->size;
}

/* A file's last block ends in zeroes, so they decide only in a write that has nothing else. */
static bool judge_write(const Files *files, const Trace *trace, const Command *write, bool *is_data)
{
    bool all_zeroes = true;
    uint8_t chunk[16 * SECTOR];

    *is_data = write->length % SECTOR == 0 && !medium_is_flash(write->medium);
    for (uint64_t at = 0; command_has_bytes(write) && at < write->length && *is_data;
         at += SECTOR) {
        const uint8_t *sector = chunk + at % sizeof chunk;

        if (sector == chunk &&
            !file_read_at(trace->fd, chunk, MIN(sizeof chunk, write->length - at),
                          write->data + at)) {
            return false;
        }
        if (memcmp(sector, zeroes, SECTOR) != 0) {
            all_zeroes = false;
            *is_data = files->sectors->len &&
                       bsearch(&(uint64_t){XXH3_64bits(sector, SECTOR)}, files->sectors->data,
                               files->sectors->len, sizeof(uint64_t), compare_hashes);
        }
    }
    *is_data &= !all_zeroes || files->has_zeroes;
    return true;
}

bool file_data_keep(const Space *space, const Profile *profile, Observations observations,
                    Contents *contents, bool *writes, GError **error)
{
    g_autoptr(GHashTable) visited = hash_table_new(NULL);
    g_autoptr(GArray) sectors = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    Files files = {profile, contents, visited, sectors, false};

    EACH(observation, observations) {
        EACH(entry, observation->tree) {
            add_file(&files, entry);
        }
    }
    g_array_sort(sectors, compare_hashes);
    for (uint32_t i = 0; i < space->units->len; i++) {
        const Command *write = trace_command(space->trace, space_unit(space, i)->command);
        bool *chosen = &writes[write->write_id];

        if (*chosen && !judge_write(&files, space->trace, write, chosen)) {
            return fail_errno(error, "cannot read the trace");
        }
    }
    return true;
}
