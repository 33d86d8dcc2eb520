/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The actions that a profile and a test case stand for. */
#pragma once

#include "model/base.h"
#include "model/profile.h"
#include "model/stages.h"
#include "model/testcase.h"
#include "vm/machine.h"
#include "vm/request.h"

/*
 * The guest's clock is set to a fixed day for each phase, so that a time stamp tells when it was
 * made, and says the same in every run. The days are far apart since FAT keeps only an access date.
 */
#define ERA_LENGTH (10L * 24 * 60 * 60)
#define ERA_SETUP 1678183200L /* 2023-03-07 10:00 UTC */
#define ERA_WORKLOAD (ERA_SETUP + ERA_LENGTH)
#define ERA_RECOVERY (ERA_WORKLOAD + ERA_LENGTH)

/* Returns the device that a guest has for drive @number. */
typedef struct {
    char text[32];
} DriveName;
DriveName actions_drive(const Medium *medium, unsigned number);

/* Starts a request: the disk has changed, and it is the day @era. */
void actions_begin(Request *request, const Profile *profile, const Base *base, long era);
void actions_forget(Request *request, const Base *base);

void actions_set_clock(Request *request, long era);
void actions_mark(Request *request, char mark);

/* Before the mount: has functions run in the host's root, if @machine has one, with no old change.
 */
void actions_choose_root(Request *request, const Machine *machine);

/* Fills in {device}, {driveN}, {mountpoint} and {options}. If @split, an argument that is just the
 * last becomes its words. */
GStrv actions_expand(const Request *request, char *const *command, const char *options, bool split);
char *actions_mount_options(const Profile *profile, bool recovery);

/* Runs a profile's command. */
Action *actions_command(Request *request, const char *name, char *const *command, unsigned flags);

/* Make and take down the profile's volume, if it has one. It must not outlast its request. */
void actions_attach(Request *request, const char *name, const Profile *profile, unsigned flags);
void actions_detach(Request *request, const Profile *profile);
#define ACTIONS_DETACH "detach"

Action *actions_mkfs(Request *request, const Profile *profile);
Action *actions_mount(Request *request, const char *name, const Profile *profile, bool recovery,
                      unsigned flags);

/* Makes @script the test case whose functions actions_function() runs. */
void actions_put_script(Request *request, const char *script);

/* Tells the test what a crash of @recording after so many checkpoints had passed and acknowledged.
 */
void actions_tell(Request *request, const Recording *recording, uint32_t checkpoints);
Action *actions_function(Request *request, const char *function, ActionType type, unsigned flags);

#define OWN_SHELL (GUEST_OWN "/bin/sh")

/* Returns the line that shows a kernel warning, oops or hang during @request, or NULL. */
char *actions_kernel_trouble(const Request *request);

/* Returns each line of the kernel's log that the profile takes for a complaint. */
Texts actions_kernel_complaints(Arena *arena, const Request *request, const Profile *profile);
