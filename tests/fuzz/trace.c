/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Trace files, and all that is made of one that loads. */
#include "formats/model-shapes.h"
#include "formats/trace-file.h"
#include "imagegen/algorithm.h"
#include "report/trace-text.h"
#include "tests/fuzz/fuzz.h"

#define MAX_IMAGES 20

static bool take(ImageSink *sink, Image *image)
{
    image_free(image);
    return ++sink->examined < MAX_IMAGES;
}

static bool goes_on(ImageSink *sink)
{
    return sink->examined < MAX_IMAGES;
}

static void make_images(const Trace *trace, const char *model, uint64_t torn)
{
    g_auto(Memory) base = memory_new("", 0);
    SpaceOptions options = {.model = model_find(model, NULL), .torn.size = torn};
    g_autoptr(Space) space = ftruncate(base.fd, (off_t)trace->disk_size) == 0
                                 ? space_new(trace, base.fd, &options, NULL)
                                 : NULL;

    for (int i = 0; space && i < 2; i++) {
        ImageSink sink = {.offer = take, .drain = goes_on};

        algorithm_find(i ? "full" : "random", NULL)
            ->generate(&(Generation){.space = space,
                                     .sink = &sink,
                                     .budget = MAX_IMAGES,
                                     .seed = 1,
                                     .permutations = 2},
                       NULL);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    g_auto(Memory) file = memory_new(bytes, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(Trace) trace = trace_load(file.path, &error);

    assert_taken_or_refused(trace, error);
    if (trace) {
        g_autoptr(GString) text = g_string_new(NULL);

        trace_write(&(Page){text, false}, trace);
        json_decref(shape_encode(&events_shape, trace, false));
        make_images(trace, "nvme", 0);
        make_images(trace, "flush-only", 1U << 30);
    }
    return 0;
}
