/* .gbf files on disk. Each of these returns an exit status, having said what failed. */
#pragma once

#include "proto/protocols/gb_kiss/file.h"

int kiss_file_load(const char *program, const char *path, uint8_t file[IRR_KISS_MAX_FILE_BYTES],
                   size_t *size);
/* Whether a file could be saved there, asked before anyone takes the trouble to send one. */
int kiss_file_check_target(const char *program, const char *path, bool replace);
/* Saves as `path`, or if that is a folder, in it under a free name, and prints the path. */
int kiss_file_save(const char *program, const char *path, bool replace, const uint8_t *file,
                   size_t size);
