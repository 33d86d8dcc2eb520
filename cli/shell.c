/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "cli/command.h"
#include "cli/crash.h"
#include "cli/output.h"
#include "cli/stages.h"
#include "model/history.h"
#include "vm/actions.h"
#include "vm/gauge.h"
#include "vm/terminal.h"

#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define START_FILE GUEST_OWN "/etc/shell-start"
#define DEBUGGING_SECONDS 86400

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

static char *start_file(const Request *request, const Profile *profile, bool interactive)
{
    char *mount[] = {
        (char[]){"mount"},     (char[]){"-t"},       (char *)profile->type,    (char[]){"-o"},
        (char[]){"{options}"}, (char[]){"{device}"}, (char[]){"{mountpoint}"}, NULL};
    g_autofree char *options = actions_mount_options(profile, true);
    GString *text =
        g_string_new(request->in_host ? ". " GUEST_OWN "/etc/host-aliases\n" : ". /etc/aliases\n");

    g_string_append_printf(text, "export DEVICE=%s CHECKPOINT=%u RESUMED=%u PS1='powercut:\\w# '\n",
                           request->device, request->checkpoint, request->resumed);
    add_function(text, "run_attach", profile->attach, request, "");
    add_function(text, "run_repair", profile->repair, request, "");
    add_function(text, "run_mount", *profile->mount ? profile->mount : mount, request, options);
    add_function(text, "run_fsck", profile->fsck, request, "");
    g_string_append(text,
                    "recover() { run_attach; run_repair; run_mount && cd " GUEST_MOUNT "; }\n");
    if (interactive) {
        g_string_append(
            text,
            "echo \"The crash image is $DEVICE, not yet mounted. Nothing that you do here is "
            "kept.\"\n"
            "echo 'recover    repairs it if the profile does, and mounts it on " GUEST_MOUNT "'\n"
            "echo 'run_fsck   runs the read-only check; dmesg, fs-dump and dir-dump are here too'\n"
            "echo 'exit       ends the guest, and so does Ctrl-]'\n");
        g_string_append(text,
                        profile->drives > 1
                            ? "echo The drives are /dev/nvme0n? $(ls /dev/pmem0 2>/dev/null)\n"
                            : "");
        g_string_append(text, *profile->attach
                                  ? "echo 'run_attach makes $DEVICE of them, and so does recover'\n"
                                  : "");
    }
    return g_string_free(text, FALSE);
}

static char *converse(Guest *guest, const OpenCrash *crash, const char *script, unsigned seconds,
                      unsigned *status, GError **error)
{
    g_autoptr(Request) request = request_new(seconds);

    actions_begin(request, crash->job.job->profile, crash->job.records.recording.base,
                  ERA_RECOVERY);
    actions_choose_root(request, guest->machine);

    actions_tell(request, &crash->job.records.recording, image_checkpoints(crash->image));
    g_autofree char *start = start_file(request, crash->job.job->profile, !script);
    g_autofree char *whole = g_strconcat(start, script, NULL);
    request_add(request, "prepare", ACTION_PUT, ACTION_VITAL,
                (const char *[]){START_FILE, whole, NULL});
    const Action *shell = request_add(request, "the shell", script ? ACTION_RUN : ACTION_TERMINAL,
                                      request->in_host ? ACTION_IN_HOST : 0,
                                      (const char *[]){script ? GUEST_OWN "/bin/sh" : START_FILE,
                                                       script ? START_FILE : NULL, NULL});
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

/*
 * Runs @script, and returns what it printed; or, if that is NULL, joins the guest's console to the
 * terminal until the shell ends. @status gets the shell's exit status.
 */
static char *open_shell(const OpenCrash *crash, const char *script, unsigned *status,
                        GError **error)
{
    Resources *resources = crash->job.resources;
    Loader loader = loader_new(crash->job.space, crash->job.records.recording.base, TRACK_NOTHING);
    const Machine *machine = resources_machine(resources, crash->job.job, &qemu_backend,
                                               loader.base->size, FOR_IMAGES, error);
    Guest *guest =
        machine ? pool_acquire(resources->pool,
                               &(Wish){.machine = gauge_choose(machine->gauge, resources->pool, 0)},
                               error)
                : NULL;

    if (!guest) {
        return NULL;
    }
    char *output = loader_load(&loader, guest->disk, crash->image, error)
                       ? converse(guest, crash, script, resources->trace_seconds, status, error)
                       : NULL;
    pool_release(resources->pool, guest, false);
    return output;
}

/* @script stays NULL if the user is to type. */
static bool read_script(const Options *options, char **script, GError **error)
{
    if (options->command || isatty(STDIN_FILENO)) {
        *script = g_strdup(options->command);
        return true;
    }
    return (*script = text_read_stream(stdin, "standard input", error)) != NULL;
}

/* QEMU would replace whatever has the socket's name. Nobody else may connect to it. */
static bool prepare_for_gdb(Options *options, GError **error)
{
    struct stat found;

    if (lstat(options->gdb, &found) == 0) {
        return fail_input(error, "%s: is in the way; remove it, or give --gdb a new name",
                          options->gdb);
    }
    if (!*options->gdb || strlen(options->gdb) >= sizeof(struct sockaddr_un){0}.sun_path) {
        return fail_input(error, "--gdb: give a path of 1 to 107 bytes");
    }
    umask(077);
    options->accel = ACCEL_TCG;
    options->timeout = options->timeout ? options->timeout : DEBUGGING_SECONDS;
    return true;
}

static ExitStatus run(char **arguments, Options *options, GError **error)
{
    const char *folder = stages_folder(arguments, options, error);
    g_auto(GStrv) programs = text_split_list(or_empty(options->programs));
    unsigned status = 0;

    if (!folder || (!*or_empty(options->state) == !options->writes &&
                    !fail_input(error, "give --state ID, or --writes LIST"))) {
        return EXIT_INPUT;
    }
    if (options->gdb && !prepare_for_gdb(options, error)) {
        return EXIT_INPUT;
    }
    options->jobs = 1;
    g_autoptr(Run) finished = run_open(folder, options, false, error);
    g_autofree char *script = NULL;
    g_auto(OpenCrash) crash = {0};
    if (!finished || !run_check_consent(finished, folder, options, error) ||
        !resources_require(finished->resources, (const char *const *)programs, error) ||
        !read_script(options, &script, error) || !crash_open(&crash, finished, options, error) ||
        !job_run_open_history(&crash.job, error)) {
        return EXIT_INPUT;
    }

    if (options->gdb) {
        g_message("the guest waits; in gdb, load its vmlinux and say 'target remote %s'",
                  options->gdb);
    }
    g_autofree char *output = open_shell(&crash, script, &status, error);
    if (options->gdb) {
        unlink(options->gdb);
    }
    g_autofree char *shown = text_printable(output ? output : "", true);
    fputs(shown, stdout);
    if (status && script && !strstr(script, "recover") && !strstr(script, "mount")) {
        output_error("the commands ran with the drive not mounted; begin them with 'recover;'");
    }
    return status ? EXIT_FINDINGS : EXIT_PASS;
}

const Subcommand command_shell = {
    .name = "shell",
    .arguments = "DIR --state ID",
    .summary = "Open a shell in a guest that has a crash image as its disk",
    .groups = OPTIONS_CRASH | OPTIONS_SHELL | OPTIONS_MACHINE | OPTIONS_FOLDER | OPTIONS_CONSENT |
              OPTIONS_RECOVERY,
    .run = run,
};
