/* Plays the other end of the cable, to a console that is the parent or the child. */
#pragma once

#include "proto/stand_in/stand_in.h"

extern const irr_stand_in_class_t irr_gen3_stand_in;
