/* The host's end of the serial protocol, against bytes written out by hand. */
#include "proto/dongle/host.h"
#include "tests/support/test.h"

#include <stdlib.h>

typedef struct {
    irr_dongle_t host;
    irr_steps_t steps;
    uint8_t written[4096];
    size_t written_size;
    irrelay_edge_t edges[4];
    irr_step_report_t report;
    size_t edge_count, reports;
    unsigned faults;
} rig_t;

static void on_write(void *user, const uint8_t *bytes, size_t size)
{
    rig_t *rig = user;
    if (size <= sizeof rig->written - rig->written_size) {
        memcpy(rig->written + rig->written_size, bytes, size);
        rig->written_size += size;
    }
}

static void on_hello(void *user)
{
    (void)user;
}

static void on_light(void *user, int64_t time_ns, bool on)
{
    rig_t *rig = user;
    rig->edges[rig->edge_count++ % IRR_COUNT(rig->edges)] = (irrelay_edge_t){time_ns, 0, on};
}

static void on_step_report(void *user, const irr_step_report_t *report)
{
    ((rig_t *)user)->report = *report;
}

static void on_advance(void *user, unsigned faults)
{
    rig_t *rig = user;
    rig->reports++;
    rig->faults |= faults;
}

static void receive_frame(rig_t *rig, const uint8_t *payload, size_t size)
{
    uint8_t line[IRR_FRAME_LINE_BYTES(IRR_FRAME_MAX_BYTES)];
    irr_dongle_receive(&rig->host, line, irr_frame_encode(payload, size, line));
}

static rig_t *greeted_rig(void)
{
    /* A later version, with a field that we do not know. */
    static const uint8_t hello[] = {IRR_DONGLE_HELLO, 0, 2, 0x0E, 100, 0, 60, 0, 0xEE};
    rig_t *rig = calloc(1, sizeof *rig);
    irr_dongle_init(&rig->host, (irr_dongle_sink_t){on_write, on_hello, on_light, on_step_report,
                                                    NULL, on_advance, rig});
    receive_frame(rig, hello, sizeof hello);
    return rig;
}

/* Its time has just wrapped, and it holds an unknown record, both of SLIP's bytes and a tail. */
/* clang-format off */
static const uint8_t report[] = {
    IRR_DONGLE_REPORT, 7,
    0xFF, 0xC0,                        /* light at -0x40 */
    0x55, 1, 2, 3, 4,                  /* unknown */
    0x80, 0xDB,                        /* dark at 0xDB */
    IRR_DONGLE_REACHED, 0xE0, 0, 3, 9, /* tag 9 of generation 3 at 0xE0 */
    IRR_DONGLE_STATE, 0, 1, 0, 0, 0, 100, 0, 250, 0, 0, 0xEE,
};
/* clang-format on */

static void makes_the_documented_frame(void **state)
{
    (void)state;
    uint8_t line[32];
    static const uint8_t check[] = "123456789\x91\x6F\xC0";
    assert_int_equal(irr_frame_encode(check, 9, line), sizeof check - 1);
    assert_memory_equal(line, check, sizeof check - 1);
}

static void reads_a_report_split_at_every_byte(void **state)
{
    (void)state;
    uint8_t line[IRR_FRAME_LINE_BYTES(sizeof report)];
    size_t size = irr_frame_encode(report, sizeof report, line);
    for (size_t cut = 0; cut <= size; cut++) {
        rig_t *rig = greeted_rig();
        irr_dongle_receive(&rig->host, line, cut);
        irr_dongle_receive(&rig->host, line + cut, size - cut);
        int64_t now_ns = rig->host.now_ns;
        assert_true(rig->edge_count == 2 && rig->edges[0].on && !rig->edges[1].on);
        assert_int_equal(now_ns - rig->edges[0].time_ns, 0x140 * IRR_DONGLE_TICK_NS);
        assert_int_equal(now_ns - rig->edges[1].time_ns, 0x25 * IRR_DONGLE_TICK_NS);
        assert_int_equal(now_ns - rig->report.time_ns, 0x20 * IRR_DONGLE_TICK_NS);
        assert_true(rig->report.tag == 9 && rig->report.generation == 3);
        assert_int_equal(rig->host.trip_ns, 2 * IRR_MS);
        assert_memory_equal(rig->written, ((uint8_t[]){IRR_DONGLE_HEARD, 0, 0x10, 0}), 4);
        free(rig);
    }
}

static void drops_a_report_with_any_bit_wrong(void **state)
{
    (void)state;
    uint8_t line[IRR_FRAME_LINE_BYTES(sizeof report)];
    size_t size = irr_frame_encode(report, sizeof report, line);
    rig_t *rig = greeted_rig();
    for (size_t bit = 0; bit < 8 * (size - 1); bit++) {
        line[bit / 8] ^= 1 << bit % 8;
        irr_dongle_receive(&rig->host, line, size);
        line[bit / 8] ^= 1 << bit % 8;
    }
    assert_int_equal(rig->reports, 0);
    free(rig);
}

static void keeps_to_the_window(void **state)
{
    (void)state;
    rig_t *rig = greeted_rig();
    receive_frame(rig, report, sizeof report);
    for (int i = 0; i < 100; i++) {
        irr_steps_push(&rig->steps, (irr_step_t){IRR_STEP_REPORT});
    }
    irr_dongle_feed(&rig->host, &rig->steps);
    irr_dongle_feed(&rig->host, &rig->steps);
    assert_in_range(2 * (100 - rig->steps.count), 60 - IRR_PACKED_STEP_MAX_BYTES, 60);
    free(rig);
}

static void survives_any_frames_with_its_time_in_order(void **state)
{
    (void)state;
    rig_t *rig = greeted_rig();
    rng_t rng = {8};
    for (int i = 0; i < 20000; i++) {
        uint8_t payload[40];
        for (size_t at = 0; at < sizeof payload; at++) {
            payload[at] = (uint8_t)(rng_next(&rng) % (rng_next(&rng) % 2 ? 6 : 256));
        }
        payload[0] = IRR_DONGLE_REPORT;
        int64_t before_ns = rig->host.now_ns;
        receive_frame(rig, payload, (size_t)rng_between(&rng, 1, sizeof payload));
        assert_true(rig->host.now_ns >= before_ns);
    }
    assert_true(rig->reports > 1000 && rig->faults & IRR_DONGLE_LOST_REPORT);
    free(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(makes_the_documented_frame),
        cmocka_unit_test(reads_a_report_split_at_every_byte),
        cmocka_unit_test(drops_a_report_with_any_bit_wrong),
        cmocka_unit_test(keeps_to_the_window),
        cmocka_unit_test(survives_any_frames_with_its_time_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
