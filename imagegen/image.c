/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "imagegen/image.h"

#include "imagegen/order.h"

#include "common/search.h"

static size_t content_size(const Space *space)
{
    return space->atoms->len * sizeof(uint32_t);
}

Image *image_new(const Space *space)
{
    Image *image = g_new(Image, 1);

    *image = (Image){
        .space = space_ref(space),
        .units = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
        .content = g_memdup2(space->start, content_size(space) + sizeof(uint32_t)),
        .spans = g_array_new(FALSE, FALSE, sizeof(Span)),
    };
    return image;
}

Image *image_copy(const Image *image)
{
    Image *copy = image_new(image->space);

    memcpy(copy->content, image->content, content_size(image->space));
    g_array_append_vals(copy->units, image->units->data, image->units->len);
    g_array_append_vals(copy->spans, image->spans->data, image->spans->len);
    copy->weight = image->weight;
    return copy;
}

void image_free(Image *image)
{
    g_array_unref(image->units);
    g_array_unref(image->spans);
    g_free(image->content);
    space_free(image->space);
    g_free(image);
}

void image_land(Image *image, uint32_t index)
{
    const Unit *unit = space_unit(image->space, index);

    memcpy(image->content + unit->atom, space_unit_contents(image->space, unit),
           unit->atom_count * sizeof(uint32_t));
    g_array_append_val(image->units, index);
}

bool *image_landed(const Image *image)
{
    bool *landed = g_new0(bool, image->space->units->len + 1);

    for (unsigned i = 0; i < image->units->len; i++) {
        landed[g_array_index(image->units, uint32_t, i)] = true;
    }
    return landed;
}

/* Whether the image can arise once @unit is durable. @top is each atom's last unit, plus 1. */
static bool outlasts(const Image *image, const Unit *unit, bool landed, const uint32_t *top)
{
    const Space *space = image->space;
    const uint32_t *contents = space_unit_contents(space, unit);

    for (uint32_t i = 0; i < unit->atom_count; i++) {
        if (contents[i] == image->content[unit->atom + i]) {
            continue;
        }
        const Unit *cover = top[unit->atom + i] ? space_unit(space, top[unit->atom + i] - 1) : NULL;
        bool is_later = cover && (unit->ordered ? cover > unit
                                                : cover->submit > space_settled(space, unit, true));
        bool may_stay_on_top = cover && landed && space_settled(space, cover, true) > unit->submit;
        if (!is_later && !may_stay_on_top) {
            return false;
        }
    }
    return true;
}

void image_set_span(Image *image, uint32_t instant)
{
    const Space *space = image->space;
    g_autofree uint32_t *top = g_new0(uint32_t, space->atoms->len + 1);
    g_autofree bool *landed = image_landed(image);
    Span span = {space->trace->start, space->trace->end};
    bool has_failed = false;

    for (unsigned i = 0; i < image->units->len; i++) {
        uint32_t index = g_array_index(image->units, uint32_t, i);
        const Unit *unit = space_unit(space, index);

        span.first = MAX(span.first, unit->submit);
        has_failed |= trace_command(space->trace, unit->command)->status != 0;
        for (uint32_t atom = unit->atom; atom < unit->atom + unit->atom_count; atom++) {
            top[atom] = index + 1;
        }
    }
    for (uint32_t i = 0; i < space->units->len && space_unit(space, i)->submit <= span.last; i++) {
        const Unit *unit = space_unit(space, i);

        /* A failed write is never durable, so nothing else tells that this one may no longer follow
         * it. */
        bool loses_its_place =
            has_failed && landed[i] &&
            space_settled(space, unit, true) != space_settled(space, unit, false);

        if (unit->durable > instant && unit->durable <= span.last &&
            (loses_its_place || !outlasts(image, unit, landed[i], top))) {
            span.last = unit->durable - 1;
        }
    }
    g_array_append_val(image->spans, span);
}

Image *image_at(const Space *space, uint32_t instant, Presence *present, const void *data)
{
    g_autofree bool *barred = g_new0(bool, space->atoms->len + 1);
    Image *image = image_new(space);

    for (uint32_t i = 0, possible = 0, count = count_up_to(space->units, instant); i < count; i++) {
        const Unit *unit = space_unit(space, i);

        if (order_admits(unit, unit->durable <= instant || !present || present(possible++, data),
                         barred)) {
            image_land(image, i);
        }
    }
    image_set_span(image, instant);
    return image;
}

Image *image_before(const Space *space)
{
    return image_at(space, space->trace->start, NULL, NULL);
}

Image *image_after(const Space *space)
{
    return image_at(space, space->trace->end, NULL, NULL);
}

Hash image_hash(const Image *image)
{
    return XXH3_128bits_withSeed(image->content, content_size(image->space),
                                 image->space->hash_seed);
}

uint32_t image_checkpoints(const Image *image)
{
    return trace_checkpoints_by(image->space->trace,
                                g_array_index(image->spans, Span, image->spans->len - 1).last);
}

bool image_export(const Image *image, int base_fd, int fd, GError **error)
{
    uint64_t size =
        MAX(file_size(base_fd), image->space->trace->devices * image->space->trace->disk_size);
    bool ok = ftruncate(fd, (off_t)size) == 0 && file_copy(base_fd, 0, fd, 0, size);

    for (uint32_t atom = 0; ok && atom < image->space->atoms->len; atom++) {
        ok = image->content[atom] == CONTENT_BASE ||
             space_write_atom(image->space, atom, image->content[atom], base_fd, fd);
    }
    return ok || fail_errno(error, "cannot write the image");
}
