/* An endpoint on libuv, for the project's own programs. */
#pragma once

#include "proto/endpoint/endpoint.h"

/* irrelay_endpoint_open(), with what is not public. `extras` may be NULL. */
int endpoint_open(const irrelay_endpoint_config_t *config, const irr_endpoint_extras_t *extras,
                  irrelay_endpoint_t **endpoint);
