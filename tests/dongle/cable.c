#include "tests/dongle/cable.h"

#define BITS_NS(tenths) (IRR_SECOND * (tenths) / 1152000)
#define TURN_NS (4 * IRR_US)
#define CHILD_PATIENCE_NS (30 * IRR_US)
#define ABSENT 0xFFFF
/* The Cable Club's games: a video frame, a parent's rest within a round, and what a child needs. */
#define FRAME_NS IRR_GB_CYCLES(70224)
#define ROUND_REST_NS (752 * IRR_US)
#define LOADING_NS (700 * IRR_US)

static bool reached(far_end_t *end, int64_t time_ns)
{
    end->wake_ns = end->now_ns < time_ns ? time_ns : IRR_NEVER;
    return end->now_ns >= time_ns;
}

static bool write_word(far_end_t *end, cable_word_t *line, uint16_t word)
{
    ROUTINE_BEGIN(line->place);
    line->start_ns = end->now_ns;
    for (line->bit = 0; line->bit < 18; line->bit++) {
        bool high = (0x20000 | word << 1) >> line->bit & 1;
        end->pulls = high ? end->pulls & ~WIRE_SD : end->pulls | WIRE_SD;
        ROUTINE_AWAIT(reached(end, line->start_ns + BITS_NS(10 * (line->bit + 1))));
    }
    ROUTINE_END();
}

/* Begins at the start bit's edge. */
static bool read_word(far_end_t *end, cable_word_t *line)
{
    ROUTINE_BEGIN(line->place);
    line->start_ns = end->now_ns;
    for (line->bit = 1; line->bit <= 16; line->bit++) {
        ROUTINE_AWAIT(reached(end, line->start_ns + BITS_NS(10 * line->bit + 5)));
        line->word = (uint16_t)(line->word >> 1 | (end->low & WIRE_SD ? 0 : 0x8000));
    }
    ROUTINE_AWAIT(reached(end, line->start_ns + BITS_NS(175)));
    line->errors += (end->low & WIRE_SD) != 0;
    ROUTINE_END();
}

/* ---- The GBA ---- */

static bool transfer(cable_gba_t *gba, uint16_t word)
{
    far_end_t *end = &gba->end;
    ROUTINE_BEGIN(gba->transfer_place);
    end->pulls = WIRE_SC;
    ROUTINE_AWAIT(write_word(end, &gba->word, word));
    end->pulls |= WIRE_SI;
    gba->due_ns = end->now_ns + CHILD_PATIENCE_NS;
    ROUTINE_AWAIT(end->low & WIRE_SD || reached(end, gba->due_ns));
    gba->word.word = ABSENT;
    if (end->low & WIRE_SD) {
        ROUTINE_AWAIT(read_word(end, &gba->word));
        gba->due_ns = end->now_ns + CHILD_PATIENCE_NS;
        ROUTINE_AWAIT(reached(end, gba->due_ns));
        gba->word.errors += !(end->low & WIRE_SO); /* the turn was not passed on */
    }
    end->pulls = 0;
    gba->due_ns = end->now_ns + gba->rest_ns;
    ROUTINE_AWAIT(reached(end, gba->due_ns));
    ROUTINE_END();
}

static bool take_loop(cable_gba_t *gba)
{
    const uint16_t *words = gba->replies;
    if (words[0] != gba->kind || words[1] != ABSENT || words[2] != ABSENT || words[6] || words[7] ||
        words[8]) {
        gba->broken_loops += gba->loops > 0;
        return false;
    }
    uint16_t chip = words[5];
    if (chip && chip != gba->slot && gba->chip_count < CABLE_MAX_CHIPS) {
        gba->swaps += gba->slot != 0;
        gba->chips[gba->chip_count++] = chip;
    }
    gba->slot = chip;
    gba->loops++;
    return true;
}

static bool play(cable_gba_t *gba)
{
    static const uint16_t start[] = {0, 0xA380, 0xA380, 0xA380, 0x8FFF};
    ROUTINE_BEGIN(gba->place);
    for (;;) {
        for (gba->index = 0; gba->index < (int)IRR_COUNT(start); gba->index++) {
            ROUTINE_AWAIT(transfer(gba, start[gba->index]));
        }
        do {
            for (gba->index = 0; gba->index < 9; gba->index++) {
                ROUTINE_AWAIT(transfer(gba, 0));
                gba->replies[gba->index] = gba->word.word;
            }
        } while (take_loop(gba));
    }
    ROUTINE_END();
}

