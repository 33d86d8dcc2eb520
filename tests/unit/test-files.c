/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Sparse files, the store of contents, setbacks, and kernel images. */
#include "common/file.h"
#include "common/setback.h"
#include "kernels/kernel-image.h"
#include "kernels/kernel.h"
#include "model/contents.h"
#include "protocol/agent.h"
#include "tests/unit/unit.h"

#define SIZE 300000

/* Mostly zeroes, some of them written and the rest holes. */
static int random_file(GRand *random, char *bytes)
{
    int fd = file_anonymous(0, NULL);

    memset(bytes, 0, SIZE);
    g_assert_cmpint(ftruncate(fd, SIZE), ==, 0);
    for (int i = 0; i < 6; i++) {
        size_t at = (size_t)g_rand_int_range(random, 0, SIZE - 20000),
               size = (size_t)g_rand_int_range(random, 1, 20000);

        memset(bytes + at, g_rand_int_range(random, 0, 3), size);
        g_assert_true(file_write_at(fd, bytes + at, size, at));
    }
    return fd;
}

static void test_copy_hash_compare(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    static char from[SIZE], to[SIZE], result[SIZE];

    for (int round = 0; round < 200; round++) {
        g_auto(Fd) source = random_file(random, from);
        g_auto(Fd) target = random_file(random, to);
        size_t size = (size_t)g_rand_int_range(random, 1, SIZE / 2),
               start = (size_t)g_rand_int_range(random, 0, SIZE / 2);
        size_t offset = (size_t)g_rand_int_range(random, 0, SIZE / 2);
        uint64_t difference;
        Hash a, b;

        g_assert_true(file_hash(source, start, size, &a) && file_hash(target, offset, size, &b));
        g_assert_cmpint(XXH128_isEqual(a, b), ==, memcmp(from + start, to + offset, size) == 0);
        g_assert_true(file_copy(source, start, target, offset, size) &&
                      file_read_at(target, result, SIZE, 0));
        memcpy(to + offset, from + start, size);
        g_assert_cmpmem(result, SIZE, to, SIZE);
        g_assert_true(file_hash(target, offset, size, &b) && XXH128_isEqual(a, b));
        g_assert_true(file_compare(source, target, SIZE, &difference));
        g_assert_cmpmem(from, difference, to, difference);
        g_assert_true(difference == SIZE || from[difference] != to[difference]);
    }
}

static HashText store(Contents *contents, uint64_t offset, const char *text)
{
    Piece piece = {offset, contents_add(contents, text, strlen(text))};

    return hash_text(contents_add(contents, &piece, sizeof piece));
}

static void test_contents(void)
{
    const uint64_t far = (uint64_t)WIRE_CHUNK << 24;
    g_autofree char *path = scratch_path("contents");
    g_autoptr(Contents) writer = contents_open(path, NULL, true, NULL);
    HashText hello = store(writer, far, "hello"), help = store(writer, far, "help"),
             near = store(writer, 0, "x");
    g_autoptr(Contents) contents = contents_open(path, NULL, false, NULL);
    GError *error = NULL;
    uint8_t bytes[2];

    g_assert_cmpuint(
        contents_compare(contents, (const char *[]){hello.text, help.text}, 0, 2 * far, bytes), ==,
        far + 3);
    g_assert_true(bytes[0] == 'l' && bytes[1] == 'p');
    g_assert_cmpuint(contents_compare(contents, (const char *[]){hello.text, help.text}, far + 5,
                                      2 * far, bytes),
                     ==, 2 * far);
    g_assert_cmpuint(
        contents_compare(contents, (const char *[]){hello.text, near.text}, 1, 2 * far, bytes), ==,
        far);
    g_assert_true(contents_check(contents, NULL));
    contents_compare(contents, (const char *[]){hello.text, "unknown"}, 0, 1, bytes);
    contents_check(contents, &error);
    expect_error(&error, EXIT_TOOL, path);
}

