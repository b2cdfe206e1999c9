/* Every referee and guard in the table of protocols, between two sides that may send anything. */
#include "proto/stand_in/envelope.h"
#include "proto/stand_in/referee.h"
#include "tests/fuzz/exchanges.h"

enum {
    SIDE = 1,
    PRESENCE = 2, /* otherwise a message follows */
    ONLINE = 4,
};

static void on_send(void *user, int side, const uint8_t *data, size_t size)
{
    (void)user;
    irr_envelope_t envelope;
    fuzz_touch(data, size);
    require((side == 0 || side == 1) && irr_envelope_open(data, size, &envelope));
}

void fuzz_one(irr_reader_t input)
{
    const irr_protocol_t *protocol = fuzz_protocol(&input);
    irr_referee_config_t config = {protocol->stand_in, protocol->name, .seats = {0, 3}, on_send,
                                   fuzz_unit};
    config.abilities[0] = irr_read_u8(&input);
    config.abilities[1] = irr_read_u8(&input);
    if (!config.stand_in) {
        return;
    }
    irr_referee_t *referee = irr_referee_new(&config);
    for (int64_t now_ns = 0; irr_unread(&input) > 0; now_ns += IRR_MS) {
        uint8_t what = irr_read_u8(&input);
        if (what & PRESENCE) {
            irr_referee_set_online(referee, now_ns, what & SIDE, what & ONLINE);
        } else {
            irr_reader_t message = fuzz_take(&input);
            irr_referee_receive(referee, now_ns, what & SIDE, message.at, irr_unread(&message));
        }
    }
    irr_referee_free(referee);
}

static irr_writer_t *seed;

static void begin(const irr_protocol_t *protocol, uint8_t abilities)
{
    seed = seed_begin();
    irr_write_bytes(seed, (uint8_t[]){fuzz_protocol_index(protocol), abilities, abilities}, 3);
}

static void put_envelope(int side, int64_t time_ns, const uint8_t *bytes, size_t size)
{
    (void)time_ns;
    irr_write_u8(seed, (uint8_t)side);
    fuzz_put(seed, bytes, size);
}

static void end(void)
{
    put_envelope(0, 0, (uint8_t[]){IRR_ENVELOPE_READY, 0}, IRR_ENVELOPE_HEADER_BYTES);
    put_envelope(1, 0, (uint8_t[]){IRR_ENVELOPE_READY, 0}, IRR_ENVELOPE_HEADER_BYTES);
    seed_end();
}

void fuzz_seeds(void)
{
    exchanges_record(&(exchange_sink_t){begin, put_envelope, NULL, end});
    for (size_t i = 0; irr_protocols[i]; i++) {
        begin(irr_protocols[i], 0);
        put_envelope(0, 0, (uint8_t[]){IRR_ENVELOPE_MESSAGE, 0, 1, 0, 0, 0}, 6);
        end();
    }
}
