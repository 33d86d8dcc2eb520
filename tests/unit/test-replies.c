/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the host makes of a guest that does not keep to the protocol. */
#include "tests/unit/unit.h"
#include "vm/request.h"

/* A record's header as one word. */
#define RECORD(type, size) ((uint64_t)(size) << 32 | (type))
#define BEGIN(index) RECORD(REPLY_BEGIN, 16), index, 0
#define END RECORD(REPLY_END, 16), 0, 0
#define LOG RECORD(REPLY_KERNEL_LOG, 8), 0
#define TAKES(request, ...) \
    takes(request, (const uint64_t[]){__VA_ARGS__}, sizeof((const uint64_t[]){__VA_ARGS__}))

static Request *two_actions(void)
{
    Request *request = request_new(1);

    request_add(request, "first", ACTION_RUN, 0, NULL);
    request_add(request, "second", ACTION_RUN, 0, NULL);
    return request;
}

static bool takes(Request *given, const uint64_t *words, size_t size)
{
    g_autoptr(Request) own = given ? NULL : two_actions();
    uint32_t taken = 0;

    return request_take_reply(given ? given : own, (const uint8_t *)words, (uint32_t)size, &taken);
}

static void test_sound_reply(void)
{
    g_autoptr(Request) request = two_actions();

    g_assert_true(TAKES(request, BEGIN(0), END, BEGIN(1), END));
    g_assert_false(request->complete);
    g_assert_true(TAKES(request, LOG));
    g_assert_true(request->complete);
    g_assert_null(request_first_failure(request));
}

static void test_malformed_replies(void)
{
    g_assert_false(TAKES(NULL, RECORD(REPLY_KERNEL_LOG, UINT32_MAX), 0));
    g_assert_false(TAKES(NULL, RECORD(REPLY_KERNEL_LOG, 9), 0));
    g_assert_false(TAKES(NULL, RECORD(REPLY_BEGIN, 8), 0));
    g_assert_false(TAKES(NULL, RECORD(REPLY_INODE, 0)));
    g_assert_false(TAKES(NULL, BEGIN(2)));
    g_assert_false(TAKES(NULL, BEGIN(1), END, BEGIN(0)));
    g_assert_false(TAKES(NULL, END));
    g_assert_false(TAKES(NULL, BEGIN(0), LOG));
    g_assert_false(TAKES(NULL, LOG, BEGIN(0)));
}

static void test_endless_reply(void)
{
    g_autoptr(Request) request = two_actions();

    request->received = REQUEST_MAX_RECEIVED - 24;
    g_assert_true(TAKES(request, BEGIN(0)));
    g_assert_false(TAKES(request, END));
}

void add_reply_tests(void)
{
    g_test_add_func("/replies/sound", test_sound_reply);
    g_test_add_func("/replies/malformed", test_malformed_replies);
    g_test_add_func("/replies/endless", test_endless_reply);
}
