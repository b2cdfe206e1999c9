/* How long the consoles run on once no more buttons come. It depends on the run alone, so that it
 * is the same on every machine. */
#pragma once

#include "proto/links/mirror/history.h"

/* Whether the consoles must stay joined, because an exchange may be under way. */
bool irr_mirror_may_be_exchanging(const irr_mirror_history_t *history);
/* Whether they must run on even when unplugged, because a game may be about to save one. */
bool irr_mirror_may_be_saving(const irr_mirror_history_t *history);
