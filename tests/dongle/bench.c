#include "tests/dongle/bench.h"

#include "tests/support/test.h"

#include <stdlib.h>

#define STRIDE_NS (50 * IRR_US)
#define LEAST_SPARE_STACK 64

static void add_edge(bench_edges_t *edges, int64_t time_ns, bool on)
{
    assert_true(edges->count < BENCH_MAX_EDGES);
    edges->edges[edges->count++] = (irrelay_edge_t){time_ns, 0, on};
}

void bench_add_pulse(bench_edges_t *edges, int64_t rise_ns, int64_t light_ns)
{
    add_edge(edges, rise_ns, true);
    add_edge(edges, rise_ns + light_ns, false);
}

void bench_shine(bench_t *bench)
{
    bool has_more = bench->next_shone < bench->shone.count;
    bench->meter.wake_ns = has_more ? bench->shone.edges[bench->next_shone].time_ns : IRR_NEVER;
}

static void run_meter(model_t *meter)
{
    bench_t *bench = (bench_t *)meter;
    if (meter->sees_light != bench->played.count % 2) {
        add_edge(&bench->played, meter->now_ns, meter->sees_light);
    } else {
        meter->led = bench->shone.edges[bench->next_shone++].on;
        bench_shine(bench);
    }
}

int64_t bench_now_ns(const bench_t *bench)
{
    return nano_now_ns(&bench->nano);
}

static void on_sent(void *user, uint8_t byte)
{
    bench_t *bench = user;
    byte ^= --bench->damage_up == 0;
    delay_line_put(&bench->to_host, bench_now_ns(bench) + bench->usb_ns, &byte, 1);
}

static void on_write(void *user, const uint8_t *bytes, size_t size)
{
    bench_t *bench = user;
    for (size_t i = 0; i < size; i++) {
        nano_receive(&bench->nano, bench_now_ns(bench) + bench->usb_ns,
                     bytes[i] ^ (--bench->damage_down == 0));
    }
}

static void on_hello(void *user)
{
    (void)user;
}

static void on_light(void *user, int64_t time_ns, bool on)
{
    bench_t *bench = user;
    add_edge(&bench->heard, time_ns - bench->skew_ns, on);
}

static void on_step_report(void *user, const irr_step_report_t *report)
{
    bench_t *bench = user;
    assert_true(bench->report_count < BENCH_MAX_REPORTS);
    bench->reports[bench->report_count] = *report;
    bench->reports[bench->report_count++].time_ns -= bench->skew_ns;
}

static void on_words(void *user, uint8_t record, uint16_t first, uint16_t second)
{
    (void)record;
    bench_t *bench = user;
    bench->word_records++;
    bench->words[0] = first;
    bench->words[1] = second;
}

static void on_advance(void *user, unsigned faults)
{
    bench_t *bench = user;
    bench->faults |= faults;
    irr_dongle_feed(&bench->host, &bench->steps);
}

void bench_run(bench_t *bench, int64_t span_ns)
{
    for (int64_t end_ns = bench_now_ns(bench) + span_ns; bench_now_ns(bench) < end_ns;) {
        nano_run_until(&bench->nano, irr_min(end_ns, bench_now_ns(bench) + STRIDE_NS));
        while (delay_line_next_ns(&bench->to_host) <= bench_now_ns(bench)) {
            uint8_t byte;
            delay_line_take(&bench->to_host, &byte);
            irr_dongle_receive(&bench->host, &byte, 1);
        }
    }
}

void bench_step(bench_t *bench, irr_step_t step)
{
    step.ns += step.kind == IRR_STEP_AT ? bench->skew_ns : 0;
    assert_true(irr_steps_push(&bench->steps, step));
}

bench_t *bench_new(irr_dongle_mode_t mode, uint8_t flags)
{
    bench_t *bench = calloc(1, sizeof *bench);
    assert_non_null(bench);
    bench->usb_ns = 2 * IRR_MS;
    bench->meter = (model_t){.run = run_meter, .wake_ns = IRR_NEVER};
    bench->nano = (nano_t){on_sent, bench};
    nano_power_on(&bench->nano);
    nano_face(&bench->nano, &bench->meter);
    irr_dongle_init(&bench->host, (irr_dongle_sink_t){on_write, on_hello, on_light, on_step_report,
                                                      on_words, on_advance, bench});
    bench_run(bench, IRR_MS);
    int64_t boot_ns = nano_timer_start_ns(&bench->nano);
    irr_dongle_start(&bench->host, mode, flags);
    bench_run(bench, 12 * IRR_MS);
    assert_true(bench->host.has_time);
    bench->skew_ns =
        bench->host.now_ns - boot_ns - (int64_t)bench->host.now_ticks * IRR_DONGLE_TICK_NS;
    return bench;
}

void bench_free(bench_t *bench)
{
    assert_int_equal(bench->nano.overruns, 0);
    assert_in_range(nano_spare_stack(&bench->nano), LEAST_SPARE_STACK, 2048);
    nano_power_off(&bench->nano);
    delay_line_clear(&bench->to_host);
    free(bench);
}
