/* The latest sentence for the user, which the status line shows for a few seconds. */
#pragma once

#include "proto/base/base.h"

#define NOTICE_BYTES 512

typedef struct {
    char text[NOTICE_BYTES];
    int64_t until_ns; /* on irrelay_now_ns() */
} notice_t;

/* Also prints it on standard error. */
IRR_PRINTF(2, 3) void notice_say(notice_t *notice, const char *format, ...);
