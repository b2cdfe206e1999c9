/* The gate channel's messages, as the relay's keeper, a player's slot and a feeder take them. */
#include "proto/gate/feeder_queue.h"
#include "proto/gate/keeper.h"
#include "tests/fuzz/fuzz.h"

#define MEMBERS 8 /* of which the first four have seats */

enum {
    MESSAGE,
    LEAVE,
    WAIT,
    LOOP,
    ACTIONS
};

static void on_send(void *user, uint64_t to, const irr_gate_message_t *message)
{
    (void)user;
    (void)to;
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    irr_gate_message_t copy;
    require(irr_gate_message_read(&copy, bytes, irr_gate_message_write(message, bytes)));
    require(copy.type == message->type && copy.chip == message->chip);
}

static void on_show(void *user, const irr_gate_member_t *feeder, uint16_t chip, uint16_t kind)
{
    (void)user;
    (void)chip;
    (void)kind;
    fuzz_require_clean(feeder->name);
}

void fuzz_one(irr_reader_t input)
{
    irr_gate_keeper_t *keeper = irr_gate_keeper_new((irr_gate_keeper_sink_t){on_send, on_show});
    irr_gate_member_t members[MEMBERS];
    for (size_t i = 0; i < MEMBERS; i++) {
        members[i] = (irr_gate_member_t){i + 1, {(char)('a' + i)}};
    }
    irr_feeder_queue_t feeder = {0};
    irr_gate_slot_t slot;
    irr_gate_slot_init(&slot, NULL);
    for (int64_t now_ns = 0; irr_unread(&input) > 0; now_ns += IRR_MS) {
        uint8_t what = irr_read_u8(&input);
        int who = what % MEMBERS, action = what / MEMBERS % ACTIONS;
        irr_gate_message_t message;
        irr_reader_t bytes = action == MESSAGE ? fuzz_take(&input) : irr_reader(NULL, 0);
        if (irr_gate_message_read(&message, bytes.at, irr_unread(&bytes))) {
            fuzz_require_clean(message.text);
            irr_gate_keeper_take(keeper, now_ns, &members[who],
                                 who < IRRELAY_MAX_SEATS ? who : IRRELAY_NO_SEAT, &message);
            irr_gate_slot_apply(&slot, &message);
            irr_feeder_queue_take(&feeder, now_ns, &message);
        } else if (action == LEAVE) {
            irr_gate_keeper_forget(keeper, &members[who]);
            members[who].id += MEMBERS;
            irr_feeder_queue_rejoin(&feeder);
        } else if (action == WAIT) {
            irr_gate_keeper_tick(keeper, now_ns += who * IRR_SECOND);
        } else {
            irr_gate_slot_begin_loop(&slot);
            irr_gate_slot_end_loop(&slot);
            irr_feeder_queue_add(&feeder, IRR_GATE_TAP, what, 0);
            irr_feeder_queue_next(&feeder, now_ns, &message);
        }
        require(irr_feeder_queue_waiting(&feeder) <= IRR_FEEDER_MAX_WAITING);
    }
    irr_gate_keeper_free(keeper);
}

static void put_message(irr_writer_t *seed, uint8_t who, irr_gate_message_t message)
{
    uint8_t bytes[IRR_GATE_MAX_MESSAGE_BYTES];
    irr_write_u8(seed, who);
    fuzz_put(seed, bytes, irr_gate_message_write(&message, bytes));
}

void fuzz_seeds(void)
{
    for (int type = IRR_GATE_TAP; type <= IRR_GATE_STATE; type++) {
        irr_writer_t *seed = seed_begin();
        put_message(seed, 0, (irr_gate_message_t){IRR_GATE_PLAY, .text = "*,-h"});
        for (uint16_t serial = 1; serial < 80; serial += type == IRR_GATE_TAP ? 1 : 30) {
            put_message(seed, 4 + serial % 2, (irr_gate_message_t){(uint8_t)type, serial, 304});
        }
        put_message(seed, 0, (irr_gate_message_t){IRR_GATE_READ, 1});
        seed_end();
    }
}
