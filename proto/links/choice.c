#include "proto/links/choice.h"

#include "proto/base/text.h"
#include "proto/links/link.h"

#include <ctype.h>

#define MEDIA (IRRELAY_CAN_INFRARED | IRRELAY_CAN_MULTI16)

static const char *title_of(const char *name)
{
    const irr_protocol_t *protocol = irr_protocol_named(name);
    return protocol ? protocol->title : name;
}

static irr_seating_t seating_of(const irr_room_state_t *room)
{
    irr_seating_t seating = {0};
    for (int index = 0; index < IRRELAY_MAX_SEATS; index++) {
        const irr_endpoint_info_t *seat = &room->seats[index].endpoint;
        if (!room->seats[index].taken) {
            continue;
        }
        seating.seats[seating.count++] = seat;
        if (!seating.wanted) {
            seating.wanted = (irrelay_link_t)seat->link;
        }
        if (!seating.protocol_name && seat->protocol[0]) {
            seating.protocol_name = seat->protocol;
            seating.protocol = irr_protocol_named(seat->protocol);
        }
    }
    return seating;
}

/* Each of these checks gives the reason if it returns false. */

static bool has_partner(const irr_seating_t *seating, irr_reason_t *reason)
{
    if (seating->count >= 2) {
        return true;
    }
    bool has_gate = seating->count && seating->seats[0]->abilities & IRRELAY_CAN_GATE;
    irr_reason_set(reason, "Waiting for %s.%s",
                   seating->count ? "a partner" : "someone to take a seat",
                   has_gate ? " The Chip Gate works without one." : "");
    return false;
}

static bool agree_on_link(const irr_seating_t *seating, irr_reason_t *reason)
{
    const irr_endpoint_info_t *first = NULL;
    for (int i = 0; i < seating->count; i++) {
        const irr_endpoint_info_t *seat = seating->seats[i];
        if (seat->link && !first) {
            first = seat;
        } else if (seat->link && seat->link != first->link) {
            irr_reason_set(reason, "%s insists on the %s link and %s on the %s link. Agree on one.",
                           first->name, irrelay_link_name(first->link), seat->name,
                           irrelay_link_name(seat->link));
            return false;
        }
    }
    return true;
}

static bool share_medium(const irr_seating_t *seating, irr_reason_t *reason)
{
    uint64_t shared = MEDIA;
    for (int i = 0; i < seating->count; i++) {
        const irr_endpoint_info_t *seat = seating->seats[i];
        if (seat->abilities & MEDIA) {
            shared &= seat->abilities;
        }
        if (!shared) {
            irr_reason_set(reason, "%s has no %s, so these seats cannot talk.", seat->name,
                           seat->abilities & IRRELAY_CAN_INFRARED ? "Multi16 port" : "infrared");
            return false;
        }
    }
    return true;
}

static bool agree_on_protocol(const irr_seating_t *seating, irr_reason_t *reason)
{
    const irr_endpoint_info_t *first = NULL;
    for (int i = 0; i < seating->count; i++) {
        const irr_endpoint_info_t *seat = seating->seats[i];
        if (seat->protocol[0] && !first) {
            first = seat;
        } else if (seat->protocol[0] && strcmp(seat->protocol, first->protocol) != 0) {
            irr_reason_set(reason, "%s speaks %s and %s speaks %s, so they cannot talk.",
                           first->name, title_of(first->protocol), seat->name,
                           title_of(seat->protocol));
            return false;
        }
    }
    return true;
}

/* The protocol by which a partner could harm this seat's game on `link`, or NULL. A seat that does
 * not know its protocol yet, such as a bridge, may well speak any that it has a stand-in for. */
static const irr_protocol_t *threat_to(const irr_endpoint_info_t *seat, const irr_link_t *link,
                                       const irr_seating_t *seating)
{
    const irr_protocol_t *own = irr_protocol_named(seat->protocol);
    irrelay_link_t own_choice = (irrelay_link_t)seat->link;
    if (irr_link_needs_trust(link, own, own_choice)) {
        return own;
    }
    for (int i = 0; i < seating->count; i++) {
        const irr_protocol_t *named = irr_protocol_named(seating->seats[i]->protocol);
        if (irr_link_needs_trust(link, named, own_choice) &&
            irr_text_lists(seat->stand_ins, named->name)) {
            return named;
        }
    }
    return NULL;
}

static bool has_consent(const irr_link_t *link, const irr_seating_t *seating, irr_reason_t *reason)
{
    for (int i = 0; i < seating->count; i++) {
        const irr_endpoint_info_t *seat = seating->seats[i];
        const irr_protocol_t *threat = threat_to(seat, link, seating);
        if (threat && !(seat->abilities & IRRELAY_CAN_TRUST)) {
            irr_reason_set(
                reason,
                "%c%s lets a partner write to the console's memory, and the %s link cannot "
                "guard it. %s can allow that by choosing to trust this room.",
                toupper(threat->title[0]), threat->title + 1, link->name, seat->name);
            return false;
        }
    }
    return true;
}

static const irr_link_t *first_that_fits(const irr_seating_t *seating, irr_reason_t *reason)
{
    irr_reason_set(reason, "A seat insists on a link that is not known here.");
    for (const irr_link_t *const *link = irr_links; *link; link++) {
        bool is_allowed = !seating->wanted || seating->wanted == (*link)->id;
        if (is_allowed && (*link)->fits(seating, reason)) {
            return *link;
        }
    }
    return NULL;
}

/* A cable's games take up to four players, who should know why they have lost their stand-in. */
static void explain_larger_party(const irr_seating_t *seating, const irr_link_t *link,
                                 irr_reason_t *reason)
{
    const irr_protocol_t *protocol = seating->protocol;
    if (seating->count > 2 && protocol && protocol->stand_in &&
        protocol->medium == IRR_MEDIUM_CABLE && link->id == IRRELAY_LINK_ROLLBACK) {
        irr_reason_set(
            reason,
            "The stand-in for %s is for two seats. More use the rollback link, which has no guard, "
            "so each must trust the room. It slows the games to a third of their speed at 100 ms. "
            "The mirror link does not, if every player asks for it.",
            protocol->title);
    }
}

static const irr_link_t *choose(const irr_seating_t *seating, irr_reason_t *reason)
{
    if (!has_partner(seating, reason) || !agree_on_link(seating, reason) ||
        !share_medium(seating, reason)) {
        return NULL;
    }
    /* Users who insist on a link that carries any signal may know better than the names. */
    const irr_link_t *wanted = irr_link_with_id(seating->wanted);
    bool carries_any = wanted && !wanted->is_for_one_protocol;
    if (!carries_any && !agree_on_protocol(seating, reason)) {
        return NULL;
    }
    const irr_link_t *link = first_that_fits(seating, reason);
    if (!link) {
        return NULL;
    }
    bool is_allowed = has_consent(link, seating, reason);
    explain_larger_party(seating, link, reason);
    return is_allowed ? link : NULL;
}

void irr_choose_link(irr_room_state_t *room)
{
    irr_seating_t seating = seating_of(room);
    irr_reason_t reason;
    const irr_link_t *link = choose(&seating, &reason);
    room->link = link ? link->id : IRRELAY_LINK_NONE;
    irr_text_copy(room->protocol, sizeof room->protocol,
                  link && link->is_for_one_protocol ? seating.protocol->name : "");
    irr_text_copy(room->reason, sizeof room->reason, reason.text);
}
