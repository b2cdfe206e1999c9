/* Gathers each side's bytes into runs, and tells from their content and from the other side's last
 * command what they are. Without the other side, a read's length is where its bytes stop. */
#include "proto/protocols/tcg/decoder.h"

#include "proto/protocols/tcg/coding.h"
#include "proto/protocols/tcg/meaning.h"

#include <string.h>

/* Half way between the spacing of bytes in a message, and a side's two turns around an answer. */
#define RUN_GAP_NS (IRR_TCG_BYTE_NS * 3 / 2)
/* Once a message is known to be one, it may be as slow as a console would bear. */
#define MESSAGE_GAP_NS (IRR_TCG_BYTE_LIMIT_NS * 21 / 20)
#define CLOCK_TOLERANCE_PERCENT 10
#define LONE_PULSE 0xFF
#define MAX_RUN_BYTES (IRR_TCG_MAX_DATA_BYTES + 1)

typedef enum {
    NOTHING,
    SYNC,
    ANSWER,
    COMMAND,
    DATA,
    ACKNOWLEDGEMENT
} element_t;

typedef struct {
    irr_tcg_reader_t reader;
    uint8_t bytes[MAX_RUN_BYTES];
    size_t size;
    int64_t start_ns, second_ns;  /* when the run's first two bytes began */
    int64_t first_end_ns, end_ns; /* the last edges of its first and its latest byte */
    int64_t edge_ns;              /* the side's latest edge */
    int64_t due_ns;               /* when the open byte or else the run is over */
    element_t last;
} side_t;

typedef struct {
    irr_unit_sink_t sink;
    side_t sides[IRRELAY_MAX_SEATS];
    int64_t due_ns; /* no side is due before this */
    /* The last good command, and who owes what for it; IRRELAY_NO_SEAT if nobody does. */
    uint8_t command[IRR_TCG_COMMAND_BYTES];
    int leader;
    element_t owed;
    uint8_t checksum; /* of the data written */
} decoder_t;

static void describe(const irr_unit_t *unit, irr_description_t *description)
{
    const uint8_t *command = unit->context;
    if (unit->error) {
        irr_describe(description, "damaged %s: %s", unit->kind, unit->error);
    } else if (!strcmp(unit->kind, "command")) {
        irr_tcg_describe_command(description, unit->data);
    } else if (command) {
        irr_tcg_describe_data(description, command, unit->data);
    } else if (!strcmp(unit->kind, "data")) {
        irr_describe(description, "what the other side asked to read");
    }
}

static void deliver(decoder_t *decoder, int index, irr_unit_t unit)
{
    const side_t *side = &decoder->sides[index];
    unit.start_ns = side->start_ns;
    unit.end_ns = unit.end_ns ? unit.end_ns : side->end_ns;
    unit.side = (uint8_t)index;
    unit.protocol = "tcg";
    unit.describe = describe;
    irr_deliver_unit(&decoder->sink, &unit);
}

static bool owes_data(const decoder_t *decoder, int index)
{
    bool writes = irr_tcg_operation(decoder->command) == IRR_TCG_WRITE;
    return decoder->owed == DATA && writes == (index == decoder->leader);
}

static bool owes_acknowledgement(const decoder_t *decoder, int index)
{
    return decoder->owed == ACKNOWLEDGEMENT && index != decoder->leader;
}

static bool is_command(const decoder_t *decoder, int index)
{
    const side_t *side = &decoder->sides[index];
    return side->size >= IRR_TCG_PREFIX_BYTES && side->bytes[0] == IRR_TCG_PREFIX_0 &&
           side->bytes[1] == IRR_TCG_PREFIX_1 && !owes_data(decoder, index);
}

/* 0 if it is not known. */
static size_t run_length(const decoder_t *decoder, int index)
{
    if (owes_data(decoder, index)) {
        return irr_tcg_count(decoder->command) + 1;
    }
    return is_command(decoder, index) ? IRR_TCG_SENT_COMMAND_BYTES : 0;
}

