/* The stand-in link: a protocol's stand-in plays the partner, right beside the console. */
#pragma once

#include "client/play/link.h"

extern const link_class_t link_stand_in;
