#include "server/site/site.h"

#include "proto/protocols/zoids/coding.h"
#include "proto/protocols/zoids/meaning.h"

#include <libwebsockets.h>

static http_response_t list_commands(void)
{
    cJSON *object = cJSON_CreateObject();
    cJSON *names = cJSON_AddArrayToObject(object, "commands");
    for (size_t i = 0; names && irr_zoids_commands[i].name; i++) {
        cJSON_AddItemToArray(names, cJSON_CreateString(irr_zoids_commands[i].name));
    }
    return http_json(HTTP_STATUS_OK, object);
}

http_response_t site_zoids(const http_request_t *request)
{
    const char *name = http_parameter(request, "command");
    const char *toy = http_parameter(request, "toy");
    if (!name) {
        return list_commands();
    }
    bool is_toy = toy && toy[0] >= '1' && toy[0] <= '0' + IRR_ZOIDS_TOYS && !toy[1];
    int code = is_toy ? irr_zoids_code(name, toy[0] - '0') : -1;
    if (code < 0) {
        return http_text(HTTP_STATUS_NOT_FOUND, "There is no such command or toy.\n");
    }
    irrelay_edge_t edges[IRR_ZOIDS_EDGES];
    irr_train_t train = {edges, IRR_COUNT(edges)};
    irr_zoids_encode(&train, (uint16_t)code);
    return site_train(&train);
}