static void test_setbacks(void)
{
    const int64_t second = G_USEC_PER_SEC;
    g_autoptr(GError) failure = g_error_new_literal(POWERCUT_ERROR, EXIT_TOOL, "no room");
    Setback cheap = {NULL}, costly = {NULL};
    GError *error = NULL;

    for (int64_t now = 0; now < second; now += 1000) {
        g_assert_false(setback_holds(&cheap, now, NULL));
        setback_note(&cheap, failure, now, now + 1000);
    }
    setback_note(&costly, failure, 0, 60 * second);
    g_assert_false(setback_holds(&costly, 60 * second, NULL));
    setback_note(&costly, failure, 60 * second, 120 * second);
    g_assert_true(setback_holds(&costly, 121 * second, &error));
    expect_error(&error, EXIT_TOOL, "no room");
    g_assert_false(setback_holds(&costly, 720 * second, NULL));
    setback_clear(&cheap);
    setback_clear(&costly);
}

#define DEBIAN_TOOLS \
    "(x@y) (gcc-12 (Debian 12.2.0-14) 12.2.0, GNU ld (GNU Binutils for Debian) 2.40)"
#define UBUNTU_TOOLS \
    "(x@y) (gcc (Ubuntu 11.4.0-1ubuntu1~22.04) 11.4.0, GNU ld (GNU Binutils for Ubuntu) 2.38)"

static void test_kernel_versions(void)
{
    static const char *const cases[][2] = {
        {"6.1.0-59-amd64 " DEBIAN_TOOLS " # SMP Debian 6.1.195-1 (2026-12-16)", "6.1.195"},
        {"7.3.4+deb13-amd64 (x@y) #1 SMP Debian 7.3.4-1~bpo13+1 (2026-11-15)", "7.3.4"},
        {"6.13-amd64 (x@y) #1 SMP Debian 6.13~rc7-1~exp1 (2025-01-13)", "6.13-rc7"},
        {"5.15.0-91-generic " UBUNTU_TOOLS " #101-Ubuntu SMP Tue Nov 14 13:30:08 UTC 2023 "
         "(Ubuntu 5.15.0-91.101-generic 5.15.131)",
         "5.15.131"},
        {"5.15.0-91-generic (x@y) #101-Ubuntu SMP Tue Nov 14 13:30:08 UTC 2023", "5.15.0"},
        {"6.6.8 " DEBIAN_TOOLS " #1 SMP Mon Jan 1 00:00:00 UTC 2024", "6.6.8"},
        {"6.8.0-rc3-00012-gabcdef+ " UBUNTU_TOOLS " #2 SMP", "6.8.0-rc3"},
        {"6.5.6-300.fc39.x86_64 (x@y) #1 SMP", "6.5.6"},
        {"custom (x@y) #1", "custom"},
        {"", ""},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *version = kernel_banner_version(cases[i][0]);

        g_assert_cmpstr(version, ==, cases[i][1]);
    }
}

/* A bzImage that cannot be unpacked is known by the string that its header points to. */
static void test_packed_kernel(void)
{
    char image[0x400] = {[0x202] = 'H', 'd', 'r', 'S', [0x20f] = 1};

    g_strlcpy(image + 0x300, "6.1.0-59-amd64 (x@\xff) #1 SMP Debian 6.1.195-1 (2026-12-16)", 0x100);
    g_autofree char *path = scratch_file("bzImage", image, sizeof image);
    g_autoptr(Kernel) kernel = kernel_open(path, NULL);

    g_assert_cmpstr(kernel->release, ==, "6.1.0-59-amd64");
    g_assert_cmpstr(kernel->version, ==, "6.1.195");
}

void add_file_tests(void)
{
    g_test_add_func("/file/copy-hash-compare", test_copy_hash_compare);
    g_test_add_func("/file/contents", test_contents);
    g_test_add_func("/file/setbacks", test_setbacks);
    g_test_add_func("/kernel/versions", test_kernel_versions);
    g_test_add_func("/kernel/packed", test_packed_kernel);
}
