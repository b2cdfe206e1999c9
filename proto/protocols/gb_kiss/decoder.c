/* Cuts each side's pulses into frames, and gathers data frames into messages.
 *
 * A pulse that rises while another side is lit answers a sync, and shows exactly where a data frame
 * begins. With one side alone, its answers look like syncs, so frames are counted off from its own
 * handshake, and any other frame is judged by its last period. */
#include "proto/protocols/gb_kiss/decoder.h"

#include "proto/protocols/gb_kiss/coding.h"
#include "proto/protocols/gb_kiss/meaning.h"

#include <string.h>

/* From a sync to its first bit, or from one frame to the next, a cartridge waits twice. */
#define FRAME_GAP_NS (2 * IRR_KISS_SYNC_LIMIT_NS)
#define HEAD_FRAMES (IRR_KISS_PREFIX_BYTES + IRR_KISS_REGISTER_BYTES + 1)

typedef struct {
    int64_t rises_ns[IRR_KISS_HANDSHAKE_PULSES];
    unsigned count;
    int64_t sync_ns;  /* a lone pulse before those, or IRR_NEVER */
    bool answered;    /* so it was a sync for certain */
    bool sending;     /* it has sent its half of a handshake, and not yet all of its message */
    bool awaits_sync; /* after a handshake or a write: the exchange is still open */
    int64_t edge_ns, due_ns;

    uint8_t frames[IRR_KISS_MAX_FRAMES];
    size_t size;
    int64_t start_ns, end_ns;
    bool lost_pulses;
} side_t;

typedef struct {
    irr_unit_sink_t sink;
    side_t sides[IRRELAY_MAX_SEATS];
    unsigned lit;   /* bit n: side n is, and not with an answer */
    int64_t due_ns; /* no side is due before this */
    int speaker;    /* who sent the last data frame */
    /* The last good request, while it awaits an answer or an echo. */
    bool awaiting;
    int caller;
    uint8_t asked[IRR_KISS_REGISTER_BYTES], checksum;
} decoder_t;

/* ---- Messages ---- */

typedef struct {
    enum {
        UNTOLD,
        REQUEST,
        ANSWER,
        ECHO
    } role;
    const uint8_t *asked;
    irr_kiss_message_t message;
} reading_t;

static void describe_message(const irr_unit_t *unit, irr_description_t *description)
{
    const reading_t *reading = unit->context;
    if (unit->error) {
        irr_describe(description, "damaged message: %s", unit->error);
    } else if (reading->role == REQUEST) {
        irr_kiss_describe_request(description, &reading->message);
    } else if (reading->role == ANSWER) {
        irr_kiss_describe_answer(description, reading->asked, &reading->message);
    } else {
        irr_describe(description, unit->size == 1 ? "acknowledges the write" : "an answer");
    }
}

static void deliver(decoder_t *decoder, int index, irr_unit_t unit)
{
    unit.side = (uint8_t)index;
    unit.protocol = "gb-kiss";
    irr_deliver_unit(&decoder->sink, &unit);
}

static int role_of(const decoder_t *decoder, int index)
{
    const side_t *side = &decoder->sides[index];
    if (decoder->awaiting && index != decoder->caller) {
        return irr_kiss_is_echoed(decoder->asked) ? ECHO : ANSWER;
    }
    bool has_prefix = side->size >= IRR_KISS_PREFIX_BYTES &&
                      !memcmp(side->frames, IRR_KISS_PREFIX, IRR_KISS_PREFIX_BYTES);
    return has_prefix ? REQUEST : UNTOLD;
}

static irr_kiss_shape_t shape_of(const decoder_t *decoder, int index, int role)
{
    const side_t *side = &decoder->sides[index];
    if (role == ANSWER) {
        return irr_kiss_answer_shape(decoder->asked);
    }
    const uint8_t *registers = side->frames + IRR_KISS_PREFIX_BYTES;
    return side->size >= HEAD_FRAMES ? irr_kiss_request_shape(registers)
                                     : (irr_kiss_shape_t){true, true};
}

static size_t length_of(const decoder_t *decoder, int index)
{
    int role = role_of(decoder, index);
    if (role == REQUEST || role == ANSWER) {
        return irr_kiss_frame_count(shape_of(decoder, index, role));
    }
    return role == ECHO ? 1 : IRR_KISS_MAX_FRAMES;
}

static const char *read_message(const decoder_t *decoder, int index, reading_t *reading)
{
    const side_t *side = &decoder->sides[index];
    if (side->lost_pulses) {
        return "a byte has the wrong number of pulses";
    }
    if (reading->role == UNTOLD) {
        bool adds_up = side->size == 1 || irr_kiss_checksum(side->frames, side->size) == 0;
        return adds_up ? NULL : "wrong checksum";
    }
    if (reading->role == ECHO) {
        return side->frames[0] == decoder->checksum ? NULL : "not the checksum of the block";
    }
    const char *error = irr_kiss_from_frames(
        side->frames, side->size, shape_of(decoder, index, reading->role), &reading->message);
    return !error && side->size < length_of(decoder, index) ? "cut short" : error;
}

