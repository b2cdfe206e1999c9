/* The stand-in's part in one connection, a round at a time: which of the console's commands are
 * sent, when it is given the partner's, and the commit. */
#pragma once

#include "proto/protocols/pokemon_gba/inbox.h"
#include "proto/protocols/pokemon_gba/sender.h"
#include "proto/stand_in/stand_in.h"

#define IRR_GEN3_CONSOLE_LEFT "One of the games left the link."

typedef enum {
    IRR_GEN3_COMMIT_NONE,
    IRR_GEN3_COMMIT_AWAITED,  /* the console waits at the deciding barrier */
    IRR_GEN3_COMMIT_GRANTED,  /* both do, and ours is to be let through */
    IRR_GEN3_COMMIT_RELEASED, /* it has been, and is writing the last byte of its save */
    IRR_GEN3_COMMIT_DONE,
} irr_gen3_commit_t;

/* Zeroed, it has just begun. */
typedef struct {
    irr_gen3_sender_t own, partner; /* as far as their commands have been on the cable */
    irr_gen3_commit_t commit;
    /* Rounds since a command was sent, since one was given, and since any part of a block. */
    unsigned unsent_rounds, ungiven_rounds, blockless_rounds;
    unsigned idle_keys;     /* in a row, from the console */
    unsigned waited_rounds; /* for the word to commit */
} irr_gen3_connection_t;

void irr_gen3_send(irr_port_t *port, const irr_gen3_message_t *message);
/* Takes the partner's command for the next round. It is empty if none is due. Ask again only once
 * the round with that command has ended. `inbox` is NULL once the link is lost. */
irr_gen3_command_t irr_gen3_next_command(irr_gen3_connection_t *connection, irr_port_t *port,
                                         irr_gen3_inbox_t *inbox);
/* A round has ended, with these commands on the cable. */
void irr_gen3_end_round(irr_gen3_connection_t *connection, irr_port_t *port,
                        const irr_gen3_command_t *own, const irr_gen3_command_t *partner);
/* The same after the link was lost, for a console that is finishing. Nothing is sent. */
void irr_gen3_end_round_alone(irr_gen3_connection_t *connection, irr_port_t *port,
                              const irr_gen3_command_t *own);

/* Whether the console has been promised a commit, and has yet to show that it has saved. */
static inline bool irr_gen3_is_finishing(const irr_gen3_connection_t *connection)
{
    return connection->commit == IRR_GEN3_COMMIT_GRANTED ||
           connection->commit == IRR_GEN3_COMMIT_RELEASED;
}
