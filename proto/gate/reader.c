#include "proto/gate/reader.h"

#include "proto/gate/models.h"

#include <string.h>

/* Real gates sometimes send 00, 80 or C0 in place of an FF. */
static bool is_fill(uint16_t word)
{
    uint8_t high = (uint8_t)(word >> 8), low = (uint8_t)word;
    return (high == 0xFF || high == 0xC0 || high == 0x80 || high == 0) &&
           (low == 0xFF || low == 0xC0 || low == 0x80 || low == 0);
}

static bool fits(uint16_t kind, irr_gate_stage_t stage, uint16_t word)
{
    switch (stage) {
    case IRR_GATE_STAGE_ID:
        return word == kind;
    case IRR_GATE_STAGE_FILL_1:
    case IRR_GATE_STAGE_FILL_2:
        /* FF00 looks like a fill, but no real gate has that id, and emulated ones send FFFF. */
        return is_fill(word) && word != kind;
    case IRR_GATE_STAGE_ZERO_1:
    case IRR_GATE_STAGE_ZERO_2:
        return word == 0;
    case IRR_GATE_STAGE_LAST:
        return word == 0 || word == kind; /* mGBA sends its id here */
    default:
        return true;
    }
}

/* A gate keeps to one ending. Otherwise a lost transfer would pass for an empty slot. */
static bool ends_as_before(const irr_gate_reader_t *reader, uint16_t word)
{
    return word ? !reader->ends_with_zero : !reader->ends_with_id;
}

static unsigned end_loop(irr_gate_reader_t *reader, uint16_t word)
{
    reader->ends_with_id = word != 0;
    reader->ends_with_zero = word == 0;
    bool changed = reader->offered != reader->chip;
    reader->chip = reader->offered;
    return changed ? IRR_GATE_SAW_CHANGE : IRR_GATE_SAW_NOTHING;
}

static unsigned begin(irr_gate_reader_t *reader, uint16_t kind)
{
    reader->kind = kind;
    reader->next = IRR_GATE_STAGE_ID;
    reader->ends_with_id = reader->ends_with_zero = false;
    reader->remembered = 0;
    return IRR_GATE_SAW_START;
}

/* The id alone proves nothing, because a counter can equal it. Two loops in which every word fits
 * its stage, and the chip is the same, do. */
static bool holds_two_loops(const uint16_t *words)
{
    if (!irr_gate_model(words[0])) {
        return false;
    }
    for (int i = 0; i < IRR_GATE_JOIN_WORDS; i++) {
        if (!fits(words[0], IRR_GATE_STAGE_ID + i % IRR_GATE_STAGES, words[i])) {
            return false;
        }
    }
    const uint16_t *chip = &words[IRR_GATE_STAGE_CHIP - IRR_GATE_STAGE_ID];
    return chip[0] == chip[IRR_GATE_STAGES];
}

static unsigned seek(irr_gate_reader_t *reader, const irrelay_frame_t *frame, uint16_t word)
{
    reader->stage = reader->next = IRR_GATE_STAGE_STAND_BY;
    if (frame->words[0] == IRR_GATE_GO_WORD && irr_gate_model(word)) {
        reader->loop_ns = frame->time_ns;
        return begin(reader, word);
    }
    if (reader->remembered == IRR_GATE_JOIN_WORDS) {
        reader->remembered--;
        memmove(reader->words, reader->words + 1, reader->remembered * sizeof *reader->words);
        memmove(reader->times_ns, reader->times_ns + 1,
                reader->remembered * sizeof *reader->times_ns);
    }
    reader->words[reader->remembered] = word;
    reader->times_ns[reader->remembered++] = frame->time_ns;
    if (reader->remembered < IRR_GATE_JOIN_WORDS || !holds_two_loops(reader->words)) {
        return IRR_GATE_SAW_NOTHING;
    }
    reader->loop_ns = reader->times_ns[0];
    reader->offered = reader->words[IRR_GATE_STAGE_CHIP - IRR_GATE_STAGE_ID];
    unsigned seen = begin(reader, reader->words[0]);
    return seen | end_loop(reader, word);
}

unsigned irr_gate_reader_take(irr_gate_reader_t *reader, const irrelay_frame_t *frame, int position)
{
    if (frame->kind != IRRELAY_FRAME_MULTI16) {
        reader->stage = reader->next = IRR_GATE_STAGE_STAND_BY;
        reader->remembered = 0;
        return IRR_GATE_SAW_NOTHING;
    }
    uint16_t word = frame->words[position];
    reader->stage = irr_gate_stage_now(reader->next, frame->words[0]);
    if (reader->stage == IRR_GATE_STAGE_STAND_BY) {
        return seek(reader, frame, word);
    }
    if (reader->stage == IRR_GATE_STAGE_ID) {
        reader->loop_ns = frame->time_ns;
    }
    if (!fits(reader->kind, reader->stage, word) ||
        (reader->stage == IRR_GATE_STAGE_LAST && !ends_as_before(reader, word))) {
        reader->next = IRR_GATE_STAGE_STAND_BY;
        return IRR_GATE_SAW_DAMAGE;
    }
    reader->next = irr_gate_stage_next(reader->stage, frame->words[0]);
    if (reader->stage == IRR_GATE_STAGE_CHIP) {
        reader->offered = word;
    }
    return reader->stage == IRR_GATE_STAGE_LAST ? end_loop(reader, word) : IRR_GATE_SAW_NOTHING;
}
