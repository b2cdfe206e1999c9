/* Two scripted consoles, their stand-ins and a bad network, on a simulated clock. */
#include "proto/protocols/libagbir/libagbir.h"
#include "proto/protocols/libagbir/reader.h"
#include "proto/protocols/profile_text.h"
#include "tests/models/simulation.h"

#include <stdlib.h>
#include <string.h>

#define MAX_STEPS 80
#define REPLY_NS (2 * IRR_MS)

/* A script has a letter for each step:
 *   c  call          k  send a key code of one halfword      p  send 255 halfwords
 *   a  answer a call e  send an empty packet                 s, x, y  a bad sum, class or pulse
 *   r  receive       b  receive, allowing one halfword only  z  sleep for 100 ms
 * and the result a letter too: N, P, S, B or C for a status, and - for silence or sleep. */
typedef struct {
    model_t model;
    const char *script;
    uint8_t speed;
    int64_t patience_ns;
    char results[MAX_STEPS];
    uint32_t sent_hash, received_hash;

    irr_agbir_coding_t coding;
    int place, send_place;
    size_t step, edge, edge_count;
    irrelay_edge_t edges[IRR_AGBIR_MAX_EDGES];
    irr_agbir_reader_t reader;
    irr_agbir_reading_t heard;
    bool did_hear, was_lit;
    int64_t until_ns, blind_ns;
} console_t;

static uint32_t hash_packet(uint32_t hash, const irr_agbir_burst_t *packet)
{
    for (size_t i = 0; i < packet->count; i++) {
        hash = hash * 31 + packet->words[i];
    }
    return hash;
}

static void prepare(console_t *self, const irr_agbir_burst_t *burst)
{
    irr_train_t train = {self->edges, IRR_AGBIR_MAX_EDGES,
                         .now_ns = self->model.now_ns + IRR_AGBIR_TURNAROUND_NS};
    irr_agbir_encode(&self->coding, &train, burst);
    self->edge_count = train.count;
    self->blind_ns = train.now_ns + IRR_AGBIR_TURNAROUND_NS;
}

static void prepare_packet(console_t *self, char step)
{
    uint16_t data[IRR_AGBIR_MAX_HALFWORDS];
    rng_t rng = {self->step};
    for (size_t i = 0; i < IRR_COUNT(data); i++) {
        data[i] = (uint16_t)rng_next(&rng);
    }
    irr_agbir_burst_t packet;
    size_t size = step == 'e' ? 0 : step == 'k' ? 1 : IRR_COUNT(data);
    irr_agbir_packet(&self->coding, self->speed, data, size, &packet);
    packet.words[0] += step == 'x';
    packet.words[size + 1] += step == 's';
    packet.count -= step == 'y';
    self->sent_hash = hash_packet(self->sent_hash, &packet);
    prepare(self, &packet);
}

static bool send(console_t *self)
{
    ROUTINE_BEGIN(self->send_place)
    for (self->edge = 0; self->edge < self->edge_count; self->edge++) {
        ROUTINE_AWAIT(model_reached(&self->model, self->edges[self->edge].time_ns));
        self->model.led = self->edges[self->edge].on;
    }
    ROUTINE_END();
}

/* True once a burst has ended, or none has begun by `until_ns`. */
static bool listen(console_t *self)
{
    model_t *model = &self->model;
    self->did_hear =
        irr_agbir_reader_poll(&self->reader, &self->coding, model->now_ns, &self->heard);
    if (model->sees_light && !self->was_lit && model->now_ns >= self->blind_ns) {
        irr_agbir_reader_rise(&self->reader, &self->coding, model->now_ns);
    }
    self->was_lit = model->sees_light;
    int64_t next_ns = irr_agbir_reader_next_ns(&self->reader, &self->coding, model->now_ns);
    return model_reached(model, self->did_hear         ? model->now_ns
                                : next_ns != IRR_NEVER ? next_ns
                                                       : self->until_ns);
}

static irr_agbir_status_t judge(console_t *self, char step)
{
    const irr_agbir_burst_t *burst = &self->heard.burst;
    if (!self->did_hear) {
        return IRR_AGBIR_NO_STATUS;
    }
    if (step == 'c' || step == 'a') {
        bool is_call = !self->heard.fault && burst->count == 0 && burst->speed == self->speed;
        return is_call ? IRR_AGBIR_NORMAL : IRR_AGBIR_NO_STATUS;
    }
    if (step != 'r' && step != 'b') {
        return irr_agbir_status_of(&self->coding, burst->words[0]);
    }
    if (self->heard.fault || burst->count < 2) {
        return IRR_AGBIR_PULSE_ERR;
    }
    irr_agbir_status_t status = step == 'b' && burst->count > 3
                                    ? IRR_AGBIR_BYTES_ERR
                                    : irr_agbir_check(&self->coding, burst);
    if (status == IRR_AGBIR_NORMAL) {
        self->received_hash = hash_packet(self->received_hash, burst);
    }
    return status;
}

