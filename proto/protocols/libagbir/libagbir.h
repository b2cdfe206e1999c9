/* The GBA's infrared library: packets of halfwords, each answered by a status.
 *
 * Its manual gives the fields, the speeds and the pauses, but no waveform and no constant. Those
 * are all in the profile, whose defaults are our own and unverified.
 */
#pragma once

#include "proto/protocols/protocol.h"

extern const irr_protocol_t irr_libagbir;
