/* A game reads whatever is in its buffer as the block that it expects. So the partner has to keep
 * in step with our console, or a block that passed as mail could be read as Pokémon. Each rule here
 * asks only for something that an honest game has to receive from ours before it goes on, so
 * messages that cross cannot break it. */
#include "proto/protocols/pokemon_gba/guard.h"

#include "proto/protocols/pokemon_gba/contents.h"
#include "proto/protocols/pokemon_gba/message.h"

static void begin_connection(irr_gen3_guard_t *guard, bool is_parent)
{
    *guard = (irr_gen3_guard_t){.is_connected = true, .is_parent = is_parent};
}

static void follow_deal(irr_gen3_guard_t *guard, const irr_gen3_sender_t *sender, bool is_parent)
{
    uint16_t choice = irr_gen3_u16(sender->data);
    if (is_parent && (choice == IRR_GEN3_CHOICE_CALL_OFF || choice == IRR_GEN3_CHOICE_STAY)) {
        guard->deal = IRR_GEN3_DEAL_NONE;
    } else if (is_parent && choice == IRR_GEN3_CHOICE_PARENT_OFFER) {
        guard->deal = IRR_GEN3_DEAL_BOTH_OFFERED;
    } else if (!is_parent && choice == IRR_GEN3_CHOICE_OFFER) {
        guard->deal = IRR_GEN3_DEAL_CHILD_OFFERED;
    } else if (!is_parent && choice == IRR_GEN3_CHOICE_YES &&
               guard->deal == IRR_GEN3_DEAL_BOTH_OFFERED) {
        guard->deal = IRR_GEN3_DEAL_CHILD_AGREED;
    }
}

/* A game takes the latest offer, even after its player has agreed to another. */
static bool check_offer(const irr_gen3_guard_t *guard, irr_gen3_deal_t due, irr_refusal_t *refusal)
{
    uint16_t slot = irr_gen3_u16(guard->partner.data + 2);
    if (!irr_gen3_party_member(&guard->partner, slot)) {
        return irr_refuse(refusal, "an offer of slot %u, which is empty", slot);
    }
    return guard->deal == due || irr_refuse(refusal, "an offer out of turn");
}

static bool is_harmless_choice(uint16_t choice, bool is_in_menu, bool is_from_parent)
{
    switch (choice) {
    case IRR_GEN3_CHOICE_NOTHING:
    case IRR_GEN3_CHOICE_YES:
    case IRR_GEN3_CHOICE_NO:
    case IRR_GEN3_CHOICE_LEAVE:
        return is_in_menu;
    case IRR_GEN3_CHOICE_CALL_OFF:
    case IRR_GEN3_CHOICE_STAY:
    case IRR_GEN3_CHOICE_BOTH_LEAVE:
        return is_in_menu && is_from_parent;
    case IRR_GEN3_CHOICE_FINISHED:
        return !is_in_menu;
    case IRR_GEN3_CHOICE_SAVE:
        return !is_in_menu && is_from_parent;
    default:
        return false;
    }
}

static bool check_choice(const irr_gen3_guard_t *guard, irr_refusal_t *refusal)
{
    uint16_t choice = irr_gen3_u16(guard->partner.data);
    bool is_in_menu = guard->partner.player.link_type == IRR_GEN3_LINK_MENU;
    if (is_in_menu && guard->is_parent && choice == IRR_GEN3_CHOICE_OFFER) {
        return check_offer(guard, IRR_GEN3_DEAL_NONE, refusal);
    }
    if (is_in_menu && !guard->is_parent && choice == IRR_GEN3_CHOICE_PARENT_OFFER) {
        return check_offer(guard, IRR_GEN3_DEAL_CHILD_OFFERED, refusal);
    }
    /* A child's game starts the trade on the parent's word alone. */
    if (is_in_menu && !guard->is_parent && choice == IRR_GEN3_CHOICE_TRADE) {
        return guard->deal == IRR_GEN3_DEAL_CHILD_AGREED ||
               irr_refuse(refusal, "a trade that only one player has agreed to");
    }
    return is_harmless_choice(choice, is_in_menu, !guard->is_parent) ||
           irr_refuse(refusal, "the menu choice %04X", choice);
}

/* Whether our console has sent all that comes before the partner's next block, in the same scene.
 */
static bool is_in_step(const irr_gen3_guard_t *guard)
{
    const irr_gen3_sender_t *own = &guard->own, *partner = &guard->partner;
    if (partner->blocks == 0) {
        return true;
    }
    bool are_both_choosing = irr_gen3_due_block(partner) == IRR_GEN3_BLOCK_CHOICE &&
                             irr_gen3_due_block(own) == IRR_GEN3_BLOCK_CHOICE;
    return own->player.link_type == partner->player.link_type &&
           (are_both_choosing || own->blocks >= partner->blocks);
}

