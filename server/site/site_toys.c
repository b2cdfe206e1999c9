#include "server/site/site.h"

#include "proto/protocols/full_changer/coding.h"
#include "proto/protocols/mystery_gift/records.h"
#include "proto/protocols/mystery_gift/toy_gifts.h"
#include "proto/protocols/raw/lights.h"

#include <libwebsockets.h>
#include <stdlib.h>

/* -1 unless the request has a `value` from 0 to `most`. */
static int value_up_to(const http_request_t *request, int most)
{
    const char *text = http_parameter(request, "value");
    char *end = NULL;
    long value = text ? strtol(text, &end, 10) : -1;
    return value >= 0 && value <= most && end != text && !*end ? (int)value : -1;
}

http_response_t site_train(const irr_train_t *train)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddNumberToObject(object, "length_ns", (double)train->now_ns);
    cJSON *intervals = cJSON_AddArrayToObject(object, "intervals_ns");
    for (size_t i = 1; intervals && i < train->count; i++) {
        int64_t interval_ns = train->edges[i].time_ns - train->edges[i - 1].time_ns;
        cJSON_AddItemToArray(intervals, cJSON_CreateNumber((double)interval_ns));
    }
    return http_json(HTTP_STATUS_OK, object);
}

/* The region and the record, as they follow the type of a message. */
static void add_record(cJSON *object, const char *key, irr_gift_data_t record)
{
    cJSON *bytes = cJSON_AddArrayToObject(object, key);
    cJSON_AddItemToArray(bytes, cJSON_CreateNumber(record.layout->region));
    for (size_t i = 0; bytes && i < record.layout->record_bytes[IRR_GIFT_PLAYER]; i++) {
        cJSON_AddItemToArray(bytes, cJSON_CreateNumber(record.bytes[i]));
    }
}

static http_response_t show_pikachu(int watts)
{
    const irr_gift_prize_t *prize = irr_gift_prize_for_watts(watts);
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "gift", prize->name);
    add_record(object, "record", irr_gift_pikachu_record(&irr_gift_western, prize->item_index));
    add_record(object, "japanese", irr_gift_pikachu_record(&irr_gift_japanese, prize->item_index));
    return http_json(HTTP_STATUS_OK, object);
}

static http_response_t show_sakura(int points)
{
    irr_gift_data_t record = {&irr_gift_sakura};
    irr_gift_set_sakura_points(record.bytes, points);
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "gift", "the points");
    add_record(object, "record", record);
    return http_json(HTTP_STATUS_OK, object);
}

http_response_t site_toys(const http_request_t *request)
{
    const char *toy = http_parameter(request, "toy");
    toy = toy ? toy : "";
    int watts = value_up_to(request, IRR_GIFT_MAX_WATTS);
    int points = value_up_to(request, IRR_GIFT_MAX_POINTS);
    int character = value_up_to(request, IRR_CHANGER_CHARACTERS);
    int command = value_up_to(request, UINT8_MAX);
    if (strcmp(toy, "pikachu") == 0 && watts >= 0) {
        return show_pikachu(watts);
    }
    if (strcmp(toy, "sakura") == 0 && points >= 0) {
        return show_sakura(points);
    }
    irrelay_edge_t edges[IRR_NEC_MAX_EDGES];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    if (strcmp(toy, "full-changer") == 0 && character >= 1) {
        irr_changer_encode(&train, (uint8_t)character);
    } else if (strcmp(toy, "remote") == 0 && command >= 0) {
        irr_raw_encode_nec(&train, 0, (uint8_t)command);
    } else if (strcmp(toy, "lamp") == 0) {
        irr_raw_encode_lamp(&train, IRR_LAMP_FLICKER_HZ);
    } else {
        return http_text(HTTP_STATUS_NOT_FOUND, "There is no such toy or value.\n");
    }
    return site_train(&train);
}
