#include "common/small_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int small_file_read(const char *program, const char *path, const char *what, char *text,
                    size_t *size)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        return failure(program, "cannot open %s: %s", path, strerror(errno));
    }
    *size = fread(text, 1, *size, file);
    bool has_more = fgetc(file) != EOF;
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause) {
        return failure(program, "cannot read %s: %s", path, strerror(cause));
    }
    if (has_more) {
        return failure(program, "%s is not %s: it is larger than %zu bytes", path, what, *size);
    }
    return EXIT_SUCCESS;
}