static element_t end_command(decoder_t *decoder, int index)
{
    const side_t *side = &decoder->sides[index];
    const uint8_t *command = side->bytes + IRR_TCG_PREFIX_BYTES;
    irr_unit_t unit = {.kind = "command", .data = command, .size = IRR_TCG_COMMAND_BYTES};
    decoder->owed = NOTHING;
    if (side->size < IRR_TCG_SENT_COMMAND_BYTES) {
        unit.size = side->size - IRR_TCG_PREFIX_BYTES;
        unit.error = "cut short";
    } else if (irr_tcg_checksum(command, IRR_TCG_COMMAND_BYTES + 1) != 0) {
        unit.error = "wrong checksum";
    } else {
        memcpy(decoder->command, command, IRR_TCG_COMMAND_BYTES);
        decoder->leader = index;
        decoder->owed = irr_tcg_count(command) > 0 ? DATA : NOTHING;
    }
    deliver(decoder, index, unit);
    return COMMAND;
}

static element_t end_data(decoder_t *decoder, int index)
{
    const side_t *side = &decoder->sides[index];
    bool expected = owes_data(decoder, index);
    irr_unit_t unit = {.kind = "data", .data = side->bytes, .size = side->size - 1};
    if (expected && side->size < run_length(decoder, index)) {
        unit.size = side->size;
        unit.error = "cut short";
    } else if (irr_tcg_checksum(side->bytes, side->size) != 0) {
        unit.error = "wrong checksum";
    }
    if (expected) {
        unit.context = decoder->command;
        decoder->owed = index == decoder->leader ? ACKNOWLEDGEMENT : NOTHING;
        decoder->checksum = side->bytes[side->size - 1];
    }
    deliver(decoder, index, unit);
    return DATA;
}

/* A sync and its answer are known bytes, so they show how fast the side's clock is. */
static void learn_cell(irr_tcg_reader_t *reader)
{
    if (reader->last_cell > 0 && !reader->open) {
        int64_t cell_ns = (reader->last_ns - reader->start_ns) / reader->last_cell;
        int64_t tolerance_ns = IRR_TCG_CELL_NS * CLOCK_TOLERANCE_PERCENT / 100;
        reader->cell_ns = irr_min(irr_max(cell_ns, IRR_TCG_CELL_NS - tolerance_ns),
                                  IRR_TCG_CELL_NS + tolerance_ns);
    }
}

static element_t end_single_byte(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    uint8_t byte = side->bytes[0];
    irr_unit_t unit = {.kind = "acknowledgement", .data = side->bytes, .size = 1};
    element_t element = ACKNOWLEDGEMENT;
    if (owes_acknowledgement(decoder, index)) {
        unit.error = byte == decoder->checksum ? NULL : "not the checksum of the data";
        decoder->owed = NOTHING;
    } else if (byte == IRR_TCG_SYNC || byte == IRR_TCG_ANSWER) {
        element = byte == IRR_TCG_SYNC ? SYNC : ANSWER;
        unit.kind = byte == IRR_TCG_SYNC ? "sync" : "answer";
        learn_cell(&side->reader);
        if (element == SYNC && index == decoder->leader) {
            decoder->owed = NOTHING; /* it has given up on its last command */
        }
    } else if (side->last != ANSWER || decoder->leader != IRRELAY_NO_SEAT) {
        /* Only a follower that is heard alone acknowledges data that we did not see. */
        unit.kind = "byte";
        unit.error = "not part of any message";
        element = side->last;
    }
    deliver(decoder, index, unit);
    return element;
}

static void end_run(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    if (side->size == 1) {
        side->last = end_single_byte(decoder, index);
    } else {
        side->last =
            is_command(decoder, index) ? end_command(decoder, index) : end_data(decoder, index);
    }
    side->size = 0;
    side->due_ns = IRR_NEVER;
}

/* A flash shortly before a message reads as a byte of its own, and would hide the message. */
static void drop_leading_flash(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    bool follower_alone = side->last == SYNC && decoder->leader == IRRELAY_NO_SEAT;
    if (side->size == 2 && side->bytes[0] == LONE_PULSE && !owes_data(decoder, index) &&
        !follower_alone) {
        deliver(decoder, index,
                (irr_unit_t){.end_ns = side->first_end_ns,
                             .kind = "byte",
                             .data = side->bytes,
                             .size = 1,
                             .error = "not part of any message"});
        side->bytes[0] = side->bytes[1];
        side->size = 1;
        side->start_ns = side->second_ns;
    }
}

