#include "server/site/access.h"

#include "common/address.h"
#include "proto/base/text.h"
#include "server/room/keys.h"

#include <libwebsockets.h>
#include <strings.h>

#define HEADER_BYTES 512
#define HTTP_UPGRADE_REQUIRED 426

/* Empty if the header is missing; "?" if it is too long, which then matches nothing. */
static void copy_header(const connection_t *connection, enum lws_token_indexes header,
                        char text[HEADER_BYTES])
{
    text[0] = '\0';
    if (lws_hdr_copy(connection->wsi, text, HEADER_BYTES, header) < 0) {
        memcpy(text, "?", 2);
    }
}

static bool names_loopback(const char *name)
{
    struct sockaddr_storage address = {0};
    return irr_text_lists("localhost,[::1]", name) ||
           (uv_ip4_addr(name, 0, (struct sockaddr_in *)&address) == 0 &&
            address_is_loopback(&address));
}

/* A relay on loopback trusts its visitors, so a page must not reach it by a name of its own that
 * it has pointed at 127.0.0.1. */
static bool is_our_host(const site_t *site, const char *host)
{
    char name[HEADER_BYTES];
    size_t length = host[0] == '[' ? strcspn(host, "]") + 1 : strcspn(host, ":");
    snprintf(name, sizeof name, "%.*s", (int)length, host);
    const char *hosts = site->runtime->settings->hosts;
    return names_loopback(name) || irr_text_lists(hosts, name) || irr_text_lists(hosts, host) ||
           (!hosts && !site->is_on_loopback);
}

static bool is_our_origin(const site_t *site, const char *origin, const char *host)
{
    const char *scheme_end = strstr(origin, "://");
    return !origin[0] || (scheme_end && strcasecmp(scheme_end + 3, host) == 0) ||
           irr_text_lists(site->runtime->settings->origins, origin);
}

/* Only the last address is the proxy's own word; the client may have written the others. */
static void follow_proxy(connection_t *connection)
{
    char forwarded[HEADER_BYTES];
    copy_header(connection, WSI_TOKEN_X_FORWARDED_FOR, forwarded);
    connection->is_forwarded = forwarded[0];
    if (!connection->is_forwarded || !connection->peer->is_trusted_proxy) {
        return;
    }
    const char *last = forwarded + strlen(forwarded);
    while (last > forwarded && !strchr(", ", last[-1])) {
        last--;
    }
    peer_t *client = peer_acquire_named(&connection->all->peers, last);
    if (!client) {
        connection->over_limit = "X-Forwarded-For does not end in an address.";
        return;
    }
    peer_release(&connection->all->peers, connection->peer);
    connection->peer = client;
    if (!connection->over_limit) {
        connection->over_limit = peer_check(&connection->all->peers, client);
    }
}

refusal_t access_check(const site_t *site, connection_t *connection)
{
    char host[HEADER_BYTES], origin[HEADER_BYTES];
    copy_header(connection, WSI_TOKEN_HOST, host);
    copy_header(connection, WSI_TOKEN_ORIGIN, origin);
    follow_proxy(connection);
    if (host[0] && !is_our_host(site, host)) {
        return (refusal_t){HTTP_STATUS_FORBIDDEN,
                           "The relay does not answer to this host name (--hosts)."};
    }
    if (!is_our_origin(site, origin, host)) {
        return (refusal_t){HTTP_STATUS_FORBIDDEN,
                           "Pages of that site may not connect (--origins)."};
    }
    return (refusal_t){0};
}

static refusal_t check_websocket(connection_t *connection, const char *upgrade)
{
    char path[HEADER_BYTES], protocols[HEADER_BYTES];
    copy_header(connection, WSI_TOKEN_GET_URI, path);
    copy_header(connection, WSI_TOKEN_PROTOCOL, protocols);
    if (strncmp(path, "/r/", 3) == 0 && irr_is_room_name(path + 3)) {
        irr_text_copy(connection->room, sizeof connection->room, path + 3);
    } else if (strcmp(path, "/new") != 0) {
        return (refusal_t){HTTP_STATUS_NOT_FOUND,
                           "A room is /r/NAME, with up to 64 letters, digits, - and _."};
    }
    if (strcasecmp(upgrade, "websocket") != 0 || !irr_text_lists(protocols, IRR_SUBPROTOCOL)) {
        return (refusal_t){HTTP_UPGRADE_REQUIRED,
                           "This relay speaks the WebSocket subprotocol " IRR_SUBPROTOCOL "."};
    }
    return (refusal_t){0};
}

int access_check_upgrade(const site_t *site, connection_t *connection, const char *upgrade)
{
    refusal_t refusal = access_check(site, connection);
    if (!refusal.status) {
        refusal = check_websocket(connection, upgrade);
    }
    if (!refusal.status) {
        return 0;
    }
    char reply[LWS_PRE + HEADER_BYTES];
    int size = snprintf(reply + LWS_PRE, HEADER_BYTES,
                        "HTTP/1.1 %d Refused\r\nContent-Type: text/plain\r\nContent-Length: %zu\r\n"
                        "Connection: close\r\n\r\n%s\n",
                        refusal.status, strlen(refusal.reason) + 1, refusal.reason);
    lws_write(connection->wsi, (uint8_t *)reply + LWS_PRE, (size_t)size, LWS_WRITE_RAW);
    return -1;
}

bool access_is_operator(const site_t *site, connection_t *connection, const char *bearer)
{
    const char *token = site->runtime->settings->operator_token;
    if (!token) {
        /* Behind a proxy a relay on loopback is public all the same. */
        return site->is_on_loopback && !connection->is_forwarded && !site->runtime->settings->hosts;
    }
    if (!bearer[0] || !peer_may_try_key(&connection->all->peers, connection->peer)) {
        return false;
    }
    bool is_right = keys_equal(bearer, token);
    if (!is_right) {
        peer_tried_wrong_key(&connection->all->peers, connection->peer);
    }
    return is_right;
}
