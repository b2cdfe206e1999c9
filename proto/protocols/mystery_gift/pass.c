#include "proto/protocols/mystery_gift/pass.h"

#include "proto/protocols/mystery_gift/reader.h"

/* A console prepares its party between the rounds, and is blind for 1.7 ms. */
#define BEFORE_SECOND_ROUND_NS (3000 * IRR_US)

#define LAST_STEP 6

/* What the steps before each record carry, and then the record. */
enum {
    QUESTION,
    REGION,
    RECORD,
    STEPS_PER_RECORD,
};

/* The parts of a step. A console's block is heard as a whole, at HEADER. */
enum {
    CALL,
    REPLY,
    HEADER,
    DATA,
    CHECKSUM,
    STATUS,
};

typedef struct {
    const uint8_t *data; /* NULL if it is missing */
    uint8_t size;
} block_t;

const char irr_gift_different_languages[] = "the two games are in different languages";
const char irr_gift_question_refused[] = "it did not accept the question for its region";
const char irr_gift_answer_refused[] = "it did not accept its partner's region";

static bool ends_after_players(const irr_gift_offer_t *offer)
{
    return irr_gift_offer_has(offer, IRR_GIFT_PLAYER) &&
           !irr_gift_player_has_party(&offer->records[IRR_GIFT_PLAYER]);
}

bool irr_gift_offer_is_whole(const irr_gift_offer_t *offer, const irr_gift_offer_t *other)
{
    if (other->records[IRR_GIFT_PLAYER].layout == &irr_gift_sakura) {
        return true; /* it wants nothing back */
    }
    return irr_gift_offer_has(offer, IRR_GIFT_PLAYER) &&
           (irr_gift_offer_has(offer, IRR_GIFT_PARTY) || ends_after_players(offer) ||
            ends_after_players(other));
}

bool irr_gift_pass_is_at_last_step(const irr_gift_pass_t *pass)
{
    if (pass->layout == &irr_gift_sakura) {
        return pass->step == RECORD && pass->closing;
    }
    return pass->step == LAST_STEP &&
           (pass->round == IRR_GIFT_PARTY || ends_after_players(pass->offer) ||
            ends_after_players(&pass->heard));
}

static bool step_is_ours(const irr_gift_pass_t *pass)
{
    return (pass->step % 2 == 0) == pass->starts;
}

static bool part_is_ours(const irr_gift_pass_t *pass)
{
    return step_is_ours(pass) != (pass->part == REPLY || pass->part == STATUS);
}

static uint8_t block_size(const irr_gift_pass_t *pass)
{
    if (pass->closing) {
        return 0;
    }
    return pass->step % STEPS_PER_RECORD == RECORD ? pass->layout->record_bytes[pass->round] : 1;
}

/* ---- Sending ---- */

/* A console shows an error if this is wrong, but also if it is kept waiting. So English, as the
 * likeliest, is the last resort. */
static uint8_t choose_answer(const irr_gift_pass_t *pass)
{
    const uint8_t regions[] = {pass->heard.region, pass->region, pass->offer->region};
    for (size_t i = 0; i < IRR_COUNT(regions); i++) {
        if (regions[i] && irr_gift_layout_of_region(regions[i]) == pass->layout) {
            return regions[i];
        }
    }
    return pass->waits_for_region ? IRR_GIFT_REGION_UNKNOWN : IRR_GIFT_REGION_ENGLISH;
}

/* A question or an answer is chosen as late as possible, since the region may be on its way. */
static block_t our_block(irr_gift_pass_t *pass)
{
    bool may_choose = !pass->closing && pass->part <= DATA;
    if (may_choose && pass->step == QUESTION && pass->round == IRR_GIFT_PLAYER) {
        pass->layout = irr_gift_layout_of_region(pass->region);
    } else if (may_choose && pass->step % STEPS_PER_RECORD == REGION) {
        pass->answer = choose_answer(pass);
    }
    block_t block = {&pass->layout->question, block_size(pass)};
    if (block.size > 1) {
        const irr_gift_data_t *record = &pass->offer->records[pass->round];
        block.data = record->layout ? record->bytes : NULL;
    } else if (block.size == 1 && pass->step % STEPS_PER_RECORD == REGION) {
        block.data = pass->answer ? &pass->answer : NULL;
    }
    return block;
}

/* The guard has checked a record only for the games of its own layout. */
static bool offer_fits(const irr_gift_pass_t *pass)
{
    const irr_gift_layout_t *layout = pass->offer->records[pass->round].layout;
    return pass->is_dummy || !layout || layout == pass->layout;
}

/* The partner waits for our console's records, so we talk slowly only while we ourselves wait: for
 * the record that is due next, or at the end for the referee. */
