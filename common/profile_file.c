#include "common/profile_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int profile_load(const char *program, const char *path, irr_profile_t *profile)
{
    *profile = (irr_profile_t){0};
    if (!path) {
        return EXIT_SUCCESS;
    }
    FILE *file = fopen(path, "rb");
    if (!file) {
        return failure(program, "cannot open %s: %s", path, strerror(errno));
    }
    char text[IRR_PROFILE_MAX_BYTES + 1];
    size_t size = fread(text, 1, sizeof text, file);
    int cause = ferror(file) ? errno : 0;
    fclose(file);
    if (cause) {
        return failure(program, "cannot read %s: %s", path, strerror(cause));
    }
    if (size > IRR_PROFILE_MAX_BYTES) {
        return failure(program, "%s is not a profile: it is larger than %d bytes", path,
                       IRR_PROFILE_MAX_BYTES);
    }
    char error[IRR_PROFILE_ERROR_BYTES];
    return irr_profile_parse(profile, text, size, error) ? EXIT_SUCCESS
                                                         : failure(program, "%s: %s", path, error);
}
