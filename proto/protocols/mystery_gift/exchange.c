#include "proto/protocols/mystery_gift/exchange.h"

/* A listening console looks at its sensor only now and then, and can miss an ordinary pulse. */
#define OPENING_LIGHT_NS IRR_GB_CYCLES(1024)
/* A console replies 1.9 ms after a call. At any other time its two pulses are a call of its own. */
#define MIN_REPLY_DELAY_NS (1400 * IRR_US)
#define MAX_REPLY_DELAY_NS (2600 * IRR_US)
/* A console that saw half of a call, or whose own went unanswered, listens again after this. */
#define CALL_INTERVAL_NS (12 * IRR_MS)
/* The same for one that was left after a whole hello, or in mid-pass. */
#define RECOVERY_NS (100 * IRR_MS)

#define PROMPT_AFTER_NS IRR_SECOND
#define FIND_CONSOLE_NS (5 * IRR_SECOND)
/* A console that has been listening answers one of the next few calls. */
#define FIND_LISTENER_NS (150 * IRR_MS)
#define WAIT_FOR_REGION_NS IRR_SECOND
#define WAIT_FOR_PLAYER_NS (60 * IRR_SECOND)
#define WAIT_FOR_PARTNER_NS (2 * WAIT_FOR_PLAYER_NS)

static void hear(void *user, const irr_unit_t *unit);

void irr_gift_reset_reader(irr_gift_stand_in_t *self)
{
    irr_gift_reader_init(&self->reader, 0, (irr_unit_sink_t){hear, self});
}

/* ---- Beginning and ending ---- */

static void begin_calling(irr_gift_stand_in_t *self, int64_t patience_ns)
{
    self->phase = IRR_GIFT_CALLING;
    self->is_polling = false;
    self->prompt_ns = self->port->now_ns + PROMPT_AFTER_NS;
    self->give_up_ns = self->port->now_ns + patience_ns;
}

static void found_console(irr_gift_stand_in_t *self)
{
    self->prompt_ns = IRR_NEVER;
    if (!self->exchange.here) {
        self->exchange.here = true;
        irr_gift_send_byte(self->port, IRR_GIFT_MESSAGE_HERE,
                           self->exchange.slow ? IRR_GIFT_FLAG_SLOW : 0);
    }
    self->exchange.listens_again = self->exchange.records_read;
}

void irr_gift_found_partner(irr_gift_stand_in_t *self, uint8_t flags)
{
    self->exchange.partner_here = true;
    self->exchange.partner_flags = flags;
    self->exchange.first = !(flags & IRR_GIFT_FLAG_FIRST);
    /* Until a preference has crossed, the two may differ. Slow talk cannot be taken back. */
    self->exchange.slow =
        flags & IRR_GIFT_FLAG_SLOW || (self->exchange.slow && self->exchange.here);
    if (self->phase == IRR_GIFT_IDLE) {
        irr_port_began(self->port, self->port->now_ns);
        begin_calling(self, flags & IRR_GIFT_FLAG_TOY ? WAIT_FOR_PLAYER_NS : FIND_CONSOLE_NS);
    }
    if (irr_gift_plan(&self->exchange, self->port) == IRR_GIFT_PLAN_TWO_PASSES) {
        irr_port_say(self->port,
                     self->exchange.first
                         ? "Your game will now show a communication error. Press A to dismiss it."
                         : "Your partner has an error to dismiss. Stay on the Mystery Gift screen "
                           "and press nothing.");
    }
}

void irr_gift_become_idle(irr_gift_stand_in_t *self)
{
    self->phase = IRR_GIFT_IDLE;
    self->sending = self->is_polling = self->has_guessed_again = false;
    self->quiet_until_ns = self->port->now_ns + RECOVERY_NS;
    self->exchange = (irr_gift_exchange_t){
        .slow = self->port->options & IRR_OPTION_SLOW_TALK || self->partner_prefers_slow,
    };
}

static void finish(irr_gift_stand_in_t *self)
{
    const irr_gift_exchange_t *exchange = &self->exchange;
    bool takes_gift =
        irr_gift_tell_outcome(self->port, &exchange->ours.records[IRR_GIFT_PLAYER],
                              &exchange->theirs.records[IRR_GIFT_PLAYER], &self->last_gift);
    if (exchange->partner_flags & IRR_GIFT_FLAG_TOY) {
        irr_gift_send_byte(self->port, IRR_GIFT_MESSAGE_DONE, 0);
    }
    irr_port_finished(self->port, takes_gift ? "Only one of the two games got its gift." : NULL);
    irr_gift_become_idle(self);
    if (self->has_next) {
        self->has_next = false;
        irr_gift_found_partner(self, self->next_flags);
    }
}