static bool should_talk_slowly(const irr_gift_pass_t *pass)
{
    if (!pass->may_talk_slowly) {
        return false;
    }
    if (irr_gift_offer_is_whole(&pass->heard, pass->offer) &&
        irr_gift_offer_is_whole(pass->offer, &pass->heard)) {
        return !pass->may_finish && (pass->closing || !step_is_ours(pass));
    }
    if (!pass->starts) {
        return irr_gift_offer_has(&pass->heard, pass->round) &&
               !irr_gift_offer_has(pass->offer, pass->round);
    }
    if (irr_gift_offer_has(&pass->heard, pass->round)) {
        return pass->round == IRR_GIFT_PLAYER &&
               !irr_gift_offer_is_whole(pass->offer, &pass->heard);
    }
    return !irr_gift_offer_has(pass->offer, pass->round);
}

static int64_t gap_ns(const irr_gift_pass_t *pass, const irr_gift_pace_t *pace)
{
    switch (pass->part) {
    case CALL:
        return irr_max(pace->before_call_ns, pass->step == 0 ? BEFORE_SECOND_ROUND_NS : 0);
    case REPLY:
        return pace->before_reply_ns;
    case HEADER:
        return pass->closing && pass->step != LAST_STEP ? pace->before_header_ns
                                                        : pace->before_first_header_ns;
    case STATUS:
        return pace->before_status_ns;
    default:
        return pace->before_frame_ns;
    }
}

static void queue_train(irr_port_t *port, const irr_train_t *train)
{
    irr_port_train(port, train->edges, train->count, train->now_ns);
    irr_port_report(port, 0);
}

void irr_gift_queue_hello(irr_port_t *port, const irr_gift_pace_t *pace)
{
    irrelay_edge_t edges[4];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    irr_gift_encode_hello(&train, pace);
    queue_train(port, &train);
}

static void queue_frame(irr_port_t *port, const irr_gift_pace_t *pace, const uint8_t *bytes,
                        size_t size)
{
    irrelay_edge_t edges[2 * IRR_GIFT_FRAME_PULSES(IRR_GIFT_MAX_RECORD_BYTES)];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    irr_gift_encode_frame(&train, pace, bytes, size);
    queue_train(port, &train);
}

static void queue_block(irr_port_t *port, const irr_gift_pace_t *pace, block_t block)
{
    irrelay_edge_t edges[2 * (IRR_GIFT_FRAME_PULSES(IRR_GIFT_MAX_RECORD_BYTES) +
                              2 * IRR_GIFT_FRAME_PULSES(2))];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    irr_gift_encode_block(&train, pace, block.data, block.size);
    queue_train(port, &train);
}

static bool must_not_finish(const irr_gift_pass_t *pass)
{
    return irr_gift_pass_is_at_last_step(pass) && !pass->may_finish;
}

static void send_part(irr_gift_pass_t *pass, block_t block)
{
    const irr_gift_pace_t *pace =
        should_talk_slowly(pass) ? &irr_gift_slow_pace : &irr_gift_fast_pace;
    irr_port_timed(pass->port, IRR_STEP_AT, pass->edge_ns + gap_ns(pass, pace));
    if (pass->part == HEADER && pace == &irr_gift_fast_pace && block.data &&
        !must_not_finish(pass)) {
        /* In one piece, which saves a dongle's host two trips across USB. */
        queue_block(pass->port, pace, block);
        pass->part = CHECKSUM;
    } else if (pass->part == HEADER) {
        queue_frame(pass->port, pace, (uint8_t[]){IRR_GIFT_BLOCK_MARK, block.size}, 2);
    } else if (pass->part == DATA) {
        queue_frame(pass->port, pace, block.data, block.size);
    } else if (pass->part == CHECKSUM) {
        uint16_t sum = irr_gift_checksum(block.data, block.size);
        queue_frame(pass->port, pace, (uint8_t[]){sum & 0xFF, sum >> 8}, 2);
    } else if (pass->part == STATUS) {
        queue_frame(pass->port, pace, (uint8_t[]){IRR_GIFT_STATUS_GOOD}, 1);
    } else {
        irr_gift_queue_hello(pass->port, pace);
    }
}

static void take_turn(irr_gift_pass_t *pass)
{
    block_t block = step_is_ours(pass) ? our_block(pass) : (block_t){0};
    if (!part_is_ours(pass)) {
        pass->state = IRR_GIFT_PASS_LISTENING;
    } else if (block.size > 1 && !offer_fits(pass)) {
        pass->state = IRR_GIFT_PASS_FAILED;
        pass->error = irr_gift_different_languages;
    } else if (pass->part == DATA && !block.data) {
        pass->state = IRR_GIFT_PASS_NEEDS_RECORD;
    } else if (pass->part >= CHECKSUM && must_not_finish(pass)) {
        pass->state = IRR_GIFT_PASS_NEEDS_COMMIT; /* this frame would commit the console */
    } else {
        pass->state = IRR_GIFT_PASS_SENDING;
        send_part(pass, block);
    }
}

