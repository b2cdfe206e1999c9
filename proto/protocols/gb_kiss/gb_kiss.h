/* GB KISS, Hudson's link between cartridges with their own infrared port. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_gb_kiss;
