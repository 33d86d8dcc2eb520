/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Profiles, and files of known findings. */
#include "campaign/groups.h"
#include "formats/profile-file.h"
#include "tests/fuzz/fuzz.h"
#include "waivers/waiver-file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    g_auto(Memory) file = memory_new(bytes, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(Arena) arena = arena_new();
    Waivers known = {0};
    bool taken = waivers_load(arena, file.path, &known, &error);

    assert_taken_or_refused(taken, error);
    if (taken) {
        group_waiver(
            &(Group){.skeleton = "link rename", .facts = {DURABLE_SIZE, FACT(SYNC), .says = "N"}},
            known);
    }
    g_clear_error(&error);
    if (!memmem(bytes, size, "extends",
                strlen("extends"))) { /* that would read any file of the host */
        g_autoptr(Profile) profile = profile_load(file.path, &error);

        assert_taken_or_refused(profile, error);
    }
    return 0;
}
