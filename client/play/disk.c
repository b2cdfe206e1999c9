#include "client/play/disk.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *disk_path(const char *path, const char *suffix)
{
    size_t size = strlen(path) + strlen(suffix) + 1;
    char *joined = malloc(size);
    if (joined) {
        snprintf(joined, size, "%s%s", path, suffix);
    }
    return joined;
}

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

static int write_new(const char *path, const uint8_t *data, size_t size, mode_t mode)
{
    unlink(path); /* left by a process that was killed */
    FILE *file = fopen(path, "wbx");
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

/* Makes a rename last through a power cut, where the file system can. Overwrites `path`. */
static void sync_folder(char *path)
{
    int folder = open(dirname(path), O_RDONLY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

int disk_replace(const char *path, const uint8_t *data, size_t size, mode_t mode)
{
    char *temporary = disk_path(path, ".tmp");
    if (!temporary) {
        return ENOMEM;
    }
    int error = write_new(temporary, data, size, mode);
    if (!error && rename(temporary, path) != 0) {
        error = errno;
    }
    if (error) {
        unlink(temporary);
    } else {
        sync_folder(temporary);
    }
    free(temporary);
    return error;
}
