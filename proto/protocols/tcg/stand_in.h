/* Plays the distant partner to a console on one of the link screens. */
#pragma once

#include "proto/stand_in/stand_in.h"

extern const irr_stand_in_class_t irr_tcg_stand_in;
