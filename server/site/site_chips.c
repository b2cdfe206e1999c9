/* Reads a list of chip names for the page, so that it is read as on the command line. */
#include "server/site/site.h"

#include "proto/gate/names.h"

#include <libwebsockets.h>
#include <stdlib.h>

#define MAX_LIST_BYTES ((size_t)1024 * 1024)

static http_response_t refuse(const char *error)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "error", error);
    return http_json(HTTP_UNPROCESSABLE, object);
}

static http_response_t list_names(const irr_chip_names_t *names)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "remark", names->remark);
    cJSON *chips = cJSON_AddArrayToObject(object, "chips");
    for (size_t i = 0; chips && i < names->count; i++) {
        cJSON *chip = cJSON_CreateObject();
        cJSON_AddNumberToObject(chip, "id", names->items[i].chip);
        cJSON_AddStringToObject(chip, "name", names->items[i].name);
        cJSON_AddItemToArray(chips, chip);
    }
    return http_json(HTTP_STATUS_OK, object);
}

http_response_t site_chips(const http_request_t *request)
{
    if (request->size > MAX_LIST_BYTES) {
        return refuse("at more than 1 MiB it is too big to be a list of chips");
    }
    irr_chip_names_t *names = malloc(sizeof *names);
    if (!names) {
        return http_out_of_memory();
    }
    char error[IRR_CHIP_ERROR_BYTES];
    bool is_read = irr_chip_names_parse(names, (const char *)request->body, request->size, error);
    http_response_t response = is_read ? list_names(names) : refuse(error);
    free(names);
    return response;
}
