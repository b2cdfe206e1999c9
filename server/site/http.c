#include "server/site/http.h"

#include <libwebsockets.h>

http_response_t http_text(int status, const char *text)
{
    return (http_response_t){status, "text/plain; charset=utf-8", NULL, text, strlen(text)};
}

http_response_t http_out_of_memory(void)
{
    return http_text(HTTP_STATUS_SERVICE_UNAVAILABLE, "The relay is out of memory.\n");
}

http_response_t http_json(int status, cJSON *json)
{
    char *text = cJSON_PrintUnformatted(json);
    cJSON_Delete(json);
    if (!text) {
        return http_out_of_memory();
    }
    return (http_response_t){status, "application/json", NULL, text, strlen(text), text};
}

http_response_t http_later(http_response_t (*work)(const http_request_t *request))
{
    return (http_response_t){.work = work};
}

const char *http_parameter(const http_request_t *request, const char *name)
{
    size_t length = strlen(name);
    for (const char *pair = request->query; *pair; pair += strlen(pair) + 1) {
        if (strncmp(pair, name, length) == 0 && pair[length] == '=') {
            return pair + length + 1;
        }
    }
    return NULL;
}
