#include "client/play/save_backups.h"

#include "client/consoles/battery/save_shape.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Thinning keeps the newest few, the first and last of each recent day, and the last of each recent
 * month. Only days and months that have a backup count. So no number of runs in one day can push
 * out what was there before it. */
#define NEWEST_KEPT 6
#define DAYS_KEPT 7
#define MONTHS_KEPT 6

#define MAX_LISTED 1024
#define DAY_S 86400
#define DATE_FORMAT "%Y-%m-%dT%H%M%SZ"

/* The times in the names of the dated backups, newest first. */
typedef struct {
    time_t times[MAX_LISTED];
    size_t count;
} listing_t;

static void dated_path(char path[PATH_MAX], const char *save, time_t time, const char *extension)
{
    char date[32] = "";
    struct tm parts;
    if (gmtime_r(&time, &parts)) {
        strftime(date, sizeof date, DATE_FORMAT, &parts);
    }
    snprintf(path, PATH_MAX, "%s.%s%s", save, date, extension);
}

/* Only a name that we would have written is ours to delete. */
static bool parse_name(const char *name, const char *save_name, time_t *time)
{
    size_t length = strlen(save_name);
    struct tm parts = {0};
    /* NOLINTNEXTLINE(cert-err34-c): the name is written again and compared */
    if (strncmp(name, save_name, length) != 0 ||
        sscanf(name + length, ".%4d-%2d-%2dT%2d%2d%2d", &parts.tm_year, &parts.tm_mon,
               &parts.tm_mday, &parts.tm_hour, &parts.tm_min, &parts.tm_sec) != 6) {
        return false;
    }
    parts.tm_year -= 1900;
    parts.tm_mon -= 1;
    *time = timegm(&parts);
    char expected[PATH_MAX];
    dated_path(expected, save_name, *time, ".bak");
    return strcmp(name, expected) == 0;
}

static int newest_first(const void *a, const void *b)
{
    time_t first = *(const time_t *)a, second = *(const time_t *)b;
    return (first < second) - (first > second);
}

static void list_dated(listing_t *listing, const char *save)
{
    char folder_path[PATH_MAX];
    disk_folder(save, folder_path);
    listing->count = 0;
    DIR *folder = opendir(folder_path);
    if (!folder) {
        return;
    }
    for (const struct dirent *entry; listing->count < MAX_LISTED && (entry = readdir(folder));) {
        listing->count +=
            parse_name(entry->d_name, disk_base_name(save), &listing->times[listing->count]);
    }
    closedir(folder);
    qsort(listing->times, listing->count, sizeof listing->times[0], newest_first);
}

static int month_of(time_t time)
{
    struct tm parts = {0};
    gmtime_r(&time, &parts);
    return parts.tm_year * 12 + parts.tm_mon;
}

static void thin_out(const char *save)
{
    listing_t listing;
    list_dated(&listing, save);
    const time_t *times = listing.times;
    unsigned days = 0, months = 0;
    for (size_t i = 0; i < listing.count; i++) {
        bool ends_day = i == 0 || times[i] / DAY_S != times[i - 1] / DAY_S;
        bool begins_day = i + 1 == listing.count || times[i] / DAY_S != times[i + 1] / DAY_S;
        bool ends_month = i == 0 || month_of(times[i]) != month_of(times[i - 1]);
        days += ends_day;
        months += ends_month;
        bool is_kept = i < NEWEST_KEPT || ((begins_day || ends_day) && days <= DAYS_KEPT) ||
                       (ends_month && months <= MONTHS_KEPT);
        if (!is_kept) {
            char path[PATH_MAX];
            dated_path(path, save, times[i], ".bak");
            unlink(path);
        }
    }
}

/* Its name comes after all others, even if two runs share a second or the clock was set back. */
static int give_date(const char *save, const disk_file_t *backup)
{
    listing_t listing;
    list_dated(&listing, save);
    time_t time = backup->status.st_mtime;
    if (listing.count > 0 && time <= listing.times[0]) {
        time = listing.times[0] + 1;
    }
    char path[PATH_MAX];
    dated_path(path, save, time, ".bak");
    return disk_replace(path, backup->bytes, backup->size, disk_mode(backup));
}

int save_backups_add(const char *save, const disk_file_t *contents)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.bak", save);
    disk_file_t last;
    int error = disk_load(path, SAVE_MAX_FILE_BYTES, &last);
    bool is_new = !disk_same_bytes(&last, contents);
    if (is_new && last.size > 0) {
        error = give_date(save, &last);
        thin_out(save);
    }
    disk_free(&last);
    if (is_new && (!error || error == ENOENT)) {
        error = disk_replace(path, contents->bytes, contents->size, disk_mode(contents));
    }
    return error;
}

bool save_backups_find_good(const char *save, disk_file_t *contents, char path[PATH_MAX])
{
    listing_t listing;
    list_dated(&listing, save);
    snprintf(path, PATH_MAX, "%s.bak", save);
    for (size_t next = 0;; next++) {
        disk_load(path, SAVE_MAX_FILE_BYTES, contents);
        if (!save_is_blank(contents->bytes, contents->size)) {
            return true;
        }
        disk_free(contents);
        if (next == listing.count) {
            return false;
        }
        dated_path(path, save, listing.times[next], ".bak");
    }
}

int save_backups_keep(const char *save, const disk_file_t *contents, char path[PATH_MAX])
{
    for (time_t time = contents->status.st_mtime;; time++) {
        dated_path(path, save, time, ".kept");
        disk_file_t earlier;
        int error = disk_load(path, SAVE_MAX_FILE_BYTES, &earlier);
        bool is_same = disk_same_bytes(&earlier, contents);
        disk_free(&earlier);
        if (error == ENOENT) {
            return disk_replace(path, contents->bytes, contents->size, disk_mode(contents));
        }
        if (error || is_same) {
            return error;
        }
    }
}
