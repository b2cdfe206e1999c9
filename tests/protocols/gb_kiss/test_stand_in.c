/* Cartridge models on a simulated network, through the real stand-ins, guards and referee. */
#include "proto/protocols/gb_kiss/gb_kiss.h"
#include "proto/protocols/gb_kiss/message.h"
#include "tests/protocols/gb_kiss/files.h"
#include "tests/protocols/gb_kiss/model.h"
#include "tests/models/simulation.h"

#include <string.h>

#define LONG_ENOUGH_NS (120 * IRR_SECOND)
#define USB_NS (5 * IRR_MS / 2)

static kiss_model_t caller, listener;
static gbf_t plain, fancy;

static simulation_config_t connect(int64_t round_trip_ms)
{
    return (simulation_config_t){
        .protocol = &irr_gb_kiss,
        .stations = {{.model = &caller.model}, {.model = &listener.model}},
        .round_trip_ns = round_trip_ms * IRR_MS,
        .notice_ns = 2 * IRR_SECOND,
    };
}

static simulation_config_t set_up_file(const gbf_t *gbf, int64_t round_trip_ms)
{
    kiss_model_init(&caller, KISS_SEND_FILE, gbf->bytes, gbf->size);
    kiss_model_init(&listener, KISS_RECEIVE_FILE, NULL, 0);
    return connect(round_trip_ms);
}

static simulation_config_t set_up_script(void)
{
    kiss_model_init(&caller, KISS_RUN_SCRIPT, NULL, 0);
    kiss_model_init(&listener, KISS_OBEY, NULL, 0);
    return connect(100);
}

static uint8_t *add_request(uint8_t command, uint16_t address, size_t count)
{
    irr_kiss_message_t *request = &caller.script[caller.script_size++];
    *request = irr_kiss_registers(0x30, command, address, address, (uint8_t)count);
    for (size_t i = 0; i < count; i++) {
        request->block[i] = (uint8_t)(caller.script_size + 3 * i);
    }
    return request->block;
}

static uint8_t *memory(uint16_t address)
{
    return &listener.memory[address - KISS_MODEL_MEMORY_START];
}

static void assert_transferred(void)
{
    assert_int_equal(caller.model.outcome, MODEL_SUCCEEDED);
    assert_int_equal(listener.model.outcome, MODEL_SUCCEEDED);
    assert_int_equal(listener.receiver.size, caller.sender.size);
    assert_memory_equal(listener.receiver.file, caller.sender.file, caller.sender.size);
}

static void assert_untouched(void)
{
    static const uint8_t blank[KISS_MODEL_RAM_BYTES];
    assert_int_equal(caller.model.outcome, MODEL_FAILED);
    assert_int_equal(listener.model.outcome, MODEL_FAILED);
    assert_int_equal(listener.receiver.size, 0);
    assert_memory_equal(listener.ram, blank, sizeof blank);
}

static void try_again(simulation_t *simulation)
{
    simulation_wait(simulation, 2 * IRR_SECOND);
    kiss_model_return(&caller);
    kiss_model_return(&listener);
    assert_true(simulation_run(simulation, LONG_ENOUGH_NS));
    assert_transferred();
}

static void moves_files_at_any_distance(void **state)
{
    (void)state;
    static const int64_t round_trips_ms[] = {0, 100, 1000, 8000};
    for (uint64_t seed = 0; seed < 5 * IRR_COUNT(round_trips_ms); seed++) {
        simulation_config_t config =
            set_up_file(seed % 3 ? &fancy : &plain, round_trips_ms[seed / 5]);
        config.seed = seed;
        config.jitter_ns = config.round_trip_ns / 2;
        for (int side = 0; side < 2; side++) {
            config.stations[side].usb_ns = seed % 5 >> side & 1 ? USB_NS : 0;
            config.stations[side].abilities = seed % 5 == 4 ? IRRELAY_CAN_PAUSE : 0;
        }
        listener.start_ns = seed % 4 ? 0 : 20 * IRR_SECOND;
        simulation_t *simulation = simulation_complete(&config);
        assert_transferred();
        assert_int_equal(simulation->stations[0].committed + simulation->stations[1].committed, 2);
        simulation_free(simulation);
    }
}

