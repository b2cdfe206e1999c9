/* The copies that lie beside a save. With FILE for the save, and times in UTC:
 *
 *     FILE.bak                        as it was before the last run that wrote it
 *     FILE.2026-01-30T140609Z.bak     earlier ones of those, which are thinned out
 *     FILE.2026-01-30T140609Z.kept    never deleted by us
 *
 * Functions that return an int give 0 or an errno value. */
#pragma once

#include "client/play/disk.h"

/* Makes `contents` the newest backup. */
int save_backups_add(const char *save, const disk_file_t *contents);
/* Reads the newest backup that is not blank, and gives its path. Returns false if there is none. */
bool save_backups_find_good(const char *save, disk_file_t *contents, char path[PATH_MAX]);
/* Keeps `contents` for good, unless that has been done before, and gives the copy's path. */
int save_backups_keep(const char *save, const disk_file_t *contents, char path[PATH_MAX]);
