#include "server/site/exchange.h"

#include "proto/base/text.h"
#include "proto/wire/control.h"
#include "server/site/access.h"
#include "server/site/body.h"
#include "server/site/routes.h"

#include <libwebsockets.h>
#include <stdlib.h>
#include <strings.h>

#define CHUNK_BYTES 16384
#define HTTP_TOO_MANY_REQUESTS 429
#define MAX_UPLOADS_PER_ADDRESS 2
/* An upload gets the time of another handshake for each this many bytes. */
#define UPLOAD_STRIDE_BYTES (256 * (size_t)1024)
#define REQUEST_BURST_NS (10 * IRR_SECOND)
/* Closing on a body that is still arriving resets the connection, and the client may lose our
 * answer. So a refused body is read and dropped, within these bounds and --handshake. */
#define MAX_DROPPED_BYTES (8 * (uint64_t)HTTP_MAX_BODY_BYTES)
#define DROPPED_BODY_START_S 2
#define TOO_BIG_REASON "The limit is 32 MiB."

typedef struct http_exchange {
    http_request_t request;
    char path[256];
    char authorization[IRR_TOKEN_BYTES + 16];
    bool is_head, is_deferred, is_answered, ends_connection;
    bool is_upload;           /* it is counted in the site's and the peer's `uploads` */
    bool is_working;          /* another thread has it */
    atomic_bool is_abandoned; /* and its connection has gone meanwhile */
    bool is_sent;             /* the whole response is out */
    body_reader_t body_reader;
    uint64_t dropped_bytes;
    uv_work_t work;
    irr_assembler_t body;
    http_response_t response;
    size_t sent;
} exchange_t;

static void copy_query(struct lws *wsi, char query[HTTP_QUERY_BYTES])
{
    size_t used = 0;
    for (int i = 0; lws_hdr_copy_fragment(wsi, query + used, (int)(HTTP_QUERY_BYTES - 1 - used),
                                          WSI_TOKEN_HTTP_URI_ARGS, i) >= 0;
         i++) {
        used += query[used] ? strlen(query + used) + 1 : 0;
    }
}

static bool accepts_gzip(struct lws *wsi)
{
    char codings[256] = "", *rest = NULL;
    lws_hdr_copy(wsi, codings, sizeof codings, WSI_TOKEN_HTTP_ACCEPT_ENCODING);
    for (char *item = strtok_r(codings, ",", &rest); item; item = strtok_r(NULL, ",", &rest)) {
        item += strspn(item, " \t");
        if (strcspn(item, "; \t") == strlen("gzip") &&
            strncasecmp(item, "gzip", strlen("gzip")) == 0) {
            const char *weight = strchr(item, '='); /* "gzip;q=0" is a refusal */
            return !weight || strtod(weight + 1, NULL) > 0;
        }
    }
    return false;
}

static void free_exchange(exchange_t *exchange)
{
    exchange->request.site->uploads -= exchange->is_upload;
    irr_assembler_free(&exchange->body);
    free(exchange->response.owned);
    free(exchange);
}

static void end_upload(connection_t *connection)
{
    exchange_t *exchange = connection->http;
    exchange->request.site->uploads -= exchange->is_upload;
    connection->peer->uploads -= exchange->is_upload;
    exchange->is_upload = false;
}

static void forget_exchange(connection_t *connection)
{
    exchange_t *exchange = connection->http;
    if (!exchange) {
        return;
    }
    connection->http = NULL;
    connection->peer->uploads -= exchange->is_upload;
    if (exchange->is_working) {
        exchange->is_abandoned = true;
    } else {
        free_exchange(exchange);
    }
}

