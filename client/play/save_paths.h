/* Finds the files that belong together by their names: a ROM's save, and a save's clock. Other
 * programs and file systems change the letter case, so it does not matter. */
#pragma once

#include "proto/base/base.h"

#include <limits.h>

typedef struct {
    char path[PATH_MAX];
    bool is_usual;              /* it is the ROM's name with .sav */
    char passed_over[PATH_MAX]; /* another save that lies there too, or "" */
} save_choice_t;

/* Chooses the save beside a ROM. `inner_name` is the ROM's name in its archive, or "". */
void save_paths_choose(save_choice_t *choice, const char *rom, const char *inner_name);
bool save_paths_is_srm(const char *save);
/* Gives the path of a save's clock file, and returns whether that exists. It is NAME.rtc, unless
 * that belongs to a NAME.srm beside the save; then ".rtc" is added to the save's whole name. */
bool save_paths_clock(const char *save, char clock[PATH_MAX]);
