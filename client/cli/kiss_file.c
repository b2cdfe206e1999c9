#include "client/cli/kiss_file.h"

#include "common/small_file.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_NAMESAKES 1000

int kiss_file_load(const char *program, const char *path, uint8_t file[IRR_KISS_MAX_FILE_BYTES],
                   size_t *size)
{
    char bytes[2 * IRR_KISS_MAX_FILE_BYTES];
    *size = sizeof bytes;
    int status = small_file_read(program, path, "a GB KISS file", bytes, size);
    if (status != EXIT_SUCCESS) {
        return status;
    }
    const char *flaw = irr_kiss_check_file((const uint8_t *)bytes, *size);
    if (flaw) {
        return failure(program, "%s is not a .gbf file: it has %s", path, flaw);
    }
    memcpy(file, bytes, *size);
    return EXIT_SUCCESS;
}

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

int kiss_file_check_target(const char *program, const char *path, bool replace)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    const char *folder = is_folder(path) ? path : dirname(copy);
    if (folder != path && !replace && access(path, F_OK) == 0) {
        return failure(program, "%s exists; choose another name, or add --replace", path);
    }
    if (access(folder, W_OK | X_OK) != 0) {
        return failure(program, "cannot write in %s: %s", folder, strerror(errno));
    }
    return EXIT_SUCCESS;
}

/* Never opens a file that exists, and leaves none behind if it fails. Returns 0 or an errno value.
 */
static int write_new(const char *path, const uint8_t *file, size_t size)
{
    FILE *stream = fopen(path, "wbx");
    if (!stream) {
        return errno;
    }
    bool written = fwrite(file, 1, size, stream) == size;
    if (fclose(stream) == 0 && written) {
        return 0;
    }
    int error = errno;
    remove(path);
    return error;
}

static int write_over(const char *path, const uint8_t *file, size_t size)
{
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.%ld.tmp", path, (long)getpid());
    int error = write_new(draft, file, size);
    if (!error && rename(draft, path) != 0) {
        error = errno;
        remove(draft);
    }
    return error;
}

/* The title comes from a stranger, so only its letters, digits and kana go into the name. */
static int write_by_title(const char *folder, const uint8_t *file, size_t size, char path[PATH_MAX])
{
    char title[IRR_KISS_TITLE_TEXT_BYTES];
    irr_kiss_title(file + IRR_KISS_FILE_KEY, file[IRR_KISS_FILE_KEY_SIZE], title);
    for (char *at = title; *at; at++) {
        bool is_letter = (*at | ' ') >= 'a' && (*at | ' ') <= 'z';
        if (!is_letter && !(*at >= '0' && *at <= '9') && !(*at & 0x80)) {
            *at = '_';
        }
    }
    int error = EEXIST;
    for (int number = 1; error == EEXIST && number <= MAX_NAMESAKES; number++) {
        snprintf(path, PATH_MAX, number == 1 ? "%s/%s.gbf" : "%s/%s-%d.gbf", folder,
                 title[0] ? title : "untitled", number);
        error = write_new(path, file, size);
    }
    return error;
}

int kiss_file_save(const char *program, const char *path, bool replace, const uint8_t *file,
                   size_t size)
{
    char chosen[PATH_MAX];
    int error;
    if (is_folder(path)) {
        error = write_by_title(path, file, size, chosen);
        path = chosen;
    } else {
        error = replace ? write_over(path, file, size) : write_new(path, file, size);
    }
    if (error) {
        return failure(program, "cannot write %s: %s. The sender still has the file", path,
                       strerror(error));
    }
    puts(path);
    return EXIT_SUCCESS;
}
