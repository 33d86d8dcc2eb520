#include "pipeline/debug-shell.h"

#include "tester/loader.h"
#include "vm/actions.h"
#include "vm/terminal.h"

#define START_FILE "/etc/shell-start"

static void add_function(GString *text, const char *name, char *const *command,
                         const Request *request, const char *options)
{
    g_auto(GStrv) argv = actions_expand(request, command, options, false);

    g_string_append_printf(text, "%s() {", name);
    for (char **word = argv; *word; word++) {
        g_autofree char *quoted = g_shell_quote(*word);

        g_string_append_printf(text, " %s", quoted);
    }
    g_string_append_printf(text, "%s; }\n", *argv ? "" : " true");
}

static char *start_file(const Request *request, const Profile *profile, const Image *image,
                        bool interactive)
{
    char *mount[] = {
        (char[]){"mount"},     (char[]){"-t"},       (char *)profile->type,    (char[]){"-o"},
        (char[]){"{options}"}, (char[]){"{device}"}, (char[]){"{mountpoint}"}, NULL};
    g_autofree char *options = actions_mount_options(profile, true);
    GString *text = g_string_new(". /etc/aliases\n");

    g_string_append_printf(text, "export DEVICE=%s CHECKPOINT=%u PS1='powercut:\\w# '\n",
                           request->device, image_checkpoints(image));
    add_function(text, "run_repair", profile->repair, request, "");
    add_function(text, "run_mount", *profile->mount ? profile->mount : mount, request, options);
    add_function(text, "run_fsck", profile->fsck, request, "");
    g_string_append(text, "recover() { run_repair; run_mount && cd " GUEST_MOUNT "; }\n");
    if (interactive) {
        g_string_append(
            text,
            "echo \"The crash image is $DEVICE, not yet mounted. Nothing that you do here is "
            "kept.\"\n"
            "echo 'recover    repairs it if the profile does, and mounts it on " GUEST_MOUNT "'\n"
            "echo 'run_fsck   runs the read-only check; dmesg, fs-dump and dir-dump are here too'\n"
            "echo 'exit       ends the guest, and so does Ctrl-]'\n");
    }
    return g_string_free(text, FALSE);
}

static char *converse(Guest *guest, const Crash *crash, const char *script, unsigned seconds,
                      unsigned *status, GError **error)
{
    g_autoptr(Request) request = request_new(seconds);

    actions_begin(request, crash->opened.base, ERA_RECOVERY);
    g_autofree char *start = start_file(request, crash->job->profile, crash->image, !script);
    g_autofree char *whole = g_strconcat(start, script, NULL);
    request_add(request, "prepare", ACTION_PUT, ACTION_VITAL,
                (const char *[]){START_FILE, whole, NULL});
    const Action *shell = request_add(
        request, "the shell", script ? ACTION_RUN : ACTION_TERMINAL, 0,
        (const char *[]){script ? "/bin/sh" : START_FILE, script ? START_FILE : NULL, NULL});
    if (!(script ? guest_call(guest, request, error) : terminal_attach(guest, request, error))) {
        return NULL;
    }
    *status = shell->status;
    if (script && (!shell->ended || shell->status == STATUS_TIMEOUT)) {
        fail_tool(error,
                  "the commands did not end within %u s (--timeout), or the guest died:\n%s%s",
                  seconds, shell->output, request->kernel_log);
        return NULL;
    }
    return g_strdup(shell->output);
}

char *debug_shell(Run *run, const CrashWish *wish, const char *script, unsigned *status,
                  GError **error)
{
    g_auto(Crash) crash = {NULL};
    const Machine *machine =
        crash_open(&crash, run, wish, error)
            ? lab_machine(run->lab, crash.job, crash.opened.base->size, 1, error)
            : NULL;
    Guest *guest =
        machine ? pool_acquire(run->lab->pool, &(Wish){.machine = machine}, error) : NULL;

    if (!guest) {
        return NULL;
    }
    Loader loader = loader_new(crash.opened.space, crash.opened.base, TRACK_NOTHING);
    char *output = loader_load(&loader, guest_disk(guest), crash.image, error)
                       ? converse(guest, &crash, script, lab_trace_seconds(run->lab), status, error)
                       : NULL;
    pool_release(run->lab->pool, guest, false);
    return output;
}
