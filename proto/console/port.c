#include "proto/console/port.h"

#include "proto/base/absent_word.h"

int64_t irrelay_port_until_ns(const irrelay_port_t *port)
{
    return port->until_ns;
}

void irrelay_port_advance(irrelay_port_t *port, int64_t time_ns)
{
    port->outputs.time_ns = irr_max(port->outputs.time_ns, time_ns);
    if (port->wiring.advance) {
        port->wiring.advance(port->wiring.user, port->outputs.time_ns);
    }
}

void irrelay_port_led(irrelay_port_t *port, int64_t time_ns, bool on)
{
    if (on == port->outputs.led) {
        return;
    }
    port->outputs.time_ns = irr_max(port->outputs.time_ns, time_ns);
    port->outputs.led = on;
    if (port->wiring.led) {
        port->wiring.led(port->wiring.user, port->outputs.time_ns, on);
    }
}

bool irrelay_port_sense(irrelay_port_t *port, int64_t time_ns)
{
    return port->wiring.sense && port->wiring.sense(port->wiring.user, time_ns);
}

bool irrelay_port_sense_unfaded(irrelay_port_t *port, int64_t time_ns)
{
    const irr_wiring_t *wiring = &port->wiring;
    return wiring->sense_unfaded ? wiring->sense_unfaded(wiring->user, time_ns)
                                 : irrelay_port_sense(port, time_ns);
}

int64_t irrelay_port_next_rise(irrelay_port_t *port, int64_t after_ns, int64_t until_ns)
{
    const irr_wiring_t *wiring = &port->wiring;
    return wiring->next_rise ? wiring->next_rise(wiring->user, after_ns, until_ns) : IRR_NEVER;
}

bool irrelay_port_is_child(const irrelay_port_t *port)
{
    return port->wiring.is_child;
}

void irrelay_port_offer(irrelay_port_t *port, int64_t time_ns, const irrelay_offer_t *offer)
{
    irrelay_offer_t *old = &port->outputs.offer;
    if (offer->ready == old->ready && offer->word == old->word && offer->gate == old->gate) {
        return;
    }
    *old = *offer;
    if (offer->ready && port->outputs.opening_word == 0) {
        port->outputs.opening_word = offer->word;
    }
    if (port->wiring.offer) {
        port->wiring.offer(port->wiring.user, time_ns, offer);
    }
}

bool irrelay_port_others_ready(irrelay_port_t *port, int64_t time_ns)
{
    return !port->wiring.others_ready || port->wiring.others_ready(port->wiring.user, time_ns);
}

void irrelay_port_start_transfer(irrelay_port_t *port, int64_t time_ns, uint8_t baud,
                                 irrelay_transfer_t *transfer)
{
    const irrelay_offer_t *offer = &port->outputs.offer;
    *transfer = (irrelay_transfer_t){
        .start_ns = time_ns,
        .baud = baud,
        .units = offer->gate ? 2 : 1,
        .words = {offer->word, IRR_ABSENT_WORD, IRR_ABSENT_WORD, IRR_ABSENT_WORD},
        .gates = {0, offer->gate},
    };
    if (port->wiring.start_transfer) {
        port->wiring.start_transfer(port->wiring.user, transfer);
    }
    if (port->wiring.watch_transfer) {
        port->wiring.watch_transfer(port->wiring.user, transfer);
    }
}

bool irrelay_port_next_transfer(irrelay_port_t *port, int64_t from_ns, int64_t time_ns,
                                irrelay_transfer_t *transfer)
{
    const irr_wiring_t *wiring = &port->wiring;
    return wiring->next_transfer && wiring->next_transfer(wiring->user, from_ns, time_ns, transfer);
}

bool irrelay_port_has_serial(const irrelay_port_t *port)
{
    return port->wiring.serial_swap != NULL;
}

void irrelay_port_serial_offer(irrelay_port_t *port, int64_t time_ns,
                               const irrelay_serial_offer_t *offer)
{
    if (port->wiring.serial_offer) {
        port->wiring.serial_offer(port->wiring.user, time_ns, offer);
    }
}

uint32_t irrelay_port_serial_swap(irrelay_port_t *port, int64_t time_ns, uint32_t word)
{
    if (port->wiring.serial_swap) {
        return port->wiring.serial_swap(port->wiring.user, time_ns, word);
    }
    port->lost_serial_words++;
    return IRR_SERIAL_IDLE_WORD;
}

bool irrelay_port_serial_receive(irrelay_port_t *port, int64_t time_ns, uint32_t *word)
{
    const irr_wiring_t *wiring = &port->wiring;
    return wiring->serial_receive && wiring->serial_receive(wiring->user, time_ns, word);
}

bool irrelay_port_serial_is_in_low(irrelay_port_t *port, int64_t time_ns)
{
    const irr_wiring_t *wiring = &port->wiring;
    return wiring->serial_is_in_low && wiring->serial_is_in_low(wiring->user, time_ns);
}