static void waits_for_the_network_four_times_whatever_the_size(void **state)
{
    (void)state;
    static gbf_t largest;
    largest = plain;
    largest.size = IRR_KISS_MAX_FILE_BYTES;
    largest.bytes[0] = IRR_KISS_MAX_FILE_BYTES & 0xFF;
    largest.bytes[1] = IRR_KISS_MAX_FILE_BYTES >> 8;
    int64_t times_ns[2];
    for (int far = 0; far < 2; far++) {
        simulation_config_t config = set_up_file(&largest, far ? 2000 : 1000);
        simulation_t *simulation = simulation_complete(&config);
        assert_transferred();
        times_ns[far] = simulation_exchange_ns(simulation);
        simulation_free(simulation);
    }
    assert_in_range(times_ns[1] - times_ns[0], 0, 4050 * IRR_MS);
}

static void carries_a_refusal_a_replacement_and_a_full_cartridge(void **state)
{
    (void)state;
    for (int variant = 0; variant < 3; variant++) {
        simulation_config_t config = set_up_file(&fancy, 100);
        listener.has_namesake = variant < 2;
        listener.is_full = variant == 2;
        caller.sender.replaces = variant == 1;
        simulation_t *simulation = simulation_complete(&config);
        if (variant == 1) {
            assert_transferred();
        } else {
            assert_untouched();
            assert_int_equal(listener.receiver.marker[0],
                             variant ? IRR_KISS_STATE_NO_ROOM : IRR_KISS_STATE_DECLINED);
            assert_int_equal(simulation->stations[0].failed + simulation->stations[1].failed, 2);
            for (int side = 0; side < 2; side++) {
                assert_contains(simulation->stations[side].said,
                                variant ? "no room for it" : "chose not to replace");
            }
            listener.has_namesake = listener.is_full = false;
            try_again(simulation);
        }
        simulation_free(simulation);
    }
}

static void carries_every_command_between_friends(void **state)
{
    (void)state;
    for (int64_t usb_ns = 0; usb_ns <= USB_NS; usb_ns += USB_NS) {
        simulation_config_t config = set_up_script();
        config.stations[0].usb_ns = config.stations[1].usb_ns = usb_ns;
        config.stations[1].abilities = IRRELAY_CAN_TRUST;
        const uint8_t *in_memory = add_request(IRR_KISS_WRITE_MEMORY, 0xD200, 1);
        const uint8_t *in_ram = add_request(IRR_KISS_WRITE_RAM, 0x4000, 256);
        add_request(IRR_KISS_READ_MEMORY, 0xD200, 1);
        add_request(IRR_KISS_READ_RAM, 0x4000, 256);
        for (int command = IRR_KISS_QUERY; command <= IRR_KISS_READ_FILE; command++) {
            add_request(command, 0, 20);
        }
        add_request(IRR_KISS_WRITE_FILE, 0, 20);
        add_request(0x0D, 0, 0);
        add_request(IRR_KISS_CLOSE, 0, 0);
        simulation_free(simulation_complete(&config));
        assert_int_equal(caller.model.outcome, MODEL_SUCCEEDED);
        assert_int_equal(listener.obeyed_count, caller.script_size);
        for (size_t i = 0; i < caller.script_size; i++) {
            assert_int_equal(listener.obeyed[i], caller.script[i].registers[IRR_KISS_A]);
        }
        assert_int_equal(caller.answers[2].block[0], in_memory[0]);
        assert_memory_equal(caller.answers[3].block, in_ram, 256);
        assert_memory_equal(caller.answers[5].block + IRR_KISS_HANDLE_KEY, caller.script[5].block,
                            20);
    }
}

