/* A configuration file: lines of `option = value`, with the options' names from the command line.
 */
#pragma once

#include "common/options.h"

/* Sets the options, or says which line is wrong and returns false. Text options point into
 * *text, which the caller frees in either case. */
bool config_file_apply(const usage_t *usage, const char *path, char **text);
