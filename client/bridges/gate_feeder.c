#include "client/bridges/gate_feeder.h"

#include "client/bridges/gate_channel.h"

#define RETRY_MS 100

static void send_waiting(gate_feeder_t *feeder)
{
    irr_gate_message_t message;
    while (feeder->joined && irr_feeder_next(&feeder->queue, irrelay_now_ns(), &message)) {
        gate_send(feeder->bridge, &message);
    }
}

static void on_timer(uv_timer_t *timer)
{
    send_waiting(timer->data);
}

void gate_feeder_open(gate_feeder_t *feeder, bridge_t *bridge)
{
    feeder->bridge = bridge;
    uv_timer_init(&bridge->loop, &feeder->timer);
    feeder->timer.data = feeder;
    uv_timer_start(&feeder->timer, on_timer, RETRY_MS, RETRY_MS);
}

void gate_feeder_set_kind(gate_feeder_t *feeder, uint16_t kind)
{
    feeder->kind = kind;
    if (feeder->joined && kind != IRR_GATE_UNKNOWN) {
        gate_send(feeder->bridge, &(irr_gate_message_t){.type = IRR_GATE_KIND, .kind = kind});
    }
}

bool gate_feeder_add(gate_feeder_t *feeder, irr_gate_type_t type, uint16_t chip)
{
    /* Programs made for GBE+ hold a chip by sending it again and again. */
    if (chip == feeder->held && (type == IRR_GATE_HOLD || chip == IRR_GATE_EMPTY)) {
        return true;
    }
    type = chip == IRR_GATE_EMPTY ? IRR_GATE_RELEASE : type;
    if (!irr_feeder_add(&feeder->queue, type, chip, 0)) {
        bridge_say(feeder->bridge, "chip %u was dropped: too many are waiting", chip);
        return false;
    }
    if (chip == IRR_GATE_EMPTY) {
        bridge_say(feeder->bridge, "chip %u is out", feeder->held);
    } else {
        bridge_say(feeder->bridge, "chip %u goes to the room", chip);
    }
    feeder->held = type == IRR_GATE_HOLD ? chip : IRR_GATE_EMPTY;
    send_waiting(feeder);
    return true;
}

static void rejoin(gate_feeder_t *feeder)
{
    feeder->joined = true;
    gate_feeder_set_kind(feeder, feeder->kind);
    irr_feeder_rejoin(&feeder->queue);
    if (feeder->held != IRR_GATE_EMPTY && irr_feeder_waiting(&feeder->queue) == 0) {
        irr_feeder_add(&feeder->queue, IRR_GATE_HOLD, feeder->held, 0);
    }
}

void gate_feeder_event(gate_feeder_t *feeder, const irrelay_event_t *event)
{
    irr_gate_message_t message;
    if (event->type == IRRELAY_EVENT_JOINED) {
        rejoin(feeder);
    } else if (gate_receive(event, &message)) {
        bool is_final = irr_feeder_take(&feeder->queue, irrelay_now_ns(), &message);
        if (message.type == IRR_GATE_READ) {
            bridge_say(feeder->bridge, "chip %u has been read", message.chip);
        } else if (message.type == IRR_GATE_ANSWER &&
                   (is_final ? message.result != IRR_GATE_TAKEN
                             : message.result == IRR_GATE_LOST)) {
            bridge_say(feeder->bridge, "chip %u did not go in: %s", message.chip, message.text);
        }
    }
    send_waiting(feeder);
}
