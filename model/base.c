/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/base.h"

#include "common/durable.h"
#include "common/file.h"
#include "common/process.h"
#include "protocol/agent.h"

#include <blkid.h>
#include <fcntl.h>

static Extent find_partition(int fd, unsigned sector_size)
{
    blkid_probe probe = blkid_new_probe();
    Extent largest = {0, 0};

    if (probe && blkid_probe_set_device(probe, fd, 0, 0) == 0 &&
        blkid_probe_set_sectorsize(probe, sector_size) == 0) {
        blkid_partlist list = blkid_probe_get_partitions(probe);

        for (int i = 0; list && i < blkid_partlist_numof_partitions(list); i++) {
            blkid_partition partition = blkid_partlist_get_partition(list, i);
            Extent extent = {(uint64_t)blkid_partition_get_start(partition) * 512,
                             (uint64_t)blkid_partition_get_size(partition) * 512};

            if (!blkid_partition_is_extended(partition) && extent.offset &&
                extent.length > largest.length && extent.offset + extent.length <= file_size(fd)) {
                largest = extent;
            }
        }
    }
    blkid_free_probe(probe);
    return largest;
}

static Base *base_new(int fd, const char *id)
{
    Base *base = g_atomic_rc_box_new0(Base);

    base->fd = fd;
    base->size = file_size(fd);
    base->volume = find_partition(fd, 512);
    base->volume = base->volume.length ? base->volume : find_partition(fd, 4096);
    g_strlcpy(base->id.text, id, sizeof base->id.text);
    return base;
}

static char *base_path(const char *folder, const char *id)
{
    return g_strdup_printf("%s/%s.img", folder, id);
}

static bool identify(int fd, HashText *id)
{
    Hash hash;
    bool ok = file_hash(fd, 0, file_size(fd), &hash);

    hash.low64 += file_size(fd);
    *id = hash_text(hash);
    return ok;
}

Base *base_store(int fd, const char *folder, GError **error)
{
    uint64_t size = file_size(fd);
    HashText id;

    if (!identify(fd, &id)) {
        fail_errno(error, "cannot read the base image");
        return NULL;
    }
    g_autofree char *path = base_path(folder, id.text);
    g_autoptr(TempDir) staging = temp_dir_new(folder, error);
    if (!staging) {
        return NULL;
    }
    g_autofree char *partial = base_path(staging, id.text);
    g_auto(Fd) copy = open(partial, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    if (copy < 0 || ftruncate(copy, (off_t)size) != 0 || !file_copy(fd, 0, copy, 0, size)) {
        fail_errno(error, "cannot write %s", path);
        return NULL;
    }
    return durable_rename(copy, partial, path, error) ? base_new(fd_steal(&copy), id.text) : NULL;
}

Base *base_open(const char *folder, const char *id, GError **error)
{
    g_autofree char *path = base_path(folder, id);
    Hash hash;
    HashText found;
    g_auto(Fd) fd = hash_parse(id, &hash) ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;

    if (fd < 0 || !identify(fd, &found)) {
        fail_input(error, "%s: cannot read the base image; trace the test again", path);
        return NULL;
    }
    if (!g_str_equal(found.text, id)) {
        fail_input(error,
                   "%s: is damaged, since its name is not its checksum; trace the test again",
                   path);
        return NULL;
    }
    return base_new(fd_steal(&fd), id);
}

Base *base_new_empty(uint64_t size, GError **error)
{
    g_auto(Fd) fd = file_anonymous(0, error);

    if (fd < 0 || (ftruncate(fd, (off_t)size) != 0 && !fail_errno(error, "cannot make a disk"))) {
        return NULL;
    }
    return base_new(fd_steal(&fd), "");
}

Base *base_new_marked(uint64_t size, GError **error)
{
    g_auto(Fd) fd = file_anonymous(size, error);
    char block[65536];

    for (size_t at = 0; at < sizeof block; at++) {
        block[at] = STALE_MARKER[at % STALE_MARKER_SIZE];
    }
    for (uint64_t at = 0; fd >= 0 && at < size; at += sizeof block) {
        if (!file_write_at(fd, block, MIN(sizeof block, size - at), at)) {
            fail_errno(error, "cannot fill a disk");
            return NULL;
        }
    }
    return fd < 0 ? NULL : base_new(fd_steal(&fd), "marked");
}

Base *base_ref(Base *base)
{
    return g_atomic_rc_box_acquire(base);
}

static void base_clear(gpointer data)
{
    close(((Base *)data)->fd);
}

void base_unref(Base *base)
{
    g_atomic_rc_box_release_full(base, base_clear);
}
