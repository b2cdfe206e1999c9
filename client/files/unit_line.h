/* Units as people read them in a terminal. */
#pragma once

#include "common/unit_json.h"
#include "proto/base/base.h"

#include <stdio.h>

/* Prints a unit, given as the JSON of unit_json(), as one line: time, side, protocol, kind,
 * meaning, the cause of any damage, and the bytes, of which all are shown with `all_bytes`.
 * Returns false, and prints nothing, if the JSON is not a unit's. */
bool unit_line_print(FILE *out, const char *json, bool all_bytes);
