/* Light of no known protocol: bursts of marks and spaces, with or without a carrier. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_raw;
