#include "proto/stand_in/driver_state.h"

#include "proto/base/absent_word.h"

#include <stdlib.h>
#include <string.h>

/* Makes the calls that could not be made from inside the stand-in. */
static void make_deferred_calls(irr_driver_t *driver)
{
    if (driver->missed_is_due) {
        driver->missed_is_due = false;
        if (driver->stand_in->missed) {
            driver->stand_in->missed(driver->state);
        }
    }
    while (driver->abandon_is_due) {
        driver->abandon_is_due = false;
        driver->pace = IRR_PACE_NORMAL;
        if (driver->stand_in->abandon) {
            driver->stand_in->abandon(driver->state);
        }
    }
}

static void show_led(void *user, int64_t time_ns, bool on)
{
    const irr_driver_t *driver = user;
    if (driver->config.led) {
        driver->config.led(driver->config.user, time_ns, on);
    }
}

static void take_reported_transfer(irr_driver_t *driver, const irr_step_report_t *report)
{
    if (driver->config.transferred) {
        driver->config.transferred(driver->config.user, report->time_ns, &report->transfer);
    }
    if (driver->stand_in->transfer) {
        driver->stand_in->transfer(driver->state, &report->transfer);
    }
}

static void take_report(void *user, const irr_step_report_t *report)
{
    irr_driver_t *driver = user;
    if (!driver->stand_in || report->generation != driver->generation) {
        return;
    }
    if (report->failed) {
        irr_port_clear(&driver->port);
        driver->missed_is_due = true;
    } else if (report->is_transfer) {
        take_reported_transfer(driver, report);
    } else if (driver->stand_in->reached) {
        driver->stand_in->reached(driver->state, report->tag);
    }
    make_deferred_calls(driver);
}

static void stop_stand_in(irr_driver_t *driver)
{
    driver->stand_in = NULL;
    driver->wake_ns = driver->transfer_ns = IRR_NEVER;
}

irr_driver_t *irr_driver_new(const irr_driver_config_t *config)
{
    irr_driver_t *driver = calloc(1, sizeof *driver);
    if (!driver) {
        return NULL;
    }
    driver->config = *config;
    driver->port = (irr_port_t){
        .reaction_ns = config->reaction_ns,
        .abilities = config->abilities,
        .options = config->options,
        .profile = config->profile,
        .game_region = config->game_region,
        .can_hold_input = config->can_hold_input,
    };
    stop_stand_in(driver);
    irr_reflex_init(&driver->reflex, (irr_reflex_sink_t){show_led, take_report, driver});
    return driver;
}

void irr_driver_free(irr_driver_t *driver)
{
    if (driver) {
        free(driver->state);
        free(driver->guard);
        free(driver);
    }
}

/* ---- The link ---- */

static void restart(irr_driver_t *driver, const char *why)
{
    irr_driver_end_attempt(driver, IRR_ABANDON_LINK_LOST,
                           driver->exchanging && !driver->may_finish ? why : NULL);
    driver->attempt = 0;
    driver->if_alone = NULL;
    make_deferred_calls(driver);
}

static int start_stand_in(irr_driver_t *driver, const irr_stand_in_class_t *stand_in)
{
    /* One byte more, since a size may be 0. */
    void *state = calloc(1, stand_in->state_size + 1);
    void *guard = calloc(1, stand_in->guard_size + 1);
    if (!state || !guard) {
        free(state);
        free(guard);
        return IRRELAY_ERROR_NO_MEMORY;
    }
    free(driver->state);
    free(driver->guard);
    stop_stand_in(driver);
    driver->state = state;
    driver->guard = guard;
    driver->stand_in = stand_in;
    driver->port.has_partner = true;
    irr_port_clear(&driver->port);
    stand_in->start(state, &driver->port);
    make_deferred_calls(driver);
    return 0;
}

void irr_driver_set_parent(irr_driver_t *driver, bool is_parent)
{
    if (is_parent != driver->port.is_parent && driver->stand_in && driver->stand_in->transfer) {
        driver->may_finish = false;
        irr_driver_unlink(driver);
        stop_stand_in(driver);
        irr_port_clear(&driver->port);
    }
    driver->port.is_parent = is_parent;
}