static bool follow_script(console_t *self)
{
#define STEP (self->script[self->step])
    ROUTINE_BEGIN(self->place)
    for (; STEP; self->step++) {
        self->results[self->step] = '-';
        self->until_ns = self->model.now_ns + (STEP == 'z' ? 100 * IRR_MS : self->patience_ns);
        if (STEP == 'z') {
            ROUTINE_AWAIT(model_reached(&self->model, self->until_ns));
            continue;
        }
        if (!strchr("arb", STEP)) {
            STEP == 'c' ? prepare(self, &(irr_agbir_burst_t){self->speed})
                        : prepare_packet(self, STEP);
            ROUTINE_AWAIT(send(self));
            self->until_ns = self->model.now_ns + REPLY_NS;
        }
        self->until_ns += STEP == 'a' ? 2 * IRR_SECOND : 0;
        ROUTINE_AWAIT(listen(self));
        irr_agbir_status_t status = judge(self, STEP);
        self->results[self->step] = "NPSBC-"[status];
        if (strchr("arb", STEP) && status != IRR_AGBIR_NO_STATUS) {
            prepare(self, &(irr_agbir_burst_t){
                              self->speed, STEP != 'a', {self->coding.statuses[status]}});
            ROUTINE_AWAIT(send(self));
        }
    }
    ROUTINE_END();
#undef STEP
}

static void run_console(model_t *model)
{
    if (follow_script((console_t *)model)) {
        model->outcome = MODEL_SUCCEEDED;
    }
}

typedef struct {
    console_t consoles[2];
    simulation_t *simulation;
} pair_t;

/* Bit n of `pausing` is set if side n can pause. Only two that both can are given little time. */
static pair_t *play(const char *first, const char *second, unsigned pausing,
                    simulation_config_t config)
{
    pair_t *pair = calloc(1, sizeof *pair);
    config.protocol = &irr_libagbir;
    config.round_trip_ns = config.round_trip_ns ? config.round_trip_ns : 150 * IRR_MS;
    for (int side = 0; side < 2; side++) {
        console_t *console = &pair->consoles[side];
        console->model = (model_t){run_console, sizeof *console};
        console->script = side ? second : first;
        console->speed = (uint8_t)(config.seed % IRR_AGBIR_SPEEDS);
        console->patience_ns = pausing == 3 ? 25 * IRR_MS : 3 * IRR_SECOND;
        console->coding = irr_agbir_coding(NULL);
        config.stations[side].model = &console->model;
        config.stations[side].abilities = pausing >> side & 1 ? IRRELAY_CAN_PAUSE : 0;
    }
    pair->simulation = simulation_new(&config);
    assert_true(simulation_run(pair->simulation, 120 * IRR_SECOND));
    return pair;
}

static void expect(pair_t *pair, const char *first, const char *second)
{
    assert_string_equal(pair->consoles[0].results, first);
    assert_string_equal(pair->consoles[1].results, second);
    simulation_free(pair->simulation);
    free(pair);
}

static bool said(const pair_t *pair, int side, const char *text)
{
    return strstr(pair->simulation->stations[side].said, text) != NULL;
}

static void packets_cross_both_ways_whoever_can_pause(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 24; seed++) {
        rng_t rng = {seed};
        simulation_config_t config = {
            .round_trip_ns = rng_between(&rng, 20, 1000) * IRR_MS,
            .jitter_ns = 100 * IRR_MS,
            .seed = seed,
        };
        pair_t *pair = play("ckrpperck", "arkrrrpar", (unsigned)(seed / 6), config);
        for (int side = 0; side < 2; side++) {
            assert_int_equal(pair->consoles[side].received_hash, pair->consoles[!side].sent_hash);
            assert_string_equal(pair->simulation->stations[side].said, "");
        }
        expect(pair, "NNNNNNNNN", "NNNNNNNNN");
    }
}

static void a_pausing_sender_gets_the_true_status(void **state)
{
    (void)state;
    /* Broken pulses cannot be forwarded, so that status is the stand-in's own. */
    expect(play("cysxpkk", "arrbb", 3, (simulation_config_t){0}), "NPSCBN-", "NSCBN");
}

