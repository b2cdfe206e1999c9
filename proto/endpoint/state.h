/* The inside of an endpoint. */
#pragma once

#include "proto/endpoint/endpoint.h"
#include "proto/links/trace.h"

/* How the room's link has served the game since these seats came together. */
typedef struct {
    int64_t sampled_ns, committed_ns; /* the wall's time and the console's, at the last sample */
    uint64_t rollbacks, lost_serial_words;
    irrelay_mirror_state_t told; /* the last that the user has heard of */
} irr_suggestion_t;

struct irrelay_endpoint {
    irr_link_host_t host; /* first, so that it leads back to the endpoint */
    irr_platform_t platform;
    irrelay_client_t *client; /* kept until the end; the host lets go of it when it closes */
    void (*event)(void *user, const irrelay_event_t *event);
    uint32_t seats_wanted;
    irrelay_link_t link_wanted; /* that our user insists on */

    const irr_link_t *link;                /* that the console is on; NULL while it is alone */
    const irr_link_endpoint_class_t *half; /* NULL once the console has been stopped for good */
    void *self;                            /* the half's */
    const irr_link_t *next_link;           /* that the room is on, unless we refuse it */
    irr_suggestion_t suggestion;
    irr_trace_t gate_trace; /* while the console is alone */

    char names[IRRELAY_MAX_SEATS][sizeof((irr_endpoint_info_t *)0)->name]; /* who was last here */
    int64_t finish_by_ns; /* while the status `is_finishing` */
    bool has_said_goodbye;
    bool has_told_of_trust, has_trust_changed, has_link_changed, has_warned_of_link;
    int64_t stepped_ns, reported_ns;
};

/* alone.c: the half for a console that is on no link. */
extern const irr_link_endpoint_class_t irr_alone_endpoint_half;

/* endpoint.c: stops the console at once, whatever its link is doing, and begins to say goodbye. */
void irr_endpoint_stop_console(irrelay_endpoint_t *endpoint);

/* linking.c: which link the console is on. */
void irr_endpoint_change_link(irrelay_endpoint_t *endpoint, const irr_link_t *link);
void irr_endpoint_close_link(irrelay_endpoint_t *endpoint);
/* Gives the event to the link, and follows the room's choice if that has changed. */
void irr_endpoint_follow_room(irrelay_endpoint_t *endpoint, const irrelay_event_t *event);
/* Replaces a link that has finished, or that has turned out to need a guard that it lacks. */
void irr_endpoint_review_link(irrelay_endpoint_t *endpoint);

/* trust.c: whether the guard may be left out. */
/* Whether this link would let a partner harm the game without its user's consent. */
bool irr_endpoint_needs_trust(const irrelay_endpoint_t *endpoint, const irr_link_t *link);
/* Whether our user has asked for this link and gives trust. */
bool irr_endpoint_has_consent(const irrelay_endpoint_t *endpoint, irrelay_link_t link);
/* Sets the status's `asks_for_trust`, and tells the user when it becomes true. */
void irr_endpoint_review_trust(irrelay_endpoint_t *endpoint);

/* suggestion.c: tells the user when a partner asks for the mirror link, or the game needs it. */
void irr_endpoint_suggest_mirror(irrelay_endpoint_t *endpoint, int64_t now_ns);