static void holds_a_caller_whose_writes_outrun_the_listener(void **state)
{
    (void)state;
    simulation_config_t config = set_up_script();
    config.stations[1].abilities = IRRELAY_CAN_TRUST;
    listener.start_ns = 10 * IRR_SECOND;
    for (uint16_t i = 0; i < 60; i++) {
        add_request(IRR_KISS_WRITE_RAM, i / 2, 1);
    }
    add_request(IRR_KISS_CLOSE, 0, 0);
    simulation_free(simulation_complete(&config));
    for (size_t i = 0; i < 30; i++) {
        assert_int_equal(listener.ram[i], caller.script[2 * i + 1].block[0]);
    }
}

static void passes_the_other_known_programs_under_the_guard(void **state)
{
    (void)state;
    static const struct {
        const char *marker;
        uint16_t address, size, target, count;
    } programs[] = {
        {"\0KISS-MAIL", 0xC6D5, 10, 0xC600, 153},
        {"MT", 0xCC9C, 2, 0xCCAC, 14},
        {"k2", 0xC860, 2, 0xC902, 160},
        {"BK", 0xCCC1, 2, 0xCCD2, 5},
    };
    for (size_t i = 0; i < 3 * IRR_COUNT(programs); i++) {
        enum {
            SOUND,
            TOO_LONG,
            ABSENT
        } variant = i % 3;
        size_t at = i / 3;
        simulation_config_t config = set_up_script();
        memcpy(memory(programs[at].address), programs[at].marker,
               variant == ABSENT ? 0 : programs[at].size);
        add_request(IRR_KISS_READ_MEMORY, programs[at].address, programs[at].size);
        const uint8_t *sent = add_request(IRR_KISS_WRITE_MEMORY, programs[at].target,
                                          programs[at].count + (variant == TOO_LONG));
        add_request(IRR_KISS_CLOSE, 0, 0);
        simulation_t *simulation = simulation_complete(&config);
        assert_int_equal(listener.model.outcome == MODEL_SUCCEEDED, variant == SOUND);
        assert_int_equal(!memcmp(memory(programs[at].target), sent, programs[at].count),
                         variant == SOUND);
        assert_contains(simulation->stations[1].said, variant == SOUND      ? ""
                                                      : variant == TOO_LONG ? "guard refused"
                                                                            : "something else");
        simulation_free(simulation);
    }
}

static void tells_both_how_a_conversation_without_a_commit_ended(void **state)
{
    (void)state;
    for (int is_whole = 0; is_whole < 2; is_whole++) {
        simulation_config_t config = set_up_script();
        add_request(IRR_KISS_READ_MEMORY, 0xD000, 256);
        if (is_whole) {
            add_request(IRR_KISS_READ_MEMORY, 0xD100, 256);
        }
        add_request(IRR_KISS_CLOSE, 0, 0);
        simulation_t *simulation = simulation_complete(&config);
        for (int side = 0; side < 2; side++) {
            assert_string_equal(
                simulation->stations[side].said,
                is_whole ? "The exchange in Nectaris went through.\n"
                         : "The exchange in Nectaris was closed before it was complete.\n");
            assert_int_equal(simulation->stations[side].committed, is_whole);
        }
        simulation_free(simulation);
    }
}

static void tells_two_senders_what_to_do(void **state)
{
    (void)state;
    for (int64_t offset_ms = 0; offset_ms < 200; offset_ms += 9) {
        simulation_config_t config = set_up_file(&plain, 100);
        kiss_model_init(&listener, KISS_SEND_FILE, plain.bytes, plain.size);
        listener.start_ns += offset_ms * IRR_MS;
        simulation_t *simulation = simulation_complete(&config);
        assert_untouched();
        assert_contains(simulation->stations[0].said, "Both sides are sending");
        assert_contains(simulation->stations[1].said, "Both sides are sending");
        listener.role = KISS_RECEIVE_FILE;
        try_again(simulation);
        simulation_free(simulation);
    }
}

