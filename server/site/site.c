#include "server/site/site.h"

#include "web/assets.h"

#include <libwebsockets.h>

#define ASSET_PREFIX "/web/"
#define VERSION_MARK '@'
#define ROOM_PREFIX "/r/"
#define PAGE_NAME "index.html"
#define WORKER_NAME "play/worker.js"

#define HEADERS(policy)                                    \
    "Content-Security-Policy: default-src 'none'; " policy \
    "require-trusted-types-for 'script'\r\n"               \
    "Cross-Origin-Resource-Policy: same-origin\r\nVary: Accept-Encoding\r\n"

/* Names and decoded text come from strangers. The page may load nothing from elsewhere and run
 * nothing inline, and with trusted types it cannot even turn a string into markup. Its one policy
 * for those gives the address of the player's worker. */
#define PAGE_HEADERS                                                                    \
    HEADERS("script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " \
            "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "             \
            "trusted-types player-worker; ")                                            \
    "Referrer-Policy: no-referrer\r\nCross-Origin-Opener-Policy: same-origin\r\n"
/* Only the worker, which has no document, may compile WebAssembly. */
#define WORKER_HEADERS \
    HEADERS("script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'; trusted-types 'none'; ")
/* Any other file is under the policy of what loads it. Opened by itself, it may do nothing. */
#define FILE_HEADERS HEADERS("")
#define GZIP_HEADER "Content-Encoding: gzip\r\n"

static const char *headers_of(const char *name, bool is_gzipped)
{
    if (strcmp(name, PAGE_NAME) == 0) {
        return is_gzipped ? PAGE_HEADERS GZIP_HEADER : PAGE_HEADERS;
    }
    if (strcmp(name, WORKER_NAME) == 0) {
        return is_gzipped ? WORKER_HEADERS GZIP_HEADER : WORKER_HEADERS;
    }
    return is_gzipped ? FILE_HEADERS GZIP_HEADER : FILE_HEADERS;
}

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
        {".wasm", "application/wasm"},
    };
    for (size_t i = 0; i < IRR_COUNT(types); i++) {
        if (strcmp(strrchr(name, '.'), types[i][0]) == 0) {
            return types[i][1];
        }
    }
    return "application/octet-stream";
}

static const char *after(const char *path, const char *prefix)
{
    return strncmp(path, prefix, strlen(prefix)) == 0 ? path + strlen(prefix) : NULL;
}

/* `name` may be NULL. */
static http_response_t send_asset(const http_request_t *request, const char *name,
                                  bool is_immutable)
{
    for (const web_asset_t *asset = web_assets; name && asset->name; asset++) {
        if (strcmp(asset->name, name) == 0) {
            const web_bytes_t *body = request->accepts_gzip ? &asset->gzipped : &asset->plain;
            return (http_response_t){
                .status = HTTP_STATUS_OK,
                .type = type_of(name),
                .headers = headers_of(name, request->accepts_gzip),
                .body = body->bytes,
                .size = body->size,
                .is_immutable = is_immutable,
            };
        }
    }
    return http_text(HTTP_STATUS_NOT_FOUND, "There is no such page.\n");
}

/* The page asks for /web/@VERSION/NAME, so a browser may keep each file for good, and never mixes
 * the files of two builds. `path` is what follows the mark. */
static http_response_t send_versioned_asset(const http_request_t *request, const char *path)
{
    const char *rest = after(path, web_version);
    if (!rest || rest[0] != '/') {
        return http_text(HTTP_STATUS_GONE, "The relay has been updated. Load the page again.\n");
    }
    return send_asset(request, rest + 1, true);
}

http_response_t site_page(const http_request_t *request)
{
    const char *room = after(request->path, ROOM_PREFIX);
    if (room && !irr_is_room_name(room)) {
        return http_text(HTTP_STATUS_NOT_FOUND,
                         "A room is /r/NAME, with up to 64 letters, digits, - and _.\n");
    }
    if (room || strcmp(request->path, "/") == 0) {
        return send_asset(request, PAGE_NAME, false);
    }
    const char *name = after(request->path, ASSET_PREFIX);
    return name && name[0] == VERSION_MARK ? send_versioned_asset(request, name + 1)
                                           : send_asset(request, name, false);
}