static int answer(connection_t *connection, http_response_t response)
{
    exchange_t *exchange = connection->http;
    exchange->response = response;
    exchange->is_answered = true;
    /* A proxy may send someone else's request next, and this connection is counted as ours. */
    exchange->ends_connection |= connection->is_forwarded;
    /* Without a body, the client has all of the answer before on_writable() can finish it. */
    exchange->ends_connection |= exchange->is_head || response.size == 0;
    char head[LWS_PRE + 2048];
    int size = snprintf(head + LWS_PRE, sizeof head - LWS_PRE,
                        "HTTP/1.1 %d %s\r\nContent-Type: %s\r\nContent-Length: %zu\r\n"
                        "Cache-Control: %s\r\nX-Content-Type-Options: nosniff\r\n%s%s\r\n",
                        response.status, response.status == HTTP_STATUS_OK ? "OK" : "Not OK",
                        response.type, response.size,
                        response.is_immutable ? "public, max-age=31536000, immutable" : "no-store",
                        response.headers ? response.headers : "",
                        exchange->ends_connection ? "Connection: close\r\n" : "");
    if ((size_t)size >= sizeof head - LWS_PRE ||
        lws_write(connection->wsi, (uint8_t *)head + LWS_PRE, (size_t)size,
                  LWS_WRITE_HTTP_HEADERS) < 0) {
        return -1;
    }
    lws_callback_on_writable(connection->wsi);
    return 0;
}

static int refuse(connection_t *connection, int status, const char *reason)
{
    connection->http->ends_connection = true;
    return answer(connection, http_text(status, reason));
}

static void do_work(uv_work_t *work)
{
    exchange_t *exchange = work->data;
    exchange->response = exchange->response.work(&exchange->request);
}

static void after_work(uv_work_t *work, int status)
{
    (void)status;
    exchange_t *exchange = work->data;
    exchange->is_working = false;
    irr_assembler_free(&exchange->body);
    if (exchange->is_abandoned) {
        free_exchange(exchange);
    } else {
        connection_renew_deadline(exchange->request.connection);
        lws_callback_on_writable(exchange->request.connection->wsi);
    }
}

static int respond(connection_t *connection)
{
    exchange_t *exchange = connection->http;
    http_response_t response = route(&exchange->request);
    if (!response.work) {
        return answer(connection, response);
    }
    exchange->response = response;
    exchange->work.data = exchange;
    exchange->is_deferred = exchange->is_working = true;
    /* libwebsockets would take a request that follows for part of this one. */
    exchange->ends_connection = true;
    /* The client is waiting for us now, so no time-out applies. */
    connection_clear_deadline(connection);
    lws_callback_on_writable(connection->wsi);
    return uv_queue_work(connection->all->runtime->loop, &exchange->work, do_work, after_work);
}

/* A body, and all that is made of it, is held in memory, so only a few may be under way. */
static int begin_upload(connection_t *connection)
{
    site_t *site = connection->http->request.site;
    if (site->runtime->settings->max_uploads == 0) {
        return refuse(
            connection, HTTP_STATUS_FORBIDDEN,
            "This relay takes no files. 'irrelay decode' and 'irrelay convert' read them.");
    }
    if (site->uploads >= site->runtime->settings->max_uploads ||
        connection->peer->uploads >= MAX_UPLOADS_PER_ADDRESS) {
        site->runtime->totals.limited_total++;
        return refuse(connection, HTTP_TOO_MANY_REQUESTS,
                      "The relay is busy with other files. Try again in a moment.");
    }
    connection->http->is_upload = true;
    site->uploads++;
    connection->peer->uploads++;
    return 0;
}

/* It is malformed if its transfer encoding is not "chunked". */
static body_reader_t announced_body(struct lws *wsi)
{
    char length[24] = "", encoding[sizeof "chunked"] = "";
    if (lws_hdr_total_length(wsi, WSI_TOKEN_HTTP_TRANSFER_ENCODING) == 0) {
        lws_hdr_copy(wsi, length, sizeof length, WSI_TOKEN_HTTP_CONTENT_LENGTH);
        return body_of_length(strtoull(length, NULL, 10));
    }
    lws_hdr_copy(wsi, encoding, sizeof encoding, WSI_TOKEN_HTTP_TRANSFER_ENCODING);
    bool has_length = lws_hdr_total_length(wsi, WSI_TOKEN_HTTP_CONTENT_LENGTH) > 0;
    return strcasecmp(encoding, "chunked") == 0 && !has_length ? body_in_chunks()
                                                               : (body_reader_t){BODY_MALFORMED};
}

