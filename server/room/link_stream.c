/* The stream link: each seat's signal is cut into whole units, and each unit gets a play-out time
 * on each receiver's clock. */
#include "server/room/link.h"

#include "proto/links/stream/cutter.h"
#include "proto/signal/playout.h"
#include "server/room/member.h"
#include "server/room/room.h"

#include <stdlib.h>

/* On top of the measured jitter: senders report, and receivers poll, about once a video frame. */
#define BASE_MARGIN_NS (20 * IRR_MS)
#define MAX_JITTER_NS IRR_SECOND
#define MAX_BACKLOG_NS (600 * IRR_SECOND)

typedef struct stream {
    member_t *sender;
    irr_cutter_t *cutter;
    irr_playout_t playouts[IRRELAY_MAX_SEATS];
    int64_t now_ns;
    bool was_cut, is_ending;
} stream_t;

static void schedule(stream_t *stream, member_t *receiver, const irr_span_t *piece)
{
    member_t *sender = stream->sender;
    int64_t arrival_ns = irr_max(0, irr_clock_arrival(&receiver->clock, stream->now_ns));
    /* The receiver's jitter is still to come, so all of it is allowed for. The sender's is behind
     * this unit already, and only threatens the gap to the next. */
    int64_t earliest_ns = arrival_ns + irr_min(MAX_JITTER_NS, receiver->clock.out.jitter_ns);
    int64_t margin_ns = BASE_MARGIN_NS + irr_min(MAX_JITTER_NS, sender->clock.back.jitter_ns);
    int64_t start_ns = irr_span_start(piece);
    irr_playout_t *playout = &stream->playouts[receiver->seat];
    if (playout->last_end_ns + playout->shift_ns - arrival_ns > MAX_BACKLOG_NS) {
        /* Either the receiver's clock has jumped back, or this sender races ahead of real time. */
        *playout = (irr_playout_t){0};
    }
    int64_t shift_ns =
        irr_playout_shift(playout, start_ns, piece->until_ns, earliest_ns, margin_ns);
    receiver->buffer_ns = start_ns + shift_ns - arrival_ns;

    irr_writer_t body = irr_writer(sender->rooms->body, sizeof sender->rooms->body);
    irr_span_write(&body, piece, shift_ns);
    member_send(receiver, IRR_PLAY, sender->seat, body.start, irr_written(&body));
}

static void on_piece(void *user, const irr_span_t *piece, bool forced)
{
    stream_t *stream = user;
    member_t *sender = stream->sender;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        member_t *receiver = sender->room->seats[seat];
        if (receiver && receiver != sender) {
            schedule(stream, receiver, piece);
        }
    }
    sender->rooms->runtime->totals.stream_pieces_total++;
    sender->rooms->runtime->totals.forced_cuts_total += forced;
    if (forced && !stream->was_cut) {
        room_notice(sender->room, IRRELAY_OK,
                    stream->is_ending ? "The signal of %s ended inside a unit. What came of it is "
                                        "replayed, and the LED turned off."
                                      : "The signal of %s does not pause, so it is passed on in "
                                        "pieces of up to 2 s.",
                    sender->endpoint.name);
    }
    stream->was_cut = forced;
}

static stream_t *stream_new(member_t *sender)
{
    stream_t *stream = calloc(1, sizeof *stream);
    irr_cutter_t *cutter = irr_cutter_new(sender->rooms->runtime->profile, on_piece, stream);
    if (!stream || !cutter) {
        free(stream);
        irr_cutter_free(cutter);
        return NULL;
    }
    *stream = (stream_t){.sender = sender, .cutter = cutter};
    return stream;
}

void stream_signal(member_t *from, const irr_span_t *span, int64_t now_ns)
{
    stream_t *stream = from->room->streams[from->seat];
    if (!stream && span->count == 0) {
        return;
    }
    if (!stream) {
        stream = from->room->streams[from->seat] = stream_new(from);
    }
    if (stream) {
        stream->now_ns = now_ns;
    }
    if (!stream || !irr_cutter_feed(stream->cutter, span)) {
        member_expel(from, IRRELAY_ERROR_NO_MEMORY, "The relay is out of memory.");
    }
}

void stream_forget(room_t *room, int seat)
{
    stream_t *stream = room->streams[seat];
    if (stream) {
        stream->now_ns = rooms_now(room->rooms);
        stream->is_ending = true;
        irr_cutter_finish(stream->cutter);
        irr_cutter_free(stream->cutter);
        free(stream);
        room->streams[seat] = NULL;
    }
    for (int other = 0; other < IRRELAY_MAX_SEATS; other++) {
        if (room->streams[other]) {
            room->streams[other]->playouts[seat] = (irr_playout_t){0};
        }
    }
}

const irr_protocol_t *stream_protocol(const room_t *room, int seat)
{
    return room->streams[seat] ? irr_cutter_protocol(room->streams[seat]->cutter) : NULL;
}
