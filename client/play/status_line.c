/* The two lines under the picture: who is in the room, and what is happening. */
#include "client/play/session.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define LINE_BYTES NOTICE_BYTES
/* An exchange is made of short waits, which would only flicker. */
#define WAIT_WORTH_SHOWING_NS (100 * IRR_MS)

IRR_PRINTF(2, 3) static void append(char line[LINE_BYTES], const char *format, ...)
{
    size_t length = strlen(line);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line + length, LINE_BYTES - length, format, arguments);
    va_end(arguments);
}

static void append_names(char line[LINE_BYTES], const char *lead, const irrelay_client_t *client,
                         uint32_t seats)
{
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const irrelay_seat_t *seat = irrelay_seat(client, index);
        if (!seat || !(seats >> index & 1)) {
            continue;
        }
        if (seat->name[0]) {
            append(line, "%s%s", lead, seat->name);
        } else {
            append(line, "%sseat %c", lead, irr_side_letter(index));
        }
        append(line, "%s", seat->offline ? " (offline)" : "");
        lead = ", ";
    }
}

static void describe_room(session_t *session, char line[LINE_BYTES])
{
    irrelay_client_t *client = irrelay_endpoint_client(session->endpoint);
    if (!client) {
        append(line, "playing alone");
        return;
    }
    if (session->status->state != IRRELAY_STATE_JOINED) {
        append(line, "%s to the relay", session->has_joined ? "reconnecting" : "connecting");
        return;
    }
    const irrelay_room_t *room = irrelay_room(client);
    uint32_t others = room->seats & ~(1U << room->seat);
    append(line, others ? "" : "nobody else is here yet");
    append_names(line, "with ", client, others);
    if (others) {
        irrelay_link_t link = session->status->link;
        append(line, " | %s", link == IRRELAY_LINK_NONE ? "no link" : irrelay_link_name(link));
    }
    const irrelay_stats_t *stats = irrelay_stats(client);
    if (stats->samples > 0) {
        append(line, " | relay %d ms", (int)(stats->round_trip_ns / IRR_MS));
    }
    if (room->watchers > 0) {
        append(line, " | %u watching", room->watchers);
    }
}

/* What still holds after its notice has gone, or NULL. */
static const char *lasting_mirror_news(const session_t *session)
{
    if (session->status->must_not_save) {
        return "nothing is being saved; quit and start again";
    }
    switch (session->status->mirror) {
    case IRRELAY_MIRROR_NEEDS_GAME:
        return "the mirror link needs a partner's ROM; give it with --partner-rom";
    case IRRELAY_MIRROR_NEEDS_RESTART:
        return "save your game, and press Ctrl+R to restart it on the mirror link";
    case IRRELAY_MIRROR_RUNNING_ON:
        return "the games are running on with no buttons";
    default:
        return NULL;
    }
}

static void describe_moment(session_t *session, char line[LINE_BYTES])
{
    int64_t now_ns = irrelay_now_ns();
    const irrelay_endpoint_status_t *status = session->status;
    const irrelay_client_t *client = irrelay_endpoint_client(session->endpoint);
    if (!status->waiting_for) {
        session->not_waiting_ns = now_ns;
    }
    if (status->is_paused) {
        append(line, "paused");
    } else if (client && now_ns - session->not_waiting_ns > WAIT_WORTH_SHOWING_NS) {
        append_names(line, "waiting for ", client, status->waiting_for);
    }
    const char *lasting_news = lasting_mirror_news(session);
    if (now_ns < session->notice.until_ns) {
        append(line, "%s%s", line[0] ? " | " : "", session->notice.text);
    } else if (!line[0] && lasting_news) {
        append(line, "%s", lasting_news);
    } else if (client && !line[0]) {
        /* With company and still no link, the relay has said why. */
        const irrelay_room_t *room = irrelay_room(client);
        if (room->link == IRRELAY_LINK_NONE && __builtin_popcount(room->seats) > 1) {
            append(line, "%s", room->reason);
        }
    }
}

void session_show_status(session_t *session)
{
    char room[LINE_BYTES] = "", moment[LINE_BYTES] = "";
    describe_room(session, room);
    describe_moment(session, moment);
    window_show(session->window, room, moment);
}
