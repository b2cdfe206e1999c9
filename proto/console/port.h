/* The inside of a console's port, where a link plugs in. */
#pragma once

#include "proto/signal/sensor.h"

/* A line that nothing drives is pulled high. */
#define IRR_SERIAL_IDLE_WORD UINT32_MAX

/* What a link does with the console's signals. It fills in what it carries and leaves the rest
 * NULL, which is darkness and a cable that leads nowhere. The functions are those of the port in
 * irrelay.h. */
typedef struct {
    void *user;
    void (*advance)(void *user, int64_t time_ns);
    void (*led)(void *user, int64_t time_ns, bool on);
    bool (*sense)(void *user, int64_t time_ns);
    int64_t (*next_rise)(void *user, int64_t after_ns, int64_t until_ns);
    bool (*sense_unfaded)(void *user, int64_t time_ns); /* if NULL, `sense` answers */

    bool is_child;
    void (*offer)(void *user, int64_t time_ns, const irrelay_offer_t *offer);
    bool (*others_ready)(void *user, int64_t time_ns);
    /* The transfer arrives filled in as for a console that is alone. */
    void (*start_transfer)(void *user, irrelay_transfer_t *transfer);
    bool (*next_transfer)(void *user, int64_t from_ns, int64_t time_ns,
                          irrelay_transfer_t *transfer);
    /* Sees each transfer that the console starts, and leaves the cable as it is. */
    void (*watch_transfer)(void *user, const irrelay_transfer_t *transfer);

    /* A link fills in all of these or none. */
    void (*serial_offer)(void *user, int64_t time_ns, const irrelay_serial_offer_t *offer);
    uint32_t (*serial_swap)(void *user, int64_t time_ns, uint32_t word);
    bool (*serial_receive)(void *user, int64_t time_ns, uint32_t *word);
    bool (*serial_is_in_low)(void *user, int64_t time_ns);
} irr_wiring_t;

/* What the console shows to the outside. A rewind puts it back. */
typedef struct {
    int64_t time_ns; /* the latest that the console has told */
    bool led;
    irrelay_offer_t offer;
    uint16_t opening_word; /* the first but 0 that it offered in Multi16 mode */
} irr_outputs_t;

struct irrelay_port {
    irr_wiring_t wiring;
    irr_outputs_t outputs;
    int64_t until_ns;
    uint64_t lost_serial_words; /* that the console sent while the cable led nowhere */
};
