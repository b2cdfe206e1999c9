/* How irrelay-play names itself in messages. */
#pragma once

#include "common/options.h"

#define PROGRAM "irrelay-play"
