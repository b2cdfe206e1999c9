/* Whole files, and their paths. Functions that return an int give 0 or an errno value. */
#pragma once

#include "proto/base/base.h"

#include <limits.h>
#include <sys/stat.h>

/* Zeroed, it is a file that does not exist. */
typedef struct {
    uint8_t *bytes;
    size_t size;
    struct stat status;
} disk_file_t;

/* Reads a regular file of at most `max_bytes`, or fails with EFBIG. The caller frees `*data`. */
int disk_read(const char *path, size_t max_bytes, uint8_t **data, size_t *size,
              struct stat *status);
/* The same. After a failure `file` is zeroed. */
int disk_load(const char *path, size_t max_bytes, disk_file_t *file);
void disk_free(disk_file_t *file);
bool disk_same_bytes(const disk_file_t *a, const disk_file_t *b);
mode_t disk_mode(const disk_file_t *file);

/* Replaces the file in one step, by way of PATH.tmp, and waits until the disk has it. A `mode` of 0
 * is that of a new file. */
int disk_replace(const char *path, const uint8_t *data, size_t size, mode_t mode);
/* The same in two parts. Given an error, the second removes the draft and returns that error. */
int disk_write_draft(const char *path, const uint8_t *data, size_t size, mode_t mode);
int disk_finish_draft(const char *path, int error);

const char *disk_base_name(const char *path);
void disk_folder(const char *path, char folder[PATH_MAX]);
/* Either may be NULL. The file need not exist yet. */
bool disk_same_file(const char *path, const char *other);
/* Follows symbolic links to the file at their end, which need not exist yet. The result leaves
 * room for the endings that backups add. */
int disk_follow_links(const char *path, char target[PATH_MAX]);
