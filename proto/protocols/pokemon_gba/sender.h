/* Follows what one console sends during one connection. Block data can look like anything, so a
 * block is known only by its link type and by how many came before it. */
#pragma once

#include "proto/protocols/pokemon_gba/records.h"

/* The games' own buffer. Of a longer block, only this much is kept. */
#define IRR_GEN3_MAX_BLOCK_BYTES 256

typedef enum {
    IRR_GEN3_BLOCK_OTHER, /* of a battle, another room, or no game at all */
    IRR_GEN3_BLOCK_PLAYER,
    IRR_GEN3_BLOCK_CARD,
    IRR_GEN3_BLOCK_PARTY, /* two of its Pokémon */
    IRR_GEN3_BLOCK_MAIL,
    IRR_GEN3_BLOCK_RIBBONS,
    IRR_GEN3_BLOCK_CHOICE,
} irr_gen3_block_kind_t;

/* Zeroed, it is at the start of a connection. */
typedef struct {
    unsigned blocks, barriers; /* that it has sent whole */
    unsigned requests;         /* for players or for blocks, which only a parent sends */
    bool has_closed;
    irr_gen3_player_t player;
    irr_gen3_pokemon_t party[IRR_GEN3_PARTY_SLOTS];

    /* The block that is being sent, or else the last. */
    bool is_in_block;
    irr_gen3_block_kind_t kind;
    size_t size, filled;
    uint8_t data[IRR_GEN3_MAX_BLOCK_BYTES];
} irr_gen3_sender_t;

/* Takes any command, and returns whether it completes a block. */
bool irr_gen3_sender_take(irr_gen3_sender_t *sender, const irr_gen3_command_t *command);
/* What an honest game's next block is. */
irr_gen3_block_kind_t irr_gen3_due_block(const irr_gen3_sender_t *sender);
/* 0 for IRR_GEN3_BLOCK_OTHER. */
size_t irr_gen3_block_bytes(irr_gen3_block_kind_t kind);
/* After a block of IRR_GEN3_BLOCK_PARTY: the first of the two slots that it filled. */
size_t irr_gen3_latest_slot(const irr_gen3_sender_t *sender);
/* The Pokémon in this slot, or NULL. The games end a party at its first empty slot. */
const irr_gen3_pokemon_t *irr_gen3_party_member(const irr_gen3_sender_t *sender, size_t slot);

static inline bool irr_gen3_has_reached_commit(const irr_gen3_sender_t *sender)
{
    return sender->player.link_type == IRR_GEN3_LINK_TRADE &&
           sender->barriers >= IRR_GEN3_DECIDING_BARRIER;
}
