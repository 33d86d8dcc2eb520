/* Profiles, and files of known findings. */
#include "campaign/known.h"
#include "formats/profile-file.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    g_auto(Memory) file = memory_new(bytes, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(json_t) known = known_load(file.path, &error);
    g_autoptr(json_t) group = json_pack("{ss ss ss}", "fs", "ext4", "skeleton", "link rename",
                                        "consequence", "durable/size");

    assert_taken_or_refused(known, error);
    known_match(known, group);
    g_clear_error(&error);
    if (!memmem(bytes, size, "extends",
                strlen("extends"))) { /* that would read any file of the host */
        g_autoptr(Profile) profile = profile_load(file.path, &error);

        assert_taken_or_refused(profile, error);
    }
    return 0;
}
