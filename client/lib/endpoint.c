#include "client/lib/endpoint.h"

#include "client/lib/client.h"

#include <uv.h>

static int64_t read_clock(void *user)
{
    (void)user;
    return irrelay_now_ns();
}

static int open_client(void *user, const irrelay_config_t *config, irrelay_client_t **client)
{
    (void)user;
    return irrelay_open(config, client);
}

static void close_client(void *user, irrelay_client_t *client)
{
    (void)user;
    irrelay_close(client);
}

int endpoint_open(const irrelay_endpoint_config_t *config, const irr_endpoint_extras_t *extras,
                  irrelay_endpoint_t **endpoint)
{
    static const irr_platform_t platform = {{read_clock}, open_client, close_client};
    return irr_endpoint_new(config, extras, &platform, endpoint);
}

int irrelay_endpoint_open(const irrelay_endpoint_config_t *config, irrelay_endpoint_t **endpoint)
{
    return endpoint_open(config, NULL, endpoint);
}

void irrelay_endpoint_close(irrelay_endpoint_t *endpoint)
{
    irr_endpoint_free(endpoint);
}

int64_t irrelay_endpoint_step(irrelay_endpoint_t *endpoint)
{
    irrelay_client_t *client = irrelay_endpoint_client(endpoint);
    if (client) {
        client_wait(client, 0);
    }
    return irr_endpoint_step(endpoint);
}

void irrelay_endpoint_wait(irrelay_endpoint_t *endpoint, int64_t until_ns)
{
    irrelay_client_t *client = irrelay_endpoint_client(endpoint);
    int64_t left_ns = until_ns - irrelay_now_ns();
    if (left_ns <= 0) {
        return;
    }
    if (client) {
        client_wait(client, until_ns);
    } else {
        uv_sleep((unsigned)((irr_min(left_ns, IRR_SECOND) - 1) / IRR_MS + 1));
    }
}
