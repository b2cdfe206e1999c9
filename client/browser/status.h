/* An endpoint and its room as JSON. web/play/messages.js describes the members. */
#pragma once

#include "proto/endpoint/endpoint.h"

/* The text is valid until the module's next answer. */
const char *status_as_json(const irrelay_endpoint_t *endpoint, uint64_t frames);
