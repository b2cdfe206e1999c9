/* One protocol has the cable at a time. Between its units, every other protocol is asked whether
 * its own traffic begins at the next frame, and the first that says so takes over. */
#include "proto/protocols/frame_decoder.h"

#include <string.h>

/* Longer than any protocol waits. */
#define FOR_EVER_NS (3600 * IRR_SECOND)

static bool reads_frames(const irr_protocol_t *protocol)
{
    return protocol->decoder && protocol->decoder->frames;
}

static const irr_protocol_t *last_protocol_of_frames(const irr_protocol_t *const *protocols)
{
    const irr_protocol_t *last = NULL;
    for (; *protocols; protocols++) {
        if (reads_frames(*protocols)) {
            last = *protocols;
        }
    }
    return last;
}

static void stop_protocol(irr_frame_decoder_t *decoder)
{
    if (decoder->protocol) {
        decoder->protocol->decoder->advance(decoder->state, decoder->until_ns + FOR_EVER_NS);
        decoder->protocol = NULL;
    }
}

static void start_protocol(irr_frame_decoder_t *decoder, const irr_protocol_t *protocol)
{
    stop_protocol(decoder);
    decoder->protocol = protocol;
    memset(decoder->state, 0, protocol->decoder->state_size);
    protocol->decoder->init(decoder->state, decoder->profile, decoder->sink);
}

/* Asks the other protocols about the first waiting frame, and starts the one that claims it.
 * Returns false if more frames are needed to decide. */
static bool choose_protocol(irr_frame_decoder_t *decoder, bool must_decide)
{
    for (const irr_protocol_t *const *other = decoder->protocols; *other; other++) {
        if (*other == decoder->protocol || !reads_frames(*other)) {
            continue;
        }
        irr_match_t match = (*other)->decoder->match_frames(
            decoder->waiting, decoder->waiting_count, decoder->profile);
        if (match == IRR_MATCH_YES) {
            start_protocol(decoder, *other);
            return true;
        }
        if (match == IRR_MATCH_MAYBE && !must_decide) {
            return false;
        }
    }
    return true;
}

static void pass_on_waiting(irr_frame_decoder_t *decoder, bool is_last_chance)
{
    while (decoder->waiting_count > 0) {
        const irr_decoder_class_t *class = decoder->protocol->decoder;
        class->advance(decoder->state, decoder->waiting[0].time_ns);
        bool is_between_units = class->open_since(decoder->state) == IRR_NEVER;
        bool is_full = decoder->waiting_count == IRR_MATCH_MAX_FRAMES;
        if (is_between_units && !choose_protocol(decoder, is_last_chance || is_full)) {
            return;
        }
        decoder->protocol->decoder->frames(decoder->state, decoder->waiting, 1);
        decoder->waiting_count--;
        memmove(decoder->waiting, decoder->waiting + 1,
                decoder->waiting_count * sizeof *decoder->waiting);
    }
}

static void move_time_to(irr_frame_decoder_t *decoder, int64_t until_ns)
{
    decoder->until_ns = irr_max(decoder->until_ns, until_ns);
    size_t count = decoder->waiting_count;
    if (count > 0 && until_ns - decoder->waiting[count - 1].time_ns > IRR_FRAME_MATCH_GAP_NS) {
        pass_on_waiting(decoder, true);
    }
}

size_t irr_frame_decoder_state_size(const irr_protocol_t *const *protocols)
{
    size_t size = 0;
    for (; *protocols; protocols++) {
        if (reads_frames(*protocols) && (*protocols)->decoder->state_size > size) {
            size = (*protocols)->decoder->state_size;
        }
    }
    return size;
}

void irr_frame_decoder_init(irr_frame_decoder_t *decoder, const irr_protocol_t *const *protocols,
                            const irr_profile_t *profile, irr_unit_sink_t sink, void *state)
{
    *decoder = (irr_frame_decoder_t){protocols, profile, sink, .state = state};
}

void irr_frame_decoder_frames(irr_frame_decoder_t *decoder, const irrelay_frame_t *frames,
                              size_t count)
{
    if (!decoder->protocol) {
        const irr_protocol_t *fallback = last_protocol_of_frames(decoder->protocols);
        if (!fallback) {
            return;
        }
        start_protocol(decoder, fallback);
    }
    for (size_t i = 0; i < count; i++) {
        move_time_to(decoder, frames[i].time_ns);
        decoder->waiting[decoder->waiting_count++] = frames[i];
        pass_on_waiting(decoder, false);
    }
}

void irr_frame_decoder_advance(irr_frame_decoder_t *decoder, int64_t until_ns)
{
    move_time_to(decoder, until_ns);
    if (decoder->protocol && decoder->waiting_count == 0) {
        decoder->protocol->decoder->advance(decoder->state, decoder->until_ns);
    }
}

void irr_frame_decoder_finish(irr_frame_decoder_t *decoder)
{
    pass_on_waiting(decoder, true);
    stop_protocol(decoder);
    decoder->until_ns = 0;
}

int64_t irr_frame_decoder_open_since(const irr_frame_decoder_t *decoder)
{
    if (decoder->waiting_count > 0) {
        return decoder->waiting[0].time_ns;
    }
    return decoder->protocol ? decoder->protocol->decoder->open_since(decoder->state) : IRR_NEVER;
}
