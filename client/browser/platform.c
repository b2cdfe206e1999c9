#include "client/browser/platform.h"

#include "client/browser/page.h"
#include "proto/base/hash.h"
#include "proto/base/text.h"

#include <string.h>

static irrelay_client_t *client;
static uint64_t instance_words[IRR_CLIENT_RANDOM_WORDS];
static bool is_open;

/* ---- The transport ---- */

static int64_t read_clock(void *user)
{
    (void)user;
    return page_now_ns();
}

static void connect(void *user)
{
    (void)user;
    page_connect();
}

static void disconnect(void *user)
{
    (void)user;
    is_open = false;
    page_disconnect();
}

static void end(int error, const char *text)
{
    disconnect(NULL);
    irr_client_ended(client, error, text);
}

static void time_out(void *user, int waited_ms)
{
    (void)user, (void)waited_ms;
    end(IRRELAY_ERROR_TIMEOUT, "The relay does not answer.");
}

static bool send(void *user, const uint8_t *message, size_t size)
{
    (void)user;
    return page_send(message, size);
}

BROWSER_EXPORT(void, socket_opened, (void))
{
    is_open = true;
    irr_client_writable(client);
}

BROWSER_EXPORT(void, socket_received, (const uint8_t *message, size_t size))
{
    irr_client_received(client, message, size);
}

/* A browser does not tell a page why a WebSocket could not be opened. */
BROWSER_EXPORT(void, socket_closed, (int code, const char *reason))
{
    if (!is_open) {
        end(IRRELAY_ERROR_CONNECT, "The relay cannot be reached.");
    } else if (reason[0]) {
        char text[IRR_MAX_CLOSE_REASON + 1];
        irr_text_copy(text, sizeof text, reason);
        end(irr_close_error(code), text);
    } else {
        end(IRRELAY_ERROR_CLOSED, "The connection to the relay was lost.");
    }
}

/* ---- The platform ---- */

static int open_client(void *user, const irrelay_config_t *config, irrelay_client_t **result)
{
    const irr_transport_t transport = {user, read_clock, connect, disconnect, time_out, send};
    int error = irr_client_new(config, &transport, instance_words, &client);
    if (!error) {
        irr_client_start(client);
    }
    *result = client;
    return error;
}

static void close_client(void *user, irrelay_client_t *closing)
{
    (void)user;
    irr_client_hang_up(closing);
    irr_client_free(closing);
    client = NULL;
}

const irr_platform_t *browser_platform(const char *instance)
{
    static const irr_platform_t platform = {{read_clock}, open_client, close_client};
    for (size_t i = 0; i < IRR_CLIENT_RANDOM_WORDS; i++) {
        instance_words[i] = irr_hash(i, instance, strlen(instance));
    }
    return &platform;
}

int64_t browser_platform_tick(void)
{
    if (!client) {
        return IRR_NEVER;
    }
    irr_client_tick(client);
    return irr_client_deadline_ns(client);
}
