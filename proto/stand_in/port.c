/* What a stand-in asks of its driver. */
#include "proto/stand_in/driver_state.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* The slowest game, Pokémon Crystal, writes its save 224 ms after the last light. */
#define SAVING_NS (500 * IRR_MS)

static irr_driver_t *driver_of(irr_port_t *port)
{
    return (irr_driver_t *)port;
}

void irr_port_step(irr_port_t *port, irr_step_t step)
{
    irr_driver_t *driver = driver_of(port);
    if (!driver->missed_is_due && !irr_reflex_put(&driver->reflex, step)) {
        irr_port_clear(port);
        driver->missed_is_due = true;
    }
}

void irr_port_clear(irr_port_t *port)
{
    irr_driver_t *driver = driver_of(port);
    irr_step_t clear = {.kind = IRR_STEP_CLEAR, .value = ++driver->generation};
    irr_reflex_put(&driver->reflex, clear);
    if (driver->config.remote_reflexes) {
        irr_steps_push(&driver->reflex.queue, clear);
    }
    driver->missed_is_due = driver->is_plugged = false;
    driver->transfer_ns = IRR_NEVER;
}

void irr_port_train(irr_port_t *port, const irrelay_edge_t *edges, size_t count, int64_t end_ns)
{
    for (size_t i = 0; i + 1 < count; i += 2) {
        int64_t next_ns = i + 2 < count ? edges[i + 2].time_ns : end_ns;
        irr_port_pulse(port, edges[i + 1].time_ns - edges[i].time_ns, next_ns - edges[i].time_ns);
    }
}

void irr_port_wake_at(irr_port_t *port, int64_t time_ns)
{
    driver_of(port)->wake_ns = time_ns;
}

void irr_port_plug(irr_port_t *port, uint16_t start_word, int64_t period_ns, int64_t gap_ns)
{
    irr_driver_t *driver = driver_of(port);
    if (driver->config.remote_reflexes) {
        irr_port_step(port, (irr_step_t){IRR_STEP_PLUG, !port->is_parent, start_word,
                                         (int32_t)gap_ns, period_ns});
        return;
    }
    irr_rounds_init(&driver->rounds, start_word);
    driver->is_plugged = true;
    driver->period_ns = period_ns;
    driver->gap_ns = gap_ns;
    driver->round_ns = port->now_ns + IRR_ROUNDS_SILENT_PERIODS * period_ns;
    driver->transfer_ns = port->is_parent ? IRR_NEVER : driver->round_ns;
}

void irr_port_order(irr_port_t *port, irr_order_t order, uint16_t word)
{
    irr_driver_t *driver = driver_of(port);
    if (driver->config.remote_reflexes) {
        irr_port_step(port, (irr_step_t){IRR_STEP_ORDER, (uint8_t)order, word});
    } else {
        irr_rounds_obey(&driver->rounds, (uint8_t)order, word);
    }
}

void irr_driver_post(irr_driver_t *driver, uint8_t kind, const void *body, size_t size)
{
    /* Until the stand-in has abandoned a failed attempt, what it says belongs to that one. */
    if (driver->port.has_partner && !driver->abandon_is_due) {
        uint8_t data[IRR_MAX_ENVELOPE_BYTES];
        size = irr_envelope_seal((irr_envelope_t){kind, driver->attempt, body, size}, data);
        driver->config.send(driver->config.user, data, size);
    }
}

void irr_port_send(irr_port_t *port, const uint8_t *data, size_t size)
{
    irr_driver_t *driver = driver_of(port);
    if (driver->stand_in->guard_outgoing && !driver->abandon_is_due) {
        driver->stand_in->guard_outgoing(driver->guard, data, size);
    }
    irr_driver_post(driver, IRR_ENVELOPE_MESSAGE, data, size);
}

