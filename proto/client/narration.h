/* The client's events in words, for a log or a terminal. */
#pragma once

#include "proto/client/core.h"

#define IRR_NARRATION_BYTES 1024

/* Describes joining, drops, notices and changes of the link. Returns false for other events. */
bool irr_narrate(const irrelay_client_t *client, const irrelay_event_t *event,
                 char text[IRR_NARRATION_BYTES]);
