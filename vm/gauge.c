/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "vm/gauge.h"

#include <unistd.h>

/* KVM costs a boot, so it is not tried until emulation has spent so long on work that suits it. */
#define CONTESTED_SECONDS 2.0

/* What is assumed of KVM until so many examinations have been measured. */
#define TRIALS 4
#define HOPED_GAIN 10.0

#define KVM_BOOT_SECONDS 60

/* A step under KVM is given up after so many seconds, and so many emulated examinations' time. */
#define PATIENCE_SECONDS 5
#define PATIENCE_FACTOR 10

struct Gauge {
    const Machine *emulated;
    Machine kvm;
    Accel accel;

    GMutex lock;
    Costs costs;
    Guest *scout; /* the first under KVM, while it boots */
    bool booted;
};

static int distrusted;

static double mean(Cost cost)
{
    return cost.count ? cost.seconds / cost.count : 0;
}

bool costs_favour_kvm(const Costs *costs, double handicap)
{
    /* A trial that has been costly is not repeated. */
    bool known = costs->kvm.count >= TRIALS || costs->kvm.seconds > CONTESTED_SECONDS;
    double expected = known ? mean(costs->kvm) : mean(costs->emulated) / HOPED_GAIN;

    return handicap > 0 && costs->contested >= CONTESTED_SECONDS &&
           handicap * expected < mean(costs->emulated);
}

/* A device node alone proves nothing: without the processor's support a guest hangs silently. */
static bool kvm_is_offered(void)
{
    g_autofree char *processors = NULL;

    return g_getenv("POWERCUT_TRY_KVM") ||
           (access("/dev/kvm", R_OK | W_OK) == 0 &&
            g_file_get_contents("/proc/cpuinfo", &processors, NULL, NULL) &&
            g_regex_match_simple("^flags.* (vmx|svm)\\b", processors, G_REGEX_MULTILINE, 0));
}

Gauge *gauge_new(const Machine *emulated, Accel accel)
{
    Gauge *gauge = g_new0(Gauge, 1);

    gauge->emulated = emulated;
    gauge->accel = accel == ACCEL_AUTO && !kvm_is_offered() ? ACCEL_TCG : accel;
    gauge->kvm = *emulated;
    gauge->kvm.kvm = true;
    gauge->kvm.gauge = gauge;
    if (accel == ACCEL_AUTO) {
        gauge->kvm.boot_seconds = MIN(emulated->boot_seconds, KVM_BOOT_SECONDS);
    }
    return gauge;
}

void gauge_free(Gauge *gauge)
{
    g_clear_pointer(&gauge->scout, guest_stop);
    g_mutex_clear(&gauge->lock);
    g_free(gauge);
}

const Machine *gauge_kvm(const Gauge *gauge)
{
    return &gauge->kvm;
}

bool gauge_has_choice(const Gauge *gauge)
{
    return gauge->accel == ACCEL_AUTO && !g_atomic_int_get(&distrusted);
}

static void attend_to_scout(Gauge *gauge, Pool *pool)
{
    g_autoptr(GError) error = NULL;

    if ((!gauge->scout && !(gauge->scout = guest_start(&gauge->kvm, &error))) ||
        !guest_await_boot(gauge->scout, 0, &error)) {
        gauge_distrust_kvm(error->message);
        g_clear_pointer(&gauge->scout, guest_stop);
    } else if (gauge->scout->ready) {
        pool_adopt(pool, g_steal_pointer(&gauge->scout));
        gauge->booted = true;
    }
}

const Machine *gauge_choose(Gauge *gauge, Pool *pool, double handicap)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&gauge->lock);

    if (!gauge_has_choice(gauge)) {
        g_clear_pointer(&gauge->scout, guest_stop);
        return gauge->accel == ACCEL_KVM ? &gauge->kvm : gauge->emulated;
    }

    bool favoured = costs_favour_kvm(&gauge->costs, handicap);
    if (gauge->scout || (favoured && !gauge->booted)) {
        attend_to_scout(gauge, pool);
    }
    return favoured && gauge->booted ? &gauge->kvm : gauge->emulated;
}

void gauge_note(Gauge *gauge, const Machine *used, double handicap, double seconds)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&gauge->lock);
    Cost *cost = used->kvm ? &gauge->costs.kvm : &gauge->costs.emulated;

    cost->count++;
    cost->seconds += seconds;
    if (!used->kvm && handicap > 0 && handicap < HOPED_GAIN) {
        gauge->costs.contested += seconds;
    }
}

bool gauge_falls_back(const Machine *machine)
{
    return machine->kvm && machine->gauge->accel == ACCEL_AUTO;
}

unsigned gauge_limit(const Machine *machine, unsigned seconds)
{
    if (!gauge_falls_back(machine)) {
        return seconds;
    }

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&machine->gauge->lock);
    double patience = PATIENCE_SECONDS + PATIENCE_FACTOR * mean(machine->gauge->costs.emulated);
    return (unsigned)MIN(seconds, patience);
}

void gauge_distrust_kvm(const char *reason)
{
    if (g_atomic_int_compare_and_exchange(&distrusted, 0, 1)) {
        g_message("KVM does not work here, so the run goes on by emulation: %.*s",
                  (int)strcspn(reason, "\n"), reason);
    }
}
