/* Plays the distant partner to a console on the Mystery Gift screen. */
#pragma once

#include "proto/stand_in/stand_in.h"

extern const irr_stand_in_class_t irr_gift_stand_in;