/* Fails the exchange. Nothing more happens until the driver has called abandon(). */
void irr_gift_fail(irr_gift_stand_in_t *self, const char *what, const char *why)
{
    irr_port_fail(self->port, "%s%s. Press A to try again.", what, why);
    irr_gift_become_idle(self);
}

/* ---- The opening hello ---- */

static void call(irr_gift_stand_in_t *self)
{
    irr_gift_pace_t pace = irr_gift_console_pace;
    pace.hello.light_ns = OPENING_LIGHT_NS;
    irr_gift_queue_hello(self->port, &pace);
    self->sending = true;
}

static void hear_hello(irr_gift_stand_in_t *self, const irr_unit_t *hello)
{
    int64_t delay_ns = hello->start_ns - self->edge_ns;
    bool reply = self->phase == IRR_GIFT_CALLING && delay_ns >= MIN_REPLY_DELAY_NS &&
                 delay_ns <= MAX_REPLY_DELAY_NS;
    if (self->phase == IRR_GIFT_IDLE) {
        if (hello->start_ns < self->quiet_until_ns || !self->port->has_partner) {
            return;
        }
        irr_port_began(self->port, hello->start_ns);
    }
    found_console(self);
    if (reply || irr_gift_answers_calls(&self->exchange, self->port)) {
        self->phase = IRR_GIFT_OPENED;
        self->starts = reply;
        self->edge_ns = hello->end_ns;
    } else {
        self->phase = IRR_GIFT_WAITING_DARK;
        self->quiet_until_ns = hello->end_ns + CALL_INTERVAL_NS;
        self->give_up_ns = hello->end_ns + WAIT_FOR_PARTNER_NS;
    }
}

static void hear(void *user, const irr_unit_t *unit)
{
    irr_gift_stand_in_t *self = user;
    if (self->phase == IRR_GIFT_PASSING && self->pass.state == IRR_GIFT_PASS_LISTENING) {
        irr_gift_pass_hear(&self->pass, unit);
    } else if (self->phase <= IRR_GIFT_CALLING && irr_gift_is_ordinary_hello(&self->reader, unit)) {
        hear_hello(self, unit);
    }
}

void irr_gift_begin_pass(irr_gift_stand_in_t *self, irr_gift_task_t task)
{
    self->phase = IRR_GIFT_PASSING;
    self->task = task;
    self->pass = (irr_gift_pass_t){
        .port = self->port,
        .offer = task == IRR_GIFT_GIVE ? &self->exchange.theirs : &self->dummy,
        .starts = self->starts,
        .is_dummy = task != IRR_GIFT_GIVE,
        .may_talk_slowly = !irr_gift_pauses(&self->exchange, self->port),
    };
    irr_gift_languages_advise(&self->languages, &self->exchange, &self->pass);
    irr_gift_pass_begin(&self->pass, self->edge_ns);
}

/* ---- What each phase does next. These return when to be woken. ---- */

/* Whether either side is in the middle of saying something. */
static bool is_busy(const irr_gift_stand_in_t *self)
{
    return self->sending || irr_gift_reader_open_since(&self->reader) != IRR_NEVER;
}

static const char *prompt(const irr_gift_stand_in_t *self)
{
    if (self->exchange.theirs.region == IRR_GIFT_REGION_SAKURA) {
        return "A Pocket Sakura offers points. Have your game receive them.";
    }
    if (self->exchange.here && irr_gift_answers_calls(&self->exchange, self->port)) {
        return "Your partner is ready. Go to the Mystery Gift screen, or have your toy send again.";
    }
    return "Your partner offers a gift. Go to the Mystery Gift screen.";
}

static int64_t continue_calling(irr_gift_stand_in_t *self)
{
    int64_t now_ns = self->port->now_ns;
    if (is_busy(self)) {
        return IRR_NEVER;
    }
    if (now_ns < self->quiet_until_ns) {
        return self->quiet_until_ns;
    }
    if (self->is_polling && irr_gift_task(&self->exchange, self->port) == IRR_GIFT_GIVE) {
        begin_calling(self, WAIT_FOR_PLAYER_NS);
    }
    if (now_ns >= self->give_up_ns) {
        irr_gift_fail(self, "One of the two games is not waiting on the Mystery Gift screen", "");
        return IRR_NEVER;
    }
    if (now_ns >= self->prompt_ns && (!self->exchange.records_read || self->exchange.committed)) {
        self->prompt_ns = IRR_NEVER;
        irr_port_say(self->port, "%s", prompt(self));
    }
    call(self);
    return IRR_NEVER;
}

static void wait_in_the_dark(irr_gift_stand_in_t *self)
{
    self->phase = IRR_GIFT_WAITING_DARK;
    self->quiet_until_ns = self->port->now_ns + RECOVERY_NS;
    self->give_up_ns = self->port->now_ns + WAIT_FOR_PARTNER_NS;
}