static bool check_block_begins(const irr_gen3_guard_t *guard, uint16_t size, irr_refusal_t *refusal)
{
    const irr_gen3_sender_t *partner = &guard->partner;
    const irr_gen3_sender_t *parent = guard->is_parent ? &guard->own : partner;
    irr_gen3_block_kind_t due = irr_gen3_due_block(partner);
    bool is_asked_for = due == IRR_GEN3_BLOCK_CHOICE || parent->requests > partner->blocks;
    if (due == IRR_GEN3_BLOCK_OTHER || partner->is_in_block || !is_asked_for ||
        !is_in_step(guard)) {
        return irr_refuse(refusal, "a block out of turn");
    }
    return size == irr_gen3_block_bytes(due) ||
           irr_refuse(refusal, "a block of %u bytes where %zu are due", size,
                      irr_gen3_block_bytes(due));
}

/* The game takes the address and the length of what it sends from a table, by this index. */
static bool check_request(const irr_gen3_guard_t *guard, uint16_t index, irr_refusal_t *refusal)
{
    static const uint8_t sizes[] = {200, 200, 100, 220, 40};
    const irr_gen3_sender_t *partner = &guard->partner;
    if (guard->is_parent || partner->blocks == 0 || partner->requests != partner->blocks ||
        !is_in_step(guard)) {
        return irr_refuse(refusal, "a request for a block out of turn");
    }
    return (index < IRR_COUNT(sizes) &&
            sizes[index] == irr_gen3_block_bytes(irr_gen3_due_block(partner))) ||
           irr_refuse(refusal, "a request for block %u, which is not due", index);
}

static bool check_command(const irr_gen3_guard_t *guard, const irr_gen3_command_t *command,
                          irr_refusal_t *refusal)
{
    uint16_t argument = command->words[1];
    switch (command->words[0]) {
    case IRR_GEN3_REQUEST_PLAYERS:
        if (guard->is_parent || guard->partner.requests > 0) {
            return irr_refuse(refusal, "a request for the player out of turn");
        }
        return irr_gen3_check_link_type(argument, refusal);
    case IRR_GEN3_REQUEST_BLOCKS:
        return check_request(guard, argument, refusal);
    case IRR_GEN3_BLOCK_BEGINS:
        return check_block_begins(guard, argument, refusal);
    case IRR_GEN3_BLOCK_PART:
        return guard->partner.is_in_block || irr_refuse(refusal, "data beyond the end of a block");
    case IRR_GEN3_KEY:
        return (argument >= IRR_GEN3_KEY_NONE && argument <= IRR_GEN3_LAST_KEY) ||
               irr_refuse(refusal, "the key %04X", argument);
    case IRR_GEN3_BARRIER:
    case IRR_GEN3_CLOSE:
        return true;
    default:
        return irr_refuse(refusal, "the command %04X", command->words[0]);
    }
}

/* The game acts on a block only when its last part arrives, so that is the one to refuse. */
static bool take_command(irr_gen3_guard_t *guard, const irr_gen3_command_t *command,
                         irr_refusal_t *refusal)
{
    if (!check_command(guard, command, refusal)) {
        return false;
    }
    if (!irr_gen3_sender_take(&guard->partner, command)) {
        return true;
    }
    if (guard->partner.kind != IRR_GEN3_BLOCK_CHOICE) {
        return irr_gen3_check_contents(&guard->partner, guard->own.player.version, refusal);
    }
    bool passes = check_choice(guard, refusal);
    follow_deal(guard, &guard->partner, !guard->is_parent);
    return passes;
}

bool irr_gen3_guard_incoming(void *guard, const uint8_t *data, size_t size, irr_refusal_t *refusal)
{
    irr_gen3_guard_t *self = guard;
    irr_gen3_message_t message;
    if (!irr_gen3_parse_message(data, size, &message)) {
        return irr_refuse(refusal, "a malformed message");
    }
    if (message.kind == IRR_GEN3_MESSAGE_STARTED) {
        if (!self->has_opened) {
            return irr_refuse(refusal, "a connection without a handshake");
        }
        begin_connection(self, false);
    } else if (message.kind == IRR_GEN3_MESSAGE_COMMAND) {
        return self->is_connected ? take_command(self, &message.command, refusal)
                                  : irr_refuse(refusal, "a command outside a connection");
    }
    return true;
}

void irr_gen3_guard_outgoing(void *guard, const uint8_t *data, size_t size)
{
    irr_gen3_guard_t *self = guard;
    irr_gen3_message_t message;
    if (!irr_gen3_parse_message(data, size, &message)) {
        return;
    }
    if (message.kind == IRR_GEN3_MESSAGE_OPENED) {
        self->has_opened = true;
    } else if (message.kind == IRR_GEN3_MESSAGE_STARTED) {
        begin_connection(self, true);
    } else if (message.kind == IRR_GEN3_MESSAGE_COMMAND &&
               irr_gen3_sender_take(&self->own, &message.command) &&
               self->own.kind == IRR_GEN3_BLOCK_CHOICE) {
        follow_deal(self, &self->own, self->is_parent);
    }
}
