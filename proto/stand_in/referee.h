/* The server's part of the stand-in link for one pair: both guards, the protocol's referee,
 * failing and committing. Make a new one whenever the link begins afresh. */
#pragma once

#include "proto/stand_in/stand_in.h"

typedef struct {
    const irr_stand_in_class_t *stand_in;
    const char *protocol;  /* the name that units carry */
    uint32_t abilities[2]; /* of sides 0 and 1 */
    uint8_t seats[2];      /* what their units are labelled with */
    /* Sends bytes to a side on IRRELAY_CHANNEL_STAND_IN. */
    void (*send)(void *user, int side, const uint8_t *data, size_t size);
    /* A unit for watchers; may be NULL. Besides the protocol's own there are the kinds "commit",
     * "failure" and "refusal". */
    void (*show)(void *user, const irr_unit_t *unit);
    void *user;
} irr_referee_config_t;

/* Allocates all that it will ever need. NULL if memory ran out. */
irr_referee_t *irr_referee_new(const irr_referee_config_t *config);
void irr_referee_free(irr_referee_t *referee);

/* Takes any bytes that a side sent. Returns 0, or IRRELAY_ERROR_MALFORMED if they are no envelope.
 * The time is only used for units. */
int irr_referee_receive(irr_referee_t *referee, int64_t now_ns, int side, const uint8_t *data,
                        size_t size);
/* Nobody is told to commit while a side's line is down. Both start online. */
void irr_referee_set_online(irr_referee_t *referee, int64_t now_ns, int side, bool online);
