/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "common/file.h"

#include "common/durable.h"

#include <fcntl.h>
#include <ftw.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>

#define IN_MEMORY_LIMIT (512U << 20)
#define BLOCK 4096U
#define PIECE ((size_t)16 * BLOCK)

int file_anonymous(uint64_t size, GError **error)
{
    int fd;

    if (size <= IN_MEMORY_LIMIT) {
        fd = memfd_create("powercut", MFD_CLOEXEC);
    } else {
        g_autofree char *path = g_build_filename(g_get_tmp_dir(), "powercut-XXXXXX", NULL);

        fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
        if (fd >= 0) {
            unlink(path);
        }
    }
    if (fd < 0) {
        fail_errno(error, "cannot make a temporary file in %s", g_get_tmp_dir());
    }
    return fd;
}

bool file_read_at(int fd, void *buffer, size_t size, uint64_t offset)
{
    for (size_t done = 0; done < size;) {
        ssize_t part = pread(fd, (char *)buffer + done, size - done, (off_t)(offset + done));

        if (part <= 0) {
            errno = part == 0 ? ENODATA : errno;
            return false;
        }
        done += (size_t)part;
    }
    return true;
}

bool file_write_at(int fd, const void *buffer, size_t size, uint64_t offset)
{
    for (size_t done = 0; done < size;) {
        ssize_t part = pwrite(fd, (const char *)buffer + done, size - done, (off_t)(offset + done));

        if (part < 0) {
            return false;
        }
        done += (size_t)part;
    }
    return true;
}

static const char zeroes[PIECE];

bool file_zero(int fd, uint64_t offset, uint64_t size)
{
    if (!size || fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset,
                           (off_t)size) == 0) {
        return true;
    }
    for (uint64_t end = offset + size; (offset = file_next_data(fd, offset, end)) < end;
         offset += PIECE) {
        if (!file_write_at(fd, zeroes, MIN(PIECE, end - offset), offset)) {
            return false;
        }
    }
    return true;
}

uint64_t file_size(int fd)
{
    struct stat stat;

    return fstat(fd, &stat) == 0 ? (uint64_t)stat.st_size : 0;
}

char *file_read_text(int fd)
{
    size_t size = file_size(fd);
    char *text = g_malloc(size + 1);

    text[file_read_at(fd, text, size, 0) ? size : 0] = '\0';
    return text;
}

uint64_t file_next_data(int fd, uint64_t offset, uint64_t end)
{
    off_t data = offset < end ? lseek(fd, (off_t)offset, SEEK_DATA) : (off_t)end;

    if (data < 0) {
        return errno == ENXIO ? end : offset;
    }
    return MIN((uint64_t)data, end);
}

/* Gets each run of blocks that are not all zeroes. @at counts from the start of the range. */
typedef bool RunVisitor(const char *bytes, size_t size, uint64_t at, void *data);

static bool visit_runs(int fd, uint64_t offset, uint64_t size, RunVisitor *visit, void *data)
{
    char piece[PIECE];

    for (uint64_t at = 0; at < size; at += PIECE) {
        if (size > BLOCK) {
            uint64_t next = file_next_data(fd, offset + at, offset + size) - offset;

            if (next == size) {
                break;
            }
            at = next - next % BLOCK;
        }
        size_t length = MIN(PIECE, size - at), start = 0;
        if (!file_read_at(fd, piece, length, offset + at)) {
            return false;
        }
        for (size_t block = 0; start < length; block += BLOCK) {
            size_t end = MIN(block, length);

            if (end == length || memcmp(piece + end, zeroes, MIN(BLOCK, length - end)) == 0) {
                if (start < end && !visit(piece + start, end - start, at + start, data)) {
                    return false;
                }
                start = end + BLOCK;
            }
        }
    }
    return true;
}

typedef struct {
    int fd;
    uint64_t offset, done;
} Copy;

static bool copy_run(const char *bytes, size_t size, uint64_t at, void *data)
{
    Copy *copy = data;
    bool ok = file_zero(copy->fd, copy->offset + copy->done, at - copy->done);

    copy->done = at + size;
    return ok && file_write_at(copy->fd, bytes, size, copy->offset + at);
}

