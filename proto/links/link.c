#include "proto/links/link.h"

#include <stdarg.h>
#include <stdio.h>

/* Each line names the irr_link_t that one folder defines. */
#define LINKS(X)         \
    X(irr_mirror_link)   \
    X(irr_stand_in_link) \
    X(irr_rollback_link) \
    X(irr_stream_link)

#define DECLARE(link) extern const irr_link_t link;
#define LIST(link) &(link),

LINKS(DECLARE)

const irr_link_t *const irr_links[] = {LINKS(LIST) NULL};

const irr_link_t *irr_link_with_id(irrelay_link_t id)
{
    const irr_link_t *const *link = irr_links;
    while (*link && (*link)->id != id) {
        link++;
    }
    return *link;
}

const irr_link_t *irr_link_named(const char *name)
{
    const irr_link_t *const *link = irr_links;
    while (*link && strcmp((*link)->name, name) != 0) {
        link++;
    }
    return *link;
}

const char *irrelay_link_name(irrelay_link_t id)
{
    const irr_link_t *link = irr_link_with_id(id);
    if (link) {
        return link->name;
    }
    return id == IRRELAY_LINK_NONE ? "none" : "unknown";
}

bool irr_link_needs_trust(const irr_link_t *link, const irr_protocol_t *protocol,
                          irrelay_link_t own_choice)
{
    if (!link || link->is_guarded || !protocol || !protocol->needs_guard) {
        return false;
    }
    bool has_chosen_rollback = own_choice == IRRELAY_LINK_ROLLBACK && link->id == own_choice;
    return !(protocol->was_released_unguarded && has_chosen_rollback);
}

void irr_reason_set(irr_reason_t *reason, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason->text, sizeof reason->text, format, arguments);
    va_end(arguments);
}
