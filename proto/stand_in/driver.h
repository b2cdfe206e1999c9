/* An endpoint's part of the stand-in link: a stand-in, its guard and a reflex machine as one.
 *
 * An emulator calls irr_driver_light() when its console switches the LED, and
 * irr_driver_advance() before the console reads its sensor and at least once a video frame. After
 * either it obeys irr_driver_pace() and irr_driver_request(), within 100 µs of the console's time.
 * A host with a dongle also moves steps and reports between it and the driver.
 *
 * Times are the console's and never go back: after a rewind, the host adds the time undone.
 * Callbacks must not call the driver.
 */
#pragma once

#include "proto/stand_in/stand_in.h"

typedef struct irr_driver irr_driver_t;

typedef struct {
    uint32_t abilities; /* IRRELAY_CAN_PAUSE, _REWIND (irr_driver_request()) and _TRUST */
    uint32_t options;   /* irr_stand_in_option_t bits */
    const irr_profile_t *profile;
    bool remote_reflexes; /* a dongle runs the steps */
    int64_t reaction_ns;  /* the longest trip from its sensor to here and back to its LED */

    /* Sends bytes on IRRELAY_CHANNEL_STAND_IN. The other callbacks may be NULL. */
    void (*send)(void *user, const uint8_t *data, size_t size);
    /* The light that the console should see. Not called with remote reflexes. */
    void (*led)(void *user, int64_t time_ns, bool on);
    void (*say)(void *user, const char *sentence);
    /* BEGAN, at the time of the first edge, is followed by one of the other two. */
    void (*exchange)(void *user, irr_exchange_event_t event, int64_t time_ns);
    void *user;
    bool can_hold_input; /* the host obeys irr_driver_holds_input() */
    uint8_t game_region; /* for the port */
    /* With remote reflexes: a transfer that the dongle has reported. */
    void (*transferred)(void *user, int64_t time_ns, const irr_round_transfer_t *transfer);
} irr_driver_config_t;

/* Starts with no stand-in. NULL if memory ran out. */
irr_driver_t *irr_driver_new(const irr_driver_config_t *config);
void irr_driver_free(irr_driver_t *driver);

/* Before irr_driver_link(): whether our console is the parent, should the stand-in be for a cable.
 * A change ends such a stand-in at once. */
void irr_driver_set_parent(irr_driver_t *driver, bool is_parent);
/* The link began afresh, with this stand-in and a partner. Returns 0 or IRRELAY_ERROR_NO_MEMORY. */
int irr_driver_link(irr_driver_t *driver, const irr_stand_in_class_t *stand_in,
                    uint32_t partner_abilities);
/* The partner or the relay is gone, or the room has another link. Keep driving: the stand-in
 * finishes what was committed, leads its console out of anything else, and then stays dark. */
void irr_driver_unlink(irr_driver_t *driver);
/* Fails the exchange, if there is one, with a sentence for both users: for a host whose user will
 * not wait any longer, or whose dongle was unplugged. */
void irr_driver_cancel(irr_driver_t *driver, const char *why);
/* The same, but it never leaves the partner to finish alone. Once we have said that we are ready
 * the referee decides, and the exchange goes on until its answer comes. After the word to commit
 * this does nothing. The referee of release 0.1.0 does not answer. */
void irr_driver_withdraw(irr_driver_t *driver, const char *why);
/* Takes any bytes from IRRELAY_CHANNEL_STAND_IN. */
void irr_driver_receive(irr_driver_t *driver, const uint8_t *data, size_t size);
/* Tells the partner that our console is still working through the exchange. */
void irr_driver_send_progress(irr_driver_t *driver);
/* How often the partner has said the same, or has shown it by a message. */
uint32_t irr_driver_partner_progress(const irr_driver_t *driver);

/* The console's LED changed. This advances to `time_ns` first. */
void irr_driver_light(irr_driver_t *driver, int64_t time_ns, bool on);
/* Without remote reflexes: a Multi16 transfer with this word of the console's. This advances to
 * `time_ns` first, and returns the stand-in's word. */
uint16_t irr_driver_transfer(irr_driver_t *driver, int64_t time_ns, uint16_t console_word);
/* Beside a cable's child: when the host is to make the next transfer, or IRR_NEVER. */
int64_t irr_driver_next_transfer_ns(const irr_driver_t *driver);
/* The console's time has reached `time_ns`, and all its light before that has been told. */
void irr_driver_advance(irr_driver_t *driver, int64_t time_ns);
/* When advancing next does something, or IRR_NEVER. Until then it costs almost nothing. */
int64_t irr_driver_next_ns(const irr_driver_t *driver);

irr_pace_t irr_driver_pace(const irr_driver_t *driver);
/* What the host is to do to its console, also while paused, before it calls irr_driver_grant(). */
irr_request_t irr_driver_request(const irr_driver_t *driver);
void irr_driver_grant(irr_driver_t *driver);
/* Whether an exchange has begun and not yet ended. */
bool irr_driver_exchanging(const irr_driver_t *driver);
/* Whether we have said that we are ready, and await the word to commit. */
bool irr_driver_is_ready(const irr_driver_t *driver);
/* Whether we have been told to commit, and the console is on its way there. */
bool irr_driver_is_finishing(const irr_driver_t *driver);
/* Whether the game must see no keys in the video frame that is about to begin. */
bool irr_driver_holds_input(const irr_driver_t *driver);
/* The running stand-in's state, for a host that brought its own class. */
void *irr_driver_state(irr_driver_t *driver);

/* With remote reflexes: the steps to send to the dongle, which the host pops as there is room. A
 * CLEAR is always first in the queue, and is sent even if the dongle is full. */
irr_steps_t *irr_driver_steps(irr_driver_t *driver);
/* With remote reflexes: what the dongle reported. This advances to its time first. */
void irr_driver_report(irr_driver_t *driver, const irr_step_report_t *report);