static int64_t continue_opened(irr_gift_stand_in_t *self)
{
    irr_gift_task_t task = irr_gift_task(&self->exchange, self->port);
    if (irr_gift_languages_follow_partner(&self->languages, &self->exchange, self->port) &&
        !(self->starts && self->exchange.partner_has_told_region)) {
        if (!self->starts) {
            wait_in_the_dark(self); /* and call back, so as to be the one who asks */
        }
    } else if (task == IRR_GIFT_READ_AND_REWIND) {
        self->phase = IRR_GIFT_MARKING;
        irr_port_request(self->port, IRR_REQUEST_MARK);
    } else if (task != IRR_GIFT_WAIT) {
        irr_gift_begin_pass(self, task);
    } else if (!irr_gift_pauses(&self->exchange, self->port)) {
        wait_in_the_dark(self);
    }
    return IRR_NEVER;
}

static int64_t continue_waiting_dark(irr_gift_stand_in_t *self)
{
    if (irr_gift_task(&self->exchange, self->port) != IRR_GIFT_WAIT) {
        /* After the commit the partner may have a gift already, so it is worth a longer wait. */
        begin_calling(self, self->exchange.committed ? WAIT_FOR_PLAYER_NS : FIND_CONSOLE_NS);
    } else if (self->port->now_ns >= self->give_up_ns) {
        irr_gift_fail(self, "The partner's side of the gift did not come", "");
    } else if (self->exchange.listens_again) {
        /* The partner is about to get its gift, and can still be stopped if our player has left. */
        self->phase = IRR_GIFT_CALLING;
        self->is_polling = true;
        self->give_up_ns = irr_max(self->port->now_ns, self->quiet_until_ns) + FIND_LISTENER_NS;
    }
    return self->give_up_ns;
}

static void send_new_records(irr_gift_stand_in_t *self)
{
    const irr_gift_offer_t *heard = &self->pass.heard;
    irr_gift_offer_t *ours = &self->exchange.ours;
    for (irr_gift_record_t record = 0; record < IRR_GIFT_RECORDS; record++) {
        if (irr_gift_offer_has(heard, record) && !irr_gift_offer_has(ours, record)) {
            irr_gift_send_record(self->port, record, heard->region, &heard->records[record]);
            ours->records[record] = heard->records[record];
        }
    }
}

static void refuse_languages(irr_gift_stand_in_t *self)
{
    irr_gift_languages_fail(&self->languages, self->port);
    irr_gift_become_idle(self);
}

/* Staying dark from here on makes the console give up, and save nothing. */
static void break_off_pass(irr_gift_stand_in_t *self)
{
    irr_port_clear(self->port);
    self->sending = false;
    self->quiet_until_ns = self->port->now_ns + RECOVERY_NS;
    const char *remedy = irr_gift_languages_doubt(&self->languages, &self->pass);
    if (self->task == IRR_GIFT_READ_AND_REWIND) {
        self->phase = IRR_GIFT_REWINDING;
        irr_port_request(self->port, IRR_REQUEST_REWIND);
    } else if (self->pass.state != IRR_GIFT_PASS_FAILED) {
        begin_calling(self, WAIT_FOR_PLAYER_NS);
    } else if (irr_gift_pass_is_opening(&self->pass)) {
        self->phase = IRR_GIFT_CALLING;
    } else if (self->pass.error == irr_gift_different_languages) {
        refuse_languages(self);
    } else if (remedy && self->task == IRR_GIFT_READ_RECORDS && !self->has_guessed_again) {
        self->has_guessed_again = true;
        irr_port_say(self->port, "Your game is not in the language that was tried, so it will show "
                                 "one more error. Press A to dismiss each.");
        begin_calling(self, WAIT_FOR_PLAYER_NS);
    } else if (remedy && self->pass.error == irr_gift_answer_refused) {
        self->phase = IRR_GIFT_AWAITING_REGION;
        self->give_up_ns = self->port->now_ns + WAIT_FOR_REGION_NS;
    } else if (remedy) {
        irr_gift_fail(self, remedy, "");
    } else {
        irr_gift_fail(self, "The gift broke off at one of the consoles: ", self->pass.error);
    }
}

/* When the console has been dark for too long, or will have waited too long for us. */
static int64_t pass_deadline_ns(const irr_gift_stand_in_t *self)
{
    const irr_gift_pass_t *pass = &self->pass;
    if (is_busy(self)) {
        return IRR_NEVER;
    }
    if (pass->state == IRR_GIFT_PASS_LISTENING) {
        return pass->edge_ns + IRR_GIFT_MAX_WAIT_NS;
    }
    return pass->edge_ns + irr_gift_slow_pace.before_frame_ns - self->port->reaction_ns;
}

