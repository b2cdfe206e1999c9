/* The endpoint through the shared library, without a room. */
#include "tests/support/test.h"

#include <string.h>

#define INSTRUCTION_NS 1000
#define FRAME_NS (100 * INSTRUCTION_NS)
#define TITLE_AT 0x134

typedef struct {
    int64_t time_ns;
    uint64_t input, commits, tellings;
    irrelay_endpoint_t *endpoint;
} toy_t;

static bool run(void *user, irrelay_port_t *port)
{
    toy_t *toy = user;
    do {
        toy->time_ns += INSTRUCTION_NS;
    } while (toy->time_ns % FRAME_NS != 0 && toy->time_ns < irrelay_port_until_ns(port));
    return toy->time_ns % FRAME_NS == 0;
}

static int64_t read_time(void *toy)
{
    return ((toy_t *)toy)->time_ns;
}

static void set_input(void *toy, uint64_t input)
{
    ((toy_t *)toy)->input = input;
}

static void show_light(void *toy, bool lit)
{
    assert_false(lit);
    ((toy_t *)toy)->tellings++;
}

static uint64_t give_input(void *toy, uint64_t frames)
{
    (void)toy;
    return 100 + frames;
}

static void commit(void *user, const void *state)
{
    toy_t *toy = user;
    assert_null(state);
    assert_int_equal(toy->input, 100 + toy->commits++);
    irrelay_endpoint_pause(toy->endpoint, toy->commits == 3);
}

static void a_console_gets_input_light_and_commits_until_it_is_paused(void **state)
{
    (void)state;
    toy_t toy = {0};
    const irrelay_console_t console = {
        sizeof console,           &toy,
        IRRELAY_CAN_INFRARED,     .run = run,
        .time_ns = read_time,     .set_input = set_input,
        .show_light = show_light,
    };
    const irrelay_endpoint_config_t config = {
        sizeof config, .console = &console, .options = IRRELAY_OPTION_FULL_SPEED,
        .user = &toy,  .input = give_input, .commit = commit,
    };
    assert_int_equal(irrelay_endpoint_open(&config, &toy.endpoint), 0);
    irrelay_endpoint_step(toy.endpoint);
    irrelay_endpoint_step(toy.endpoint);
    assert_int_equal(toy.commits, 3);
    assert_int_equal(toy.tellings, 3 * FRAME_NS / INSTRUCTION_NS);
    assert_int_equal(irrelay_endpoint_status(toy.endpoint)->state, IRRELAY_STATE_ALONE);
    irrelay_endpoint_close(toy.endpoint);
}

static int try_console(irrelay_console_t console, const irrelay_config_t *room)
{
    irrelay_endpoint_t *endpoint;
    int error = irrelay_endpoint_open(
        &(irrelay_endpoint_config_t){sizeof(irrelay_endpoint_config_t), room, &console}, &endpoint);
    assert_true(!error == !!endpoint);
    irrelay_endpoint_close(endpoint);
    return error;
}

static void a_console_cannot_claim_what_it_has_no_functions_for(void **state)
{
    (void)state;
    size_t size = sizeof(irrelay_console_t);
    toy_t toy = {0};
    const irrelay_console_t wrong[] = {
        {0},
        {size, &toy, IRRELAY_CAN_PAUSE},
        {size, &toy, IRRELAY_CAN_PAUSE, .run = run},
        {size, &toy, IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND, .run = run, .time_ns = read_time},
        {size, &toy, .show_light = show_light},
        {size, &toy, .sensor_tail_ns = -1},
    };
    for (size_t i = 0; i < IRR_COUNT(wrong); i++) {
        assert_int_equal(try_console(wrong[i], NULL), IRRELAY_ERROR_INVALID);
    }
    const irrelay_console_t right = {size, &toy, IRRELAY_CAN_INFRARED};
    assert_int_equal(try_console(right, NULL), IRRELAY_OK);
    assert_int_equal(try_console(right, &(irrelay_config_t){sizeof(irrelay_config_t), "nonsense"}),
                     IRRELAY_ERROR_URL);
}

static void protocols_can_be_listed_and_found_from_a_header(void **state)
{
    (void)state;
    uint8_t header[IRRELAY_ROM_HEADER_BYTES] = {0};
    assert_null(irrelay_protocol_of_rom(header, sizeof header));
    memcpy(header + TITLE_AT, "PM_CRYSTAL", sizeof "PM_CRYSTAL");
    assert_null(irrelay_protocol_of_rom(header, TITLE_AT));
    const char *name = irrelay_protocol_of_rom(header, sizeof header);
    assert_string_equal(name, "mystery-gift");
    assert_string_equal(irrelay_protocol_title(name), "Mystery Gift");
    assert_true(irrelay_protocol_needs_guard(name));
    assert_false(irrelay_protocol_needs_guard("zoids"));
    assert_null(irrelay_protocol_title("morse"));

    unsigned found = 0;
    for (size_t i = 0; irrelay_protocol_name(i); i++) {
        found += strcmp(irrelay_protocol_name(i), name) == 0;
    }
    assert_int_equal(found, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_console_gets_input_light_and_commits_until_it_is_paused),
        cmocka_unit_test(a_console_cannot_claim_what_it_has_no_functions_for),
        cmocka_unit_test(protocols_can_be_listed_and_found_from_a_header),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
