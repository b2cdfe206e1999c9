/* Finds the connections, commands and blocks in the frames of a cable. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_gen3_decoder;
