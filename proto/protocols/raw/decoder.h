/* Cuts any light into bursts at its long gaps. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_raw_decoder;
