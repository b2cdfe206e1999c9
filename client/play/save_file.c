#include "client/play/save_file.h"

#include "client/play/disk.h"
#include "client/play/program.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

/* A game saves over many frames, and a file written in between would be of no use to it. So we wait
 * for the RAM to be still. Some games never leave it alone, so the wait shrinks as time goes on. */
#define STILL_FRAMES 60
#define MAX_UNSAVED_FRAMES 1800

typedef struct {
    size_t size, clock_bytes;
    uint8_t bytes[CONSOLE_MAX_BATTERY_BYTES];
} image_t;

struct save_file {
    char *path, *lock_path, *backup_path;
    int lock;
    struct stat status;
    uint8_t *original; /* until it is backed up */
    size_t original_size;
    image_t images[3];
    image_t *written, *latest, *scratch;
    unsigned unsaved_frames, still_frames;
    bool failing;
    char news[CONSOLE_ERROR_BYTES];
};

/* The lock has a file of its own, since the save is replaced by another whenever it is written. */
static int take_lock(save_file_t *save)
{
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

static int lock_and_read(save_file_t *save, const char *path)
{
    /* Follow a symbolic link, so that it is the save that gets replaced and not the link. */
    save->path = realpath(path, NULL);
    save->path = save->path ? save->path : strdup(path);
    save->lock_path = save->path ? disk_path(save->path, ".lock") : NULL;
    save->backup_path = save->path ? disk_path(save->path, ".bak") : NULL;
    int error = save->lock_path && save->backup_path ? take_lock(save) : ENOMEM;
    if (error == EWOULDBLOCK) {
        return failure(PROGRAM,
                       "%s is in use by another irrelay-play; close that one, or give this one "
                       "another file with --save",
                       path);
    }
    if (!error) {
        error = disk_read(save->path, CONSOLE_MAX_BATTERY_BYTES, &save->original,
                          &save->original_size, &save->status);
        if (error == ENOENT) {
            save->status = (struct stat){0};
            return EXIT_SUCCESS;
        }
    }
    if (!error && access(save->path, W_OK) != 0) {
        error = errno;
    }
    if (error) {
        return failure(PROGRAM, "%s cannot be used as the save: %s; choose another with --save",
                       path, error == EFBIG ? "it is too big to be one" : strerror(error));
    }
    return EXIT_SUCCESS;
}

save_file_t *save_file_open(const char *path)
{
    save_file_t *save = calloc(1, sizeof(*save));
    if (!save) {
        failure(PROGRAM, "out of memory");
        return NULL;
    }
    save->lock = -1;
    save->written = &save->images[0];
    save->latest = &save->images[1];
    save->scratch = &save->images[2];
    if (lock_and_read(save, path) != EXIT_SUCCESS) {
        save_file_close(save);
        return NULL;
    }
    return save;
}

int64_t save_file_unix_s(const save_file_t *save)
{
    return save->status.st_mtime;
}

static void take_image(image_t *image, console_t *console, const void *state)
{
    image->clock_bytes = 0;
    image->size =
        console->class->battery(console, state, time(NULL), image->bytes, &image->clock_bytes);
}

static bool same_but_for(const image_t *a, const image_t *b, size_t last_bytes)
{
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size - last_bytes) == 0;
}

int save_file_load(save_file_t *save, console_t *console, void *state)
{
    char error[CONSOLE_ERROR_BYTES];
    /* Other emulators leave an empty file until the game first saves. */
    if (save->original_size > 0 &&
        !console->class->load_battery(console, save->original, save->original_size, error)) {
        return failure(PROGRAM,
                       "%s is not a save of this game: %s. It was left as it is; choose another "
                       "with --save",
                       save->path, error);
    }
    console->class->save(console, state);
    take_image(save->written, console, state);
    *save->latest = *save->written;
    return EXIT_SUCCESS;
}

static int write_latest(save_file_t *save)
{
    mode_t mode = save->status.st_mode & 0777;
    int error = 0;
    if (save->original_size > 0) {
        error = disk_replace(save->backup_path, save->original, save->original_size, mode);
    }
    if (!error) {
        save->original_size = 0;
        error = disk_replace(save->path, save->latest->bytes, save->latest->size, mode);
    }
    if (!error) {
        *save->written = *save->latest;
    }
    return error;
}

const char *save_file_commit(save_file_t *save, console_t *console, const void *state)
{
    image_t *image = save->scratch;
    take_image(image, console, state);
    if (image->size == 0) {
        return NULL;
    }
    bool still = same_but_for(image, save->latest, image->clock_bytes);
    save->still_frames = still ? save->still_frames + 1 : 0;
    save->scratch = save->latest;
    save->latest = image;
    if (same_but_for(image, save->written, image->clock_bytes)) {
        save->unsaved_frames = 0;
        return NULL;
    }
    unsigned frames_left = MAX_UNSAVED_FRAMES - ++save->unsaved_frames;
    if (save->still_frames < STILL_FRAMES * frames_left / MAX_UNSAVED_FRAMES) {
        return NULL;
    }
    save->unsaved_frames = save->still_frames = 0;
    int error = write_latest(save);
    bool is_news = !save->failing;
    save->failing = error != 0;
    snprintf(save->news, sizeof(save->news), "the save cannot be written: %s", strerror(error));
    return is_news && error ? save->news : NULL;
}

int save_file_close(save_file_t *save)
{
    if (!save) {
        return EXIT_SUCCESS;
    }
    int status = EXIT_SUCCESS;
    int error = same_but_for(save->latest, save->written, 0) ? 0 : write_latest(save);
    if (error) {
        status = failure(PROGRAM, "%s could not be written, and holds the earlier save: %s",
                         save->path, strerror(error));
    }
    if (save->lock >= 0) {
        unlink(save->lock_path);
        close(save->lock);
    }
    free(save->original);
    free(save->backup_path);
    free(save->lock_path);
    free(save->path);
    free(save);
    return status;
}
