#include "server/base/log.h"

#include <cJSON.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void add_time(cJSON *line)
{
    struct timespec now;
    struct tm parts;
    char text[40];
    clock_gettime(CLOCK_REALTIME, &now);
    size_t length = strftime(text, sizeof text, "%FT%T", gmtime_r(&now.tv_sec, &parts));
    snprintf(text + length, sizeof text - length, ".%03dZ", (int)(now.tv_nsec / IRR_MS));
    cJSON_AddStringToObject(line, "time", text);
}

void log_event(const runtime_t *runtime, log_level_t level, const char *event, ...)
{
    static const char *const levels[] = {"info", "warning", "error"};
    if (level == LOG_INFO && runtime->settings->quiet) {
        return;
    }
    cJSON *line = cJSON_CreateObject();
    add_time(line);
    cJSON_AddStringToObject(line, "level", levels[level]);
    cJSON_AddStringToObject(line, "event", event);
    va_list arguments;
    va_start(arguments, event);
    for (const char *name; (name = va_arg(arguments, const char *));) {
        cJSON_AddStringToObject(line, name, va_arg(arguments, const char *));
    }
    va_end(arguments);
    char *text = cJSON_PrintUnformatted(line);
    if (text) {
        fprintf(stderr, "%s\n", text);
    }
    free(text);
    cJSON_Delete(line);
}
