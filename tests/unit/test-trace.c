/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Trace files, and the check of base plus trace against the disk. */
#include "common/file.h"
#include "formats/trace-file.h"
#include "imagegen/image-text.h"
#include "tests/unit/specimen.h"
#include "tests/unit/unit.h"
#include "tracer/capture.h"

static const SpecimenKind plain = {.model = "nvme"};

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

static void test_device_is_stored(void)
{
    g_autoptr(TraceWriter) writer = trace_writer_new(NULL, 512, 512, NULL);
    uint8_t bytes[2];

    trace_writer_submit(writer, &(Command){.opcode = NVME_FLUSH, .queue = 3, .device = 255}, NULL);
    trace_writer_mark(writer, '0', 0);
    trace_writer_mark(writer, 'u', 0);
    g_autoptr(Trace) trace = trace_writer_finish(writer, NULL);
    g_assert_cmpuint(trace->devices, ==, MAX_DEVICES);
    g_assert_true(trace_command(trace, 0)->queue == 3 && trace_command(trace, 0)->device == 255);
    g_assert_true(file_read_at(trace->fd, bytes, sizeof bytes, sizeof(TraceHeader) + 4));
    g_assert_cmpmem(bytes, sizeof bytes, "\x03\xff", 2);
}

static void test_replay_of_two_devices(void)
{
    g_autoptr(Specimen) specimen = specimen_of(
        (DriveCommand[]){{.device = 1, .sector = 4, .count = 1, .data = "----a"}}, 1, &plain);
    char first, second;

    g_assert_true(trace_replay(specimen->trace, specimen->base, NULL));
    g_assert_true(file_read_at(specimen->base, &first, 1, 4 * 512UL));
    g_assert_true(file_read_at(specimen->base, &second, 1, (DRIVE_SECTORS + 4) * 512UL));
    g_assert_true(first == 0 && second == 'a');
}

static void test_hasty_on_own_device_only(void)
{
    g_autoptr(TraceWriter) writer = trace_writer_new(NULL, 512, 512, NULL);
    Command write = {.opcode = NVME_WRITE_ZEROES, .length = 512, .device = 1};

    trace_writer_mark(writer, '0', 0);
    trace_writer_submit(writer, &write, NULL);
    for (uint8_t device = 0; device < 2; device++) {
        Command flush = {.opcode = NVME_FLUSH, .device = device};

        trace_writer_complete(writer, trace_writer_submit(writer, &flush, NULL), 0);
    }
    trace_writer_mark(writer, 'u', 0);
    g_autoptr(Trace) trace = trace_writer_finish(writer, NULL);
    g_autoptr(GArray) hasty = trace_hasty_flushes(trace);
    g_assert_cmpuint(hasty->len, ==, 1);
    g_assert_cmpint(trace_command(trace, g_array_index(hasty, uint32_t, 0))->device, ==, 1);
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
    g_test_add_func("/trace/device-is-stored", test_device_is_stored);
    g_test_add_func("/trace/replay-of-two-devices", test_replay_of_two_devices);
    g_test_add_func("/trace/hasty-on-own-device-only", test_hasty_on_own_device_only);
    g_test_add_func("/trace/bad-write-lists", test_bad_write_lists);
}
