#include "client/firmware/cable.h"

#include "client/firmware/multi16.h"
#include "client/firmware/queue.h"
#include "client/firmware/report.h"
#include "proto/stand_in/rounds.h"

/* After the step's code. */
#define PLUG_BYTES 7
#define ORDER_BYTES 3

static irr_rounds_t rounds;
static bool is_parent;
static uint16_t period, gap;
static ticks_t round_time, transfer_time; /* when the next transfer's round begins, and itself */

void cable_unplug(void)
{
    is_parent = false;
    multi16_stop();
}

void cable_clear(ticks_t now, uint8_t generation)
{
    cable_unplug();
    report_record(IRR_DONGLE_REACHED, (uint16_t)now, generation);
}

static void plug(ticks_t now)
{
    cable_unplug();
    is_parent = queue_take();
    irr_rounds_init(&rounds, queue_take_word());
    period = queue_take_word();
    gap = queue_take_word();
    round_time = transfer_time = now + (ticks_t)period * IRR_ROUNDS_SILENT_PERIODS;
    multi16_offer(irr_rounds_word(&rounds));
    if (!is_parent) {
        multi16_be_child();
    }
}

static bool take_step(ticks_t now)
{
    uint8_t op = queue_take();
    if (op == IRR_OP_PLUG && queue_size() >= PLUG_BYTES) {
        plug(now);
        return true;
    }
    if (op == IRR_OP_ORDER && queue_size() >= ORDER_BYTES) {
        uint8_t order = queue_take();
        return irr_rounds_obey(&rounds, order, queue_take_word());
    }
    return false;
}

void cable_take_steps(ticks_t now)
{
    while (queue_size() > 0) {
        if (!take_step(now)) {
            NOTE_FAULT(IRR_DONGLE_BAD_STEP);
            queue.first = queue.end;
        }
    }
    multi16_offer(irr_rounds_word(&rounds));
}

static void take_transfer(uint16_t parent_word, uint16_t child_word)
{
    uint8_t place = irr_rounds_take(&rounds, parent_word, child_word);
    multi16_offer(irr_rounds_word(&rounds));
    report_record(IRR_DONGLE_ROUND_TRANSFER + place, parent_word, child_word);
}

void cable_run(ticks_t now)
{
    uint16_t parent_word, child_word;
    if (multi16_take_transfer(&parent_word, &child_word)) {
        take_transfer(parent_word, child_word);
    } else if (is_parent && !is_before(now, transfer_time)) {
        parent_word = irr_rounds_word(&rounds);
        take_transfer(parent_word, multi16_transfer(parent_word));
        /* The child needs all of the gap to load its word, even if this transfer began late. */
        transfer_time = irr_rounds_is_within_round(&rounds) ? now + gap : (round_time += period);
    }
}
