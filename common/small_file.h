/* Files that a user writes by hand, read whole. */
#pragma once

#include "common/options.h"

/* `*size` is the room in `text`, and then what is in it. `what` is for the message if the file is
 * larger: "a profile". Returns an exit status, having said what failed. */
int small_file_read(const char *program, const char *path, const char *what, char *text,
                    size_t *size);