static void run_gba(far_end_t *end)
{
    play((cable_gba_t *)end);
}

void cable_gba_init(cable_gba_t *gba, uint16_t kind, int64_t now_ns)
{
    *gba = (cable_gba_t){{.run = run_gba, .wake_ns = now_ns}, kind, .rest_ns = 1500 * IRR_US};
}

/* ---- The gate ---- */

static uint16_t gate_word(const cable_gate_t *gate)
{
    const uint16_t words[] = {
        gate->kind,
        gate->kind,
        ABSENT,
        ABSENT,
        (uint16_t)(gate->counter << 8),
        (uint16_t)~gate->counter,
        gate->chip,
        0,
        0,
        0,
    };
    return words[gate->stage];
}

static void advance_gate(cable_gate_t *gate)
{
    if (gate->stage == 0 || (gate->stage > 1 && gate->heard >> 12 == 0xA)) {
        gate->stage = gate->heard == 0x8FFF;
    } else if (++gate->stage > 9) {
        gate->stage = 1;
        gate->counter++;
        gate->loops++;
    }
}

static bool answer(cable_gate_t *gate)
{
    far_end_t *end = &gate->end;
    ROUTINE_BEGIN(gate->place);
    ROUTINE_AWAIT(end->low & WIRE_SC && end->low & WIRE_SD);
    ROUTINE_AWAIT(read_word(end, &gate->word));
    gate->heard = gate->word.word;
    ROUTINE_AWAIT(end->low & WIRE_SO);
    gate->due_ns = end->now_ns + TURN_NS;
    ROUTINE_AWAIT(reached(end, gate->due_ns));
    ROUTINE_AWAIT(write_word(end, &gate->word, gate->loaded));
    ROUTINE_AWAIT(!(end->low & WIRE_SC));
    advance_gate(gate);
    gate->loaded = gate_word(gate);
    ROUTINE_END();
}

static void run_gate(far_end_t *end)
{
    answer((cable_gate_t *)end);
}

void cable_gate_init(cable_gate_t *gate, uint16_t kind)
{
    *gate = (cable_gate_t){{.run = run_gate, .wake_ns = IRR_NEVER}, kind, .loaded = kind};
}

/* ---- The Cable Club ---- */

static bool visit(cable_club_t *gba)
{
    cable_gba_t *port = &gba->port;
    far_end_t *end = &port->end;
    ROUTINE_BEGIN(gba->place);
    for (;;) {
        ROUTINE_AWAIT(gba->starts || (end->low & WIRE_SC && end->low & WIRE_SD));
        gba->loaded = gba->club.word;
        if (gba->starts) {
            ROUTINE_AWAIT(transfer(port, gba->loaded));
            gba->starts = club_transfer(&gba->club, gba->loaded, port->word.word);
            port->due_ns = end->now_ns + (gba->starts ? ROUND_REST_NS : TURN_NS);
            ROUTINE_AWAIT(reached(end, port->due_ns));
            continue;
        }
        port->word.errors += end->now_ns < gba->loaded_ns;
        ROUTINE_AWAIT(read_word(end, &port->word));
        gba->heard = port->word.word;
        ROUTINE_AWAIT(end->low & WIRE_SO);
        port->due_ns = end->now_ns + TURN_NS;
        ROUTINE_AWAIT(reached(end, port->due_ns));
        ROUTINE_AWAIT(write_word(end, &port->word, gba->loaded));
        ROUTINE_AWAIT(!(end->low & WIRE_SC));
        club_transfer(&gba->club, gba->heard, gba->loaded);
        gba->loaded_ns = end->now_ns + LOADING_NS;
    }
    ROUTINE_END();
}

static void run_club(far_end_t *end)
{
    cable_club_t *gba = (cable_club_t *)end;
    if (end->now_ns >= gba->frame_ns) {
        gba->frame_ns += FRAME_NS;
        gba->is_parent = end->low & WIRE_SC ? gba->is_parent : end->low & WIRE_SO;
        gba->starts = club_frame(&gba->club, gba->is_parent);
    }
    end->wake_ns = IRR_NEVER;
    visit(gba);
    end->wake_ns = irr_min(end->wake_ns, gba->frame_ns);
}

void cable_club_init(cable_club_t *gba, const club_records_t *records, int64_t now_ns)
{
    *gba = (cable_club_t){
        .port.end = {.run = run_club, .wake_ns = now_ns}, .club.own = *records, .frame_ns = now_ns};
}
