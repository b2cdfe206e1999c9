/* What a stand-in knows of the two games' regions, and how it finds out.
 *
 * Our console's region comes from its cartridge's header, and the console's own word replaces that.
 * Without either, the partner's region is the one to try, since no other can end in a gift.
 */
#pragma once

#include "proto/protocols/mystery_gift/plan.h"

/* It lasts from one exchange to the next. */
typedef struct {
    uint8_t own, partner;             /* either may be unknown */
    bool partner_tells;               /* its region, which the stand-in of release 0.1.0 does not */
    const irr_gift_layout_t *refused; /* whose question our console did not accept last */
} irr_gift_languages_t;

/* Tells the partner our region, even if it is unknown, which shows that we will tell it later. */
void irr_gift_languages_announce(const irr_gift_languages_t *languages, irr_port_t *port);
/* Takes the partner's, and warns our user if the games will refuse each other. */
void irr_gift_languages_hear(irr_gift_languages_t *languages, irr_port_t *port, uint8_t region);

/* Whether the games differ so much that no pass is worth an error on their screens. */
bool irr_gift_languages_exclude_gift(const irr_gift_languages_t *languages,
                                     const irr_gift_exchange_t *exchange);
/* Fails the exchange, because the games are in different languages. */
void irr_gift_languages_fail(const irr_gift_languages_t *languages, irr_port_t *port);

/* Between two paused consoles of unknown regions, the first to call reveals its question. The other
 * side then asks that question, and passes the answer back. This says whether we are that side. */
bool irr_gift_languages_follow_partner(const irr_gift_languages_t *languages,
                                       const irr_gift_exchange_t *exchange, const irr_port_t *port);

/* Gives a pass the region to go by. */
void irr_gift_languages_advise(const irr_gift_languages_t *languages,
                               const irr_gift_exchange_t *exchange, irr_gift_pass_t *pass);
/* Notes what the console has revealed in a pass, and tells the partner. */
void irr_gift_languages_learn(irr_gift_languages_t *languages, irr_gift_exchange_t *exchange,
                              const irr_gift_pass_t *pass);
/* Takes a pass that has ended. If a wrong region may have ended it, prepares to try another, and
 * returns a sentence for both users, without its full stop. Otherwise returns NULL. */
const char *irr_gift_languages_doubt(irr_gift_languages_t *languages, const irr_gift_pass_t *pass);
