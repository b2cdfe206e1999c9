#include "proto/links/rollback/wiring.h"

#include "proto/links/rollback/engine.h"

static void led(void *engine, int64_t time_ns, bool on)
{
    irrelay_rollback_led(engine, time_ns, on);
}

static bool sense(void *engine, int64_t time_ns)
{
    return irrelay_rollback_sense(engine, time_ns);
}

static bool sense_unfaded(void *engine, int64_t time_ns)
{
    return irr_rollback_sense_unfaded(engine, time_ns);
}

static int64_t next_rise(void *engine, int64_t after_ns, int64_t until_ns)
{
    int64_t rise_ns = irrelay_rollback_next_rise(engine, after_ns, after_ns + 1 - IRR_RISE_DELAY_NS,
                                                 until_ns + 1 - IRR_RISE_DELAY_NS);
    return rise_ns == IRR_NEVER ? IRR_NEVER : rise_ns + IRR_RISE_DELAY_NS;
}

static void offer(void *engine, int64_t time_ns, const irrelay_offer_t *cable_offer)
{
    irrelay_rollback_offer(engine, time_ns, cable_offer);
}

static bool others_ready(void *engine, int64_t time_ns)
{
    return irrelay_rollback_ready(engine, time_ns);
}

/* The transfer arrives filled in as for a console that is alone, so it holds our word. */
static void start_transfer(void *engine, irrelay_transfer_t *transfer)
{
    irrelay_rollback_start(engine, transfer->start_ns, transfer->baud, transfer->words[0],
                           transfer);
}

static bool next_transfer(void *engine, int64_t from_ns, int64_t time_ns,
                          irrelay_transfer_t *transfer)
{
    return irrelay_rollback_next_transfer(engine, time_ns, from_ns, transfer);
}

void irr_rollback_wire(irrelay_port_t *port, irrelay_rollback_t *engine,
                       const irrelay_rollback_config_t *config)
{
    port->wiring = (irr_wiring_t){
        .user = engine,
        .led = led,
        .sense = sense,
        .next_rise = next_rise,
        .sense_unfaded = sense_unfaded,
        .is_child = config->seat != __builtin_ctz(config->seats),
        .offer = offer,
        .others_ready = others_ready,
        .start_transfer = start_transfer,
        .next_transfer = next_transfer,
    };
    irrelay_rollback_led(engine, config->time_ns, port->outputs.led);
    irrelay_rollback_offer(engine, config->time_ns, &port->outputs.offer);
}
