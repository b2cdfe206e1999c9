/* The Battle Chip Gate and its successors, which a GBA polls over Multi16. Their words are
 * coded in proto/gate, which also plays a gate to a console. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_chip_gate;
