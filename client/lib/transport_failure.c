#include "client/lib/transport_failure.h"

#include "client/lib/certificate.h"

#include <libwebsockets.h>
#include <stdlib.h>

#define HTTP_UPGRADE_REQUIRED 426

const char *failure_proxy_remark(void)
{
    static const char *const names[] = {"http_proxy", "https_proxy", "all_proxy",
                                        "HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"};
    for (size_t i = 0; i < IRR_COUNT(names); i++) {
        const char *proxy = getenv(names[i]);
        if (proxy && proxy[0]) {
            return " The environment names a proxy, but irrelay only connects directly.";
        }
    }
    return "";
}

/* `status` is 0 if no HTTP response came. */
static int explain_refused_upgrade(const irr_url_t *url, unsigned status,
                                   char text[FAILURE_TEXT_BYTES])
{
    if (status == HTTP_UPGRADE_REQUIRED) {
        snprintf(text, FAILURE_TEXT_BYTES,
                 "The relay at %s does not speak " IRR_SUBPROTOCOL ". Update irrelay.",
                 url->authority);
        return IRRELAY_ERROR_VERSION;
    }
    if (status == HTTP_STATUS_FORBIDDEN) {
        snprintf(text, FAILURE_TEXT_BYTES,
                 "The relay does not answer to the name %s. Its operator can add that name.",
                 url->host);
        return IRRELAY_ERROR_REFUSED;
    }
    if (status == HTTP_STATUS_BAD_REQUEST && !url->is_secure) {
        snprintf(text, FAILURE_TEXT_BYTES, "%s refused plain ws://. Does it need wss://?",
                 url->authority);
    } else if (status) {
        snprintf(text, FAILURE_TEXT_BYTES,
                 "%s answered the WebSocket request with HTTP %u. Is a relay running there?",
                 url->authority, status);
    } else {
        snprintf(
            text, FAILURE_TEXT_BYTES,
            "%s took the connection but not the WebSocket request. Is a relay running there%s?",
            url->authority, url->is_secure ? "" : ", and does it need wss://");
    }
    return IRRELAY_ERROR_HANDSHAKE;
}

int failure_explain(const irr_url_t *url, bool was_upgrading, struct lws *wsi,
                    char text[FAILURE_TEXT_BYTES])
{
    if (was_upgrading) {
        return explain_refused_upgrade(url, wsi ? lws_http_client_http_response(wsi) : 0, text);
    }
    const SSL *session = wsi ? lws_get_ssl(wsi) : NULL;
    if (!session) {
        return 0;
    }
    const char *problem = certificate_problem(session);
    if (problem) {
        snprintf(text, FAILURE_TEXT_BYTES, "The certificate of %s was not accepted: %s.",
                 url->authority, problem);
        return IRRELAY_ERROR_CERTIFICATE;
    }
    snprintf(text, FAILURE_TEXT_BYTES,
             "The TLS handshake with %s failed. Does that relay speak plain ws://?",
             url->authority);
    return IRRELAY_ERROR_TLS;
}
