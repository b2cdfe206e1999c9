/* Plays the distant partner to a console that uses libagbir. */
#pragma once

#include "proto/stand_in/stand_in.h"

extern const irr_stand_in_class_t irr_agbir_stand_in;
