#include "tests/dongle/rig.h"

#include "tests/support/test.h"

#include <stdlib.h>

#define STRIDE_NS (50 * IRR_US)
#define LEAST_SPARE_STACK 64

static void add_edge(rig_edges_t *edges, int64_t time_ns, bool on)
{
    assert_true(edges->count < RIG_MAX_EDGES);
    edges->edges[edges->count++] = (irrelay_edge_t){time_ns, 0, on};
}

void rig_add_pulse(rig_edges_t *edges, int64_t rise_ns, int64_t light_ns)
{
    add_edge(edges, rise_ns, true);
    add_edge(edges, rise_ns + light_ns, false);
}

void rig_shine(rig_t *rig)
{
    bool has_more = rig->next_shone < rig->shone.count;
    rig->meter.wake_ns = has_more ? rig->shone.edges[rig->next_shone].time_ns : IRR_NEVER;
}

static void run_meter(model_t *meter)
{
    rig_t *rig = (rig_t *)meter;
    if (meter->sees_light != rig->played.count % 2) {
        add_edge(&rig->played, meter->now_ns, meter->sees_light);
    } else {
        meter->led = rig->shone.edges[rig->next_shone++].on;
        rig_shine(rig);
    }
}

int64_t rig_now_ns(const rig_t *rig)
{
    return nano_now_ns(&rig->nano);
}

static void on_sent(void *user, uint8_t byte)
{
    rig_t *rig = user;
    byte ^= --rig->damage_up == 0;
    delay_line_put(&rig->to_host, rig_now_ns(rig) + rig->usb_ns, &byte, 1);
}

static void on_write(void *user, const uint8_t *bytes, size_t size)
{
    rig_t *rig = user;
    for (size_t i = 0; i < size; i++) {
        nano_receive(&rig->nano, rig_now_ns(rig) + rig->usb_ns,
                     bytes[i] ^ (--rig->damage_down == 0));
    }
}

static void on_hello(void *user)
{
    (void)user;
}

static void on_light(void *user, int64_t time_ns, bool on)
{
    rig_t *rig = user;
    add_edge(&rig->heard, time_ns - rig->skew_ns, on);
}

static void on_step_report(void *user, const irr_step_report_t *report)
{
    rig_t *rig = user;
    assert_true(rig->report_count < RIG_MAX_REPORTS);
    rig->reports[rig->report_count] = *report;
    rig->reports[rig->report_count++].time_ns -= rig->skew_ns;
}

static void on_words(void *user, uint8_t record, uint16_t first, uint16_t second)
{
    (void)record;
    rig_t *rig = user;
    rig->word_records++;
    rig->words[0] = first;
    rig->words[1] = second;
}

static void on_advance(void *user, unsigned faults)
{
    rig_t *rig = user;
    rig->faults |= faults;
    irr_dongle_feed(&rig->host, &rig->steps);
}

void rig_run(rig_t *rig, int64_t span_ns)
{
    for (int64_t end_ns = rig_now_ns(rig) + span_ns; rig_now_ns(rig) < end_ns;) {
        nano_run_until(&rig->nano, irr_min(end_ns, rig_now_ns(rig) + STRIDE_NS));
        while (delay_line_next_ns(&rig->to_host) <= rig_now_ns(rig)) {
            uint8_t byte;
            delay_line_take(&rig->to_host, &byte);
            irr_dongle_receive(&rig->host, &byte, 1);
        }
    }
}

void rig_step(rig_t *rig, irr_step_t step)
{
    step.ns += step.kind == IRR_STEP_AT ? rig->skew_ns : 0;
    assert_true(irr_steps_push(&rig->steps, step));
}

rig_t *rig_new(irr_dongle_mode_t mode, uint8_t flags)
{
    rig_t *rig = calloc(1, sizeof *rig);
    assert_non_null(rig);
    rig->usb_ns = 2 * IRR_MS;
    rig->meter = (model_t){.run = run_meter, .wake_ns = IRR_NEVER};
    rig->nano = (nano_t){on_sent, rig};
    nano_power_on(&rig->nano);
    nano_face(&rig->nano, &rig->meter);
    irr_dongle_init(&rig->host, (irr_dongle_sink_t){on_write, on_hello, on_light, on_step_report,
                                                    on_words, on_advance, rig});
    rig_run(rig, IRR_MS);
    int64_t boot_ns = nano_timer_start_ns(&rig->nano);
    irr_dongle_start(&rig->host, mode, flags);
    rig_run(rig, 12 * IRR_MS);
    assert_true(rig->host.has_time);
    rig->skew_ns = rig->host.now_ns - boot_ns - (int64_t)rig->host.now_ticks * IRR_DONGLE_TICK_NS;
    return rig;
}

void rig_free(rig_t *rig)
{
    assert_int_equal(rig->nano.overruns, 0);
    assert_in_range(nano_spare_stack(&rig->nano), LEAST_SPARE_STACK, 2048);
    nano_power_off(&rig->nano);
    delay_line_clear(&rig->to_host);
    free(rig);
}
