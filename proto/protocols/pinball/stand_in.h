/* Plays the distant partner to a console whose player has chosen SEND. */
#pragma once

#include "proto/stand_in/stand_in.h"

extern const irr_stand_in_class_t irr_pinball_stand_in;
