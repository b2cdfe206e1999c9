/* What a link's folder offers to the rest of irrelay, and the table of all links. */
#pragma once

#include "proto/protocols/protocol.h"
#include "proto/wire/control.h"

struct irr_link_endpoint_class; /* proto/links/endpoint_half.h */
struct irr_link_relay_class;    /* proto/links/relay_half.h */

/* The `channel` of a link that sends no LINK messages. */
#define IRR_NO_CHANNEL (-1)

/* The seats for which a link is being chosen. There are at least two. */
typedef struct {
    const irr_endpoint_info_t *seats[IRRELAY_MAX_SEATS];
    int count;
    irrelay_link_t wanted;          /* the link that a seat insists on, or IRRELAY_LINK_NONE */
    const char *protocol_name;      /* the first that a seat names, or NULL */
    const irr_protocol_t *protocol; /* the same; NULL also if this build does not know it */
} irr_seating_t;

/* A sentence for the seats' users. */
typedef struct {
    char text[IRR_MAX_REASON + 1];
} irr_reason_t;

typedef struct {
    irrelay_link_t id;
    const char *name; /* on the command line and in JSON: "stand-in" */
    int channel;      /* the irrelay_channel_t of its LINK messages, or IRR_NO_CHANNEL */
    /* It checks what a partner makes a console do, so it needs nobody's trust. */
    bool is_guarded;
    /* It sends the save to the partners, so each seat must insist on it and give trust. */
    bool is_only_by_consent;
    /* It carries one protocol, which the room then names. */
    bool is_for_one_protocol;
    /* Whether these seats can use it. Either way, `reason` says why. */
    bool (*fits)(const irr_seating_t *seating, irr_reason_t *reason);
    const struct irr_link_endpoint_class *endpoint;
    const struct irr_link_relay_class *relay;
} irr_link_t;

/* In order of preference, ended by NULL. The last link fits any seats. */
extern const irr_link_t *const irr_links[];

/* These return NULL if there is none, as for IRRELAY_LINK_NONE. */
const irr_link_t *irr_link_with_id(irrelay_link_t id);
const irr_link_t *irr_link_named(const char *name);

/* Whether a game of this protocol may be on `link` only if its user gives trust. `own_choice` is
 * the link that this same user insists on, or IRRELAY_LINK_NONE. Either pointer may be NULL. */
bool irr_link_needs_trust(const irr_link_t *link, const irr_protocol_t *protocol,
                          irrelay_link_t own_choice);

IRR_PRINTF(2, 3) void irr_reason_set(irr_reason_t *reason, const char *format, ...);

/* A seat that names no medium at all is taken to have any. */
static inline bool irr_seat_has_medium(const irr_endpoint_info_t *seat, irr_medium_t medium)
{
    uint64_t media = seat->abilities & (IRRELAY_CAN_INFRARED | IRRELAY_CAN_MULTI16);
    return !media || media & irr_medium_ability(medium);
}
