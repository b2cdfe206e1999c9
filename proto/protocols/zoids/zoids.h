/* Cyber Drive Zoids: twelve-bit commands from an AGB-006 to a toy, which never answers. */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_zoids;