int irr_driver_link(irr_driver_t *driver, const irr_stand_in_class_t *stand_in,
                    uint32_t partner_abilities)
{
    driver->port.partner_abilities = partner_abilities;
    if (stand_in != driver->stand_in) {
        driver->may_finish = false;
        irr_driver_unlink(driver);
        return start_stand_in(driver, stand_in);
    }
    driver->port.has_partner = true;
    restart(driver, "The link began afresh before the exchange was over. Try again.");
    return 0;
}

void irr_driver_unlink(irr_driver_t *driver)
{
    driver->port.has_partner = false;
    if (driver->stand_in) {
        restart(driver, "The partner was lost before the exchange was over.");
    }
}

void irr_driver_cancel(irr_driver_t *driver, const char *why)
{
    if (driver->exchanging || driver->pace != IRR_PACE_NORMAL) {
        irr_port_fail(&driver->port, "%s", why);
        make_deferred_calls(driver);
    }
}

void irr_driver_withdraw(irr_driver_t *driver, const char *why)
{
    if (driver->ready) {
        irr_port_withdraw(&driver->port, why);
    } else if (!driver->may_finish) {
        irr_driver_cancel(driver, why);
    }
}

void irr_driver_send_progress(irr_driver_t *driver)
{
    irr_driver_post(driver, IRR_ENVELOPE_PROGRESS, NULL, 0);
}

uint32_t irr_driver_partner_progress(const irr_driver_t *driver)
{
    return driver->partner_progress;
}

static void take_message(irr_driver_t *driver, const uint8_t *data, size_t size)
{
    irr_refusal_t refusal;
    driver->partner_progress++;
    if (!(driver->port.abilities & IRRELAY_CAN_TRUST) &&
        !irr_guard_passes(driver->stand_in, driver->guard, data, size, &refusal)) {
        irr_port_fail(&driver->port, "%s", refusal.text);
    } else if (driver->stand_in->message) {
        driver->stand_in->message(driver->state, data, size);
    }
}

static void take_failure(irr_driver_t *driver, const irr_envelope_t *envelope)
{
    char why[IRR_MAX_SENTENCE_BYTES];
    irr_envelope_sentence(envelope, why);
    irr_driver_end_attempt(
        driver, driver->partner_is_unfinished ? IRR_ABANDON_UNFINISHED : IRR_ABANDON_FAILED, why);
    make_deferred_calls(driver);
    irr_driver_tell_if_alone(driver);
}

void irr_driver_receive(irr_driver_t *driver, const uint8_t *data, size_t size)
{
    irr_envelope_t envelope;
    if (!driver->port.has_partner || !irr_envelope_open(data, size, &envelope) ||
        envelope.attempt != driver->attempt) {
        return;
    }
    if (envelope.kind == IRR_ENVELOPE_MESSAGE) {
        take_message(driver, envelope.body, envelope.size);
    } else if (envelope.kind == IRR_ENVELOPE_COMMIT && driver->ready) {
        driver->ready = false;
        driver->may_finish = driver->exchanging;
        if (driver->stand_in->commit) {
            driver->stand_in->commit(driver->state);
        }
    } else if (envelope.kind == IRR_ENVELOPE_PROGRESS) {
        driver->partner_progress++;
    } else if (envelope.kind == IRR_ENVELOPE_UNFINISHED) {
        driver->partner_is_unfinished = true;
    } else if (envelope.kind == IRR_ENVELOPE_FAILED) {
        take_failure(driver, &envelope);
    }
    make_deferred_calls(driver);
}

/* ---- Light and time ---- */

int64_t irr_driver_next_ns(const irr_driver_t *driver)
{
    if (driver->config.remote_reflexes) {
        return driver->wake_ns;
    }
    return irr_min(driver->wake_ns, irr_reflex_next_ns(&driver->reflex));
}