static void assert_whole_or_absent(void)
{
    if (listener.model.outcome == MODEL_SUCCEEDED) {
        assert_memory_equal(listener.receiver.file, caller.sender.file, caller.sender.size);
    } else {
        assert_int_equal(listener.receiver.size, 0);
    }
}

static void survives_a_cut_at_every_message(void **state)
{
    (void)state;
    simulation_config_t config = set_up_file(&fancy, 100);
    simulation_t *simulation = simulation_complete(&config);
    unsigned messages = simulation->messages;
    simulation_free(simulation);
    for (unsigned cut_at = 1; cut_at <= messages; cut_at++) {
        config = set_up_file(&fancy, 100);
        config.stations[0].usb_ns = config.stations[1].usb_ns = cut_at % 3 ? 0 : USB_NS;
        config.cut_at = cut_at;
        config.notice_ns = 50 * IRR_MS * (cut_at % 7);
        /* A cartridge that never heard of the exchange is still waiting for one. */
        listener.cancel_ns = cut_at <= 2 ? 5 * IRR_SECOND : IRR_NEVER;
        simulation = simulation_complete(&config);
        assert_whole_or_absent();
        if (caller.model.outcome != listener.model.outcome) {
            assert_contains(simulation->shown, "\"commit\"");
        }
        if (cut_at % 4 == 0) {
            simulation_relink(simulation);
            try_again(simulation);
        }
        simulation_free(simulation);
    }
}

static void leaves_no_partial_file_whenever_a_player_cancels(void **state)
{
    (void)state;
    for (int64_t cancel_ms = 200; cancel_ms < 2000; cancel_ms += 113) {
        simulation_config_t config = set_up_file(&plain, 100);
        (cancel_ms % 2 ? &caller : &listener)->cancel_ns = cancel_ms * IRR_MS;
        simulation_t *simulation = simulation_complete(&config);
        assert_whole_or_absent();
        try_again(simulation);
        simulation_free(simulation);
    }
}

typedef struct {
    uint8_t command; /* of the request that is changed, */
    unsigned skip;   /* after so many like it */
    size_t offset;   /* in its registers and then its block */
    uint8_t value;
    const char *refusal;
} forgery_t;

static size_t forge(void *user, int side, uint8_t *data, size_t size)
{
    (void)side;
    forgery_t *forgery = user;
    irr_kiss_message_t request;
    if (!irr_kiss_request_from_wire(data, size, &request) ||
        request.registers[IRR_KISS_A] != forgery->command || forgery->skip-- != 0) {
        return size;
    }
    ((uint8_t *)&request)[forgery->offset] = forgery->value;
    return irr_kiss_to_wire(data[0], &request, irr_kiss_request_shape(request.registers), data);
}

