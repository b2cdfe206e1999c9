/* Whole files. These return 0 or an errno value. */
#pragma once

#include "proto/base/base.h"

#include <sys/stat.h>

/* Reads a regular file of at most `max_bytes`, or fails with EFBIG. The caller frees `*data`. */
int disk_read(const char *path, size_t max_bytes, uint8_t **data, size_t *size,
              struct stat *status);
/* Replaces the file in one step, by way of PATH.tmp, and waits until the disk has it. A `mode` of 0
 * is that of a new file. */
int disk_replace(const char *path, const uint8_t *data, size_t size, mode_t mode);
/* `path` followed by `suffix`, which the caller frees, or NULL. */
char *disk_path(const char *path, const char *suffix);
