#include "proto/links/warning.h"

#include "proto/base/text.h"
#include "proto/protocols/gb_title.h"

#define GB_HEADER_END 0x150

/* Protocols know games by their ROMs' headers, so this asks them about a header with that title. */
static const irr_protocol_t *protocol_of_title(const char *title)
{
    uint8_t header[GB_HEADER_END] = {0};
    for (size_t i = 0; i < IRR_GB_TITLE_BYTES && title[i]; i++) {
        header[IRR_GB_TITLE_OFFSET + i] = (uint8_t)title[i];
    }
    return irr_protocol_of_game(header, sizeof header);
}

/* A seat that sends or records a file has no console to harm. */
static bool runs_game(const irr_endpoint_info_t *seat)
{
    return seat->game[0] || seat->abilities & (IRRELAY_CAN_PAUSE | IRRELAY_CAN_REWIND) ||
           strcmp(seat->kind, "emulator") == 0;
}

static bool may_run_harmable_game(const irr_endpoint_info_t *seat)
{
    for (const irr_protocol_t *const *protocol = irr_protocols; *protocol; protocol++) {
        if ((*protocol)->needs_guard && irr_seat_has_medium(seat, (*protocol)->medium)) {
            return runs_game(seat);
        }
    }
    return false;
}

static bool is_unprotected(const irr_link_t *link, const irr_endpoint_info_t *seat)
{
    return link && !link->is_guarded && !(seat->abilities & IRRELAY_CAN_TRUST) &&
           !seat->protocol[0];
}

/* A seat that has stand-ins finds its game's protocol by itself, and then names it. */
bool irr_warning_is_needed(const irr_link_t *link, const irr_endpoint_info_t *seat)
{
    return is_unprotected(link, seat) && !seat->stand_ins[0];
}

irr_warning_t irr_warning_for(const irr_link_t *link, const irr_endpoint_info_t *seat,
                              const irr_protocol_t *in_room, irr_reason_t *sentence)
{
    if (!is_unprotected(link, seat)) {
        return IRR_WARNING_NONE;
    }
    const irr_protocol_t *own = protocol_of_title(seat->game);
    const irr_protocol_t *threat = own && own->needs_guard ? own : in_room;
    if (threat && irr_seat_has_medium(seat, threat->medium) &&
        !irr_text_lists(seat->stand_ins, threat->name)) {
        irr_reason_set(sentence,
                       "In %s a partner can write to the console's memory, and the %s link does "
                       "not guard against that. Go on only if you trust everyone in this room "
                       "with your save.",
                       threat->title, link->name);
        return IRR_WARNING_SPECIFIC;
    }
    if (!own && irr_warning_is_needed(link, seat) && may_run_harmable_game(seat)) {
        irr_reason_set(sentence,
                       "In some games a partner can write to the console's memory, and the %s "
                       "link does not guard against that. If yours is one, go on only if you "
                       "trust everyone in this room with your save.",
                       link->name);
        return IRR_WARNING_GENERAL;
    }
    return IRR_WARNING_NONE;
}
