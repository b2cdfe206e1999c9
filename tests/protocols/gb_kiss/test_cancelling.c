/* A file, and a move in Kiss-Mon, cancelled at every step. */
#include "proto/protocols/gb_kiss/gb_kiss.h"
#include "tests/models/cancelling.h"
#include "tests/protocols/gb_kiss/files.h"
#include "tests/protocols/gb_kiss/model.h"

#include <string.h>

static kiss_model_t caller, listener;
static gbf_t file;

static simulation_config_t connect(void)
{
    return (simulation_config_t){
        .protocol = &irr_gb_kiss,
        .stations = {{.model = &caller.model}, {.model = &listener.model}},
    };
}

static simulation_config_t set_up_file(void)
{
    kiss_model_init(&caller, KISS_SEND_FILE, file.bytes, file.size);
    kiss_model_init(&listener, KISS_RECEIVE_FILE, NULL, 0);
    return connect();
}

static bool has_committed_file(int side)
{
    if (side == 0) {
        return caller.model.outcome == MODEL_SUCCEEDED;
    }
    /* From this state on the receiver keeps the file, whatever its screen shows. */
    bool is_done = listener.receiver.marker[IRR_KISS_MARKER_STATE] == IRR_KISS_STATE_DONE;
    if (is_done) {
        assert_int_equal(listener.receiver.size, file.size);
        assert_memory_equal(listener.receiver.file, file.bytes, file.size);
    }
    return is_done;
}

static simulation_config_t set_up_game(void)
{
    kiss_model_init(&caller, KISS_RUN_SCRIPT, NULL, 0);
    kiss_model_init(&listener, KISS_OBEY, NULL, 0);
    memcpy(&listener.memory[0xCC9C - KISS_MODEL_MEMORY_START], "MT", 2);
    const irr_kiss_message_t script[] = {
        irr_kiss_registers(0, IRR_KISS_READ_MEMORY, 0xCC9C, 0, 2),
        irr_kiss_registers(0, IRR_KISS_READ_MEMORY, 0xCC9E, 0, 14),
        irr_kiss_registers(0, IRR_KISS_WRITE_MEMORY, 0, 0xCCAC, 14),
        irr_kiss_registers(0, IRR_KISS_CLOSE, 0, 0, 0),
    };
    memcpy(caller.script, script, sizeof script);
    caller.script_size = IRR_COUNT(script);
    return connect();
}

static bool has_committed_game(int side)
{
    return (side ? &listener : &caller)->model.outcome == MODEL_SUCCEEDED;
}

static void for_each_exchange(cancelling_sweep_t *sweep)
{
    sweep(&(cancelling_t){
        .set_up = set_up_game,
        .has_committed = has_committed_game,
        .success = {"went through", "went through"},
        .one_sided = "Only one of the two cartridges",
        .step_ns = 20 * IRR_MS,
        .window_ns = CANCELLING_ROUND_TRIP_NS + 60 * IRR_MS,
    });
    sweep(&(cancelling_t){
        .set_up = set_up_file,
        .has_committed = has_committed_file,
        .success = {"Sent the file", "Received the file"},
        .one_sided = "although",
        .step_ns = 66 * IRR_MS,
        .window_ns = CANCELLING_ROUND_TRIP_NS + 60 * IRR_MS,
    });
}

int main(void)
{
    file = gbf_load(TESTS_DIR "/captures/plain.gbf");
    return cancelling_run_tests(for_each_exchange);
}
