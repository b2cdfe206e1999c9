/* The room's Battle Chip Gate, plugged into a GBA. */
#pragma once

#include "client/play/link.h"

extern const accessory_class_t accessory_gate;
