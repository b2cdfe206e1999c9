#include "proto/links/choice.h"

#include "proto/protocols/protocol.h"
#include "proto/base/text.h"

#include <stdarg.h>
#include <stdio.h>

#define MEDIA (IRRELAY_CAN_INFRARED | IRRELAY_CAN_MULTI16)

typedef struct {
    irr_room_state_t *room;
    const irr_endpoint_info_t *seats[IRRELAY_MAX_SEATS];
    int count;
    const irr_endpoint_info_t *insists; /* the first that names a link */
    const irr_endpoint_info_t *knows;   /* the first that names a protocol */
    const irr_protocol_t *protocol;
} choice_t;

/* Returns true, so that a check can say "that settles it" in one line. */
IRR_PRINTF(3, 4) static bool settle(choice_t *choice, irrelay_link_t link, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(choice->room->reason, sizeof choice->room->reason, format, arguments);
    va_end(arguments);
    choice->room->link = link;
    return true;
}

static const char *title_of(const char *name)
{
    const irr_protocol_t *protocol = irr_protocol_named(name);
    return protocol ? protocol->title : name;
}

static const irr_endpoint_info_t *who_lacks(const choice_t *choice, irrelay_ability_t ability)
{
    for (int i = 0; i < choice->count; i++) {
        if (!(choice->seats[i]->abilities & ability)) {
            return choice->seats[i];
        }
    }
    return NULL;
}

/* Notes what the seats ask for, and settles on no link if they disagree. */
static bool find_conflict(choice_t *choice)
{
    uint64_t media = MEDIA;
    for (int i = 0; i < choice->count; i++) {
        const irr_endpoint_info_t *seat = choice->seats[i];
        choice->insists = !choice->insists && seat->link ? seat : choice->insists;
        choice->knows = !choice->knows && seat->protocol[0] ? seat : choice->knows;
        media &= seat->abilities & MEDIA ? seat->abilities : MEDIA;
        if (seat->link && seat->link != choice->insists->link) {
            return settle(choice, IRRELAY_LINK_NONE,
                          "%s insists on the %s link and %s on the %s link. Agree on one.",
                          choice->insists->name, irrelay_link_name(choice->insists->link),
                          seat->name, irrelay_link_name(seat->link));
        }
        if (!media) {
            return settle(choice, IRRELAY_LINK_NONE, "%s has no %s, so these seats cannot talk.",
                          seat->name,
                          seat->abilities & IRRELAY_CAN_INFRARED ? "Multi16 port" : "infrared");
        }
    }
    return false;
}

static const irr_endpoint_info_t *who_speaks_otherwise(const choice_t *choice)
{
    for (int i = 0; choice->knows && i < choice->count; i++) {
        const char *protocol = choice->seats[i]->protocol;
        if (protocol[0] && strcmp(protocol, choice->knows->protocol) != 0) {
            return choice->seats[i];
        }
    }
    return NULL;
}

static bool try_stand_in(choice_t *choice)
{
    if (choice->count != 2) {
        return !settle(choice, IRRELAY_LINK_NONE, "The stand-in link is for two seats.");
    }
    if (!choice->knows) {
        return !settle(choice, IRRELAY_LINK_NONE,
                       "Waiting for a first signal to show which protocol is spoken.");
    }
    const char *title = title_of(choice->knows->protocol);
    if (!choice->protocol || !choice->protocol->stand_in) {
        return !settle(choice, IRRELAY_LINK_NONE, "The relay has no stand-in for %s.", title);
    }
    for (int i = 0; i < choice->count; i++) {
        if (!irr_text_lists(choice->seats[i]->stand_ins, choice->protocol->name)) {
            return !settle(choice, IRRELAY_LINK_NONE, "%s has no stand-in for %s.",
                           choice->seats[i]->name, title);
        }
    }
    irr_text_copy(choice->room->protocol, sizeof choice->room->protocol, choice->protocol->name);
    return settle(choice, IRRELAY_LINK_STAND_IN, "Both seats have a stand-in for %s.", title);
}

static bool try_rollback(choice_t *choice)
{
    const irr_endpoint_info_t *seat = who_lacks(choice, IRRELAY_CAN_REWIND);
    if (seat) {
        return !settle(choice, IRRELAY_LINK_NONE, "%s cannot rewind, which rollback needs.",
                       seat->name);
    }
    return settle(choice, IRRELAY_LINK_ROLLBACK, "Every seat can rewind.");
}

static void use_stream(choice_t *choice)
{
    if (choice->protocol && choice->protocol->stand_in) {
        settle(choice, IRRELAY_LINK_STREAM,
               "Signals are passed on, but %s needs answers sooner than this link can bring them, "
               "so an exchange will not complete.",
               choice->protocol->title);
    } else {
        settle(choice, IRRELAY_LINK_STREAM, "Signals are passed on in whole units, %s.",
               choice->insists ? "as asked" : "since the seats share no better link");
    }
}

static void require_trust(choice_t *choice)
{
    for (int i = 0; i < choice->count; i++) {
        const irr_endpoint_info_t *seat = choice->seats[i];
        const irr_protocol_t *protocol = irr_protocol_named(seat->protocol);
        if (protocol && protocol->needs_guard && !(seat->abilities & IRRELAY_CAN_TRUST)) {
            settle(choice, IRRELAY_LINK_NONE,
                   "%s lets a partner into the console's memory, and the %s link cannot guard it. "
                   "%s can allow that between friends with --trust.",
                   protocol->title, irrelay_link_name(choice->room->link), seat->name);
            return;
        }
    }
}

static void choose(choice_t *choice)
{
    irrelay_link_t wanted = choice->insists ? choice->insists->link : IRRELAY_LINK_NONE;
    const irr_endpoint_info_t *other = who_speaks_otherwise(choice);
    if (other && (!wanted || wanted == IRRELAY_LINK_STAND_IN)) {
        settle(choice, IRRELAY_LINK_NONE, "%s speaks %s and %s speaks %s, so they cannot talk.",
               choice->knows->name, title_of(choice->knows->protocol), other->name,
               title_of(other->protocol));
    } else if (wanted == IRRELAY_LINK_STAND_IN) {
        try_stand_in(choice);
    } else if (wanted == IRRELAY_LINK_ROLLBACK) {
        try_rollback(choice);
    } else if (wanted || !(try_stand_in(choice) || try_rollback(choice))) {
        use_stream(choice);
    }
}

void irr_choose_link(irr_room_state_t *room)
{
    choice_t choice = {.room = room};
    for (int seat = 0; seat < IRRELAY_MAX_SEATS; seat++) {
        if (room->seats[seat].taken) {
            choice.seats[choice.count++] = &room->seats[seat].endpoint;
        }
    }
    room->protocol[0] = '\0';
    if (choice.count < 2) {
        bool has_gate = choice.count && choice.seats[0]->abilities & IRRELAY_CAN_GATE;
        settle(&choice, IRRELAY_LINK_NONE, "Waiting for %s.%s",
               choice.count ? "a partner" : "someone to take a seat",
               has_gate ? " The Chip Gate works without one." : "");
        return;
    }
    if (find_conflict(&choice)) {
        return;
    }
    choice.protocol = choice.knows ? irr_protocol_named(choice.knows->protocol) : NULL;
    choose(&choice);
    if (room->link == IRRELAY_LINK_STREAM || room->link == IRRELAY_LINK_ROLLBACK) {
        require_trust(&choice);
    }
}
