#include "server/site/site.h"

#include "web/assets.h"

#include <libwebsockets.h>

#define ASSET_PREFIX "/web/"
#define ROOM_PREFIX "/r/"

/* Names and decoded text come from strangers. The page may load nothing from elsewhere and run
 * nothing inline, and with trusted types it cannot even turn a string into markup. */
static const char page_headers[] =
    "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'\r\n"
    "Referrer-Policy: no-referrer\r\n"
    "Cross-Origin-Opener-Policy: same-origin\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n";

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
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

http_response_t site_page(const http_request_t *request)
{
    const char *room = after(request->path, ROOM_PREFIX);
    if (room && !irr_is_room_name(room)) {
        return http_text(HTTP_STATUS_NOT_FOUND,
                         "A room is /r/NAME, with up to 64 letters, digits, - and _.\n");
    }
    bool is_page = room || strcmp(request->path, "/") == 0;
    const char *name = is_page ? "index.html" : after(request->path, ASSET_PREFIX);
    for (const web_asset_t *asset = web_assets; name && asset->name; asset++) {
        if (strcmp(asset->name, name) == 0) {
            return (http_response_t){HTTP_STATUS_OK, type_of(name), page_headers, asset->bytes,
                                     asset->size};
        }
    }
    return http_text(HTTP_STATUS_NOT_FOUND, "There is no such page.\n");
}
