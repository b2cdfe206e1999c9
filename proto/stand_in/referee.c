#include "proto/stand_in/referee.h"

#include "proto/stand_in/envelope.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SIDES 2

struct irr_referee {
    irr_referee_config_t config;
    void *state, *guards[SIDES];
    int64_t now_ns;
    int sender; /* whose message is being handled */
    uint8_t attempt;
    bool failed; /* during the present call, which may still be using the state */
    bool ready[SIDES], offline[SIDES];
};

irr_referee_t *irr_referee_new(const irr_referee_config_t *config)
{
    irr_referee_t *referee = calloc(1, sizeof *referee);
    if (!referee) {
        return NULL;
    }
    referee->config = *config;
    /* One byte more, since a size may be 0. */
    referee->state = calloc(1, referee->config.stand_in->referee_size + 1);
    referee->guards[0] = calloc(1, referee->config.stand_in->guard_size + 1);
    referee->guards[1] = calloc(1, referee->config.stand_in->guard_size + 1);
    if (!referee->state || !referee->guards[0] || !referee->guards[1]) {
        irr_referee_free(referee);
        return NULL;
    }
    return referee;
}

void irr_referee_free(irr_referee_t *referee)
{
    if (referee) {
        free(referee->state);
        free(referee->guards[0]);
        free(referee->guards[1]);
        free(referee);
    }
}

static void post(irr_referee_t *referee, int side, uint8_t kind, const void *body, size_t size)
{
    uint8_t data[IRR_MAX_ENVELOPE_BYTES];
    size = irr_envelope_seal((irr_envelope_t){kind, referee->attempt, body, size}, data);
    referee->config.send(referee->config.user, side, data, size);
}

void irr_referee_show(irr_referee_t *referee, int side, irr_unit_t unit)
{
    if (referee->config.show && !referee->failed) {
        unit.start_ns = unit.end_ns = referee->now_ns;
        unit.side = referee->config.seats[side];
        unit.protocol = referee->config.protocol;
        referee->config.show(referee->config.user, &unit);
    }
}

static void describe_sentence(const irr_unit_t *unit, irr_description_t *description)
{
    irr_describe(description, "%s", (const char *)unit->context);
}

/* Both sides are told. One that reported the failure is at the next attempt, and ignores this. */
static void fail(irr_referee_t *referee, const char *kind, const char *why)
{
    if (referee->failed) {
        return;
    }
    irr_unit_t unit = {.kind = kind, .error = why, .describe = describe_sentence, .context = why};
    irr_referee_show(referee, referee->sender, unit);
    for (int side = 0; side < SIDES; side++) {
        post(referee, side, IRR_ENVELOPE_FAILED, why, strlen(why));
    }
    referee->failed = true;
}

void irr_referee_fail(irr_referee_t *referee, const char *format, ...)
{
    char why[IRR_MAX_SENTENCE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    fail(referee, "failure", why);
}

static void begin_next_attempt(irr_referee_t *referee)
{
    referee->attempt++;
    referee->failed = false;
    memset(referee->state, 0, referee->config.stand_in->referee_size);
    for (int side = 0; side < SIDES; side++) {
        memset(referee->guards[side], 0, referee->config.stand_in->guard_size);
        referee->ready[side] = false;
    }
}

uint32_t irr_referee_abilities(const irr_referee_t *referee, int side)
{
    return referee->config.abilities[side];
}

bool irr_referee_send(irr_referee_t *referee, int side, const uint8_t *data, size_t size)
{
    irr_refusal_t refusal;
    if (referee->failed) {
        return false;
    }
    if (!(referee->config.abilities[side] & IRRELAY_CAN_TRUST) &&
        !irr_guard_passes(referee->config.stand_in, referee->guards[side], data, size, &refusal)) {
        fail(referee, "refusal", refusal.text);
        return false;
    }
    post(referee, side, IRR_ENVELOPE_MESSAGE, data, size);
    return true;
}

static void commit_if_possible(irr_referee_t *referee)
{
    if (!referee->ready[0] || !referee->ready[1] || referee->offline[0] || referee->offline[1]) {
        return;
    }
    for (int side = 0; side < SIDES; side++) {
        referee->ready[side] = false;
        post(referee, side, IRR_ENVELOPE_COMMIT, NULL, 0);
    }
    irr_referee_show(referee, referee->sender,
                     (irr_unit_t){
                         .kind = "commit",
                         .describe = describe_sentence,
                         .context = "both sides are ready, and may finish",
                     });
}

static void take_message(irr_referee_t *referee, int side, const uint8_t *data, size_t size)
{
    if (referee->config.stand_in->guard_outgoing) {
        referee->config.stand_in->guard_outgoing(referee->guards[side], data, size);
    }
    if (referee->config.stand_in->referee) {
        referee->config.stand_in->referee(referee->state, referee, side, data, size);
    } else {
        irr_referee_send(referee, !side, data, size);
    }
}

int irr_referee_receive(irr_referee_t *referee, int64_t now_ns, int side, const uint8_t *data,
                        size_t size)
{
    irr_envelope_t envelope;
    if (!irr_envelope_open(data, size, &envelope)) {
        return IRRELAY_ERROR_MALFORMED;
    }
    if (envelope.attempt != referee->attempt) {
        return 0;
    }
    referee->now_ns = now_ns;
    referee->sender = side;
    if (envelope.kind == IRR_ENVELOPE_MESSAGE) {
        take_message(referee, side, envelope.body, envelope.size);
    } else if (envelope.kind == IRR_ENVELOPE_READY) {
        referee->ready[side] = true;
        commit_if_possible(referee);
    } else if (envelope.kind == IRR_ENVELOPE_PROGRESS || envelope.kind == IRR_ENVELOPE_UNFINISHED) {
        post(referee, !side, envelope.kind, NULL, 0);
    } else if (envelope.kind == IRR_ENVELOPE_FAILED ||
               (envelope.kind == IRR_ENVELOPE_WITHDRAW && referee->ready[side])) {
        char why[IRR_MAX_SENTENCE_BYTES];
        irr_envelope_sentence(&envelope, why);
        fail(referee, "failure", why);
    }
    if (referee->failed) {
        begin_next_attempt(referee);
    }
    return 0;
}

void irr_referee_set_online(irr_referee_t *referee, int64_t now_ns, int side, bool online)
{
    referee->now_ns = now_ns;
    referee->offline[side] = !online;
    commit_if_possible(referee);
}
