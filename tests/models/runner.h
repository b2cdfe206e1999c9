/* Puts a console model into a real room, behind libirrelay and a real stand-in. */
#pragma once

#include "proto/protocols/protocol.h"
#include "tests/models/station.h"

/* Joins, waits for the stand-in link, and runs the model until it and its exchange are over. The
 * console's clock is simulated and stands still while the process is not running, so no load on the
 * machine can break a time limit. Prints "joined" and the stand-in's sentences on standard output.
 * Returns 0 if the model succeeded, and otherwise 1. */
int model_run_in_room(const char *url, const irr_protocol_t *protocol,
                      const station_config_t *config);
