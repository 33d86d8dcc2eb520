/* A shell in a guest that has a crash image as its disk. */
#pragma once

#include "pipeline/export.h"

/*
 * Runs @script, and returns what it printed; or, if that is NULL, joins the guest's console to the
 * terminal until the shell ends. @status gets the shell's exit status.
 */
char *debug_shell(Run *run, const CrashWish *wish, const char *script, unsigned *status,
                  GError **error);
