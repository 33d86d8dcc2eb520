/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/tree.h"

const char *const entry_type_names[] = {"unknown", "dir",  "file",  "symlink", "fifo",
                                        "socket",  "char", "block", NULL};

const char *const field_names[] = {
    "type",       "size",   "nlink",    "mode",    "uid",   "gid",     "blocks",  "atime",
    "mtime",      "ctime",  "xattrs",   "device",  "flags", "project", "extsize", "cowextsize",
    "nocompress", "target", "stale_at", "content", "text",  "links",   NULL};

#define AT(member, kind) offsetof(Entry, member), VALUE_##kind

const FieldInfo fields[] = {
    [FIELD_TYPE] = {AT(type, TEXT), CHANGES_NEVER, DURABLE_TYPE, false},
    [FIELD_SIZE] = {AT(size, NUMBER), CHANGES_OTHERWISE, DURABLE_SIZE, false},
    [FIELD_NLINK] = {AT(nlink, NUMBER), CHANGES_OTHERWISE, DURABLE_NLINK, false},
    [FIELD_MODE] = {AT(mode, TEXT), CHANGES_BY_CALL, DURABLE_MODE, false},
    [FIELD_UID] = {AT(uid, NUMBER), CHANGES_BY_CALL, DURABLE_UID, false},
    [FIELD_GID] = {AT(gid, NUMBER), CHANGES_BY_CALL, DURABLE_GID, false},
    [FIELD_BLOCKS] = {AT(blocks, NUMBER), CHANGES_OTHERWISE, DURABLE_BLOCKS, false},
    [FIELD_ATIME] = {AT(atime, TEXT), CHANGES_OTHERWISE, DURABLE_ATIME, false},
    [FIELD_MTIME] = {AT(mtime, TEXT), CHANGES_OTHERWISE, DURABLE_MTIME, false},
    [FIELD_CTIME] = {AT(ctime, TEXT), .changes = CHANGES_UNFOLLOWED},
    [FIELD_XATTRS] = {AT(xattrs, PAIRS), CHANGES_BY_CALL, DURABLE_XATTRS, false},
    [FIELD_DEVICE] = {AT(device, TEXT), CHANGES_NEVER, DURABLE_DEVICE, false},
    [FIELD_FLAGS] = {AT(flags, TEXT), CHANGES_BY_CALL, DURABLE_FLAGS, true},
    [FIELD_PROJECT] = {AT(project, NUMBER), CHANGES_BY_CALL, DURABLE_PROJECT, true},
    [FIELD_EXTSIZE] = {AT(extsize, NUMBER), CHANGES_BY_CALL, DURABLE_EXTSIZE, true},
    [FIELD_COWEXTSIZE] = {AT(cowextsize, NUMBER), CHANGES_BY_CALL, DURABLE_COWEXTSIZE, true},
    [FIELD_NOCOMPRESS] = {AT(nocompress, NUMBER), CHANGES_AS_HINT, DURABLE_NOCOMPRESS, true},
    [FIELD_TARGET] = {AT(target, TEXT), CHANGES_NEVER, DURABLE_TARGET, false},
    [FIELD_STALE_AT] = {AT(stale_at, NUMBER), .changes = CHANGES_UNFOLLOWED},
    [FIELD_CONTENT] = {AT(content, TEXT), CHANGES_OTHERWISE, DURABLE_CONTENT, false},
    [FIELD_TEXT] = {AT(text, TEXT), .changes = CHANGES_UNFOLLOWED},
    [FIELD_LINKS] = {.kind = VALUE_NUMBER, CHANGES_OTHERWISE, DURABLE_NLINK},
};

Value entry_value(const Entry *entry, Field field)
{
    const void *member = (const char *)entry + fields[field].offset;

    if (fields[field].kind == VALUE_PAIRS) {
        return (Value){VALUE_PAIRS, .pairs = *(const Pairs *)member};
    }
    if (fields[field].kind == VALUE_TEXT) {
        return value_of_text(field == FIELD_TYPE ? entry_type_names[entry->type]
                                                 : *(const char *const *)member);
    }
    int64_t number = field == FIELD_LINKS ? 0 : *(const int64_t *)member;
    bool lacks = field == FIELD_LINKS || (field == FIELD_STALE_AT && !entry->is_stale) ||
                 (fields[field].attribute && !number);
    return (Value){lacks ? VALUE_NONE : VALUE_NUMBER, .number = number};
}

bool values_equal(Value a, Value b)
{
    return a.kind == b.kind && (a.kind == VALUE_PAIRS  ? pairs_equal(a.pairs, b.pairs)
                                : a.kind == VALUE_TEXT ? g_str_equal(a.text, b.text)
                                                       : value_number(a) == value_number(b));
}
