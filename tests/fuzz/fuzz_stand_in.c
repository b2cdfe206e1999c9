/* Every stand-in in the table of protocols, with its guard and its reflexes, facing any console
 * and any partner. */
#include "proto/stand_in/driver.h"
#include "proto/stand_in/envelope.h"
#include "tests/protocols/decoder/specimens.h"
#include "tests/fuzz/exchanges.h"
#include "tests/fuzz/script.h"

#define MAX_GRANTS 1000

static void on_send(void *user, const uint8_t *data, size_t size)
{
    (void)user;
    irr_envelope_t envelope;
    fuzz_touch(data, size);
    require(irr_envelope_open(data, size, &envelope));
}

static void on_led(void *user, int64_t time_ns, bool on)
{
    (void)on;
    int64_t *last_ns = user;
    require(time_ns >= *last_ns);
    *last_ns = time_ns;
}

static void on_say(void *user, const char *sentence)
{
    (void)user;
    fuzz_require_clean(sentence);
}

static void act(irr_driver_t *driver, const irr_protocol_t *protocol, const script_t *script)
{
    if (script->kind == 0) {
        irr_driver_light(driver, script->now_ns, script->edge.on);
        return;
    }
    irr_driver_advance(driver, script->now_ns);
    if (script->kind == SCRIPT_MESSAGE) {
        irr_driver_receive(driver, script->message.at, irr_unread(&script->message));
    } else if (script->kind == SCRIPT_FRAME) {
        irr_driver_transfer(driver, script->now_ns, script->frame.words[0]);
    } else if (script->kind == SCRIPT_OTHER && script->other == 0) {
        irr_driver_unlink(driver);
    } else if (script->kind == SCRIPT_OTHER && script->other == 1) {
        irr_driver_cancel(driver, "The player gave up.");
    } else if (script->kind == SCRIPT_OTHER) {
        irr_driver_set_parent(driver, script->other & 1);
        irr_driver_link(driver, protocol->stand_in, script->other);
    }
}

void fuzz_one(irr_reader_t input)
{
    const irr_protocol_t *protocol = fuzz_protocol(&input);
    if (!protocol->stand_in) {
        return;
    }
    int64_t last_led_ns = 0;
    irr_driver_config_t config = {.send = on_send, .led = on_led, .say = on_say};
    config.user = &last_led_ns;
    config.abilities = irr_read_u8(&input);
    config.options = irr_read_u8(&input);
    irr_driver_t *driver = irr_driver_new(&config);
    irr_driver_link(driver, protocol->stand_in, irr_read_u8(&input));
    for (script_t script = {input}; script_next(&script, 5 * IRR_SECOND);) {
        act(driver, protocol, &script);
        for (int grants = 0; irr_driver_request(driver) != IRR_REQUEST_NONE; grants++) {
            require(grants < MAX_GRANTS && config.abilities & IRRELAY_CAN_REWIND);
            irr_driver_grant(driver);
        }
    }
    irr_driver_free(driver);
}

static irr_writer_t *seed;
static int64_t seed_ns;

static void begin(const irr_protocol_t *protocol, uint8_t abilities)
{
    seed = seed_begin();
    seed_ns = 0;
    irr_write_bytes(seed, (uint8_t[]){fuzz_protocol_index(protocol), abilities, 0, abilities}, 4);
}

static void put_envelope(int side, int64_t time_ns, const uint8_t *bytes, size_t size)
{
    if (side == 0) {
        script_put(seed, &seed_ns, time_ns, SCRIPT_MESSAGE);
        fuzz_put(seed, bytes, size);
    }
}

static void put_light(int side, int64_t time_ns)
{
    if (side == 0) {
        script_put(seed, &seed_ns, time_ns, 0);
    }
}

void fuzz_seeds(void)
{
    exchanges_record(&(exchange_sink_t){begin, put_envelope, put_light, seed_end, true});
    specimens_t *specimens = specimens_load();
    for (const specimen_t *specimen = specimens->items; specimen->protocol; specimen++) {
        if (specimen->protocol->stand_in) {
            begin(specimen->protocol, IRRELAY_CAN_PAUSE | IRRELAY_CAN_TRUST);
            script_put_signal(seed, &specimen->signal, 2000);
            seed_end();
        }
    }
    specimens_free(specimens);
}
