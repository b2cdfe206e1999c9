/* Warnings for a seat that names no protocol. The choice of link cannot protect such a seat, and
 * must not refuse it either, since its game may be one that no partner can harm. */
#pragma once

#include "proto/links/link.h"

/* In rising order. A seat is sent each at most once, and none after a higher one. */
typedef enum {
    IRR_WARNING_NONE,
    IRR_WARNING_GENERAL,  /* it runs a game, of which nothing is known */
    IRR_WARNING_SPECIFIC, /* a game that can be harmed is in the room */
} irr_warning_t;

/* Whether only a warning could tell this seat's user of harm on `link`, which may be NULL. */
bool irr_warning_is_needed(const irr_link_t *link, const irr_endpoint_info_t *seat);

/* `in_room` is a protocol that needs the guard, which a seat has named or was heard to speak; or
 * NULL. Unless the result is IRR_WARNING_NONE, `sentence` is for the seat's user. */
irr_warning_t irr_warning_for(const irr_link_t *link, const irr_endpoint_info_t *seat,
                              const irr_protocol_t *in_room, irr_reason_t *sentence);
