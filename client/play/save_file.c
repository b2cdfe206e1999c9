#include "client/play/save_file.h"

#include "client/consoles/battery/save_shape.h"
#include "client/play/archive.h"
#include "client/play/program.h"
#include "client/play/save_backups.h"
#include "client/play/save_paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#define WAY_OUT "choose another with --save, or play without one with --no-save"
#define NEWS_BYTES 1024

struct save_file {
    char path[PATH_MAX], lock_path[PATH_MAX], clock_path[PATH_MAX];
    int lock;
    disk_file_t on_disk;    /* as we last read or wrote it */
    disk_file_t clock_file; /* as it came */
    bool backed_up, failing;
    char news[NEWS_BYTES]; /* for the player */
    bool has_news;
    save_shape_t shape;
    save_schedule_t schedule;
};

IRR_PRINTF(2, 3) static void set_news(save_file_t *save, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(save->news, sizeof save->news, format, arguments);
    va_end(arguments);
    save->has_news = true;
}

/* ---- Opening ---- */

/* The lock has a file of its own, since the save is replaced by another whenever it is written. */
static int take_lock(save_file_t *save)
{
    snprintf(save->lock_path, sizeof save->lock_path, "%s.lock", save->path);
    for (;;) {
        int lock = open(save->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (lock < 0) {
            return errno;
        }
        struct stat held, named;
        if (flock(lock, LOCK_EX | LOCK_NB) != 0 || fstat(lock, &held) != 0) {
            int error = errno;
            close(lock);
            return error;
        }
        if (stat(save->lock_path, &named) == 0 && named.st_ino == held.st_ino) {
            save->lock = lock;
            return 0;
        }
        close(lock); /* its last holder removed it just now */
    }
}

static int check_folder(const save_file_t *save, const char *path)
{
    char folder[PATH_MAX];
    disk_folder(save->path, folder);
    if (access(folder, W_OK | X_OK) == 0) {
        return EXIT_SUCCESS;
    }
    return failure(
        PROGRAM,
        "%s cannot be used as the save, since its folder %s cannot be written to: %s; " WAY_OUT,
        path, folder, strerror(errno));
}

static int lock_and_read(save_file_t *save, const char *path)
{
    int error = disk_follow_links(path, save->path);
    if (!error && check_folder(save, path) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    error = error ? error : take_lock(save);
    if (error == EWOULDBLOCK) {
        return failure(PROGRAM,
                       "%s is in use by another irrelay-play; close that one, or give this one "
                       "another file with --save",
                       path);
    }
    if (!error) {
        error = disk_load(save->path, SAVE_MAX_FILE_BYTES, &save->on_disk);
        if (error == ENOENT) {
            return EXIT_SUCCESS;
        }
    }
    if (!error && access(save->path, W_OK) != 0) {
        error = errno;
    }
    if (error) {
        return failure(PROGRAM, "%s cannot be used as the save: %s; " WAY_OUT, path,
                       error == EFBIG ? "at more than 8 MiB it is too big to be one"
                                      : strerror(error));
    }
    return EXIT_SUCCESS;
}

/* If the save is a link, its clock may lie beside either end. */
static int read_clock_file(save_file_t *save, const char *path)
{
    char clock[PATH_MAX];
    bool exists = save_paths_clock(path, clock) || save_paths_clock(save->path, clock);
    int error = disk_follow_links(clock, save->clock_path);
    if (exists && !error) {
        error = disk_load(save->clock_path, SAVE_MAX_FILE_BYTES, &save->clock_file);
    }
    return error ? failure(PROGRAM, "%s, the save's clock, cannot be read: %s", clock,
                           strerror(error))
                 : EXIT_SUCCESS;
}

save_file_t *save_file_open(const char *path)
{
    save_file_t *save = calloc(1, sizeof(*save));
    if (!save) {
        failure(PROGRAM, "out of memory");
        return NULL;
    }
    save->lock = -1;
    if (lock_and_read(save, path) != EXIT_SUCCESS || read_clock_file(save, path) != EXIT_SUCCESS) {
        save_file_close(save);
        return NULL;
    }
    return save;
}

int64_t save_file_unix_s(const save_file_t *save)
{
    return save->on_disk.status.st_mtime;
}

bool save_file_uses(const save_file_t *save, const char *path)
{
    return disk_same_file(path, save->path) || disk_same_file(path, save->clock_path);
}

/* A crash or a sync program may have emptied the save. The runs that follow must not push its last
 * good backup out, so that one gets a copy which stays. */
static int offer_backup(save_file_t *save, const char *condition)
{
    char path[PATH_MAX], kept[PATH_MAX];
    disk_file_t backup;
    if (!save_backups_find_good(save->path, &backup, path)) {
        return EXIT_SUCCESS;
    }
    int error = save_backups_keep(save->path, &backup, kept);
    disk_free(&backup);
    if (error) {
        return failure(PROGRAM, "%s is %s, and its backup %s could not be copied: %s", save->path,
                       condition, path, strerror(error));
    }
    print_remark(PROGRAM,
                 "%s is %s, so a new game begins. The backup %s holds an earlier save, and is now "
                 "also kept as %s. To go on from there, quit and copy that over the save",
                 save->path, condition, disk_base_name(path), disk_base_name(kept));
    set_news(save, "the save is %s; its backup is %s", condition, disk_base_name(kept));
    return EXIT_SUCCESS;
}

static int refuse(const save_file_t *save, const char *cause)
{
    failure(PROGRAM, "%s is not a save of this game: %s. It was left as it is; " WAY_OUT,
            save->path, cause);
    char path[PATH_MAX];
    disk_file_t backup;
    if (save_backups_find_good(save->path, &backup, path)) {
        print_remark(PROGRAM, "if it is damaged, the backup %s holds an earlier save", path);
        disk_free(&backup);
    }
    return EXIT_FAILURE;
}

int save_file_load(save_file_t *save, const console_config_t *game, console_t *console, void *state)
{
    const save_source_t source = {
        .rom = game->rom,
        .rom_size = game->rom_size,
        .file = save->on_disk.bytes,
        .size = save->on_disk.size,
        .clock_file = save->clock_file.bytes,
        .clock_file_size = save->clock_file.size,
        .is_srm = save_paths_is_srm(save->path),
        .codec = &archive_zlib,
    };
    char error[CONSOLE_ERROR_BYTES];
    if (!save_shape_load(&save->shape, &source, console, state, error)) {
        return refuse(save, error);
    }
    if (save->shape.remark[0]) {
        print_remark(PROGRAM, "%s: %s", save->path, save->shape.remark);
    } else if (save->shape.clock_place == SAVE_CLOCK_BESIDE && save->clock_file.size > 0) {
        print_remark(PROGRAM, "using the clock in %s", save->clock_path);
    }
    console->class->save(console, state);
    save_schedule_start(&save->schedule, console, state, time(NULL));
    if (!save_is_blank(save->on_disk.bytes, save->on_disk.size)) {
        return EXIT_SUCCESS;
    }
    return offer_backup(save, !save->on_disk.bytes      ? "missing"
                              : save->on_disk.size == 0 ? "empty"
                                                        : "blank");
}

/* ---- Writing ---- */

/* Reads the file into `other` if another program has changed it, and else leaves that empty. */
static int look_for_change(const save_file_t *save, disk_file_t *other)
{
    int error = disk_load(save->path, SAVE_MAX_FILE_BYTES, other);
    if (disk_same_bytes(other, &save->on_disk)) {
        disk_free(other);
    }
    return error == ENOENT ? 0 : error;
}

static int keep_changed_file(save_file_t *save)
{
    disk_file_t other;
    int error = look_for_change(save, &other);
    if (other.size > 0) {
        char kept[PATH_MAX];
        error = save_backups_keep(save->path, &other, kept);
        if (!error) {
            set_news(save,
                     "another program changed the save while the game ran; its file is kept "
                     "as %s",
                     disk_base_name(kept));
        }
    }
    disk_free(&other);
    return error;
}

/* The look for another program's file comes after the slow wait for the disk, so that next to no
 * time is left in which a change could be missed. */
static int replace_save(save_file_t *save, const save_image_t *image)
{
    disk_file_t file = {.status = save->on_disk.status};
    file.bytes = save_shape_file(&save->shape, image, &file.size);
    if (file.bytes && disk_same_bytes(&file, &save->on_disk)) {
        disk_free(&file);
        return 0;
    }
    int error = file.bytes ? 0 : ENOMEM;
    if (!error && !save->backed_up && save->on_disk.size > 0) {
        error = save_backups_add(save->path, &save->on_disk);
    }
    save->backed_up |= !error;
    error = error ? error : disk_write_draft(save->path, file.bytes, file.size, disk_mode(&file));
    error = error ? error : keep_changed_file(save);
    error = disk_finish_draft(save->path, error);
    if (error) {
        disk_free(&file);
        return error;
    }
    disk_free(&save->on_disk);
    save->on_disk = file;
    return 0;
}

static int write_latest(save_file_t *save)
{
    const save_image_t *image = save_schedule_latest(&save->schedule);
    int error = replace_save(save, image);
    if (!error && save->shape.clock_place == SAVE_CLOCK_BESIDE) {
        const disk_file_t *model = save->clock_file.bytes ? &save->clock_file : &save->on_disk;
        error = disk_replace(save->clock_path, image->bytes + image->size - image->clock_bytes,
                             image->clock_bytes, disk_mode(model));
    }
    if (!error) {
        save_schedule_written(&save->schedule);
    }
    return error;
}

const char *save_file_commit(save_file_t *save, console_t *console, const void *state)
{
    if (save_schedule_commit(&save->schedule, console, state, time(NULL))) {
        int error = write_latest(save);
        if (error && !save->failing) {
            set_news(save, "the save cannot be written: %s", strerror(error));
        }
        save->failing = error != 0;
    }
    bool has_news = save->has_news;
    save->has_news = false;
    return has_news ? save->news : NULL;
}

void save_file_keep_before_trade(save_file_t *save)
{
    int error = save_schedule_has_new_memory(&save->schedule) ? write_latest(save) : 0;
    if (!error && save->on_disk.size == 0) {
        return;
    }
    char kept[PATH_MAX];
    disk_file_t contents = save->on_disk;
    contents.status.st_mtime = time(NULL);
    error = error ? error : save_backups_keep(save->path, &contents, kept);
    if (error) {
        set_news(save, "the save from before this trade cannot be kept: %s", strerror(error));
    } else {
        set_news(save, "the save from before this trade is kept as %s", disk_base_name(kept));
    }
}

void save_file_discard(save_file_t *save)
{
    save_schedule_discard(&save->schedule);
}

/* A clock that has only ticked is no reason to replace what another program has put there. */
static int write_last(save_file_t *save)
{
    if (!save_schedule_has_new_memory(&save->schedule)) {
        disk_file_t other;
        bool is_replaced = look_for_change(save, &other) != 0 || other.size > 0;
        disk_free(&other);
        if (is_replaced) {
            set_news(save, "another program changed the save while the game ran. The game has not "
                           "saved since, so that file is left as it is");
            return 0;
        }
    }
    return save_schedule_has_changes(&save->schedule) ? write_latest(save) : 0;
}

int save_file_close(save_file_t *save)
{
    if (!save) {
        return EXIT_SUCCESS;
    }
    int status = EXIT_SUCCESS;
    save->has_news = false;
    int error = save_schedule_latest(&save->schedule)->size > 0 ? write_last(save) : 0;
    if (save->has_news) {
        print_remark(PROGRAM, "%s", save->news);
    }
    if (error) {
        status = failure(PROGRAM, "%s could not be written, and holds the earlier save: %s",
                         save->path, strerror(error));
    }
    if (save->lock >= 0) {
        unlink(save->lock_path);
        close(save->lock);
    }
    save_shape_free(&save->shape);
    disk_free(&save->on_disk);
    disk_free(&save->clock_file);
    free(save);
    return status;
}
