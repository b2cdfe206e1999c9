/* Several protocols on one cable: the real gate, and one made up for this test. */
#include "proto/gate/loop.h"
#include "proto/protocols/chip_gate/chip_gate.h"
#include "proto/protocols/frame_decoder.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The made-up protocol: the parent sends these three words, and then one of data. */
static const uint16_t greeting[] = {0x1111, 0x2222, 0x3333};

typedef struct {
    irr_unit_sink_t sink;
    size_t greeted; /* words so far */
    int64_t start_ns;
} greeter_t;

static irr_match_t match(const irrelay_frame_t *frames, size_t count, const irr_profile_t *profile)
{
    (void)profile;
    for (size_t i = 0; i < IRR_COUNT(greeting); i++) {
        if (i == count) {
            return IRR_MATCH_MAYBE;
        }
        if (frames[i].words[0] != greeting[i]) {
            return IRR_MATCH_NO;
        }
    }
    return IRR_MATCH_YES;
}

static irr_match_t never_decide(const irrelay_frame_t *frames, size_t count,
                                const irr_profile_t *profile)
{
    (void)frames, (void)profile;
    assert_in_range(count, 1, IRR_MATCH_MAX_FRAMES);
    return IRR_MATCH_MAYBE;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    ((greeter_t *)state)->sink = sink;
}

static void take_frames(void *state, const irrelay_frame_t *frames, size_t count)
{
    greeter_t *greeter = state;
    for (const irrelay_frame_t *frame = frames; frame < frames + count; frame++) {
        if (greeter->greeted == IRR_COUNT(greeting)) {
            irr_unit_t unit = {greeter->start_ns, frame->time_ns, .kind = "greeting"};
            irr_deliver_unit(&greeter->sink, &unit);
            greeter->greeted = 0;
        } else if (frame->words[0] != greeting[greeter->greeted]) {
            greeter->greeted = 0;
        } else if (greeter->greeted++ == 0) {
            greeter->start_ns = frame->time_ns;
        }
    }
}

static void advance(void *state, int64_t until_ns)
{
    (void)state, (void)until_ns;
}

static int64_t open_since(const void *state)
{
    const greeter_t *greeter = state;
    return greeter->greeted ? greeter->start_ns : IRR_NEVER;
}

typedef struct {
    irr_decoder_class_t class;
    irr_protocol_t made_up;
    const irr_protocol_t *table[3];
    irr_frame_decoder_t decoder;
    int64_t now_ns;
    char log[256]; /* "KIND@START_MS " for each unit */
} cable_t;

static void log_unit(void *user, const irr_unit_t *unit)
{
    char *log = ((cable_t *)user)->log;
    snprintf(log + strlen(log), sizeof((cable_t *)user)->log - strlen(log), "%s@%d ", unit->kind,
             (int)(unit->start_ns / IRR_MS));
}

static int plug_in(void **state)
{
    cable_t *cable = *state = calloc(1, sizeof *cable);
    cable->class = (irr_decoder_class_t){sizeof(greeter_t),  .match_frames = match,
                                         .init = init,       .frames = take_frames,
                                         .advance = advance, .open_since = open_since};
    cable->made_up.decoder = &cable->class;
    cable->table[0] = &cable->made_up;
    cable->table[1] = &irr_chip_gate;
    irr_frame_decoder_init(&cable->decoder, cable->table, NULL, (irr_unit_sink_t){log_unit, cable},
                           malloc(irr_frame_decoder_state_size(cable->table)));
    return 0;
}

static int unplug(void **state)
{
    free(((cable_t *)*state)->decoder.state);
    free(*state);
    return 0;
}

/* Each frame takes a millisecond. */
static void transfer(cable_t *cable, uint16_t parent_word, uint16_t child_word)
{
    irrelay_frame_t frame = {cable->now_ns, {parent_word, child_word, 0xFFFF, 0xFFFF}};
    irr_frame_decoder_frames(&cable->decoder, &frame, 1);
    cable->now_ns += IRR_MS;
}

static void greet(cable_t *cable)
{
    for (size_t i = 0; i < IRR_COUNT(greeting); i++) {
        transfer(cable, greeting[i], 0);
    }
    transfer(cable, 42, 0);
}

static void poll_gate(cable_t *cable, bool shows_start, uint16_t parent_word, int loops)
{
    irr_gate_loop_t gate = irr_gate_loop(IRR_GATE_BEAST);
    gate.chip = 304;
    uint16_t id = irr_gate_loop_transfer(&gate, IRR_GATE_GO_WORD);
    if (shows_start) {
        transfer(cable, IRR_GATE_GO_WORD, id);
    }
    for (int i = 0; i < loops * IRR_GATE_STAGES; i++) {
        transfer(cable, parent_word, irr_gate_loop_transfer(&gate, parent_word));
    }
}

static void the_cable_goes_to_whichever_protocol_begins(void **state)
{
    cable_t *cable = *state;
    greet(cable);
    poll_gate(cable, true, 0, 1);
    greet(cable);
    greet(cable);
    poll_gate(cable, false, 0, 2);
    assert_string_equal(cable->log,
                        "greeting@0 start@4 chip@5 greeting@14 greeting@18 start@22 chip@22 ");
}

static void a_false_start_loses_no_frame(void **state)
{
    cable_t *cable = *state;
    poll_gate(cable, true, greeting[0], 2);
    assert_string_equal(cable->log, "start@0 chip@1 ");
    assert_ptr_equal(cable->decoder.protocol, &irr_chip_gate);
}

static void undecided_frames_are_held_for_a_limited_time(void **state)
{
    cable_t *cable = *state;
    transfer(cable, greeting[0], 0);
    irr_frame_decoder_advance(&cable->decoder, IRR_FRAME_MATCH_GAP_NS);
    assert_int_equal(irr_frame_decoder_open_since(&cable->decoder), 0);
    irr_frame_decoder_advance(&cable->decoder, IRR_FRAME_MATCH_GAP_NS + 1);
    assert_int_equal(irr_frame_decoder_open_since(&cable->decoder), IRR_NEVER);
}

static void a_protocol_that_never_decides_only_delays_the_others(void **state)
{
    cable_t *cable = *state;
    cable->class.match_frames = never_decide;
    poll_gate(cable, true, 0, 4);
    assert_string_equal(cable->log, "start@0 chip@1 ");
    assert_int_equal(irr_frame_decoder_open_since(&cable->decoder), 10 * IRR_MS);
    irr_frame_decoder_finish(&cable->decoder);
    assert_int_equal(irr_frame_decoder_open_since(&cable->decoder), IRR_NEVER);
}

static void every_protocol_of_frames_can_be_recognised(void **state)
{
    (void)state;
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        const irr_decoder_class_t *class = (*protocol)->decoder;
        bool is_cable = (*protocol)->medium == IRR_MEDIUM_CABLE;
        assert_true(!class || is_cable == (class->frames && class->match_frames));
    }
}

#define CABLE_TEST(name) cmocka_unit_test_setup_teardown(name, plug_in, unplug)

int main(void)
{
    const struct CMUnitTest tests[] = {
        CABLE_TEST(the_cable_goes_to_whichever_protocol_begins),
        CABLE_TEST(a_false_start_loses_no_frame),
        CABLE_TEST(undecided_frames_are_held_for_a_limited_time),
        CABLE_TEST(a_protocol_that_never_decides_only_delays_the_others),
        cmocka_unit_test(every_protocol_of_frames_can_be_recognised),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