static void move_to(irr_driver_t *driver, int64_t time_ns)
{
    driver->port.now_ns = irr_max(driver->port.now_ns, time_ns);
    if (!driver->config.remote_reflexes) {
        irr_reflex_advance(&driver->reflex, driver->port.now_ns);
    }
}

void irr_driver_advance(irr_driver_t *driver, int64_t time_ns)
{
    for (int64_t next_ns; (next_ns = irr_driver_next_ns(driver)) <= time_ns;) {
        move_to(driver, next_ns);
        if (driver->wake_ns <= driver->port.now_ns) {
            driver->wake_ns = IRR_NEVER;
            if (driver->stand_in->wake) {
                driver->stand_in->wake(driver->state);
            }
            make_deferred_calls(driver);
        }
    }
    move_to(driver, time_ns);
}

void irr_driver_light(irr_driver_t *driver, int64_t time_ns, bool on)
{
    irr_driver_advance(driver, time_ns);
    if (driver->sees_light == on) {
        return;
    }
    driver->sees_light = on;
    time_ns = driver->port.now_ns;
    if (!driver->config.remote_reflexes) {
        irr_reflex_light(&driver->reflex, time_ns, on);
    }
    /* As from a dongle, the edge comes before the reports that it leads to. */
    if (driver->stand_in && driver->stand_in->light) {
        driver->stand_in->light(driver->state, on);
        make_deferred_calls(driver);
    }
    irr_driver_advance(driver, time_ns);
}

static void plan_next_transfer(irr_driver_t *driver)
{
    if (irr_rounds_is_within_round(&driver->rounds)) {
        driver->transfer_ns += driver->gap_ns;
    } else {
        driver->round_ns += driver->period_ns;
        driver->transfer_ns = driver->round_ns;
    }
}

uint16_t irr_driver_transfer(irr_driver_t *driver, int64_t time_ns, uint16_t console_word)
{
    irr_driver_advance(driver, time_ns);
    if (!driver->is_plugged) {
        return IRR_ABSENT_WORD;
    }
    uint16_t word = irr_rounds_word(&driver->rounds);
    irr_round_transfer_t transfer = {
        .parent_word = driver->port.is_parent ? console_word : word,
        .child_word = driver->port.is_parent ? word : console_word,
    };
    transfer.place = irr_rounds_take(&driver->rounds, transfer.parent_word, transfer.child_word);
    driver->stand_in->transfer(driver->state, &transfer);
    make_deferred_calls(driver);
    if (driver->is_plugged && !driver->port.is_parent) {
        plan_next_transfer(driver);
    }
    return word;
}

int64_t irr_driver_next_transfer_ns(const irr_driver_t *driver)
{
    return driver->transfer_ns;
}

void irr_driver_report(irr_driver_t *driver, const irr_step_report_t *report)
{
    irr_driver_advance(driver, report->time_ns);
    take_report(driver, report);
}

irr_steps_t *irr_driver_steps(irr_driver_t *driver)
{
    return &driver->reflex.queue;
}

/* ---- What the host does for the stand-in ---- */

irr_pace_t irr_driver_pace(const irr_driver_t *driver)
{
    return driver->pace;
}

irr_request_t irr_driver_request(const irr_driver_t *driver)
{
    return driver->request;
}

void irr_driver_grant(irr_driver_t *driver)
{
    irr_request_t request = driver->request;
    driver->request = IRR_REQUEST_NONE;
    if (request != IRR_REQUEST_NONE && driver->stand_in->granted) {
        driver->stand_in->granted(driver->state, request);
        make_deferred_calls(driver);
    }
}

bool irr_driver_exchanging(const irr_driver_t *driver)
{
    return driver->exchanging;
}

bool irr_driver_is_ready(const irr_driver_t *driver)
{
    return driver->ready;
}

bool irr_driver_is_finishing(const irr_driver_t *driver)
{
    return driver->may_finish;
}

bool irr_driver_holds_input(const irr_driver_t *driver)
{
    return driver->holds_input || driver->port.now_ns < driver->input_held_until_ns;
}

void *irr_driver_state(irr_driver_t *driver)
{
    return driver->state;
}
