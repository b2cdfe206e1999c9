#include "proto/protocols/chip_gate/chip_gate.h"

#include "proto/gate/settings.h"
#include "proto/protocols/chip_gate/decoder.h"

const irr_protocol_t irr_chip_gate = {
    .name = "chip-gate",
    .title = "Battle Chip Gate",
    .medium = IRR_MEDIUM_CABLE,
    .decoder = &irr_chip_gate_decoder,
    .settings = irr_gate_settings,
};
