#include "client/files/unit_line.h"

#include "proto/signal/formats/words.h"

#include <cJSON.h>
#include <string.h>

#define MAX_TEXT_BYTES 600
#define BRIEF_DATA_BYTES 16

static const char *text_of(const cJSON *unit, const char *key)
{
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(unit, key));
    return text ? text : "";
}

/* The text comes from strangers, so it must not be able to drive the terminal. */
static void print_field(FILE *out, const char *format, const cJSON *unit, const char *key)
{
    char text[MAX_TEXT_BYTES];
    irr_copy_printable(text, sizeof text, text_of(unit, key));
    fprintf(out, format, text);
}

static void print_data(FILE *out, const char *hex, bool all_bytes)
{
    size_t size = strspn(hex, IRR_DIGITS "abcdef") / 2;
    size_t shown = all_bytes || size <= BRIEF_DATA_BYTES ? size : BRIEF_DATA_BYTES;
    if (size > 0) {
        fprintf(out, "  [%.*s", (int)(2 * shown), hex);
        fprintf(out, shown < size ? "... %zu bytes]" : "]", size);
    }
}

bool unit_line_print(FILE *out, const char *json, bool all_bytes)
{
    cJSON *unit = cJSON_Parse(json);
    const cJSON *time = cJSON_GetObjectItemCaseSensitive(unit, "t_ns");
    bool is_unit = cJSON_IsNumber(time) && *text_of(unit, "kind");
    if (is_unit) {
        fprintf(out, "%11.6f", cJSON_GetNumberValue(time) / (double)IRR_SECOND);
        print_field(out, "  %s", unit, "side");
        print_field(out, "  %s", unit, "protocol");
        print_field(out, "  %-8s", unit, "kind");
        print_field(out, "  %s", unit, "meaning");
        if (*text_of(unit, "error")) {
            print_field(out, "  ERROR: %s", unit, "error");
        }
        print_data(out, text_of(unit, "data"), all_bytes);
        fputc('\n', out);
    }
    cJSON_Delete(unit);
    return is_unit;
}
