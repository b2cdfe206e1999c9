/* The relay's half of the stream link: each seat's signal is cut into whole units, and each unit
 * gets a play-out time on each receiver's clock. */
#include "proto/links/relay_half.h"
#include "proto/links/stream/cutter.h"
#include "proto/signal/playout.h"

#include <stdlib.h>

/* On top of the measured jitter: senders report, and receivers poll, about once a video frame. */
#define BASE_MARGIN_NS (20 * IRR_MS)
#define MAX_JITTER_NS IRR_SECOND
#define MAX_BACKLOG_NS (600 * IRR_SECOND)

/* One seat's signal. */
typedef struct {
    const irr_relay_host_t *host;
    int seat;
    irr_cutter_t *cutter;
    irr_playout_t playouts[IRRELAY_MAX_SEATS]; /* for each receiver */
    int64_t now_ns;
    bool was_cut_inside_unit, is_ending;
} stream_t;

typedef struct {
    const irr_relay_host_t *host;
    stream_t *streams[IRRELAY_MAX_SEATS]; /* NULL until the seat has sent an edge or a frame */
} half_t;

static void schedule(stream_t *stream, int to, const irr_span_t *piece)
{
    const irr_relay_host_t *host = stream->host;
    const irr_clock_t *sender = host->seats[stream->seat].clock, *receiver = host->seats[to].clock;
    int64_t arrival_ns = irr_max(0, irr_clock_arrival(receiver, stream->now_ns));
    /* The receiver's jitter has yet to delay this unit, so all of it is allowed for. The sender's
     * has delayed it already, and can only change the gap to the next. */
    int64_t earliest_ns = arrival_ns + irr_min(MAX_JITTER_NS, receiver->out.jitter_ns);
    int64_t margin_ns = BASE_MARGIN_NS + irr_min(MAX_JITTER_NS, sender->back.jitter_ns);
    int64_t start_ns = irr_span_start(piece);
    irr_playout_t *playout = &stream->playouts[to];
    if (playout->last_end_ns + playout->shift_ns - arrival_ns > MAX_BACKLOG_NS) {
        /* Either the receiver's clock has jumped back, or this sender is far ahead of real time. */
        *playout = (irr_playout_t){0};
    }
    int64_t shift_ns =
        irr_playout_shift(playout, start_ns, piece->until_ns, earliest_ns, margin_ns);
    host->calls->play(host->user, to, stream->seat, piece, shift_ns,
                      start_ns + shift_ns - arrival_ns);
}

static void explain_cut(const stream_t *stream)
{
    irr_reason_t sentence;
    irr_reason_set(&sentence,
                   stream->is_ending ? "The signal of %s ended inside a unit. What came of it is "
                                       "replayed, and the LED turned off."
                                     : "The signal of %s does not pause, so it is passed on in "
                                       "pieces of up to 2 s.",
                   stream->host->seats[stream->seat].endpoint->name);
    stream->host->calls->notice(stream->host->user, sentence.text);
}

static void on_piece(void *user, const irr_span_t *piece, bool is_cut_inside_unit)
{
    stream_t *stream = user;
    const irr_relay_host_t *host = stream->host;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (irr_relay_is_receiver(host, seat, stream->seat)) {
            schedule(stream, seat, piece);
        }
    }
    host->calls->count_piece(host->user, is_cut_inside_unit);
    if (is_cut_inside_unit && !stream->was_cut_inside_unit) {
        explain_cut(stream);
    }
    stream->was_cut_inside_unit = is_cut_inside_unit;
}

static stream_t *stream_new(const irr_relay_host_t *host, int seat)
{
    stream_t *stream = calloc(1, sizeof *stream);
    irr_cutter_t *cutter = irr_cutter_new(host->profile, on_piece, stream);
    if (!stream || !cutter) {
        free(stream);
        irr_cutter_free(cutter);
        return NULL;
    }
    *stream = (stream_t){.host = host, .seat = seat, .cutter = cutter};
    return stream;
}

static void take_signal(void *self, int64_t now_ns, int seat, const irr_span_t *span)
{
    half_t *half = self;
    stream_t *stream = half->streams[seat];
    if (!stream && span->count == 0) {
        return;
    }
    if (!stream) {
        stream = half->streams[seat] = stream_new(half->host, seat);
    }
    if (stream) {
        stream->now_ns = now_ns;
    }
    if (!stream || !irr_cutter_feed(stream->cutter, span)) {
        half->host->calls->expel(half->host->user, seat, IRRELAY_ERROR_NO_MEMORY,
                                 "The relay is out of memory.");
    }
}

/* Passes on what is held from this seat, and forgets it as a sender and as a receiver. */
static void forget_seat(void *self, int64_t now_ns, int seat)
{
    half_t *half = self;
    stream_t *stream = half->streams[seat];
    if (stream) {
        stream->now_ns = now_ns;
        stream->is_ending = true;
        irr_cutter_finish(stream->cutter);
        irr_cutter_free(stream->cutter);
        free(stream);
        half->streams[seat] = NULL;
    }
    for (int other = 0; other < IRRELAY_MAX_SEATS; other++) {
        if (half->streams[other]) {
            half->streams[other]->playouts[seat] = (irr_playout_t){0};
        }
    }
}

static const irr_protocol_t *protocol_of(const void *self, int seat)
{
    const stream_t *stream = ((const half_t *)self)->streams[seat];
    return stream ? irr_cutter_protocol(stream->cutter) : NULL;
}

static void *open_half(irr_relay_host_t *host)
{
    half_t *half = calloc(1, sizeof *half);
    if (half) {
        half->host = host;
    }
    return half;
}

static void close_half(void *self, int64_t now_ns)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        forget_seat(self, now_ns, seat);
    }
    free(self);
}

const irr_link_relay_class_t irr_stream_relay_half = {
    .open = open_half,
    .close = close_half,
    .signal = take_signal,
    .seat_leaving = forget_seat,
    .protocol_of = protocol_of,
};
