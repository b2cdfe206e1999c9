#include "client/play/notice.h"

#include "client/play/program.h"

#include <stdarg.h>
#include <stdio.h>

#define SHOWN_FOR_NS (6 * IRR_SECOND)

void notice_say(notice_t *notice, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(notice->text, sizeof notice->text, format, arguments);
    va_end(arguments);
    notice->until_ns = irrelay_now_ns() + SHOWN_FOR_NS;
    fprintf(stderr, PROGRAM ": %s\n", notice->text);
}