static void refuses_forgeries_at_the_server_and_at_the_client(void **state)
{
    (void)state;
    static const forgery_t forgeries[] = {
        {0x0B, 0, IRR_KISS_A, 0x0C, "a write of 1 byte to the save at CE00"},
        {0x0B, 0, IRR_KISS_DE + 1, 0xDF, "a write of 1 byte to DF00"},
        {0x0B, 0, IRR_KISS_C, 16, "a write of 16 bytes to CE00"},
        {0x0B, 0, 8, IRR_KISS_STATE_WRITING, "to CE00, out of turn"},
        {0x0B, 1, 8, IRR_KISS_STATE_DONE, "to CE00, out of turn"},
        {0x02, 0, IRR_KISS_A, 0x09, "from the save"},
        {0x02, 0, IRR_KISS_A, 0x0A, "to the open file, out of turn"},
        {0x02, 0, IRR_KISS_C, 0, "whose name is too long"},
        {0x06, 0, 8 + 1, 0xA0, "the deletion of a file other than"},
        {0x02, 1, 8 + 1, 'X', "other than the one that was deleted"},
        {0x03, 0, 8 + IRR_KISS_HANDLE_KEY_SIZE, 255, "the creation of a file other than"},
        {0x03, 0, 8 + 1, 0xB0, "the creation of a file other than"},
        {0x03, 0, IRR_KISS_C, 0x70, "the creation of a file other than"},
        {0x03, 0, IRR_KISS_DE + 1, 0xFF, "out of range"},
        {0x03, 0, IRR_KISS_B, IRR_KISS_HAS_ICON, "out of range"},
        {0x04, 0, IRR_KISS_DE, 0xF5, "a seek in the open file to neither"},
        {0x0A, 0, IRR_KISS_C, 20, "past its end"},
        {0x0A, 1, IRR_KISS_C, 2, "over its header"},
    };
    for (size_t i = 0; i < 2 * IRR_COUNT(forgeries); i++) {
        forgery_t forgery = forgeries[i / 2];
        simulation_config_t config = set_up_file(&plain, 100);
        listener.has_namesake = caller.sender.replaces =
            forgery.command == 0x06 || (forgery.command == 0x02 && forgery.skip);
        config.tamper = forge;
        config.user = &forgery;
        config.past_referee = i % 2;
        simulation_t *simulation = simulation_complete(&config);
        assert_untouched();
        assert_int_equal(listener.has_namesake, forgery.command == 0x06);
        assert_contains(simulation->stations[0].said, forgery.refusal);
        assert_contains(simulation->stations[1].said, forgery.refusal);
        simulation_free(simulation);
    }
}

static void survives_scrambled_messages_with_and_without_the_guard(void **state)
{
    (void)state;
    static const uint8_t blank[KISS_MODEL_RAM_BYTES];
    for (uint64_t seed = 0; seed < 60; seed++) {
        rng_t rng = {seed};
        simulation_config_t config = set_up_file(&plain, 20);
        bool trusted = seed % 3 == 0;
        config.stations[0].abilities = config.stations[1].abilities =
            trusted ? IRRELAY_CAN_TRUST : 0;
        config.tamper = simulation_scramble;
        config.user = &rng;
        config.past_referee = seed % 2;
        simulation_t *simulation = simulation_new(&config);
        simulation_run(simulation, 3 * IRR_SECOND);
        assert_true(trusted || !memcmp(listener.ram, blank, sizeof blank));
        simulation_free(simulation);
    }
}

static void tells_watchers_the_name_and_the_progress(void **state)
{
    (void)state;
    simulation_config_t config = set_up_file(&fancy, 100);
    simulation_t *simulation = simulation_complete(&config);
    assert_contains(simulation->shown, "looks for the GB KISS menu");
    assert_contains(simulation->shown, "sends the file SAMPLE: 410 of 454 bytes");
    assert_contains(simulation->shown, "has sent all of the file SAMPLE");
    simulation_free(simulation);
}

int main(void)
{
    plain = gbf_load(TESTS_DIR "/captures/plain.gbf");
    fancy = gbf_load(TESTS_DIR "/captures/icon-history.gbf");
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(moves_files_at_any_distance),
        cmocka_unit_test(waits_for_the_network_four_times_whatever_the_size),
        cmocka_unit_test(carries_a_refusal_a_replacement_and_a_full_cartridge),
        cmocka_unit_test(carries_every_command_between_friends),
        cmocka_unit_test(holds_a_caller_whose_writes_outrun_the_listener),
        cmocka_unit_test(passes_the_other_known_programs_under_the_guard),
        cmocka_unit_test(tells_both_how_a_conversation_without_a_commit_ended),
        cmocka_unit_test(tells_two_senders_what_to_do),
        cmocka_unit_test(survives_a_cut_at_every_message),
        cmocka_unit_test(leaves_no_partial_file_whenever_a_player_cancels),
        cmocka_unit_test(refuses_forgeries_at_the_server_and_at_the_client),
        cmocka_unit_test(survives_scrambled_messages_with_and_without_the_guard),
        cmocka_unit_test(tells_watchers_the_name_and_the_progress),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
