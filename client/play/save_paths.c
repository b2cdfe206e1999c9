#include "client/play/save_paths.h"

#include "client/play/disk.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

static int stem_length(const char *path)
{
    const char *dot = strrchr(disk_base_name(path), '.');
    return (int)(dot ? (size_t)(dot - path) : strlen(path));
}

static void replace_extension(char out[PATH_MAX], const char *path, const char *extension)
{
    snprintf(out, PATH_MAX, "%.*s%s", stem_length(path), path, extension);
}

/* Other emulators leave an empty file until the game first saves. */
static bool has_contents(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0;
}

/* Whether a file with contents has this name in some letter case. If so, spells `path` as that
 * file does: as given if it can, and else as the last in the alphabet, so that runs agree. */
static bool find_in_any_case(char path[PATH_MAX])
{
    if (has_contents(path)) {
        return true;
    }
    char folder_path[PATH_MAX], other[PATH_MAX], best[PATH_MAX] = "";
    const char *name = disk_base_name(path);
    disk_folder(path, folder_path);
    DIR *folder = opendir(folder_path);
    for (const struct dirent *entry; folder && (entry = readdir(folder)) != NULL;) {
        if (strcasecmp(entry->d_name, name) != 0) {
            continue;
        }
        snprintf(other, sizeof other, "%.*s%s", (int)(name - path), path, entry->d_name);
        if (strcmp(other, best) > 0 && has_contents(other)) {
            memcpy(best, other, sizeof best);
        }
    }
    if (folder) {
        closedir(folder);
    }
    if (best[0]) {
        memcpy(path, best, sizeof best);
    }
    return best[0];
}

static void consider(save_choice_t *choice, char candidate[PATH_MAX])
{
    if (!find_in_any_case(candidate)) {
        return;
    }
    if (!choice->path[0]) {
        memcpy(choice->path, candidate, PATH_MAX);
    } else if (!choice->passed_over[0] && !disk_same_file(candidate, choice->path)) {
        memcpy(choice->passed_over, candidate, PATH_MAX);
    }
}

static void consider_saves_of(save_choice_t *choice, const char *rom)
{
    static const char *const extensions[] = {".sav", ".SAV", ".srm"};
    char candidate[PATH_MAX];
    for (size_t i = 0; i < IRR_COUNT(extensions); i++) {
        replace_extension(candidate, rom, extensions[i]);
        consider(choice, candidate);
    }
    snprintf(candidate, sizeof candidate, "%s.sav", rom);
    consider(choice, candidate);
}

void save_paths_choose(save_choice_t *choice, const char *rom, const char *inner_name)
{
    char usual[PATH_MAX], unpacked[PATH_MAX];
    *choice = (save_choice_t){0};
    consider_saves_of(choice, rom);
    if (*inner_name) {
        snprintf(unpacked, sizeof unpacked, "%.*s%s", (int)(disk_base_name(rom) - rom), rom,
                 inner_name);
        consider_saves_of(choice, unpacked);
    }
    replace_extension(usual, rom, ".sav");
    /* An empty save with a backup is one that we have played, and that has been lost. */
    char backup[PATH_MAX];
    replace_extension(backup, rom, ".sav.bak");
    if (access(usual, F_OK) == 0 && !has_contents(usual) && has_contents(backup)) {
        memcpy(choice->passed_over, choice->path, PATH_MAX);
        choice->path[0] = '\0';
    }
    if (!choice->path[0]) {
        memcpy(choice->path, usual, PATH_MAX);
    }
    choice->is_usual = strcmp(choice->path, usual) == 0;
}

bool save_paths_is_srm(const char *save)
{
    return strcasecmp(save + stem_length(save), ".srm") == 0;
}

bool save_paths_clock(const char *save, char clock[PATH_MAX])
{
    char srm[PATH_MAX];
    replace_extension(srm, save, ".srm");
    if (!save_paths_is_srm(save) && find_in_any_case(srm)) {
        snprintf(clock, PATH_MAX, "%s.rtc", save);
    } else {
        replace_extension(clock, save, ".rtc");
    }
    return find_in_any_case(clock);
}