/* Returns NULL, or a sentence about the limit that the request is over. A connection's first
 * request has been counted by --connect-rate. */
static const char *check_limits(const site_t *site, connection_t *connection)
{
    bool is_counted = !connection->has_made_request || connection->peer->is_trusted_proxy;
    connection->has_made_request = true;
    if (connection->over_limit || is_counted ||
        rate_allows(&connection->peer->requests, runtime_now(site->runtime),
                    IRR_SECOND / site->runtime->settings->request_rate, REQUEST_BURST_NS)) {
        return connection->over_limit;
    }
    return "Your address sends too many requests (--request-rate). Wait a moment.";
}

static int refuse_malformed_body(connection_t *connection)
{
    return refuse(connection, HTTP_STATUS_BAD_REQUEST,
                  "The body needs either a Content-Length or well-formed chunks.");
}

static int begin_request(connection_t *connection)
{
    exchange_t *exchange = connection->http;
    bool has_body = !body_has_ended(&exchange->body_reader);
    if (exchange->body_reader.state == BODY_MALFORMED) {
        return refuse_malformed_body(connection);
    }
    if (exchange->body_reader.left_bytes > HTTP_MAX_BODY_BYTES) {
        return refuse(connection, HTTP_STATUS_REQ_ENTITY_TOO_LARGE, TOO_BIG_REASON);
    }
    if (exchange->request.is_post && has_body) {
        return begin_upload(connection);
    }
    if (!exchange->request.is_post && !exchange->is_head &&
        !lws_hdr_total_length(connection->wsi, WSI_TOKEN_GET_URI)) {
        return refuse(connection, HTTP_STATUS_METHOD_NOT_ALLOWED, "Use GET or POST.");
    }
    exchange->ends_connection = exchange->request.is_post || has_body;
    return respond(connection);
}

static int on_request(site_t *site, connection_t *connection, const char *path)
{
    struct lws *wsi = connection->wsi;
    forget_exchange(connection);
    exchange_t *exchange = connection->http = calloc(1, sizeof *exchange);
    if (!exchange) {
        return -1;
    }
    exchange->request.site = site;
    exchange->body_reader = announced_body(wsi);
    refusal_t refusal = access_check(site, connection);
    if (refusal.status) {
        return refuse(connection, refusal.status, refusal.reason);
    }
    const char *over_limit = check_limits(site, connection);
    if (over_limit) {
        site->runtime->totals.limited_total++;
        return refuse(connection, HTTP_TOO_MANY_REQUESTS, over_limit);
    }
    irr_text_copy(exchange->path, sizeof exchange->path, path);
    lws_hdr_copy(wsi, exchange->authorization, sizeof exchange->authorization,
                 WSI_TOKEN_HTTP_AUTHORIZATION);
    const char *space = strchr(exchange->authorization, ' ');
    exchange->is_head = lws_hdr_total_length(wsi, WSI_TOKEN_HEAD_URI);
    exchange->request = (http_request_t){.site = site,
                                         .connection = connection,
                                         .is_post = lws_hdr_total_length(wsi, WSI_TOKEN_POST_URI),
                                         .accepts_gzip = accepts_gzip(wsi),
                                         .path = exchange->path,
                                         .bearer = space ? space + 1 : "",
                                         .is_abandoned = &exchange->is_abandoned};
    copy_query(wsi, exchange->request.query);
    return begin_request(connection);
}

static int keep_data(connection_t *connection, irr_reader_t data)
{
    exchange_t *exchange = connection->http;
    size_t size = irr_unread(&data);
    if (exchange->body.size % UPLOAD_STRIDE_BYTES + size >= UPLOAD_STRIDE_BYTES) {
        connection_renew_deadline(connection);
    }
    int result = irr_assemble(&exchange->body, data.at, size, false, HTTP_MAX_BODY_BYTES, &data);
    if (result == IRRELAY_ERROR_TOO_BIG) {
        return refuse(connection, HTTP_STATUS_REQ_ENTITY_TOO_LARGE, TOO_BIG_REASON);
    }
    return result < 0 ? -1 : 0;
}