static void end_message(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    if (side->size == 0) {
        return;
    }
    reading_t reading;
    reading.role = role_of(decoder, index);
    reading.asked = decoder->asked;
    const char *error = read_message(decoder, index, &reading);
    deliver(decoder, index,
            (irr_unit_t){side->start_ns, side->end_ns, .kind = "message", .data = side->frames,
                         .size = side->size, .error = error, .describe = describe_message,
                         .context = &reading});
    decoder->awaiting = false;
    if (reading.role == REQUEST && !error) {
        memcpy(decoder->asked, reading.message.registers, sizeof decoder->asked);
        decoder->awaiting =
            irr_kiss_is_answered(decoder->asked) || irr_kiss_is_echoed(decoder->asked);
        decoder->caller = index;
        decoder->checksum = side->frames[side->size - 1];
    }
    side->size = 0;
    side->sending = side->lost_pulses = false;
    side->awaits_sync = decoder->awaiting && irr_kiss_is_echoed(decoder->asked);
}

/* ---- Frames ---- */

static void forget_pulses(side_t *side)
{
    side->count = 0;
    side->sync_ns = IRR_NEVER;
    side->answered = false;
}

static void take_data_frame(decoder_t *decoder, int index, int64_t start_ns, uint8_t byte)
{
    side_t *side = &decoder->sides[index];
    if (decoder->speaker != index) {
        end_message(decoder, decoder->speaker);
        decoder->speaker = index;
    }
    if (side->size == 0) {
        side->start_ns = start_ns;
    }
    side->frames[side->size++] = byte;
    side->end_ns = side->edge_ns;
    side->awaits_sync = false;
    forget_pulses(side);
    if (side->size >= length_of(decoder, index)) {
        end_message(decoder, index);
    }
}

static void describe_handshake(const irr_unit_t *unit, irr_description_t *description)
{
    uint8_t byte = unit->data[0];
    irr_describe(description, "%s",
                 unit->error                    ? unit->error
                 : byte == IRR_KISS_HELLO       ? "calls"
                 : byte == IRR_KISS_HELLO_REPLY ? "replies"
                 : byte == IRR_KISS_CONFIRM     ? "is about to send"
                                                : "is ready to receive");
}

static bool is_handshake_byte(uint8_t byte)
{
    return byte == IRR_KISS_HELLO || byte == IRR_KISS_HELLO_REPLY || byte == IRR_KISS_CONFIRM ||
           byte == IRR_KISS_CONFIRM_REPLY;
}

static void take_handshake_frame(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    uint8_t byte = irr_kiss_read_bits(side->rises_ns);
    end_message(decoder, decoder->speaker);
    deliver(decoder, index,
            (irr_unit_t){side->rises_ns[0], side->edge_ns, .kind = "handshake", .data = &byte,
                         .size = 1, .describe = describe_handshake,
                         .error = is_handshake_byte(byte) ? NULL : "not a byte of the handshake"});
    side->sending = byte == IRR_KISS_CONFIRM;
    side->awaits_sync = side->sending || byte == IRR_KISS_CONFIRM_REPLY;
    if (side->sending && index == decoder->caller) {
        decoder->awaiting = false; /* it has given up on its last request */
    }
    forget_pulses(side);
}

/* The pulses so far are all that this frame will get. */
static void end_frame(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    bool synced = side->sync_ns != IRR_NEVER;
    if (side->count == IRR_KISS_DATA_PULSES && synced) {
        take_data_frame(decoder, index, side->sync_ns, irr_kiss_read_bits(side->rises_ns));
    } else if (side->answered || (side->count > 1 && side->size > 0)) {
        side->lost_pulses = true;
        take_data_frame(decoder, index, synced ? side->sync_ns : side->rises_ns[0], 0);
    } else if (side->count > 1) {
        deliver(decoder, index,
                (irr_unit_t){side->rises_ns[0], side->edge_ns, .kind = "frame",
                             .error = "the wrong number of pulses"});
    }
    forget_pulses(side);
}

static void fall(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    bool counted_off = side->answered || (side->sending && side->sync_ns != IRR_NEVER);
    if (side->count == IRR_KISS_DATA_PULSES && counted_off) {
        end_frame(decoder, index);
    } else if (side->count < IRR_KISS_HANDSHAKE_PULSES) {
        return;
    } else if (irr_kiss_is_handshake_frame(side->rises_ns)) {
        take_handshake_frame(decoder, index);
    } else {
        take_data_frame(decoder, index, side->rises_ns[0], irr_kiss_read_bits(side->rises_ns + 1));
    }
}

static void take_answer(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    if (side->count == 0) {
        return;
    }
    int64_t sync_ns = side->rises_ns[--side->count];
    if (side->count > 0) {
        end_frame(decoder, index);
    }
    side->sync_ns = sync_ns;
    side->answered = true;
    side->due_ns = sync_ns + FRAME_GAP_NS;
}

