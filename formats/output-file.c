/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/output-file.h"

#include "common/durable.h"
#include "common/file.h"
#include "common/inputs.h"
#include "formats/folders.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#define MAX_LINKS 40

/*
 * Returns where the links of @path lead, whether or not a file is there; or NULL if they lead into
 * no folder. One in /proc, such as /dev/stdout has behind it, names an open file and is kept.
 */
static char *follow(const char *path, bool *is_open_file)
{
    g_autofree char *at = g_strdup(path);

    for (unsigned links = 0; links < MAX_LINKS && *at && !g_str_has_suffix(at, "/"); links++) {
        g_autofree char *parent = g_path_get_dirname(at), *name = g_path_get_basename(at);
        g_autofree char *folder = realpath(parent, NULL), *text = g_file_read_link(at, NULL);
        struct statfs system;

        if (!folder || !g_file_test(folder, G_FILE_TEST_IS_DIR)) {
            break;
        }
        *is_open_file = text && statfs(folder, &system) == 0 && system.f_type == PROC_SUPER_MAGIC;
        if (!text || *is_open_file) {
            return g_build_filename(folder, name, NULL);
        }
        g_free(at);
        at = g_build_filename(g_path_is_absolute(text) ? "" : folder, text, NULL);
    }
    return NULL;
}

/* Returns standard output or error if that is @path, and else -1. */
static int standard_fd(const char *path)
{
    struct stat file, open;

    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO && stat(path, &file) == 0; fd++) {
        if (fstat(fd, &open) == 0 && open.st_dev == file.st_dev && open.st_ino == file.st_ino) {
            return fd;
        }
    }
    return -1;
}

/* Sets @target to the regular file that is to be replaced or made, unless @path is a stream. */
static bool locate(const char *path, unsigned flags, char **target, GError **error)
{
    bool is_open_file = false;
    g_autofree char *end = follow(path, &is_open_file);
    struct stat file;
    bool exists = end && stat(end, &file) == 0;
    g_autofree char *real = exists ? realpath(end, NULL) : g_strdup(end);

    if (flags & OUTPUT_IN_FOLDER && !file_check_no_link(path, error)) {
        return false;
    }
    if (!end || (exists && (S_ISDIR(file.st_mode) || S_ISBLK(file.st_mode) ||
                            (flags & OUTPUT_IN_FOLDER && !S_ISREG(file.st_mode))))) {
        return fail_input(error, "%s: cannot be an output; give a file in a folder that exists",
                          path);
    }
    if (real && folder_owns(real)) {
        return fail_input(error, "%s: is a part of a run or a campaign; write to another file",
                          path);
    }
    if (exists && !(flags & OUTPUT_UPDATES) && inputs_have(&file)) {
        return fail_input(error, "%s: is read by this command; write to another file", path);
    }
    if (exists && (!S_ISREG(file.st_mode) ||
                   (!(flags & OUTPUT_UPDATES) && (is_open_file || standard_fd(path) >= 0)))) {
        return true;
    }
    *target = g_strdup(real ? real : end);
    return !exists || !(flags & OUTPUT_IS_NEW) ||
           fail_input(error, "%s: exists; choose another --output, or replace it with --force",
                      path);
}

bool output_file_check(const char *path, unsigned flags, GError **error)
{
    g_autofree char *target = NULL;

    return !path || locate(path, flags, &target, error);
}

bool output_file_check_apart(const char *first, const char *second, GError **error)
{
    g_autofree char *one = NULL, *other = NULL;

    return !first || !second || !locate(first, OUTPUT_UPDATES, &one, NULL) ||
           !locate(second, OUTPUT_UPDATES, &other, NULL) || !one || g_strcmp0(one, other) != 0 ||
           fail_input(error, "%s: is named for two purposes; write to another file", second);
}

bool output_file_open(OutputFile *output, const char *path, unsigned flags, GError **error)
{
    if (!locate(path, flags, &output->target, error)) {
        return false;
    }

    g_autofree char *parent =
        output->target ? g_path_get_dirname(output->target) : g_strdup(g_get_tmp_dir());

    if (!(output->folder = temp_dir_new(parent, error))) {
        return false;
    }
    output->path = path;
    output->is_stdout = standard_fd(path) == STDOUT_FILENO;
    output->partial = g_build_filename(output->folder, "partial", NULL);
    output->fd = open(output->partial, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    return output->fd >= 0 || fail_errno(error, "cannot write %s", path);
}

/* Our own output is written at its present position, and may be a socket, which has no path. */
static bool pour(const OutputFile *output, GError **error)
{
    int standard = standard_fd(output->path);
    g_auto(Fd) stream = standard >= 0
                            ? fcntl(standard, F_DUPFD_CLOEXEC, 0)
                            : open(output->path, O_WRONLY | O_APPEND | O_NOCTTY | O_CLOEXEC);
    char piece[65536];
    ssize_t size = stream < 0 || fflush(stdout) != 0 ? -1 : 1;

    for (off_t at = 0; size > 0 && (size = pread(output->fd, piece, sizeof piece, at)) > 0;
         at += size) {
        size = write(stream, piece, (size_t)size);
    }
    return size == 0 || fail_errno(error, "cannot write %s", output->path);
}

/* Only root can give a file away. Anybody else keeps its group, if that is one of theirs. */
static bool take_after(const char *path, int fd)
{
    struct stat old;

    return stat(path, &old) != 0 ||
           ((fchown(fd, old.st_uid, old.st_gid) == 0 || fchown(fd, -1, old.st_gid) == 0 ||
             errno != EIO) &&
            (fchmod(fd, old.st_mode & 0777) == 0 || errno == EPERM || errno == ENOTSUP));
}

bool output_file_finish(OutputFile *output, GError **error)
{
    return output->target ? (take_after(output->target, output->fd) ||
                             fail_errno(error, "cannot write %s", output->path)) &&
                                durable_rename(output->fd, output->partial, output->target, error)
                          : pour(output, error);
}

void output_file_clear(OutputFile *output)
{
    g_auto(Fd) fd = output->partial ? output->fd : -1;

    g_clear_pointer(&output->folder, temp_dir_free);
    g_free(output->partial);
    g_free(output->target);
}

bool output_file_save(const char *path, const char *text, unsigned flags, bool *is_stdout,
                      GError **error)
{
    g_auto(OutputFile) output = {NULL};
    bool ok = output_file_open(&output, path, flags, error) &&
              (file_write_at(output.fd, text, strlen(text), 0) ||
               fail_errno(error, "cannot write %s", path)) &&
              output_file_finish(&output, error);

    if (is_stdout) {
        *is_stdout = output.is_stdout;
    }
    return ok;
}
