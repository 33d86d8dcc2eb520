/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "guest/operations/recorded.h"

#include "guest/inspect/fs-dump.h"
#include "guest/recorder/calls.h"
#include "guest/recorder/files.h"
#include "guest/recorder/steps.h"
#include "guest/recorder/syncs.h"
#include "guest/recorder/timers.h"
#include "guest/schedule/schedule.h"

#include <errno.h>
#include <pthread.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t returned = PTHREAD_COND_INITIALIZER;
static _Thread_local Tracee self;
static bool recording;

void recorded_start(bool records)
{
    recording = records;
}

void recorded_lock(void)
{
    pthread_mutex_lock(&lock);
    schedule_pause(true);
}

void recorded_unlock(void)
{
    schedule_pause(false);
    pthread_cond_broadcast(&returned);
    pthread_mutex_unlock(&lock);
}

void recorded_line(uint32_t line)
{
    self.is_helper = false;
    if (!recording) {
        return;
    }
    if (!self.pid) {
        self = (Tracee){.pid = gettid(), .group = getpid()};
    }
    recorded_lock();
    step_at_line(&self, line);
    recorded_unlock();
}

long operation_call(long number, const uint64_t args[6])
{
    if (!recording) {
        return syscall(number, args[0], args[1], args[2], args[3], args[4], args[5]);
    }
    memcpy(self.args, args, sizeof self.args);
    recorded_lock();
    while (calls_prepare(&self, syscall_find(number)) && claim_must_wait(self.claim)) {
        calls_abandon(&self);
        pthread_cond_wait(&returned, &lock);
    }
    if (self.call) {
        calls_enter(&self);
    }
    recorded_unlock();

    long result = syscall(number, args[0], args[1], args[2], args[3], args[4], args[5]);
    int error = errno;

    recorded_lock();
    calls_leave(&self, result < 0 ? -error : result);
    recorded_unlock();
    errno = error;
    return result;
}

void recorded_tell(uint64_t what, uint64_t argument, uint64_t start, uint64_t end)
{
    if (recording) {
        memcpy(self.args, (const uint64_t[6]){0, what, argument, start, end}, sizeof self.args);
        recorded_lock();
        syncs_helper(&self);
        recorded_unlock();
    }
}

/* A store beyond the end would kill the agent, so no other call may change the size meanwhile. */
static bool claim_stores(const Operation *op, int fd, Claim *claim)
{
    struct stat stat = {0};

    fstat(fd, &stat);
    claim_inode(claim, inode_key(&stat), CLAIM_FILE);
    while (claim_must_wait(claim)) {
        pthread_cond_wait(&returned, &lock);
    }
    claim_enter(claim);
    return fstat(fd, &stat) == 0 && (uint64_t)stat.st_size >= op->offset + op->length;
}

bool recorded_store(const Operation *op, int fd, char *to)
{
    if (!recording) {
        return memset(to, (int)op->mode, op->length);
    }

    Claim *claim = claim_new();

    recorded_lock();

    bool fits = claim_stores(op, fd, claim);

    if (fits) {
        step_begin(&self, "mmap");
        recorded_unlock();
        memset(to, (int)op->mode, op->length);
        recorded_lock();
        claim_leave(claim);
        files_report_store(fd, op->offset, to, op->length);
        step_end(&self);
        timers_after(self.step, fd);
    }
    claim_free(claim);
    recorded_unlock();
    errno = ENXIO;
    return fits;
}
