/* Trace files, and the check of base plus trace against the disk. */
#include "common/file.h"
#include "formats/trace-file.h"
#include "imagegen/image-text.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"
#include "tracer/capture.h"

static const SpecimenKind plain = {"nvme", 0, false, false};

static void test_disk_check(void)
{
    g_autoptr(Specimen) specimen = specimen_random(1, &plain);
    Base base = {.fd = specimen->base, .size = file_size(specimen->base)};
    g_auto(Fd) disk = file_anonymous(0, NULL);
    GError *error = NULL;

    g_assert_true(ftruncate(disk, (off_t)base.size) == 0 &&
                  file_copy(base.fd, 0, disk, 0, base.size));
    g_assert_true(trace_replay(specimen->trace, disk, NULL));
    g_assert_true(capture_verify(specimen->trace, &base, disk, NULL));
    g_assert_true(file_write_at(disk, "!", 1, 2049));
    g_assert_false(capture_verify(specimen->trace, &base, disk, &error));
    expect_error(&error, EXIT_TOOL, "differs from the guest's disk at byte 2049");
}

static void expect_refusal(const char *bytes, size_t size, const char *words)
{
    g_autofree char *path = scratch_file("damaged", bytes, size);
    GError *error = NULL;

    g_assert_null(trace_load(path, &error));
    expect_error(&error, EXIT_INPUT, words);
}

static void test_damaged_files(void)
{
    g_autoptr(Specimen) specimen = specimen_random(2, &plain);
    g_autofree char *bytes = file_read_text(specimen->trace->fd);
    size_t size = file_size(specimen->trace->fd);
    TraceRecord *records = (TraceRecord *)(bytes + sizeof(TraceHeader));

    for (size_t cut = sizeof(TraceHeader); cut < size; cut += 97) {
        expect_refusal(bytes, cut, "is cut short");
    }
    records[1].offset = 1ULL << 40;
    expect_refusal(bytes, size, "event 1 is not on whole sectors of the disk");
    records[0].code = 'c';
    expect_refusal(bytes, size, "event 0 is a mark out of place");
    records[0].kind = TRACE_COMPLETE;
    expect_refusal(bytes, size, "event 0 completes a command that is not in flight");
    ((TraceHeader *)bytes)->version = 99;
    expect_refusal(bytes, size, "has format 99");
    expect_refusal("text", 4, "is no trace");
}

static void test_bad_write_lists(void)
{
    static const char *const texts[] = {"0", "99", "2-1", "1/7", "x", "1,,2"};
    g_autoptr(Specimen) specimen = specimen_random(1, &plain);

    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        GError *error = NULL;

        g_assert_null(image_from_text(specimen->space, texts[i], &error));
        expect_error(&error, EXIT_INPUT, "names no write of the trace");
    }
}

void add_trace_tests(void)
{
    g_test_add_func("/trace/disk-check", test_disk_check);
    g_test_add_func("/trace/damaged-files", test_damaged_files);
    g_test_add_func("/trace/bad-write-lists", test_bad_write_lists);
}
