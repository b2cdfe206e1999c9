/* A remote's carrier, for `irrelay send`. Its file states the carrier and holds only the marks. A
 * Game Boy Color would take a long mark of steady light for darkness after 3 ms. */
#pragma once

#include "proto/signal/formats/capture.h"

/* False if a seat is a bridge, whose device makes a carrier of its own if its user wants one. */
bool carrier_suits_room(const irrelay_client_t *client);

/* Replaces each mark with flashes, unless the file states no carrier or the signal is a game's: a
 * Flipper writes 38 kHz into all that it records. Returns false, and changes nothing, if there is
 * not enough memory. */
bool carrier_add(irr_capture_t *signal, irr_signal_info_t info);
