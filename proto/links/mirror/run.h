/* One run of the mirror link, from switching the consoles on to unplugging them. */
#pragma once

#include "proto/links/mirror/company.h"
#include "proto/links/mirror/message.h"

typedef struct irr_mirror_run irr_mirror_run_t;

/* Returns NULL, having said why. Our own console has then not been restarted. */
irr_mirror_run_t *irr_mirror_run_new(irr_link_host_t *host,
                                     const irr_mirror_setup_t setups[IRRELAY_MAX_SEATS]);
/* Leaves our console unplugged, with every frame committed. `run` may be NULL. */
void irr_mirror_run_free(irr_mirror_run_t *run);

/* Takes a BUTTONS or a STOP, in the relay's order. */
void irr_mirror_run_take(irr_mirror_run_t *run, int seat, const irr_mirror_message_t *message);
void irr_mirror_run_take_garbled(irr_mirror_run_t *run, int seat);
/* Asks the relay to end the order of inputs. The consoles stand still until it has. */
void irr_mirror_run_ask_to_stop(irr_mirror_run_t *run, irr_mirror_cause_t cause);
/* No more input will come from the relay. */
void irr_mirror_run_end_order(irr_mirror_run_t *run);

/* Does a few ticks' work at most, and returns when to be called again. */
int64_t irr_mirror_run_advance(irr_mirror_run_t *run, int64_t now_ns);
bool irr_mirror_run_is_over(const irr_mirror_run_t *run);
