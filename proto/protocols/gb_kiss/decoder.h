/* Turns light into handshakes, requests and answers. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_decoder_class_t irr_kiss_decoder;
