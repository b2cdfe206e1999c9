/* Signals are often copied out of a log or a forum post, with what surrounds them there. */
#pragma once

#include "proto/base/base.h"

/* Cuts off a log's time, tags and colours, a post's code fence and quotation mark, and the
 * backticks or single quotes around the line. Gives the new start. */
char *irr_strip_pasted(char *line);
