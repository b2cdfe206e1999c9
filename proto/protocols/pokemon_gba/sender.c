#include "proto/protocols/pokemon_gba/sender.h"

#include <string.h>

#define POKEMON_PER_BLOCK 2

irr_gen3_block_kind_t irr_gen3_due_block(const irr_gen3_sender_t *sender)
{
    static const irr_gen3_block_kind_t menu[] = {
        IRR_GEN3_BLOCK_PLAYER, IRR_GEN3_BLOCK_PARTY, IRR_GEN3_BLOCK_PARTY,
        IRR_GEN3_BLOCK_PARTY,  IRR_GEN3_BLOCK_MAIL,  IRR_GEN3_BLOCK_RIBBONS,
    };
    if (sender->blocks == 0) {
        return IRR_GEN3_BLOCK_PLAYER;
    }
    switch (sender->player.link_type) {
    case IRR_GEN3_LINK_COUNTER:
        return sender->blocks == 1 ? IRR_GEN3_BLOCK_CARD : IRR_GEN3_BLOCK_OTHER;
    case IRR_GEN3_LINK_MENU:
        return sender->blocks < IRR_COUNT(menu) ? menu[sender->blocks] : IRR_GEN3_BLOCK_CHOICE;
    case IRR_GEN3_LINK_TRADE:
        return IRR_GEN3_BLOCK_CHOICE;
    default:
        return IRR_GEN3_BLOCK_OTHER;
    }
}

size_t irr_gen3_block_bytes(irr_gen3_block_kind_t kind)
{
    static const uint8_t sizes[] = {
        [IRR_GEN3_BLOCK_PLAYER] = IRR_GEN3_PLAYER_BYTES,
        [IRR_GEN3_BLOCK_CARD] = 100,
        [IRR_GEN3_BLOCK_PARTY] = POKEMON_PER_BLOCK * IRR_GEN3_POKEMON_BYTES,
        [IRR_GEN3_BLOCK_MAIL] = 220,
        [IRR_GEN3_BLOCK_RIBBONS] = 40,
        [IRR_GEN3_BLOCK_CHOICE] = 20,
    };
    return sizes[kind];
}

size_t irr_gen3_latest_slot(const irr_gen3_sender_t *sender)
{
    size_t party_blocks = sender->blocks - 1;
    return (party_blocks - 1) * POKEMON_PER_BLOCK;
}

const irr_gen3_pokemon_t *irr_gen3_party_member(const irr_gen3_sender_t *sender, size_t slot)
{
    for (size_t i = 0; i < IRR_GEN3_PARTY_SLOTS && sender->party[i].species; i++) {
        if (i == slot) {
            return &sender->party[i];
        }
    }
    return NULL;
}

static void begin_block(irr_gen3_sender_t *sender, size_t size)
{
    irr_gen3_block_kind_t due = irr_gen3_due_block(sender);
    sender->kind = size == irr_gen3_block_bytes(due) ? due : IRR_GEN3_BLOCK_OTHER;
    sender->size = size;
    sender->filled = 0;
    sender->is_in_block = true;
}

static void finish_block(irr_gen3_sender_t *sender)
{
    sender->is_in_block = false;
    sender->blocks++;
    if (sender->kind == IRR_GEN3_BLOCK_PLAYER) {
        sender->player = irr_gen3_read_player(sender->data);
    }
    for (size_t i = 0; sender->kind == IRR_GEN3_BLOCK_PARTY && i < POKEMON_PER_BLOCK; i++) {
        sender->party[irr_gen3_latest_slot(sender) + i] =
            irr_gen3_read_pokemon(sender->data + i * IRR_GEN3_POKEMON_BYTES);
    }
}

static bool take_part(irr_gen3_sender_t *sender, const irr_gen3_command_t *command)
{
    uint8_t bytes[IRR_GEN3_COMMAND_BYTES];
    irr_gen3_command_bytes(command, bytes);
    if (sender->filled < sizeof sender->data) {
        int64_t room = (int64_t)(sizeof sender->data - sender->filled);
        memcpy(sender->data + sender->filled, bytes + sizeof bytes - IRR_GEN3_PART_BYTES,
               (size_t)irr_min(room, IRR_GEN3_PART_BYTES));
    }
    sender->filled += IRR_GEN3_PART_BYTES;
    if (sender->filled < sender->size) {
        return false;
    }
    finish_block(sender);
    return true;
}

bool irr_gen3_sender_take(irr_gen3_sender_t *sender, const irr_gen3_command_t *command)
{
    uint16_t name = command->words[0];
    sender->barriers += name == IRR_GEN3_BARRIER;
    sender->requests += name == IRR_GEN3_REQUEST_PLAYERS || name == IRR_GEN3_REQUEST_BLOCKS;
    sender->has_closed |= name == IRR_GEN3_CLOSE;
    if (name == IRR_GEN3_BLOCK_BEGINS) {
        begin_block(sender, command->words[1]);
    }
    return name == IRR_GEN3_BLOCK_PART && sender->is_in_block && take_part(sender, command);
}
