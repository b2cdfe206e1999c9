/* The inside of a driver, shared by its host's half (driver.c) and its stand-in's half (port.c). */
#pragma once

#include "proto/stand_in/driver.h"
#include "proto/stand_in/envelope.h"
#include "proto/stand_in/reflex.h"

struct irr_driver {
    irr_port_t port; /* first, so that a port leads back to its driver */
    irr_driver_config_t config;
    const irr_stand_in_class_t *stand_in; /* NULL until the first link */
    void *state, *guard;
    irr_reflex_t reflex; /* with remote reflexes, only its queue is used */

    /* The round machine, unless a dongle runs it, and its timing as a parent. */
    irr_rounds_t rounds;
    bool is_plugged;
    int64_t period_ns, gap_ns;
    int64_t round_ns, transfer_ns; /* when the next transfer's round begins, and that transfer */

    int64_t wake_ns;
    irr_pace_t pace;
    irr_request_t request;
    uint32_t partner_progress;
    uint8_t generation, attempt;
    bool sees_light, exchanging;
    bool ready;                  /* and not yet told to commit */
    bool may_finish;             /* told to commit, so that a failure no longer ends the exchange */
    bool holds_input;            /* for the present exchange */
    int64_t input_held_until_ns; /* for the last, until the game has saved it */
    const char *if_alone;        /* from irr_port_finished(), until it is said or outdated */
    bool partner_is_unfinished;  /* it has said so of the present exchange, or of the last */
    /* Calls into the stand-in that have to wait until its present call has returned. */
    bool missed_is_due, abandon_is_due;
};

void irr_driver_post(irr_driver_t *driver, uint8_t kind, const void *body, size_t size);
/* Ends the present attempt here, and tells our user why unless that is NULL. */
void irr_driver_end_attempt(irr_driver_t *driver, irr_abandon_reason_t reason, const char *why);
/* Tells both users if it is now certain that our console finished and the partner's did not. */
void irr_driver_tell_if_alone(irr_driver_t *driver);
