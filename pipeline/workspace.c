#include "pipeline/workspace.h"

#include "common/durable.h"
#include "common/file.h"

#include <sys/stat.h>

#define RUN_FILE "powercut-run.json"
#define RUN_FORMAT 1
#define NAME_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_"

static const char *const own_names[] = {"result.json", "jobs", "bases", "compare.csv",
                                        "compare.svg"};

static char *inside(const Workspace *workspace, const char *name)
{
    return g_build_filename(workspace->path, name, NULL);
}

bool workspace_exists(const char *path)
{
    g_autofree char *marker = g_build_filename(path, RUN_FILE, NULL);

    return *path && g_file_test(marker, G_FILE_TEST_EXISTS);
}

static Workspace *lock_folder(const char *path, bool writing, GError **error)
{
    g_autoptr(Workspace) workspace = g_new0(Workspace, 1);

    workspace->path = g_strdup(path);
    workspace->bases = inside(workspace, "bases");
    workspace->lock = folder_lock(path, writing, error);
    return workspace->lock < 0 ? NULL : g_steal_pointer(&workspace);
}

static bool check_is_free(const Workspace *workspace, GError **error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(own_names); i++) {
        g_autofree char *path = inside(workspace, own_names[i]);
        struct stat info;

        if (lstat(path, &info) == 0) {
            return fail_input(
                error, "%s: is not from powercut, which would overwrite it; choose another --out",
                path);
        }
    }
    return true;
}

/* An earlier run's list of jobs is emptied first, so that a power cut leaves none half gone. */
static bool start_empty(const Workspace *workspace, GError **error)
{
    if (!workspace_exists(workspace->path)) {
        return check_is_free(workspace, error) && workspace_save(workspace, error);
    }
    bool unlisted = workspace_forget_result(workspace, NULL) && workspace_save(workspace, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(own_names); i++) {
        g_autofree char *path = inside(workspace, own_names[i]);

        file_remove_tree(path);
    }
    return unlisted || workspace_save(workspace, error); /* a full disk has room now */
}

Workspace *workspace_create(const char *path, GError **error)
{
    g_autoptr(TempDir) temporary = path ? NULL : temp_dir_new(g_get_tmp_dir(), error);

    if (path && !folder_make(path, error)) {
        return NULL;
    }
    g_autoptr(Workspace) workspace =
        path || temporary ? lock_folder(path ? path : temporary, true, error) : NULL;
    if (!workspace) {
        return NULL;
    }
    workspace->temporary = g_steal_pointer(&temporary);
    workspace->jobs = json_array();
    g_autofree char *jobs = inside(workspace, "jobs");
    if (!start_empty(workspace, error) ||
        ((!durable_mkdir(jobs) || !durable_mkdir(workspace->bases)) &&
         !fail_errno(error, "cannot write in %s", workspace->path))) {
        return NULL;
    }
    return g_steal_pointer(&workspace);
}

Workspace *workspace_open(const char *path, bool writing, GError **error)
{
    g_autoptr(Workspace) workspace = lock_folder(path, writing, error);
    g_autofree char *marker = workspace ? inside(workspace, RUN_FILE) : NULL;
    const json_t *name;
    size_t index;

    if (!workspace ||
        (!workspace_exists(path) &&
         !fail_input(error, "%s: holds no run; make one with 'powercut trace TEST --out %s'", path,
                     path))) {
        return NULL;
    }
    g_autoptr(json_t) run = json_load_format(marker, RUN_FORMAT, error);
    if (!run) {
        return NULL;
    }
    workspace->jobs = json_incref(json_object_get(run, "jobs"));
    json_array_foreach(workspace->jobs, index, name) {
        if (!json_string_length(name) ||
            strspn(json_string_value(name), NAME_CHARACTERS) != json_string_length(name)) {
            fail_input(error, "%s: is damaged; trace the tests again", marker);
            return NULL;
        }
    }
    return g_steal_pointer(&workspace);
}

void workspace_free(Workspace *workspace)
{
    g_auto(Fd) lock = workspace->lock;

    g_clear_pointer(&workspace->temporary, temp_dir_free);
    json_decref(workspace->jobs);
    g_free(workspace->path);
    g_free(workspace->bases);
    g_free(workspace);
}

char *workspace_add_job(Workspace *workspace, const char *label, GError **error)
{
    size_t index = json_array_size(workspace->jobs);
    g_autofree char *name = g_strdup_printf("%03zu-%.80s", index + 1, label);

    json_array_append_new(workspace->jobs, json_string(g_strcanon(name, NAME_CHARACTERS, '-')));
    g_autofree char *path = workspace_job_path(workspace, index);
    return mkdir(path, 0777) == 0 || fail_errno(error, "cannot make %s", path)
               ? g_steal_pointer(&path)
               : NULL;
}

bool workspace_save(const Workspace *workspace, GError **error)
{
    g_autofree char *path = inside(workspace, RUN_FILE);
    g_autoptr(json_t) run = json_pack("{si sO}", "format", RUN_FORMAT, "jobs", workspace->jobs);
    g_autofree char *jobs = inside(workspace, "jobs");

    return (!json_array_size(workspace->jobs) || durable_sync_names(jobs, error)) &&
           json_save(run, path, error);
}

char *workspace_job_path(const Workspace *workspace, size_t index)
{
    return g_build_filename(workspace->path, "jobs",
                            json_string_value(json_array_get(workspace->jobs, index)), NULL);
}

char *workspace_result_path(const Workspace *workspace)
{
    return inside(workspace, own_names[0]);
}

bool workspace_forget_result(const Workspace *workspace, GError **error)
{
    g_autofree char *path = workspace_result_path(workspace);

    return unlink(path) != 0 || durable_sync_names(workspace->path, error);
}
