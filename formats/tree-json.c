/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/canonical.h"
#include "formats/model-shapes.h"

static const Shape *const value_shapes[] = {
    [VALUE_NUMBER] = &u64_shape, [VALUE_TEXT] = &text_shape, [VALUE_PAIRS] = &pairs_shape};

static json_t *encode_value(const void *data)
{
    const Value *value = data;

    return value->kind ? shape_encode(value_shapes[value->kind], &value->pairs, false)
                       : json_null();
}

static bool decode_value(Reader *reader, const json_t *json, void *data)
{
    Value *value = data;

    value->kind = json_is_null(json)     ? VALUE_NONE
                  : json_is_string(json) ? VALUE_TEXT
                  : json_is_object(json) ? VALUE_PAIRS
                                         : VALUE_NUMBER;
    return !value->kind || shape_read(reader, NULL, value_shapes[value->kind], json, &value->pairs);
}

const Shape value_shape = {SHAPE_CUSTOM, sizeof(Value), .encode = encode_value,
                           .decode = decode_value};

char *value_text(Value value, bool quoted)
{
    if (value.kind == VALUE_NONE || (value.kind == VALUE_TEXT && !quoted)) {
        return g_strdup(value.kind ? value.text : "none");
    }
    g_autoptr(json_t) json = encode_value(&value);
    return json_dumps(json, JSON_ENCODE_ANY | JSON_SORT_KEYS);
}

/* A state's id is the hash of these, so a member that is added must be SPARSE. */
#define T Entry
static const Shape entry_shape = {
    STRUCT(PLAIN(path), MEMBER("type", type, ENUM_OF(entry_type_names)), PLAIN(size), PLAIN(nlink),
           PLAIN(mode), PLAIN(uid), PLAIN(gid), PLAIN(blocks), PLAIN(atime, SPARSE), PLAIN(mtime),
           PLAIN(ctime), PLAIN(xattrs), PLAIN(device, SPARSE), PLAIN(flags, SPARSE),
           PLAIN(project, SPARSE), PLAIN(extsize, SPARSE), PLAIN(cowextsize, SPARSE),
           PLAIN(nocompress, SPARSE), PLAIN(target, SPARSE), PLAIN(stale_at, WHEN(is_stale)),
           PLAIN(content, SPARSE), PLAIN(text, SPARSE))};
const Shape tree_shape = {SHAPE_LIST, sizeof(Tree), .item = &entry_shape};

#undef T
#define T FieldChange
static const Shape field_change_shape = {STRUCT(MEMBER(NULL, field, ENUM_OF(field_names)),
                                                MEMBER(NULL, values, TWO_OF(Value, &value_shape)))};

#undef T
#define T ByteChange
static const Shape byte_change_shape = {
    STRUCT(PLAIN(offset), MEMBER("bytes", bytes, TWO_OF(uint32_t, &u32_shape)))};

static const char *const path_changes[] = {"added", "removed", "changed", NULL};

#undef T
#define T Difference
static const Shape difference_shape = {
    STRUCT(PLAIN(path), MEMBER("change", change, ENUM_OF(path_changes)),
           MEMBER("fields", fields, MAP_OF(&field_change_shape), SPARSE),
           MEMBER("first_difference", first_difference, POINTER_TO(&byte_change_shape), SPARSE))};
const Shape diff_shape = {SHAPE_LIST, sizeof(Diff), .item = &difference_shape};
