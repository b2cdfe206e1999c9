#include "common/profile_file.h"
#include "proto/protocols/profile_text.h"

#include "common/small_file.h"

#include <stdlib.h>

int profile_load(const char *program, const char *path, irr_profile_t *profile)
{
    *profile = (irr_profile_t){0};
    if (!path) {
        return EXIT_SUCCESS;
    }
    char text[IRR_PROFILE_MAX_BYTES];
    size_t size = sizeof text;
    if (small_file_read(program, path, "a profile", text, &size) != EXIT_SUCCESS) {
        return EXIT_FAILURE;
    }
    char error[IRR_PROFILE_ERROR_BYTES];
    return irr_profile_parse(profile, text, size, error) ? EXIT_SUCCESS
                                                         : failure(program, "%s: %s", path, error);
}