static void a_real_console_is_answered_at_once(void **state)
{
    (void)state;
    irr_profile_t profile;
    char error[IRR_PROFILE_ERROR_BYTES];
    static const char text[] = "libagbir.max_halfwords = 254";
    assert_true(irr_profile_parse(&profile, text, strlen(text), error));
    expect(play("cysxk", "ar", 0, (simulation_config_t){0}), "NPSCN", "NN");
    expect(play("cpk", "ar", 0, (simulation_config_t){.stations[0].profile = &profile}), "NBN",
           "NN");
}

static void an_acknowledged_packet_that_is_refused_is_reported_to_both(void **state)
{
    (void)state;
    pair_t *pair = play("cpzzzzzk", "ab", 0, (simulation_config_t){0});
    assert_true(said(pair, 0, "is lost") && said(pair, 1, "is lost"));
    assert_true(said(pair, 0, "IR_BYTES_ERR") && said(pair, 0, "counts 1 packet as sent"));
    expect(pair, "NN-----B", "NB");

    pair = play("ckk", "ar", 0, (simulation_config_t){0});
    assert_true(said(pair, 0, "answered nothing") && said(pair, 1, "answered nothing"));
    expect(pair, "NNN", "NN");
}

static void a_console_that_comes_late_is_called_again(void **state)
{
    (void)state;
    expect(play("ck", "zzzzzzzzzzar", 3, (simulation_config_t){0}), "NN", "----------NN");
    pair_t *pair = play("ck", "z", 3, (simulation_config_t){0});
    assert_true(said(pair, 0, "did not answer"));
    expect(pair, "N-", "-");
}

static void two_that_send_at_once_do_not_wait_for_each_other(void **state)
{
    (void)state;
    expect(play("ckk", "akr", 3, (simulation_config_t){0}), "N-N", "N-N");
}

static void a_cut_line_loses_no_packet_in_silence(void **state)
{
    (void)state;
    for (unsigned cut_at = 1; cut_at <= 2 * 20; cut_at++) {
        simulation_config_t config = {
            .cut_at = (cut_at + 1) / 2, .notice_ns = IRR_SECOND, .seed = 2};
        pair_t *pair = play("cpppp", "arrrr", cut_at % 2 ? 3 : 0, config);
        size_t acknowledged = strspn(pair->consoles[0].results + 1, "N");
        size_t delivered = strspn(pair->consoles[1].results + 1, "N");
        assert_true(delivered >= acknowledged || said(pair, 0, "may not have arrived"));
        assert_true(cut_at % 2 == 0 || delivered >= acknowledged);
        simulation_free(pair->simulation);
        free(pair);
    }
}

static size_t scramble(void *user, int side, uint8_t *message, size_t size)
{
    (void)side;
    if (rng_between(user, 0, 2) == 0) {
        message[rng_between(user, 0, irr_min((int64_t)size, 8) - 1)] =
            (uint8_t)rng_between(user, 0, 4);
    }
    return size - (size > 1 && rng_between(user, 0, 19) == 0);
}

static void any_message_is_survived(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        static console_t consoles[2];
        rng_t rng = {seed};
        simulation_config_t config = {&irr_libagbir, .tamper = scramble, .user = &rng};
        for (int side = 0; side < 2; side++) {
            consoles[side] = (console_t){{run_console, sizeof *consoles},
                                         side ? "arkrr" : "ckrke",
                                         .patience_ns = IRR_SECOND,
                                         .coding = irr_agbir_coding(NULL)};
            config.stations[side].model = &consoles[side].model;
        }
        simulation_t *simulation = simulation_new(&config);
        simulation_run(simulation, 20 * IRR_SECOND);
        assert_int_equal(consoles[0].model.outcome, MODEL_SUCCEEDED);
        assert_int_equal(consoles[1].model.outcome, MODEL_SUCCEEDED);
        simulation_free(simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(packets_cross_both_ways_whoever_can_pause),
        cmocka_unit_test(a_pausing_sender_gets_the_true_status),
        cmocka_unit_test(a_real_console_is_answered_at_once),
        cmocka_unit_test(an_acknowledged_packet_that_is_refused_is_reported_to_both),
        cmocka_unit_test(a_console_that_comes_late_is_called_again),
        cmocka_unit_test(two_that_send_at_once_do_not_wait_for_each_other),
        cmocka_unit_test(a_cut_line_loses_no_packet_in_silence),
        cmocka_unit_test(any_message_is_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
