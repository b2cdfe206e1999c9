#include "client/bridges/serial/serial_gate.h"

#include "proto/gate/models.h"

/* A gate counts as gone, or as never there, after this many start signals without a loop. */
#define FALSE_STARTS_TO_LOSE 3

/* ---- Being a gate ---- */

void serial_gate_restart(serial_gate_t *gate)
{
    gate->sent_chip = gate->player.chip;
    irr_dongle_set_slot(gate->dongle, gate->player.room.own_kind, gate->sent_chip);
}

static void update_slot(serial_gate_t *gate)
{
    if (gate->sent_chip != gate->player.chip) {
        serial_gate_restart(gate);
    }
}

void serial_gate_event(serial_gate_t *gate, const irrelay_event_t *event)
{
    gate_player_event(&gate->player, event);
    update_slot(gate);
}

void serial_gate_looped(serial_gate_t *gate, uint16_t chip)
{
    if (!gate->is_polled) {
        gate->is_polled = true;
        bridge_say(gate->player.bridge, "the game has found the gate");
    }
    /* A loop that began before the last change reached the dongle does not count. */
    if (chip == gate->player.chip) {
        gate_player_looped(&gate->player);
        update_slot(gate);
    }
}

/* ---- Reading a gate ---- */

/* Battle Network 4's. Zeros follow it for as long as the loop runs. */
static const uint16_t start_signal[] = {0, 0xA3D0, 0xA3D0, 0xA3D0, IRR_GATE_GO_WORD, 0xA3D0, 0};

static void ask(serial_reader_t *reader)
{
    bool starting = reader->transfers < IRR_COUNT(start_signal);
    irr_dongle_transfer(reader->dongle, starting ? start_signal[reader->transfers] : 0);
}

void serial_reader_restart(serial_reader_t *reader)
{
    reader->transfers = 0;
    ask(reader);
}

static void set_chip(serial_reader_t *reader, uint16_t chip)
{
    if (reader->chip != chip) {
        reader->chip = chip;
        gate_feeder_add(&reader->feeder, IRR_GATE_HOLD, chip);
    }
}

void serial_reader_lose_gate(serial_reader_t *reader)
{
    reader->kind = IRR_GATE_UNKNOWN;
    reader->last_chip = IRR_GATE_EMPTY;
    set_chip(reader, IRR_GATE_EMPTY);
}

static void take_loop(serial_reader_t *reader)
{
    const irr_gate_reader_t *loops = &reader->loops;
    reader->false_starts = 0;
    if (reader->kind != loops->kind) {
        const irr_gate_model_t *model = irr_gate_model(loops->kind);
        bridge_say(reader->feeder.bridge, "found a %s", model ? model->title : "gate");
        reader->kind = loops->kind;
        irr_feeder_set_kind(&reader->feeder.feeder, reader->kind);
    }
    /* A chip on its way in closes only some of its contacts, so two loops have to agree. */
    if (loops->chip == reader->last_chip) {
        set_chip(reader, loops->chip);
    }
    reader->last_chip = loops->chip;
}

void serial_reader_transferred(serial_reader_t *reader, uint16_t word, uint16_t reply)
{
    const irrelay_frame_t frame = {
        .time_ns = reader->dongle->now_ns,
        .words = {word, reply, IRR_ABSENT_WORD, IRR_ABSENT_WORD},
    };
    irr_gate_reader_take(&reader->loops, &frame, 1);
    bool in_loop = reader->loops.next != IRR_GATE_STAGE_STAND_BY;
    reader->transfers++;
    if (in_loop && reader->loops.stage == IRR_GATE_STAGE_LAST) {
        take_loop(reader);
    } else if (!in_loop && reader->transfers > IRR_COUNT(start_signal)) {
        reader->transfers = 0;
        if (++reader->false_starts == FALSE_STARTS_TO_LOSE) {
            bridge_say(reader->feeder.bridge, "no gate answers; check its plug and its power");
            serial_reader_lose_gate(reader);
        }
    }
    ask(reader);
}
