#include "server/room/warnings.h"

#include "proto/protocols/detector.h"
#include "server/room/link.h"
#include "server/room/member.h"

#include <stdlib.h>

/* For one seat's TRACEs. */
typedef struct {
    irr_detector_t *detector; /* NULL until the first edge */
    int64_t until_ns;
} trace_t;

struct listening {
    trace_t traces[IRRELAY_MAX_SEATS];
};

static void stop_listening(room_t *room)
{
    for (int seat = 0; room->listening && seat < IRRELAY_MAX_SEATS; seat++) {
        irr_detector_free(room->listening->traces[seat].detector);
    }
    free(room->listening);
    room->listening = NULL;
}

static const irr_protocol_t *harmable_protocol_named(const room_t *room)
{
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        const member_t *member = room->seats[seat];
        const irr_protocol_t *named = member ? irr_protocol_named(member->endpoint.protocol) : NULL;
        if (named && named->needs_guard) {
            return named;
        }
    }
    return NULL;
}

/* Returns whether a seat may need a warning later. */
static bool warn_seats(room_t *room, const irr_protocol_t *in_room)
{
    const irr_link_t *link = irr_link_with_id(room->link);
    bool may_need_more = false;
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        member_t *member = room->seats[seat];
        if (!member) {
            continue;
        }
        irr_reason_t sentence;
        irr_warning_t warning = irr_warning_for(link, &member->endpoint, in_room, &sentence);
        if (warning > member->warning) {
            member->warning = warning;
            member_notice(member, IRRELAY_OK, "%s", sentence.text);
        }
        may_need_more |= member->warning < IRR_WARNING_SPECIFIC &&
                         irr_warning_is_needed(link, &member->endpoint);
    }
    return may_need_more;
}

void warnings_update(room_t *room)
{
    stop_listening(room);
    if (warn_seats(room, harmable_protocol_named(room))) {
        room->listening = calloc(1, sizeof *room->listening);
    }
}

static void hear(room_t *room, const irr_protocol_t *protocol)
{
    if (protocol && protocol->needs_guard) {
        warn_seats(room, protocol);
        stop_listening(room);
    }
}

void warnings_hear_signal(const member_t *from)
{
    hear(from->room, link_protocol_of(from->room, from->seat));
}

void warnings_hear_trace(const member_t *from, const irr_span_t *span)
{
    trace_t *trace = &from->room->listening->traces[from->seat];
    if (!span->edges) {
        return;
    }
    /* A TRACE may go back in time, but a detector cannot. */
    if (irr_span_start(span) < trace->until_ns) {
        irr_detector_free(trace->detector);
        trace->detector = NULL;
    }
    trace->until_ns = span->until_ns;
    if (!trace->detector && span->count > 0) {
        trace->detector = irr_detector_new(from->rooms->runtime->profile);
    }
    if (trace->detector) {
        hear(from->room,
             irr_detector_listen(trace->detector, span->edges, span->count, span->until_ns));
    }
}
