#include "server/site/routes.h"

#include "server/site/access.h"
#include "server/site/site.h"
#include "server/room/status.h"

#include <libwebsockets.h>

static http_response_t metrics(const server_t *server)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        return http_out_of_memory();
    }
    metrics_print(&server->metrics, out);
    fclose(out);
    return (http_response_t){HTTP_STATUS_OK, "text/plain; version=0.0.4", NULL, text, size, text};
}

static http_response_t rooms(const http_request_t *request)
{
    if (!access_is_operator(request->connection, request->bearer)) {
        return http_text(HTTP_STATUS_UNAUTHORIZED,
                         "The list of rooms needs the operator's token.\n");
    }
    char *json = status_of_server(request->server);
    if (!json) {
        return http_out_of_memory();
    }
    return (http_response_t){HTTP_STATUS_OK, "application/json", NULL, json, strlen(json), json};
}

http_response_t route(const http_request_t *request)
{
    if (strcmp(request->path, "/healthz") == 0) {
        return request->server->draining ? http_text(HTTP_STATUS_SERVICE_UNAVAILABLE, "draining\n")
                                         : http_text(HTTP_STATUS_OK, "ok\n");
    }
    if (strcmp(request->path, "/metrics") == 0) {
        return metrics(request->server);
    }
    if (strcmp(request->path, "/api/rooms") == 0) {
        return rooms(request);
    }
    if (strcmp(request->path, "/api/zoids") == 0) {
        return site_zoids(request);
    }
    if (strcmp(request->path, "/api/decode") == 0 && request->is_post) {
        return http_later(site_decode);
    }
    if (strcmp(request->path, "/api/vcd") == 0 && request->is_post) {
        return http_later(site_vcd);
    }
    return site_page(request);
}