static int64_t continue_pass(irr_gift_stand_in_t *self)
{
    irr_gift_pass_t *pass = &self->pass;
    bool giving = self->task == IRR_GIFT_GIVE;
    irr_gift_languages_learn(&self->languages, &self->exchange, pass);
    irr_gift_languages_advise(&self->languages, &self->exchange, pass);
    send_new_records(self);
    pass->may_finish = giving && self->exchange.committed;
    if (pass->may_finish) {
        /* The game ignores its keys during a pass, but can be reset by them before it has saved. */
        irr_port_hold_input(self->port);
    }
    irr_gift_pass_resume(pass);
    self->sending = pass->state == IRR_GIFT_PASS_SENDING;
    bool overdue = self->port->now_ns >= pass_deadline_ns(self);
    if (overdue && pass->state == IRR_GIFT_PASS_LISTENING) {
        irr_gift_pass_hear(pass, NULL);
    }

    if (!giving && irr_gift_offer_is_whole(&pass->heard, &self->dummy)) {
        self->exchange.records_read = true;
        break_off_pass(self);
    } else if (pass->state == IRR_GIFT_PASS_FAILED) {
        break_off_pass(self);
    } else if (pass->state == IRR_GIFT_PASS_DONE) {
        finish(self);
    } else if (overdue) {
        irr_gift_fail(self, "The line is too slow for slow talk, so switch that off", "");
    }
    return pass_deadline_ns(self);
}

/* To fail at once would stop the partner before its console has answered. */
static int64_t continue_awaiting_region(irr_gift_stand_in_t *self)
{
    if (self->languages.partner || self->port->now_ns >= self->give_up_ns) {
        irr_gift_fail(self, irr_gift_languages_doubt(&self->languages, &self->pass), "");
    }
    return self->give_up_ns;
}

static int64_t continue_phase(irr_gift_stand_in_t *self)
{
    switch (self->phase) {
    case IRR_GIFT_CALLING:
        return continue_calling(self);
    case IRR_GIFT_OPENED:
        return continue_opened(self);
    case IRR_GIFT_WAITING_DARK:
        return continue_waiting_dark(self);
    case IRR_GIFT_PASSING:
        return continue_pass(self);
    case IRR_GIFT_AWAITING_REGION:
        return continue_awaiting_region(self);
    default:
        return IRR_NEVER;
    }
}

static bool pass_is(const irr_gift_stand_in_t *self, irr_gift_pass_state_t state)
{
    return self->phase == IRR_GIFT_PASSING && self->pass.state == state;
}

void irr_gift_sent(irr_gift_stand_in_t *self)
{
    self->sending = false;
    irr_gift_reset_reader(self);
    if (pass_is(self, IRR_GIFT_PASS_SENDING)) {
        irr_gift_pass_sent(&self->pass);
    } else {
        self->edge_ns = self->port->now_ns;
        self->quiet_until_ns = self->port->now_ns + CALL_INTERVAL_NS;
    }
}

static irr_pace_t pace(const irr_gift_stand_in_t *self)
{
    if (self->phase == IRR_GIFT_OPENED || self->phase == IRR_GIFT_MARKING ||
        self->phase == IRR_GIFT_REWINDING || pass_is(self, IRR_GIFT_PASS_NEEDS_RECORD) ||
        pass_is(self, IRR_GIFT_PASS_NEEDS_COMMIT)) {
        return IRR_PACE_PAUSED;
    }
    /* The game is still and silent during a pass, so running it faster only shortens the wait. */
    return self->phase == IRR_GIFT_PASSING ? IRR_PACE_HURRIED : IRR_PACE_NORMAL;
}

void irr_gift_advance(irr_gift_stand_in_t *self)
{
    int64_t wake_ns;
    irr_gift_phase_t before;
    if (self->phase == IRR_GIFT_OPENED &&
        irr_gift_languages_exclude_gift(&self->languages, &self->exchange)) {
        refuse_languages(self);
    }
    do {
        before = self->phase;
        wake_ns = continue_phase(self);
    } while (self->phase != before);

    if (!self->exchange.ready && (irr_gift_is_ready_early(&self->exchange, self->port) ||
                                  pass_is(self, IRR_GIFT_PASS_NEEDS_COMMIT))) {
        self->exchange.ready = true;
        irr_port_ready(self->port);
    }
    self->reader.expects_hello =
        self->phase == IRR_GIFT_CALLING ||
        (self->phase == IRR_GIFT_PASSING && irr_gift_pass_expects_hello(&self->pass));
    irr_port_pace(self->port, pace(self));
    irr_port_wake_at(self->port, irr_min(wake_ns, self->reader.deadline_ns));
}