static void end_byte(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    side->reader.open = false;
    side->bytes[side->size++] = side->reader.value;
    side->end_ns = side->edge_ns;
    if (side->size == 2) {
        side->second_ns = side->reader.start_ns;
        drop_leading_flash(decoder, index);
    }
    if (side->size == 1) {
        side->first_end_ns = side->edge_ns;
    }
    size_t length = run_length(decoder, index);
    if (side->size == MAX_RUN_BYTES || (length > 0 && side->size >= length)) {
        end_run(decoder, index);
    } else {
        bool is_message = length > 0 && (side->size > 1 || side->bytes[0] != IRR_TCG_SYNC);
        side->due_ns = side->reader.start_ns + (is_message ? MESSAGE_GAP_NS : RUN_GAP_NS);
    }
}

static int first_due(const decoder_t *decoder)
{
    int first = 0;
    for (int index = 1; index < IRRELAY_MAX_SEATS; index++) {
        if (decoder->sides[index].due_ns < decoder->sides[first].due_ns) {
            first = index;
        }
    }
    return first;
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    while (decoder->due_ns <= until_ns && decoder->due_ns != IRR_NEVER) {
        int index = first_due(decoder);
        side_t *side = &decoder->sides[index];
        decoder->due_ns = side->due_ns;
        if (side->due_ns > until_ns || side->due_ns == IRR_NEVER) {
            break;
        }
        if (side->reader.open) {
            end_byte(decoder, index);
        } else {
            end_run(decoder, index);
        }
    }
}

static void rise(decoder_t *decoder, int index, int64_t time_ns)
{
    side_t *side = &decoder->sides[index];
    if (!side->reader.open && side->size == 0) {
        side->start_ns = time_ns;
    }
    irr_tcg_reader_rise(&side->reader, time_ns);
    side->due_ns = irr_tcg_reader_end_ns(&side->reader);
    decoder->due_ns = irr_min(decoder->due_ns, side->due_ns);
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        if (edge->on) {
            if (decoder->due_ns <= edge->time_ns) {
                advance(decoder, edge->time_ns);
            }
            rise(decoder, edge->side, edge->time_ns);
        }
        decoder->sides[edge->side].edge_ns = edge->time_ns;
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        if (decoder->sides[index].due_ns != IRR_NEVER) {
            since_ns = irr_min(since_ns, decoder->sides[index].start_ns);
        }
    }
    return since_ns;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    decoder_t *decoder = state;
    decoder->sink = sink;
    decoder->due_ns = IRR_NEVER;
    decoder->leader = IRRELAY_NO_SEAT;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        decoder->sides[index].reader.cell_ns = IRR_TCG_CELL_NS;
        decoder->sides[index].due_ns = IRR_NEVER;
    }
}

/* The signal begins with a sync or an answer, in cells of about our length. */
static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    (void)profile;
    irr_tcg_reader_t reader = {.cell_ns = IRR_TCG_CELL_NS};
    for (size_t i = 0; i < count && edges[i].time_ns < irr_tcg_reader_end_ns(&reader); i++) {
        if (!edges[i].on || edges[i].side != edges[0].side) {
            continue;
        }
        int64_t expected_ns = reader.last_ns - reader.last_cell * IRR_TCG_CELL_NS;
        irr_tcg_reader_rise(&reader, edges[i].time_ns);
        int64_t error_ns = edges[i].time_ns - reader.last_cell * IRR_TCG_CELL_NS - expected_ns;
        if (i > 0 && (error_ns > IRR_TCG_CELL_NS / 3 || error_ns < -IRR_TCG_CELL_NS / 3)) {
            return IRR_MATCH_NO;
        }
    }
    if (irr_max(until_ns, edges[count - 1].time_ns) < irr_tcg_reader_end_ns(&reader)) {
        return IRR_MATCH_MAYBE;
    }
    int64_t nominal_ns = reader.last_cell * IRR_TCG_CELL_NS;
    int64_t percent = nominal_ns ? 100 * (reader.last_ns - reader.start_ns) / nominal_ns : 0;
    bool known = reader.value == IRR_TCG_SYNC || reader.value == IRR_TCG_ANSWER;
    return known && percent >= 100 - CLOCK_TOLERANCE_PERCENT &&
                   percent <= 100 + CLOCK_TOLERANCE_PERCENT
               ? IRR_MATCH_YES
               : IRR_MATCH_NO;
}

const irr_decoder_class_t irr_tcg_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