static void rise(decoder_t *decoder, int index, int64_t time_ns)
{
    side_t *side = &decoder->sides[index];
    if (decoder->lit) {
        side->awaits_sync = false;
        take_answer(decoder, __builtin_ctz(decoder->lit));
        return;
    }
    decoder->lit = 1U << index;
    side->rises_ns[side->count++] = side->edge_ns = time_ns;
    side->due_ns = time_ns + (side->answered ? IRR_KISS_BIT_LIMIT_NS : IRR_KISS_MOST_STOP_NS);
    decoder->due_ns = irr_min(decoder->due_ns, side->due_ns);
}

/* The side has sent no pulse for a while. */
static void expire(decoder_t *decoder, int index)
{
    side_t *side = &decoder->sides[index];
    int64_t silent_ns = side->edge_ns + FRAME_GAP_NS;
    if (side->due_ns >= silent_ns) {
        decoder->lit &= ~(1U << index);
        end_frame(decoder, index);
        end_message(decoder, index);
        side->sending = side->awaits_sync = false;
        side->due_ns = IRR_NEVER;
        return;
    }
    if (side->count == 1 && !side->answered) {
        /* A sync that is still lit can yet be answered. */
        if (!(decoder->lit >> index & 1)) {
            side->sync_ns = side->rises_ns[--side->count];
        }
    } else if (side->count > 0) {
        end_frame(decoder, index);
    }
    side->due_ns = silent_ns;
}

static void advance(void *state, int64_t until_ns)
{
    decoder_t *decoder = state;
    while (decoder->due_ns <= until_ns && decoder->due_ns != IRR_NEVER) {
        decoder->due_ns = IRR_NEVER;
        for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
            side_t *side = &decoder->sides[index];
            if (side->due_ns <= until_ns && side->due_ns != IRR_NEVER) {
                expire(decoder, index);
            }
            decoder->due_ns = irr_min(decoder->due_ns, side->due_ns);
        }
    }
}

static void take_edges(void *state, const irrelay_edge_t *edges, size_t count)
{
    decoder_t *decoder = state;
    for (const irrelay_edge_t *edge = edges; edge < edges + count; edge++) {
        side_t *side = &decoder->sides[edge->side];
        if (decoder->due_ns <= edge->time_ns) {
            advance(decoder, edge->time_ns);
        }
        if (edge->on) {
            rise(decoder, edge->side, edge->time_ns);
        } else if (decoder->lit >> edge->side & 1) {
            decoder->lit = 0;
            side->edge_ns = edge->time_ns;
            if (side->count == 1 && edge->time_ns - side->rises_ns[0] >= IRR_KISS_MOST_STOP_NS) {
                side->sync_ns = side->rises_ns[--side->count];
            } else if (side->count >= IRR_KISS_DATA_PULSES) {
                fall(decoder, edge->side);
            }
        }
    }
}

static int64_t open_since(const void *state)
{
    const decoder_t *decoder = state;
    int64_t since_ns = IRR_NEVER;
    for (const side_t *side = decoder->sides; side < decoder->sides + IRRELAY_MAX_SEATS; side++) {
        since_ns = irr_min(since_ns, side->awaits_sync ? side->edge_ns : IRR_NEVER);
        since_ns = irr_min(since_ns, side->sync_ns);
        since_ns = irr_min(since_ns, side->count ? side->rises_ns[0] : IRR_NEVER);
        since_ns = irr_min(since_ns, side->size ? side->start_ns : IRR_NEVER);
    }
    return since_ns;
}

static void init(void *state, const irr_profile_t *profile, irr_unit_sink_t sink)
{
    (void)profile;
    decoder_t *decoder = state;
    decoder->sink = sink;
    decoder->due_ns = IRR_NEVER;
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        decoder->sides[index].sync_ns = decoder->sides[index].due_ns = IRR_NEVER;
    }
}

/* The signal begins with one of the four handshake frames. */
static irr_match_t match(const irrelay_edge_t *edges, size_t count, int64_t until_ns,
                         const irr_profile_t *profile)
{
    (void)profile;
    int64_t rises_ns[IRR_KISS_HANDSHAKE_PULSES] = {edges[0].time_ns};
    size_t rises = 1;
    for (size_t i = 1; i < count && rises < IRR_KISS_HANDSHAKE_PULSES; i++) {
        if (edges[i].on && edges[i].side == edges[0].side) {
            int64_t period_ns = edges[i].time_ns - rises_ns[rises - 1];
            if (period_ns < IRR_KISS_LEAST_ZERO_NS || period_ns > IRR_KISS_MOST_STOP_NS) {
                return IRR_MATCH_NO;
            }
            rises_ns[rises++] = edges[i].time_ns;
        }
    }
    if (rises < IRR_KISS_HANDSHAKE_PULSES) {
        bool over = until_ns - rises_ns[rises - 1] > IRR_KISS_MOST_STOP_NS;
        return over ? IRR_MATCH_NO : IRR_MATCH_MAYBE;
    }
    return irr_kiss_is_handshake_frame(rises_ns) && is_handshake_byte(irr_kiss_read_bits(rises_ns))
               ? IRR_MATCH_YES
               : IRR_MATCH_NO;
}

const irr_decoder_class_t irr_kiss_decoder = {
    .state_size = sizeof(decoder_t),
    .match = match,
    .init = init,
    .edges = take_edges,
    .advance = advance,
    .open_since = open_since,
};
