#include "common/unit_json.h"

#include <cJSON.h>
#include <inttypes.h>
#include <stdio.h>

static void add_integer(void *object, const char *key, int64_t value)
{
    /* cJSON's own numbers are doubles, which would round a time. */
    char digits[sizeof "-9223372036854775808"];
    snprintf(digits, sizeof digits, "%" PRId64, value);
    cJSON_AddRawToObject(object, key, digits);
}

static void add_boolean(void *object, const char *key, bool value)
{
    cJSON_AddBoolToObject(object, key, value);
}

static void add_text(void *object, const char *key, const char *text)
{
    cJSON_AddStringToObject(object, key, text);
}

char *unit_json(const irr_unit_t *unit, int seat)
{
    cJSON *object = cJSON_CreateObject();
    irr_unit_fields(unit, seat, &(irr_field_sink_t){add_integer, add_boolean, add_text, object});
    char *json = cJSON_PrintUnformatted(object);
    cJSON_Delete(object);
    return json;
}