bool file_copy(int from, uint64_t from_offset, int to, uint64_t to_offset, uint64_t size)
{
    Copy copy = {to, to_offset, 0};

    return visit_runs(from, from_offset, size, copy_run, &copy) &&
           file_zero(to, to_offset + copy.done, size - copy.done);
}

static bool hash_run(const char *bytes, size_t size, uint64_t at, void *data)
{
    Hash *sum = data;

    for (size_t block = 0; block < size; block += BLOCK) {
        Hash hash = XXH3_128bits_withSeed(bytes + block, MIN(BLOCK, size - block), at + block);

        sum->low64 += hash.low64;
        sum->high64 += hash.high64;
    }
    return true;
}

bool file_hash(int fd, uint64_t offset, uint64_t size, Hash *hash)
{
    *hash = (Hash){0, 0};
    return visit_runs(fd, offset, size, hash_run, hash);
}

bool file_compare(int a, int b, uint64_t size, uint64_t *difference)
{
    char left[PIECE], right[PIECE];
    uint64_t at = 0;

    for (;; at += PIECE) {
        uint64_t in_a = file_next_data(a, at, size), in_b = file_next_data(b, at, size);

        *difference = at = MIN(in_a, in_b);
        size_t length = MIN(PIECE, size - at);
        if (length == 0) {
            return true;
        }
        if (!file_read_at(a, left, length, at) || !file_read_at(b, right, length, at)) {
            return false;
        }
        if (memcmp(left, right, length) != 0) {
            for (size_t i = 0; left[i] == right[i]; i++) {
                ++*difference;
            }
            return true;
        }
    }
}

bool file_finish(FILE *file, const char *path, GError **error)
{
    bool ok = fflush(file) == 0 && !ferror(file);

    return fclose(file) == 0 && ok ? durable_sync(path, error)
                                   : fail_errno(error, "cannot write %s", path);
}

static int compare_names(gconstpointer a, gconstpointer b)
{
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

GStrv file_list(const char *path)
{
    g_autoptr(GDir) dir = g_dir_open(path, 0, NULL);
    GPtrArray *names = g_ptr_array_new();

    for (const char *name; dir && (name = g_dir_read_name(dir));) {
        g_ptr_array_add(names, g_strdup(name));
    }
    g_ptr_array_sort(names, compare_names);
    g_ptr_array_add(names, NULL);
    return (GStrv)g_ptr_array_free(names, FALSE);
}

bool folder_make(const char *path, GError **error)
{
    return durable_mkdir(path) ||
           fail_input(error, "%s: cannot make this folder: %s; choose another --out", path,
                      g_strerror(errno));
}

int folder_lock(const char *path, bool writing, GError **error)
{
    g_auto(Fd) fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    if (fd < 0) {
        fail_input(error, "%s: %s; give the folder of a run, as made by --out", path,
                   g_strerror(errno));
    } else if (flock(fd, (writing ? LOCK_EX : LOCK_SH) | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        fail_input(error,
                   "%s: another powercut is using this folder; wait for it, or choose another",
                   path);
        return -1;
    }
    return fd_steal(&fd);
}

bool file_check_no_link(const char *path, GError **error)
{
    return !g_file_test(path, G_FILE_TEST_IS_SYMLINK) ||
           fail_input(
               error,
               "%s: is a link, and powercut does not write through one; replace it by a copy",
               path);
}

bool file_create(const char *path, const char *text, int mode, GError **error)
{
    return g_file_test(path, G_FILE_TEST_EXISTS | G_FILE_TEST_IS_SYMLINK) ||
           durable_save(path, text, strlen(text), mode, error);
}

static int remove_entry(const char *path, const struct stat *stat G_GNUC_UNUSED,
                        int type G_GNUC_UNUSED, struct FTW *position G_GNUC_UNUSED)
{
    remove(path);
    return 0;
}

void file_remove_tree(const char *path)
{
    nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}
