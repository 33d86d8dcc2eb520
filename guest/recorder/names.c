/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/recorder/names.h"

#include "guest/agent/channel.h"
#include "guest/inspect/fs-dump.h"
#include "guest/recorder/files.h"
#include "guest/recorder/live.h"
#include "guest/recorder/resolve.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

/* Whether the directory finds @stat's inode under another spelling of its @name, too. */
static bool is_lax(int directory, const char *name, const struct stat *stat)
{
    char other[NAME_MAX + 2];
    struct stat found;
    size_t size = 0;

    for (; name[size]; size++) {
        unsigned char letter = (unsigned char)name[size];

        other[size] = (char)(isupper(letter) ? tolower(letter) : toupper(letter));
    }
    other[size] = other[size + 1] = '\0';
    other[size] = strcmp(other, name) == 0 ? '.' : '\0';
    return fstatat(directory, other, &found, AT_SYMLINK_NOFOLLOW) == 0 &&
           inode_key(&found) == inode_key(stat);
}

/* Where letter case or a last dot does not count, a name may be listed otherwise than given. */
static void find_listed(const TraceeName *held, const struct stat *stat, char listed[NAME_MAX + 1])
{
    int fd = is_lax(held->directory, held->given, stat)
                 ? openat(held->directory, ".", O_RDONLY | O_NOATIME | O_CLOEXEC)
                 : -1;
    DIR *list = fd < 0 ? NULL : fdopendir(fd);
    int best = 0;

    memcpy(listed, held->given, NAME_MAX + 1);
    for (const struct dirent *entry; list && best < 3 && (entry = readdir(list));) {
        int likeness = strcmp(entry->d_name, held->given) == 0       ? 3
                       : entry->d_ino != stat->st_ino                ? 0
                       : strcasecmp(entry->d_name, held->given) == 0 ? 2
                                                                     : 1;

        if (likeness > best) {
            best = likeness;
            snprintf(listed, NAME_MAX + 1, "%s", entry->d_name);
        }
    }
    if (list) {
        closedir(list);
    }
}

bool name_hold(const Tracee *tracee, CallFile file, TraceeName *held)
{
    struct stat stat;

    *held = (TraceeName){0};
    held->directory = resolve_parent(tracee, file, held->given);
    if (held->directory < 0) {
        return false;
    }
    bool exists = fstatat(held->directory, held->given, &held->before, AT_SYMLINK_NOFOLLOW) == 0;
    if (!live_stat(own_fd_path(held->directory).text, true, &stat)) {
        close(held->directory);
        held->directory = -1;
        return false;
    }
    claim_name(tracee->claim, inode_key(&stat), held->given, true);
    claim_inode(tracee->claim, inode_key(&stat), CLAIM_ENTRIES);
    files_meet(&stat);
    if (exists) {
        files_meet(&held->before);
        find_listed(held, &held->before, held->listed);
    }
    return true;
}

static void report_link(const struct stat *directory, const char *name, uint64_t inode)
{
    reply(REPLY_NAME, &(WireName){inode_key(directory), inode}, sizeof(WireName), name,
          strlen(name));
}

void name_report(TraceeName *held, bool creates)
{
    char now[NAME_MAX + 1] = "";
    struct stat directory, stat;

    if (held->directory < 0 || !live_stat(own_fd_path(held->directory).text, true, &directory)) {
        return;
    }
    dump_inode(own_fd_path(held->directory).text, &directory, false, NULL);
    int fd = openat(held->directory, held->given, O_PATH | O_NOFOLLOW | O_CLOEXEC);
    if (fd >= 0 && fstat(fd, &stat) == 0) {
        if (creates && (!held->before.st_mode || inode_key(&held->before) != inode_key(&stat))) {
            files_report_new(own_fd_path(fd).text, &stat);
        } else {
            files_report_named(own_fd_path(fd).text, &stat);
        }
        find_listed(held, &stat, now);
        report_link(&directory, now, inode_key(&stat));
    }
    if (fd >= 0) {
        close(fd);
    }
    if (*held->listed && strcmp(held->listed, now) != 0) {
        report_link(&directory, held->listed, 0);
    }
    if (*now) {
        memcpy(held->listed, now, sizeof now);
    }
}
