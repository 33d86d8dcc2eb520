/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "formats/workspace.h"

#include "common/durable.h"
#include "common/file.h"
#include "formats/records.h"

#include <sys/stat.h>

#define NAME_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_"

static const char *const own_names[] = {"result.json", "jobs", "bases", "compare.csv",
                                        "compare.svg"};

static const char *inside(const Workspace *workspace, const char *name)
{
    return arena_take(workspace->arena, g_build_filename(workspace->path, name, NULL));
}

static void unlock(Workspace *workspace)
{
    close(workspace->lock);
}

static Workspace *lock_folder(Arena *arena, const char *path, bool writing, GError **error)
{
    Workspace *workspace = ARENA_NEW(arena, Workspace, arena, arena_text(arena, path),
                                     .lock = folder_lock(path, writing, error));

    workspace->bases = inside(workspace, "bases");
    workspace->result = inside(workspace, own_names[0]);
    return workspace->lock < 0 ? NULL : ARENA_KEEP(arena, workspace, unlock);
}

static bool check_is_free(const Workspace *workspace, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(own_names); i++) {
        const char *path = inside(workspace, own_names[i]);
        struct stat info;

        if (lstat(path, &info) == 0) {
            return fail_input(
                error, "%s: is not from powercut, which would overwrite it; choose another --out",
                path);
        }
    }
    return true;
}

/* The list of jobs is emptied first, so that a power cut leaves none half gone. */
static bool make_empty(Workspace *workspace, GError **error)
{
    if (!folder_holds_run(workspace->path)) {
        return check_is_free(workspace, error) && workspace_save(workspace, error);
    }
    bool unlisted = workspace_forget_result(workspace, NULL) && workspace_save(workspace, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(own_names); i++) {
        file_remove_tree(inside(workspace, own_names[i]));
    }
    return unlisted || workspace_save(workspace, error); /* a full disk has room now */
}

static bool move_own(const Workspace *from, const Workspace *to, size_t index, GError **error)
{
    const char *path = inside(from, own_names[index]);

    return rename(path, inside(to, own_names[index])) == 0 || errno == ENOENT ||
           fail_errno(error, "cannot move %s to %s", path, to->path);
}

/* A run that has traced nothing is not worth the place of the one before it. */
static bool has_a_trace(const Workspace *workspace, Texts jobs)
{
    EACH(name, jobs) {
        if (g_file_test(arena_printf(workspace->arena, "%s/" TRACE_FILE,
                                     workspace_job_path(workspace, *name)),
                        G_FILE_TEST_EXISTS)) {
            return true;
        }
    }
    return false;
}

static bool move_aside(Workspace *workspace, GError **error)
{
    const char *path = inside(workspace, EARLIER_FOLDER);
    Texts jobs = {0};

    workspace->replaced =
        folder_holds_run(workspace->path) &&
        (!job_names_load(workspace->arena, inside(workspace, RUN_FILE), &jobs, NULL) ||
         has_a_trace(workspace, jobs));
    if (!workspace->replaced) {
        return true;
    }

    g_autoptr(Arena) arena = arena_new();
    Workspace *earlier = file_check_no_link(path, error) && folder_make(path, error)
                             ? lock_folder(arena, path, true, error)
                             : NULL;
    bool ok = earlier && make_empty(earlier, error) && move_own(workspace, earlier, 0, error) &&
              durable_sync_names(workspace->path, error) && workspace_save(workspace, error);

    for (size_t i = 1; ok && i < G_N_ELEMENTS(own_names); i++) {
        ok = move_own(workspace, earlier, i, error);
    }
    return ok && durable_sync_names(path, error) &&
           job_names_save(jobs, inside(earlier, RUN_FILE), error);
}

static bool start_empty(Workspace *workspace, GError **error)
{
    return (!folder_holds_campaign(workspace->path) || folder_holds_run(workspace->path) ||
            fail_input(error, "%s: holds a campaign; give a run another --out", workspace->path)) &&
           move_aside(workspace, error) && make_empty(workspace, error);
}

Workspace *workspace_create(Arena *arena, const char *path, GError **error)
{
    Workspace *workspace = folder_make(path, error) ? lock_folder(arena, path, true, error) : NULL;

    return workspace && start_empty(workspace, error) &&
                   ((durable_mkdir(inside(workspace, "jobs")) && durable_mkdir(workspace->bases)) ||
                    fail_errno(error, "cannot write in %s", path))
               ? workspace
               : NULL;
}

static bool fail_no_run(const char *path, GError **error)
{
    return folder_holds_campaign(path)
               ? fail_input(error,
                            "%s: holds a campaign, which keeps no images; 'powercut findings %s' "
                            "prints the command that makes a run of each finding",
                            path, path)
               : fail_input(error, "%s: holds no run; make one with 'powercut trace TEST --out %s'",
                            path, path);
}

Workspace *workspace_open(Arena *arena, const char *path, bool writing, GError **error)
{
    Workspace *workspace = lock_folder(arena, path, writing, error);

    if (!workspace || (!folder_holds_run(path) && !fail_no_run(path, error)) ||
        !job_names_load(arena, inside(workspace, RUN_FILE), &workspace->jobs, error)) {
        return NULL;
    }
    EACH(name, workspace->jobs) {
        if (!**name || (*name)[strspn(*name, NAME_CHARACTERS)]) {
            fail_input(error, "%s: is damaged; trace the tests again", inside(workspace, RUN_FILE));
            return NULL;
        }
    }
    return workspace;
}

const char *workspace_job_name(Arena *arena, size_t index, const char *label)
{
    return g_strcanon(arena_printf(arena, "%03zu-%.80s", index + 1, label), NAME_CHARACTERS, '-');
}

const char *workspace_job_path(const Workspace *workspace, const char *name)
{
    return arena_take(workspace->arena, g_build_filename(workspace->path, "jobs", name, NULL));
}

bool workspace_add_job(Workspace *workspace, const char *name, GError **error)
{
    const char *path = workspace_job_path(workspace, name);

    LIST_ADD(workspace->arena, workspace->jobs, name);
    return mkdir(path, 0777) == 0 || fail_errno(error, "cannot make %s", path);
}

bool workspace_save(const Workspace *workspace, GError **error)
{
    return (!workspace->jobs.count || durable_sync_names(inside(workspace, "jobs"), error)) &&
           job_names_save(workspace->jobs, inside(workspace, RUN_FILE), error);
}

bool workspace_forget_result(const Workspace *workspace, GError **error)
{
    return unlink(workspace->result) != 0 || durable_sync_names(workspace->path, error);
}
