/* The stand-in's state. stand_in.c notes what has happened, and exchange.c acts on it.
 *
 * The opening hello is the one safe place to wait. Until the first block after it, a console has
 * revealed nothing and shows no error if its partner goes dark. So there it can be paused, saved
 * for a rewind, or left alone and called again later.
 */
#pragma once

#include "proto/protocols/mystery_gift/languages.h"
#include "proto/protocols/mystery_gift/message.h"
#include "proto/protocols/mystery_gift/outcome.h"
#include "proto/protocols/mystery_gift/plan.h"
#include "proto/protocols/mystery_gift/reader.h"

typedef enum {
    IRR_GIFT_IDLE,
    IRR_GIFT_CALLING,
    IRR_GIFT_OPENED,       /* just after the opening hello; paused, if it lasts */
    IRR_GIFT_WAITING_DARK, /* the console listens, and we stay dark until there is something to do
                            */
    IRR_GIFT_MARKING,      /* before looking ahead */
    IRR_GIFT_REWINDING,    /* after it */
    IRR_GIFT_PASSING,
    IRR_GIFT_AWAITING_REGION, /* our guess was wrong, and the partner is about to know better */
} irr_gift_phase_t;

typedef struct {
    irr_port_t *port;
    irr_gift_reader_t reader;
    bool partner_prefers_slow;
    const char *explanation; /* of the plan, as last given to the user */
    /* The partner's next HERE, which came while we were still finishing; its flags. */
    bool has_next;
    uint8_t next_flags;
    irr_gift_last_t last_gift;
    irr_gift_languages_t languages;

    irr_gift_exchange_t exchange;
    irr_gift_phase_t phase;
    bool sending; /* a sensor may see the LED beside it, so light means nothing */
    bool starts;  /* the opening call was ours */
    bool marked;
    bool has_guessed_again; /* at the language, in the first of two passes */
    bool is_polling;        /* we call only to see that the console still listens */
    int64_t edge_ns;        /* the end of our last call, or of the opening hello */
    int64_t quiet_until_ns; /* until then we neither call nor answer calls */
    int64_t prompt_ns;      /* when to ask the user to open the gift screen */
    int64_t give_up_ns;     /* on calling, or on the partner */
    irr_gift_task_t task;   /* of the pass */
    irr_gift_pass_t pass;
    irr_gift_offer_t dummy;
} irr_gift_stand_in_t;

/* Does all that can be done now, and sets the pace and the timer. Every call ends with this. */
void irr_gift_advance(irr_gift_stand_in_t *self);

/* Our last train has ended. */
void irr_gift_sent(irr_gift_stand_in_t *self);
/* Takes the flags of the partner's HERE. */
void irr_gift_found_partner(irr_gift_stand_in_t *self, uint8_t flags);
/* The console is just after the opening hello, which ended at `edge_ns`. */
void irr_gift_begin_pass(irr_gift_stand_in_t *self, irr_gift_task_t task);
/* Fails the exchange with a sentence in two parts. */
void irr_gift_fail(irr_gift_stand_in_t *self, const char *what, const char *why);
/* Forgets the exchange. */
void irr_gift_become_idle(irr_gift_stand_in_t *self);
/* Drops whatever the reader has half read. */
void irr_gift_reset_reader(irr_gift_stand_in_t *self);
