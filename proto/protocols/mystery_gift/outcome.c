#include "proto/protocols/mystery_gift/outcome.h"

#define MAX_GIFTS_A_DAY 5

static bool has_had_enough(irr_gift_history_t taker, irr_gift_history_t giver)
{
    return giver.is_counted && taker.gifts_today >= MAX_GIFTS_A_DAY;
}

/* The count begins again each day, so if it is as we left it, the day is the same. */
static bool has_met(irr_gift_history_t ours, irr_gift_history_t theirs, irr_gift_last_t last)
{
    return theirs.is_counted && last.gifts_today > 0 && last.gifts_today == ours.gifts_today &&
           last.trainer_id == theirs.trainer_id;
}

/* Returns whether our game refuses. */
static bool tell_refusal(irr_port_t *port, irr_gift_history_t ours, irr_gift_history_t theirs,
                         irr_gift_last_t last, const char *name)
{
    if (ours.has_gift_waiting) {
        irr_port_say(port, "Neither game takes a gift, because you have one waiting. Collect it "
                           "at a Pokemon Center, and try again.");
    } else if (theirs.has_gift_waiting) {
        irr_port_say(port, "Neither game takes a gift, because %s has one waiting to be collected.",
                     name);
    } else if (has_had_enough(ours, theirs) && has_had_enough(theirs, ours)) {
        irr_port_say(port, "Neither game takes a gift, because both have had five today.");
    } else if (has_had_enough(ours, theirs)) {
        irr_port_say(port, "Your game refuses the gift from %s, because it has had five today.",
                     name);
    } else if (has_met(ours, theirs, last)) {
        irr_port_say(port, "Your game refuses a second gift from %s on the same day.", name);
    } else {
        return false;
    }
    return true;
}

/* A record counts the day's gifts, but does not say who gave them. If only one game has had any,
 * the two can have met only if their days begin at different times. */
static void tell_of_gifts(irr_port_t *port, irr_gift_history_t ours, irr_gift_history_t theirs,
                          const char *name)
{
    bool counts = ours.is_counted && theirs.is_counted;
    if (!theirs.is_counted) {
        irr_port_say(port, "Your game takes the gift from %s.", name);
    } else if (counts && ours.gifts_today > 0 && theirs.gifts_today > 0) {
        irr_port_say(port,
                     "The link with %s is complete. Each game takes its gift, unless it has "
                     "already had one from the other today.",
                     name);
    } else if (counts && ours.gifts_today > 0) {
        irr_port_say(port,
                     "Exchanged gifts with %s. If your game has had one from them today, it "
                     "refuses this one.",
                     name);
    } else {
        irr_port_say(port, "Exchanged gifts with %s.", name);
    }
}

bool irr_gift_tell_outcome(irr_port_t *port, const irr_gift_data_t *our_player,
                           const irr_gift_data_t *their_player, irr_gift_last_t *last)
{
    if (their_player->layout == &irr_gift_sakura) {
        irr_port_say(port, "Your game has acknowledged the points from Pocket Sakura.");
        return true;
    }
    irr_gift_history_t ours = irr_gift_history(our_player);
    irr_gift_history_t theirs = irr_gift_history(their_player);
    irr_gift_name_t name = irr_gift_player_name(their_player);
    if (tell_refusal(port, ours, theirs, *last, name.text)) {
        return false;
    }
    if (has_had_enough(theirs, ours)) {
        irr_port_say(port,
                     "The game of %s refuses your gift, because it has had five today. Yours takes "
                     "theirs%s.",
                     name.text,
                     ours.gifts_today > 0 ? ", unless it has had one from them today" : "");
    } else {
        tell_of_gifts(port, ours, theirs, name.text);
    }
    if (theirs.is_counted) {
        *last = (irr_gift_last_t){theirs.trainer_id, (uint8_t)(ours.gifts_today + 1)};
    }
    return true;
}
