/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "model/trace.h"

#include "common/file.h"
#include "common/search.h"

void trace_free(Trace *trace)
{
    g_auto(Fd) fd = trace->fd;

    g_array_unref(trace->events);
    g_array_unref(trace->commands);
    g_array_unref(trace->checkpoints);
    g_array_unref(trace->promises);
    g_array_unref(trace->steps);
    g_free(trace);
}

uint32_t trace_checkpoints_by(const Trace *trace, uint32_t instant)
{
    return count_up_to(trace->checkpoints, instant);
}

uint32_t trace_promises_by(const Trace *trace, uint32_t instant)
{
    return count_up_to(trace->promises, instant);
}

uint32_t trace_steps_by(const Trace *trace, uint32_t instant)
{
    return count_up_to(trace->steps, instant);
}

const Command *trace_first_failure(const Trace *trace)
{
    EACH_IN(const Command, command, trace->commands) {
        if (command->status && command->submit > trace->start && command->submit < trace->end &&
            (command->write_id || command->opcode == NVME_FLUSH ||
             command->medium == MEDIUM_ZONED)) {
            return command;
        }
    }
    return NULL;
}

bool trace_replay(const Trace *trace, int fd, GError **error)
{
    EACH_IN(const Command, command, trace->commands) {
        uint64_t address = trace_address(trace, command);

        if (command_writes(command) && !command->status &&
            !(command_has_bytes(command)
                  ? file_copy(trace->fd, command->data, fd, address, command->length)
              : command->opcode == FLASH_ERASE ? medium_erase(fd, address, command->length)
                                               : file_zero(fd, address, command->length))) {
            return fail_errno(error, "cannot replay the trace");
        }
    }
    return true;
}

GArray *trace_hasty_flushes(const Trace *trace)
{
    GArray *flushes = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    uint32_t in_flight_until[MAX_DEVICES] = {0};

    for (uint32_t i = 0; i < trace->commands->len; i++) {
        const Command *command = trace_command(trace, i);
        uint32_t *until = &in_flight_until[command->device];

        if (command->write_id) {
            *until = MAX(*until, command->complete);
        } else if (command_flushes(command) && command->submit > trace->start &&
                   command->submit < trace->end && (command->hasty || command->submit < *until)) {
            g_array_append_val(flushes, i);
        }
    }
    return flushes;
}