void irr_port_say(irr_port_t *port, const char *format, ...)
{
    const irr_driver_config_t *config = &driver_of(port)->config;
    char sentence[IRR_MAX_SENTENCE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    if (config->say) {
        config->say(config->user, sentence);
    }
}

static void set_exchanging(irr_driver_t *driver, irr_exchange_event_t event, int64_t time_ns)
{
    bool exchanging = event == IRR_EXCHANGE_BEGAN;
    if (driver->exchanging != exchanging) {
        driver->exchanging = exchanging;
        if (event == IRR_EXCHANGE_COMMITTED) {
            driver->input_held_until_ns = driver->holds_input ? time_ns + SAVING_NS : 0;
        } else {
            driver->if_alone = NULL;
            driver->partner_is_unfinished = false;
        }
        driver->may_finish = driver->holds_input = false;
        if (driver->config.exchange) {
            driver->config.exchange(driver->config.user, event, time_ns);
        }
    }
}

void irr_port_began(irr_port_t *port, int64_t time_ns)
{
    if (!driver_of(port)->abandon_is_due) {
        set_exchanging(driver_of(port), IRR_EXCHANGE_BEGAN, time_ns);
    }
}

void irr_port_ready(irr_port_t *port)
{
    irr_driver_t *driver = driver_of(port);
    if (!driver->ready && !driver->abandon_is_due) {
        driver->ready = true;
        irr_driver_post(driver, IRR_ENVELOPE_READY, NULL, 0);
    }
}

void irr_port_withdraw(irr_port_t *port, const char *why)
{
    irr_driver_post(driver_of(port), IRR_ENVELOPE_WITHDRAW, why, strlen(why));
}

void irr_port_committed(irr_port_t *port)
{
    set_exchanging(driver_of(port), IRR_EXCHANGE_COMMITTED, port->now_ns);
}

void irr_driver_tell_if_alone(irr_driver_t *driver)
{
    const char *sentence = driver->if_alone;
    if (sentence && driver->partner_is_unfinished) {
        driver->if_alone = NULL;
        irr_port_fail(&driver->port, "%s", sentence);
    }
}

void irr_port_finished(irr_port_t *port, const char *if_alone)
{
    irr_port_committed(port);
    driver_of(port)->if_alone = if_alone;
    irr_driver_tell_if_alone(driver_of(port));
}

void irr_port_gave_up(irr_port_t *port)
{
    set_exchanging(driver_of(port), IRR_EXCHANGE_FAILED, port->now_ns);
}

void irr_driver_end_attempt(irr_driver_t *driver, irr_abandon_reason_t reason, const char *why)
{
    driver->port.abandon_reason = reason;
    if (why) {
        irr_port_say(&driver->port, "%s", why);
    }
    if (!driver->may_finish) {
        set_exchanging(driver, IRR_EXCHANGE_FAILED, driver->port.now_ns);
    }
    memset(driver->guard, 0, driver->stand_in->guard_size);
    driver->attempt++;
    driver->ready = false;
    driver->pace = IRR_PACE_NORMAL;
    driver->abandon_is_due = true;
}

void irr_port_fail(irr_port_t *port, const char *format, ...)
{
    irr_driver_t *driver = driver_of(port);
    if (driver->abandon_is_due) {
        return;
    }
    char why[IRR_MAX_SENTENCE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    if (driver->ready || driver->may_finish) {
        irr_driver_post(driver, IRR_ENVELOPE_UNFINISHED, NULL, 0);
    }
    irr_driver_post(driver, IRR_ENVELOPE_FAILED, why, strlen(why));
    driver->may_finish = false;
    irr_driver_end_attempt(driver, IRR_ABANDON_UNFINISHED, why);
}

void irr_port_pace(irr_port_t *port, irr_pace_t pace)
{
    if (port->abilities & IRRELAY_CAN_PAUSE) {
        driver_of(port)->pace = pace;
    }
}

void irr_port_hold_input(irr_port_t *port)
{
    driver_of(port)->holds_input = port->can_hold_input && driver_of(port)->exchanging;
}

void irr_port_request(irr_port_t *port, irr_request_t request)
{
    if (port->abilities & IRRELAY_CAN_REWIND) {
        driver_of(port)->request = request;
    }
}
