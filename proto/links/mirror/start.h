/* How the seats agree to start. Each names its game and says whether it is ready, and sends its
 * setup, which holds its save, only once all of them are. */
#pragma once

#include "proto/links/mirror/company.h"
#include "proto/links/mirror/message.h"

typedef struct {
    bool has_named_game;
    irr_mirror_game_t game;
    uint8_t readiness, told_readiness; /* the second is what our user has last heard */
    size_t received_bytes;             /* of its setup */
} irr_mirror_starter_t;

/* Set `host` in a zeroed one. The arrays are by seat. */
typedef struct {
    irr_link_host_t *host;
    irr_mirror_starter_t starters[IRRELAY_MAX_SEATS];
    irr_mirror_setup_t setups[IRRELAY_MAX_SEATS];
    int64_t began_ns; /* when we began to wait for the partners' games, or for their setups */
    bool has_refused; /* for as long as these seats stay */
} irr_mirror_start_t;

/* Forgets all that has been said, and frees the setups. */
void irr_mirror_start_reset(irr_mirror_start_t *start);
/* Takes a partner's GAME, READINESS or SETUP. */
void irr_mirror_start_take(irr_mirror_start_t *start, int seat,
                           const irr_mirror_message_t *message);
void irr_mirror_start_take_garbled(irr_mirror_start_t *start, int seat);
/* We take no part, and tell the others so. Our user has been told why. */
void irr_mirror_start_refuse(irr_mirror_start_t *start);
/* Sends what is due, and sets the host's status. Returns true once every setup is here. */
bool irr_mirror_start_advance(irr_mirror_start_t *start, int64_t now_ns);
/* Whether our console has to stand still, because it is about to be restarted. */
bool irr_mirror_start_holds_console(const irr_mirror_start_t *start, int64_t now_ns);
