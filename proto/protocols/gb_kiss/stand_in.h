/* Plays the distant partner to a cartridge. */
#pragma once

#include "proto/stand_in/stand_in.h"

extern const irr_stand_in_class_t irr_kiss_stand_in;
