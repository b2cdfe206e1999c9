#include "proto/protocols/mystery_gift/stand_in.h"

#include "proto/protocols/mystery_gift/exchange.h"
#include "proto/protocols/mystery_gift/guard.h"
#include "proto/protocols/mystery_gift/referee.h"

static void light(void *state, bool on)
{
    irr_gift_stand_in_t *self = state;
    if (!self->sending) {
        irr_gift_reader_edge(&self->reader, self->port->now_ns, on);
        irr_gift_advance(self);
    }
}

static void wake(void *state)
{
    irr_gift_stand_in_t *self = state;
    while (self->reader.deadline_ns <= self->port->now_ns) {
        irr_gift_reader_expire(&self->reader);
    }
    irr_gift_advance(self);
}

static void reached(void *state, uint8_t tag)
{
    (void)tag;
    irr_gift_stand_in_t *self = state;
    irr_gift_sent(self);
    irr_gift_advance(self);
}

static void missed(void *state)
{
    irr_gift_stand_in_t *self = state;
    if (self->phase != IRR_GIFT_IDLE) {
        irr_gift_fail(self, "A dongle could not keep up with the gift", "");
    }
}

static void explain_plan(irr_gift_stand_in_t *self)
{
    static const char *const explanations[] = {
        [IRR_GIFT_PLAN_TWO_PASSES] =
            "Between these consoles a gift takes two passes. One of you presses A, gets a "
            "communication error, and presses A once more to dismiss it. The other presses "
            "nothing.",
        [IRR_GIFT_PLAN_SLOW_TALK] =
            "With slow talk a gift takes one pass, if the line is short enough. "
            "Both of you go to the Mystery Gift screen, and then one presses A.",
    };
    const char *explanation = explanations[irr_gift_plan(&self->exchange, self->port)];
    if (explanation && explanation != self->explanation) {
        self->explanation = explanation;
        irr_port_say(self->port, "%s", explanation);
    }
}

static void take_record(irr_gift_stand_in_t *self, const uint8_t *data, size_t size)
{
    irr_gift_offer_t *theirs = &self->exchange.theirs;
    if (!irr_gift_offer_has(theirs, data[0])) {
        theirs->region = data[1];
        theirs->records[data[0]] = irr_gift_message_record(data, size);
        self->languages.partner = data[1] ? data[1] : self->languages.partner;
    }
}

static void take_preference(irr_gift_stand_in_t *self, uint8_t flags)
{
    self->partner_prefers_slow = flags & IRR_GIFT_FLAG_SLOW;
    if (self->phase == IRR_GIFT_IDLE) {
        self->exchange.slow |= self->partner_prefers_slow;
        explain_plan(self);
    }
}

static void message(void *state, const uint8_t *data, size_t size)
{
    irr_gift_stand_in_t *self = state;
    if (!irr_gift_message_is_known(data, size)) {
        return;
    }
    if (data[0] == IRR_GIFT_MESSAGE_PREFER) {
        take_preference(self, data[1]);
    } else if (data[0] == IRR_GIFT_MESSAGE_HERE && self->exchange.partner_here) {
        self->has_next = true;
        self->next_flags = data[1];
    } else if (data[0] == IRR_GIFT_MESSAGE_HERE) {
        irr_gift_found_partner(self, data[1]);
    } else if (data[0] == IRR_GIFT_MESSAGE_REGION) {
        self->exchange.partner_has_told_region = self->exchange.partner_here;
        irr_gift_languages_hear(&self->languages, self->port, data[1]);
    } else if (data[0] < IRR_GIFT_RECORDS && self->exchange.partner_here) {
        take_record(self, data, size);
    }
    irr_gift_advance(self);
}

static void commit(void *state)
{
    irr_gift_stand_in_t *self = state;
    self->exchange.committed = self->exchange.ready;
    irr_gift_advance(self);
}

static void granted(void *state, irr_request_t request)
{
    irr_gift_stand_in_t *self = state;
    self->marked = request != IRR_REQUEST_UNMARK;
    self->edge_ns = self->port->now_ns;
    irr_gift_reset_reader(self);
    if (request == IRR_REQUEST_MARK && self->phase == IRR_GIFT_MARKING) {
        irr_gift_begin_pass(self, IRR_GIFT_READ_AND_REWIND);
    } else if (self->marked) {
        irr_port_request(self->port, IRR_REQUEST_UNMARK);
    } else if (self->phase == IRR_GIFT_REWINDING) {
        self->phase = self->exchange.records_read ? IRR_GIFT_OPENED : IRR_GIFT_CALLING;
    }
    irr_gift_advance(self);
}

static void announce_plan(irr_gift_stand_in_t *self)
{
    if (self->port->options & IRR_OPTION_SLOW_TALK) {
        irr_gift_send_byte(self->port, IRR_GIFT_MESSAGE_PREFER, IRR_GIFT_FLAG_SLOW);
    }
    irr_gift_languages_announce(&self->languages, self->port);
    if (self->port->has_partner) {
        explain_plan(self);
    } else {
        self->explanation = NULL;
    }
}

/* Once the partner has the commit and our records it may have its gift, so we finish too, unless a
 * side has declared that it will not and there is still time to stop. */
static bool finishes_alone(const irr_gift_stand_in_t *self)
{
    if (!self->exchange.committed || !irr_gift_has_all_records(&self->exchange)) {
        return false;
    }
    return self->port->abandon_reason != IRR_ABANDON_UNFINISHED ||
           (self->phase == IRR_GIFT_PASSING && irr_gift_pass_is_at_last_step(&self->pass));
}

static void abandon(void *state)
{
    irr_gift_stand_in_t *self = state;
    self->has_next = false;
    if (self->port->abandon_reason == IRR_ABANDON_LINK_LOST) {
        self->languages.partner = IRR_GIFT_REGION_UNKNOWN;
        self->languages.partner_tells = false;
    }
    self->partner_prefers_slow &= self->port->has_partner;
    if (!finishes_alone(self)) {
        irr_port_clear(self->port);
        irr_port_gave_up(self->port);
        irr_gift_become_idle(self);
        if (self->marked) {
            irr_port_request(self->port, IRR_REQUEST_REWIND);
        }
    }
    announce_plan(self);
    irr_gift_advance(self);
}

static void start(void *state, irr_port_t *port)
{
    irr_gift_stand_in_t *self = state;
    self->port = port;
    for (irr_gift_record_t record = 0; record < IRR_GIFT_RECORDS; record++) {
        self->dummy.records[record] = irr_gift_data(record, irr_gift_dummy_record(record),
                                                    irr_gift_western.record_bytes[record]);
    }
    self->languages.own = port->game_region;
    irr_gift_reset_reader(self);
    irr_gift_become_idle(self);
    self->quiet_until_ns = 0;
    announce_plan(self);
}

const irr_stand_in_class_t irr_gift_stand_in = {
    .state_size = sizeof(irr_gift_stand_in_t),
    .start = start,
    .light = light,
    .wake = wake,
    .reached = reached,
    .missed = missed,
    .message = message,
    .commit = commit,
    .abandon = abandon,
    .granted = granted,
    .guard_incoming = irr_gift_guard_incoming,
    .referee_size = sizeof(irr_gift_referee_t),
    .referee = irr_gift_referee,
};
