#include "proto/protocols/pokemon_gba/connection.h"

/* A step in the room takes 16 rounds, and the idle keys after it only repeat that nothing happens.
 * If they were all sent, one would arrive for each that leaves, and a backlog would never drain. */
#define MAX_IDLE_KEYS 20
/* A game needs this long after a block to get ready for the next. If the request comes sooner, it
 * drops that block and reads each later one as the one before. */
#define ROUNDS_BEFORE_REQUEST 14

/* The games reach the deciding barrier within 30 rounds of each other. */
#define ROUNDS_BEFORE_PAUSE 180
#define ROUNDS_BEFORE_WITHDRAWING 1800

#define PARTNER_DID_NOT_SAVE \
    "Only one game saved the trade. Its player can undo it with the save from before the trade."

void irr_gen3_send(irr_port_t *port, const irr_gen3_message_t *message)
{
    uint8_t data[IRR_GEN3_MAX_MESSAGE_BYTES];
    irr_port_send(port, data, irr_gen3_write_message(message, data));
}

/* ---- Giving the partner's commands ---- */

static bool is_deciding_barrier(const irr_gen3_connection_t *connection,
                                const irr_gen3_sender_t *sender, const irr_gen3_command_t *command)
{
    return connection->own.player.link_type == IRR_GEN3_LINK_TRADE &&
           command->words[0] == IRR_GEN3_BARRIER &&
           sender->barriers + 1 == IRR_GEN3_DECIDING_BARRIER;
}

static bool is_due(const irr_gen3_connection_t *connection, const irr_gen3_message_t *message)
{
    if (message->command.words[0] == IRR_GEN3_REQUEST_BLOCKS &&
        connection->blockless_rounds < ROUNDS_BEFORE_REQUEST) {
        return false;
    }
    /* Only the referee's word lets the console through. Until our console has said which scene it
     * is in, any barrier could be that one. */
    bool is_barrier = message->command.words[0] == IRR_GEN3_BARRIER;
    if ((is_barrier && connection->own.blocks == 0) ||
        is_deciding_barrier(connection, &connection->partner, &message->command)) {
        return false;
    }
    return connection->ungiven_rounds >= message->pause_rounds;
}

irr_gen3_command_t irr_gen3_next_command(irr_gen3_connection_t *connection, irr_port_t *port,
                                         irr_gen3_inbox_t *inbox)
{
    const irr_gen3_message_t *message = inbox ? irr_gen3_inbox_first(inbox) : NULL;
    if (connection->commit == IRR_GEN3_COMMIT_GRANTED) {
        connection->commit = IRR_GEN3_COMMIT_RELEASED;
        /* The partner's own barrier came before the referee's word, unless the link was lost. */
        if (message && is_deciding_barrier(connection, &connection->partner, &message->command)) {
            irr_gen3_inbox_drop_first(inbox);
        }
        return (irr_gen3_command_t){{IRR_GEN3_BARRIER}};
    }
    if (message && message->kind != IRR_GEN3_MESSAGE_COMMAND) {
        irr_port_fail(port, IRR_GEN3_CONSOLE_LEFT);
    } else if (message && is_due(connection, message)) {
        irr_gen3_command_t command = message->command;
        irr_gen3_inbox_drop_first(inbox);
        return command;
    }
    return (irr_gen3_command_t){{0}};
}

/* ---- Sending the console's ---- */

static void send_command(irr_gen3_connection_t *connection, irr_port_t *port,
                         const irr_gen3_command_t *command)
{
    if (command->words[0] != 0) {
        bool is_idle = command->words[0] == IRR_GEN3_KEY && command->words[1] == IRR_GEN3_KEY_NONE;
        connection->idle_keys = is_idle ? connection->idle_keys + 1 : 0;
    }
    if (command->words[0] == 0 || connection->idle_keys > MAX_IDLE_KEYS) {
        connection->unsent_rounds++;
        return;
    }
    uint8_t pause_rounds = (uint8_t)irr_min(connection->unsent_rounds, IRR_GEN3_MAX_PAUSE_ROUNDS);
    irr_gen3_send(port, &(irr_gen3_message_t){IRR_GEN3_MESSAGE_COMMAND, pause_rounds, *command});
    connection->unsent_rounds = 0;
}

/* The game waits at a barrier for as long as it takes, and looks at no key. A pause hands the wait
 * to the endpoint, which knows how the lines are and how patient its user is. */
static void await_commit(irr_gen3_connection_t *connection, irr_port_t *port)
{
    connection->waited_rounds++;
    if (connection->waited_rounds == ROUNDS_BEFORE_PAUSE) {
        irr_port_pace(port, IRR_PACE_PAUSED);
    } else if (connection->waited_rounds == ROUNDS_BEFORE_WITHDRAWING) {
        irr_port_withdraw(port, "One side was kept waiting for too long. Nothing was traded.");
    }
}

static void follow_trade(irr_gen3_connection_t *connection, irr_port_t *port)
{
    const irr_gen3_sender_t *own = &connection->own;
    if (connection->commit == IRR_GEN3_COMMIT_AWAITED) {
        await_commit(connection, port);
    } else if (connection->commit == IRR_GEN3_COMMIT_RELEASED &&
               own->barriers > IRR_GEN3_DECIDING_BARRIER) {
        connection->commit = IRR_GEN3_COMMIT_DONE;
        irr_port_say(port, "The trade is saved.");
        irr_port_finished(port, PARTNER_DID_NOT_SAVE);
    } else if (connection->commit == IRR_GEN3_COMMIT_NONE && irr_gen3_has_reached_commit(own)) {
        connection->commit = IRR_GEN3_COMMIT_AWAITED;
        irr_port_ready(port);
    } else if (connection->commit == IRR_GEN3_COMMIT_NONE &&
               own->player.link_type == IRR_GEN3_LINK_TRADE) {
        irr_port_began(port, port->now_ns);
    }
}

void irr_gen3_end_round(irr_gen3_connection_t *connection, irr_port_t *port,
                        const irr_gen3_command_t *own, const irr_gen3_command_t *partner)
{
    bool has_part =
        own->words[0] == IRR_GEN3_BLOCK_PART || partner->words[0] == IRR_GEN3_BLOCK_PART;
    connection->blockless_rounds = has_part ? 0 : connection->blockless_rounds + 1;
    connection->ungiven_rounds = partner->words[0] ? 0 : connection->ungiven_rounds + 1;
    irr_gen3_sender_take(&connection->partner, partner);
    irr_gen3_sender_take(&connection->own, own);
    send_command(connection, port, own);
    follow_trade(connection, port);
}

void irr_gen3_end_round_alone(irr_gen3_connection_t *connection, irr_port_t *port,
                              const irr_gen3_command_t *own)
{
    irr_gen3_sender_take(&connection->own, own);
    follow_trade(connection, port);
}
