#include "client/bridges/gate_feeder.h"

static void on_timer(uv_timer_t *timer)
{
    irr_feeder_send(timer->data);
}

void gate_feeder_open(gate_feeder_t *gate, bridge_t *bridge)
{
    gate->bridge = bridge;
    uv_timer_init(&bridge->loop, &gate->timer);
    gate->timer.data = &gate->feeder;
    uv_timer_start(&gate->timer, on_timer, IRR_FEEDER_RETRY_MS, IRR_FEEDER_RETRY_MS);
}

bool gate_feeder_add(gate_feeder_t *gate, irr_gate_type_t type, uint16_t chip)
{
    uint16_t held = gate->feeder.held;
    bool is_release = chip == IRR_GATE_EMPTY;
    /* Programs made for GBE+ hold a chip by sending it again and again. */
    if (is_release ? held == IRR_GATE_EMPTY
                   : type == IRR_GATE_HOLD && irr_feeder_holds(&gate->feeder, chip)) {
        return true;
    }
    if (!irr_feeder_add(&gate->feeder, is_release ? IRR_GATE_RELEASE : type, chip)) {
        bridge_say(gate->bridge, "chip %u was dropped: too many are waiting", chip);
        return false;
    }
    if (is_release) {
        bridge_say(gate->bridge, "chip %u is out", held);
    } else {
        bridge_say(gate->bridge, "chip %u goes to the room", chip);
    }
    return true;
}

void gate_feeder_event(gate_feeder_t *gate, const irrelay_event_t *event)
{
    irrelay_client_t *client = irrelay_endpoint_client(gate->bridge->endpoint);
    irr_gate_message_t message;
    if (!irr_feeder_event(&gate->feeder, client, event, &message)) {
        return;
    }
    if (message.type == IRR_GATE_READ) {
        bridge_say(gate->bridge, "chip %u has been read", message.chip);
    } else if (message.type == IRR_GATE_ANSWER && message.result != IRR_GATE_TAKEN) {
        bridge_say(gate->bridge, "chip %u did not go in: %s", message.chip, message.text);
    }
}
