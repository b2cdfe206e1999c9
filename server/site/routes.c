#include "server/site/routes.h"

#include "server/site/access.h"
#include "server/site/site.h"
#include "server/room/status.h"

#include <libwebsockets.h>

static metrics_t read_metrics(const site_t *site)
{
    int64_t expiry_unix_s = site->tls ? site->tls->identity->expiry_unix_s : 0;
    return (metrics_t){
        .connections = (uint64_t)site->connections->count,
        .rooms = (uint64_t)site->rooms->count,
        .members = (uint64_t)site->rooms->member_count,
        .tls_expiry_timestamp_seconds = (uint64_t)irr_max(0, expiry_unix_s),
        .totals = site->runtime->totals,
    };
}

static http_response_t show_metrics(const site_t *site)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        return http_out_of_memory();
    }
    metrics_t metrics = read_metrics(site);
    metrics_print(&metrics, out);
    fclose(out);
    return (http_response_t){HTTP_STATUS_OK, "text/plain; version=0.0.4", NULL, text, size, text};
}

static http_response_t list_rooms(const http_request_t *request)
{
    if (!access_is_operator(request->site, request->connection, request->bearer)) {
        return http_text(HTTP_STATUS_UNAUTHORIZED,
                         "The list of rooms needs the operator's token.\n");
    }
    metrics_t metrics = read_metrics(request->site);
    char *json = status_of_relay(request->site->rooms, &metrics);
    if (!json) {
        return http_out_of_memory();
    }
    return (http_response_t){HTTP_STATUS_OK, "application/json", NULL, json, strlen(json), json};
}

http_response_t route(const http_request_t *request)
{
    if (strcmp(request->path, "/healthz") == 0) {
        return request->site->rooms->is_draining
                   ? http_text(HTTP_STATUS_SERVICE_UNAVAILABLE, "draining\n")
                   : http_text(HTTP_STATUS_OK, "ok\n");
    }
    if (strcmp(request->path, "/metrics") == 0) {
        return show_metrics(request->site);
    }
    if (strcmp(request->path, "/api/rooms") == 0) {
        return list_rooms(request);
    }
    if (strcmp(request->path, "/api/zoids") == 0) {
        return site_zoids(request);
    }
    if (strcmp(request->path, "/api/toys") == 0) {
        return site_toys(request);
    }
    if (strcmp(request->path, "/api/decode") == 0 && request->is_post) {
        return http_later(site_decode);
    }
    if (strcmp(request->path, "/api/chips") == 0 && request->is_post) {
        return http_later(site_chips);
    }
    if (strcmp(request->path, "/api/vcd") == 0 && request->is_post) {
        return http_later(site_vcd);
    }
    return site_page(request);
}
