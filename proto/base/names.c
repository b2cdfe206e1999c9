/* The words for the public header's values. */
#include "proto/base/base.h"

const char *irrelay_version(void)
{
    return IRRELAY_VERSION;
}

const char *irrelay_strerror(int error)
{
    switch (error) {
#define DESCRIBE(name, value, text) \
    case value:                     \
        return text;
        IRRELAY_ERRORS(DESCRIBE)
#undef DESCRIBE
    default:
        return error >= 0 ? "success" : "unknown error";
    }
}
