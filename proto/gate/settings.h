/* What a profile can change about a gate. */
#pragma once

#include "proto/signal/profile.h"

enum {
    IRR_GATE_CHIP_LOOPS,
    IRR_GATE_EMPTY_LOOPS
};

extern const irr_setting_t irr_gate_settings[];