static bool is_dropping_body(const exchange_t *exchange)
{
    return !body_has_ended(&exchange->body_reader) && exchange->dropped_bytes < MAX_DROPPED_BYTES;
}

static int on_body(connection_t *connection, irr_reader_t input)
{
    exchange_t *exchange = connection->http;
    if (!exchange || exchange->is_deferred) {
        return 0;
    }
    body_reader_t *body = &exchange->body_reader;
    exchange->dropped_bytes += exchange->is_answered ? irr_unread(&input) : 0;
    while (irr_unread(&input) > 0 && !body_has_ended(body)) {
        irr_reader_t data = body_read(body, &input);
        if (!exchange->is_answered && irr_unread(&data) > 0 && keep_data(connection, data) < 0) {
            return -1;
        }
    }
    if (exchange->is_answered) {
        return exchange->is_sent && !is_dropping_body(exchange) ? -1 : 0;
    }
    if (body->state == BODY_MALFORMED) {
        return refuse_malformed_body(connection);
    }
    exchange->request.body = exchange->body.bytes;
    exchange->request.size = exchange->body.size;
    return body->state == BODY_COMPLETE ? respond(connection) : 0;
}

static int finish(connection_t *connection)
{
    exchange_t *exchange = connection->http;
    if (is_dropping_body(exchange)) {
        exchange->is_sent = true;
        end_upload(connection);
        irr_assembler_free(&exchange->body);
        /* libwebsockets replaces this time-out as soon as more of the body comes. */
        lws_set_timeout(connection->wsi, PENDING_TIMEOUT_HTTP_CONTENT, DROPPED_BODY_START_S);
        return 0;
    }
    bool ends = exchange->ends_connection;
    forget_exchange(connection);
    return ends || lws_http_transaction_completed(connection->wsi) ? -1 : 0;
}

static int on_writable(connection_t *connection)
{
    exchange_t *exchange = connection->http;
    if (!exchange || exchange->is_sent) {
        return 0;
    }
    if (exchange->is_working) {
        /* libwebsockets cannot see the end of a chunked body, and would time it out. */
        lws_set_timeout(connection->wsi, NO_PENDING_TIMEOUT, 0);
        return 0;
    }
    if (!exchange->is_answered) {
        return exchange->is_deferred ? answer(connection, exchange->response) : 0;
    }
    size_t left = exchange->is_head ? 0 : exchange->response.size - exchange->sent;
    connection_renew_deadline(connection);
    if (left == 0) {
        return finish(connection);
    }
    uint8_t chunk[LWS_PRE + CHUNK_BYTES];
    size_t size = left < CHUNK_BYTES ? left : CHUNK_BYTES;
    memcpy(chunk + LWS_PRE, (const uint8_t *)exchange->response.body + exchange->sent, size);
    exchange->sent += size;
    if (lws_write(connection->wsi, chunk + LWS_PRE, size, LWS_WRITE_HTTP) < 0) {
        return -1;
    }
    /* libwebsockets 4.3 closes the connection if the next request comes before this one is over. */
    if (size == left && !exchange->ends_connection) {
        return finish(connection);
    }
    lws_callback_on_writable(connection->wsi);
    return 0;
}

static int on_event(void *user, connection_t *connection, int reason, const void *in, size_t size)
{
    switch (reason) {
    case LWS_CALLBACK_HTTP:
        return on_request(user, connection, in);
    case LWS_CALLBACK_HTTP_BODY:
        return on_body(connection, irr_reader(in, size));
    case LWS_CALLBACK_HTTP_WRITEABLE:
        return on_writable(connection);
    default:
        return 0;
    }
}

static int on_upgrade(void *user, connection_t *connection, char *protocol)
{
    /* A server may ignore an offer of HTTP/2, but libwebsockets has no way to say so. It looks at
     * the header again after this call, and serves plain HTTP if it does not know the value. */
    if (strcasecmp(protocol, "h2c") == 0) {
        protocol[0] = '-';
        return 0;
    }
    return access_check_upgrade(user, connection, protocol);
}

const http_handler_t exchange_handler = {on_upgrade, on_event, forget_exchange};
