/* The firmware's limits under simavr. Time is simulated, so the figures do not depend on the load.
 */
#include "tests/dongle/rig.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>

#define START_NS (30 * IRR_MS)
#define PULSES 1000

typedef struct {
    bool playing;
    int64_t light_ns, period_ns;
} train_t;

/* The largest error of an edge, or IRR_NEVER if the train was not carried faultlessly. */
static int64_t worst_error_ns(train_t train)
{
    static rig_edges_t wanted;
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    wanted.count = 0;
    for (int i = 0; i < PULSES; i++) {
        rig_add_pulse(&wanted, START_NS + i * train.period_ns, train.light_ns);
    }
    if (train.playing) {
        irr_steps_replay(&rig->steps, wanted.edges, wanted.count, rig->skew_ns, 0);
    } else {
        rig->shone = wanted;
        rig_shine(rig);
    }
    rig_run(rig, START_NS + PULSES * train.period_ns);
    const rig_edges_t *got = train.playing ? &rig->played : &rig->heard;
    int64_t worst_ns =
        rig->faults || rig->nano.overruns || got->count != wanted.count ? IRR_NEVER : 0;
    for (size_t i = 0; i < got->count && worst_ns != IRR_NEVER; i++) {
        worst_ns = irr_max(worst_ns, llabs(got->edges[i].time_ns - wanted.edges[i].time_ns));
    }
    rig->nano.overruns = 0;
    rig_free(rig);
    return worst_ns;
}

static void measure_limits(bool playing)
{
    const train_t usual = {playing, IRR_GB_CYCLES(108), IRR_GB_CYCLES(440)};
    train_t dense = usual, brief = usual;
    while (worst_error_ns(dense) < 2 * IRR_US) {
        dense.period_ns -= 5 * IRR_US;
    }
    while (worst_error_ns(brief) < 2 * IRR_US) {
        brief.light_ns -= 2 * IRR_US;
    }
    printf("%s: error %.1f µs, shortest period %.0f µs, shortest pulse %.0f µs\n",
           playing ? "playing" : "capturing", (double)worst_error_ns(usual) / IRR_US,
           (double)dense.period_ns / IRR_US + 5, (double)brief.light_ns / IRR_US + 2);
}

static void measure_reaction(void)
{
    rig_t *rig = rig_new(IRR_DONGLE_INFRARED, 0);
    for (int i = 0; i < PULSES; i++) {
        rig_add_pulse(&rig->shone, START_NS + i * 1013 * IRR_US, 500 * IRR_US);
        rig_step(rig, (irr_step_t){IRR_STEP_WAIT_LIGHT});
        rig_step(rig, (irr_step_t){IRR_STEP_ON});
        rig_step(rig, (irr_step_t){IRR_STEP_WAIT_DARK});
        rig_step(rig, (irr_step_t){IRR_STEP_OFF});
    }
    rig_shine(rig);
    rig_run(rig, START_NS + PULSES * 1013 * IRR_US);
    int64_t least_ns = IRR_NEVER, most_ns = 0;
    for (size_t i = 0; i < rig->played.count; i++) {
        int64_t delay_ns = rig->played.edges[i].time_ns - rig->shone.edges[i].time_ns;
        least_ns = irr_min(least_ns, delay_ns);
        most_ns = irr_max(most_ns, delay_ns);
    }
    printf("reaction: %.0f to %.0f µs over %zu edges; stack to spare: %u bytes\n",
           (double)least_ns / IRR_US, (double)most_ns / IRR_US, rig->played.count,
           nano_spare_stack(&rig->nano));
    rig_free(rig);
}

int main(void)
{
    measure_limits(false);
    measure_limits(true);
    measure_reaction();
    return EXIT_SUCCESS;
}
