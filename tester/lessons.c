/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/lessons.h"

#include "imagegen/image-text.h"

#define MAX_BYTES (32U << 20)

/* Teaching takes time and memory in proportion to the lessons and to the space. */
#define MAX_TAUGHT_UNITS (64U << 20)
#define MAX_TAUGHT_USES (2U << 20)

typedef struct {
    char *writes;
    uint32_t latest;
    GArray *footprint;
    void *outcome;
} Lesson;

struct Lessons {
    GArray *all; /* by ordinal, with gaps for examinations that are under way */
    size_t bytes;
    bool full;
};

static size_t lesson_size(const Lesson *lesson)
{
    return lesson->writes ? strlen(lesson->writes) + lesson->footprint->len * sizeof(Access) : 0;
}

static void lesson_clear(gpointer data)
{
    Lesson *lesson = data;

    g_free(lesson->writes);
    g_clear_pointer(&lesson->footprint, g_array_unref);
}

Lessons *lessons_new(void)
{
    Lessons *lessons = g_new0(Lessons, 1);

    lessons->all = g_array_new(FALSE, TRUE, sizeof(Lesson));
    g_array_set_clear_func(lessons->all, lesson_clear);
    return lessons;
}

void lessons_free(Lessons *lessons)
{
    g_array_unref(lessons->all);
    g_free(lessons);
}

void lessons_add(Lessons *lessons, const Image *image, uint64_t ordinal, GArray *footprint,
                 void *outcome)
{
    GArray *all = lessons->all;

    if (lessons->full && ordinal > all->len) {
        return;
    }
    g_array_set_size(all, MAX(all->len, (unsigned)ordinal));
    Lesson *lesson = &g_array_index(all, Lesson, ordinal - 1);
    *lesson = (Lesson){image_to_text(image),
                       g_array_index(image->spans, Span, image->spans->len - 1).last,
                       g_array_ref(footprint), outcome};
    lessons->bytes += lesson_size(lesson);
    for (; lessons->bytes > MAX_BYTES; g_array_set_size(all, all->len - 1)) {
        lessons->bytes -= lesson_size(&g_array_index(all, Lesson, all->len - 1));
        lessons->full = true;
    }
}

/* Returns how many uses the memo has learnt. */
static unsigned teach(const Lesson *lesson, Memo *memo, const Space *space)
{
    g_autoptr(Image) image = image_from_text(space, lesson->writes, NULL);
    Class *class;

    g_assert(image);
    g_array_append_vals(image->spans, &(Span){lesson->latest, lesson->latest}, 1);
    if (memo_find(memo, image, true, &class) != MEMO_NEW) {
        return 0;
    }
    g_autoptr(GArray) uses = footprint_uses(lesson->footprint, space);
    memo_learn(memo, class, image, uses, lesson->outcome);
    return uses->len;
}

void lessons_teach(const Lessons *lessons, Memo *memo, const Space *space)
{
    size_t count = MIN(lessons->all->len, MAX_TAUGHT_UNITS / (space->units->len + 1)), uses = 0;

    for (size_t i = 0; i < count && uses < MAX_TAUGHT_USES; i++) {
        const Lesson *lesson = &g_array_index(lessons->all, Lesson, i);

        uses += lesson->writes ? teach(lesson, memo, space) : 0;
    }
}