static void next_part(irr_gift_pass_t *pass)
{
    if (pass->part != STATUS) {
        pass->part = pass->part == HEADER && !step_is_ours(pass) ? STATUS : pass->part + 1;
    } else if (!pass->closing) {
        pass->closing = true;
        pass->part = HEADER;
    } else if (irr_gift_pass_is_at_last_step(pass)) {
        pass->state = IRR_GIFT_PASS_DONE;
        return;
    } else {
        if (pass->step++ == LAST_STEP) {
            pass->step = 0;
            pass->round = IRR_GIFT_PARTY;
        }
        pass->closing = pass->step == LAST_STEP;
        pass->part = CALL;
    }
    take_turn(pass);
}

void irr_gift_pass_begin(irr_gift_pass_t *pass, int64_t edge_ns)
{
    pass->edge_ns = edge_ns;
    pass->part = pass->starts ? HEADER : REPLY;
    take_turn(pass);
}

void irr_gift_pass_sent(irr_gift_pass_t *pass)
{
    pass->edge_ns = pass->port->now_ns;
    next_part(pass);
}

void irr_gift_pass_resume(irr_gift_pass_t *pass)
{
    if (pass->state == IRR_GIFT_PASS_NEEDS_RECORD || pass->state == IRR_GIFT_PASS_NEEDS_COMMIT) {
        take_turn(pass);
    }
}

/* ---- Listening. These return what is wrong, or NULL. ---- */

static const char *hear_question(irr_gift_pass_t *pass, uint8_t question)
{
    const irr_gift_layout_t *layout = irr_gift_layout_of_question(question);
    /* A Pocket Sakura's record can be given to a console, but not taken from one. */
    if (!layout || layout == &irr_gift_sakura || (pass->layout && layout != pass->layout)) {
        return "it began an unknown conversation";
    }
    pass->layout = layout;
    if (layout->region) {
        pass->heard.region = layout->region;
    }
    return NULL;
}

/* A console checks a question or an answer after the empty block that follows it. */
static const char *explain_silence(const irr_gift_pass_t *pass)
{
    bool is_first_call = pass->round == IRR_GIFT_PLAYER && pass->part == CALL;
    if (is_first_call && pass->step == REGION) {
        return irr_gift_question_refused;
    }
    return is_first_call && pass->step == RECORD ? irr_gift_answer_refused : "it fell silent";
}

static const char *hear_block(irr_gift_pass_t *pass, const irr_unit_t *unit)
{
    if (unit->size != block_size(pass)) {
        return "it sent a block of an unknown length";
    }
    if (pass->closing) {
        return NULL;
    }
    switch (pass->step % STEPS_PER_RECORD) {
    case QUESTION:
        return hear_question(pass, unit->data[0]);
    case REGION:
        if (irr_gift_layout_of_region(unit->data[0]) != pass->layout) {
            return "it named a region that does not go with the question";
        }
        pass->heard.region = unit->data[0];
        return pass->offer->region && pass->offer->region != pass->heard.region
                   ? irr_gift_different_languages
                   : NULL;
    default:
        pass->heard.records[pass->round] = irr_gift_data(pass->round, unit->data, unit->size);
        return NULL;
    }
}

static const char *hear_part(irr_gift_pass_t *pass, const irr_unit_t *unit)
{
    if (!unit) {
        return explain_silence(pass);
    }
    if (unit->error) {
        return unit->error;
    }
    const char *expected = pass->part == HEADER ? irr_gift_kind_block : irr_gift_kind_status;
    if (unit->kind != (pass->part < HEADER ? irr_gift_kind_hello : expected)) {
        return "it lost its place in the conversation";
    }
    pass->edge_ns = unit->end_ns;
    return pass->part == HEADER ? hear_block(pass, unit) : NULL;
}

void irr_gift_pass_hear(irr_gift_pass_t *pass, const irr_unit_t *unit)
{
    pass->error = hear_part(pass, unit);
    if (pass->error) {
        pass->state = IRR_GIFT_PASS_FAILED;
    } else {
        next_part(pass);
    }
}

bool irr_gift_pass_expects_hello(const irr_gift_pass_t *pass)
{
    return pass->state == IRR_GIFT_PASS_LISTENING && pass->part < HEADER;
}

bool irr_gift_pass_is_opening(const irr_gift_pass_t *pass)
{
    return pass->starts && pass->round == IRR_GIFT_PLAYER && pass->step == 0 && !pass->closing;
}
