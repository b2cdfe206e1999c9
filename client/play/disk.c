#include "client/play/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MAX_LINKS 40
#define MAX_ENDING_BYTES 64

int disk_read(const char *path, size_t max_bytes, uint8_t **data, size_t *size, struct stat *status)
{
    *data = NULL;
    if (stat(path, status) != 0) {
        return errno;
    }
    if (!S_ISREG(status->st_mode)) {
        return S_ISDIR(status->st_mode) ? EISDIR : EINVAL;
    }
    if ((uintmax_t)status->st_size > max_bytes) {
        return EFBIG;
    }
    FILE *file = fopen(path, "rb");
    if (!file) {
        return errno;
    }
    *size = (size_t)status->st_size;
    *data = malloc(*size + 1);
    int error = *data ? 0 : ENOMEM;
    if (*data && fread(*data, 1, *size, file) != *size) {
        error = EIO;
        free(*data);
        *data = NULL;
    }
    fclose(file);
    return error;
}

int disk_load(const char *path, size_t max_bytes, disk_file_t *file)
{
    int error = disk_read(path, max_bytes, &file->bytes, &file->size, &file->status);
    if (error) {
        *file = (disk_file_t){0};
    }
    return error;
}

void disk_free(disk_file_t *file)
{
    free(file->bytes);
    *file = (disk_file_t){0};
}

bool disk_same_bytes(const disk_file_t *a, const disk_file_t *b)
{
    return a->size == b->size && (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0);
}

mode_t disk_mode(const disk_file_t *file)
{
    return file->status.st_mode & 0777;
}

/* ---- Writing ---- */

int disk_write_draft(const char *path, const uint8_t *data, size_t size, mode_t mode)
{
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.tmp", path);
    unlink(draft); /* left by a process that was killed */
    FILE *file = fopen(draft, "wbx");
    if (!file) {
        return errno;
    }
    if (mode) {
        fchmod(fileno(file), mode); /* not every file system has modes */
    }
    bool written =
        fwrite(data, 1, size, file) == size && fflush(file) == 0 && fsync(fileno(file)) == 0;
    int error = written ? 0 : errno;
    return fclose(file) != 0 && !error ? errno : error;
}

/* Makes a rename last through a power cut, where the file system can. */
static void sync_folder(const char *path)
{
    char folder_path[PATH_MAX];
    disk_folder(path, folder_path);
    int folder = open(folder_path, O_RDONLY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

int disk_finish_draft(const char *path, int error)
{
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.tmp", path);
    if (!error && rename(draft, path) != 0) {
        error = errno;
    }
    if (error) {
        unlink(draft);
    } else {
        sync_folder(path);
    }
    return error;
}

int disk_replace(const char *path, const uint8_t *data, size_t size, mode_t mode)
{
    return disk_finish_draft(path, disk_write_draft(path, data, size, mode));
}

/* ---- Paths ---- */

const char *disk_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void disk_folder(const char *path, char folder[PATH_MAX])
{
    int length = (int)(disk_base_name(path) - path);
    snprintf(folder, PATH_MAX, "%.*s", length > 1 ? length - 1 : 1, length > 0 ? path : ".");
}

static bool same_inode(const char *path, const char *other)
{
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool disk_same_file(const char *path, const char *other)
{
    if (!path || !other) {
        return false;
    }
    char folder[PATH_MAX], other_folder[PATH_MAX];
    disk_folder(path, folder);
    disk_folder(other, other_folder);
    bool same_name = strcmp(disk_base_name(path), disk_base_name(other)) == 0;
    return same_inode(path, other) || (same_name && same_inode(folder, other_folder));
}

int disk_follow_links(const char *path, char target[PATH_MAX])
{
    snprintf(target, PATH_MAX, "%s", path);
    for (int links = 0; links < MAX_LINKS; links++) {
        char next[PATH_MAX];
        if (strlen(target) >= PATH_MAX - MAX_ENDING_BYTES) {
            return ENAMETOOLONG;
        }
        ssize_t length = readlink(target, next, sizeof next - 1);
        if (length <= 0) {
            return 0;
        }
        size_t kept = next[0] == '/' ? 0 : (size_t)(disk_base_name(target) - target);
        snprintf(target + kept, PATH_MAX - kept, "%.*s", (int)length, next);
    }
    return ELOOP;
}
