#include "client/browser/json.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

/* The longest is a status: four seats and a few sentences, whose sizes the wire format limits. */
#define MAX_JSON_BYTES 16384

static char json[MAX_JSON_BYTES];
static size_t used;

IRR_PRINTF(1, 2) static void append(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(json + used, sizeof json - used, format, arguments);
    va_end(arguments);
    used = (size_t)irr_min((int64_t)used + size, sizeof json - 1);
}

static void begin_value(const char *key)
{
    if (json[used - 1] != '{' && json[used - 1] != '[') {
        append(",");
    }
    if (key) {
        append("\"%s\":", key);
    }
}

void json_begin(void)
{
    used = 0;
    append("{");
}

const char *json_end(void)
{
    json_close('}');
    return json;
}

void json_open(const char *key, char bracket)
{
    begin_value(key);
    append("%c", bracket);
}

void json_close(char bracket)
{
    append("%c", bracket);
}

void json_text(const char *key, const char *text)
{
    begin_value(key);
    append("\"");
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        append(*at < ' ' || *at == '"' || *at == '\\' ? "\\u%04x" : "%c", *at);
    }
    append("\"");
}

void json_number(const char *key, int64_t number)
{
    begin_value(key);
    append("%" PRId64, number);
}

void json_flag(const char *key, bool flag)
{
    begin_value(key);
    append(flag ? "true" : "false");
}

void json_bytes(const char *key, const void *bytes, size_t size)
{
    json_open(key, '[');
    json_number(NULL, (int64_t)(uintptr_t)bytes);
    json_number(NULL, (int64_t)size);
    json_close(']');
}

const char *json_error(const char *sentence)
{
    json_begin();
    json_text("error", sentence);
    return json_end();
}
