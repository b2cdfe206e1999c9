/* Turns Multi16 frames into a gate's start, its broken loops and the changes of its slot. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_chip_gate_decoder;
