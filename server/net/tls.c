#include "server/net/tls.h"

#include "server/base/log.h"
#include "server/net/tls_self_signed.h"

#include <stdlib.h>
#include <time.h>

#define HANDSHAKE_BURST_NS IRR_SECOND
#define COURTESY_COST_NS (IRR_SECOND / 4)

static void use(server_t *server, tls_identity_t *identity)
{
    tls_identity_release(server->tls->identity);
    server->tls->identity = identity;
    server->metrics.tls_expiry_timestamp_seconds = (uint64_t)irr_max(0, identity->expiry_unix_s);

    char expiry[32];
    time_t expiry_s = (time_t)identity->expiry_unix_s;
    strftime(expiry, sizeof expiry, "%FT%TZ", gmtime_r(&expiry_s, &(struct tm){0}));
    bool has_expired = expiry_s < time(NULL);
    log_event(server, has_expired ? LOG_WARNING : LOG_INFO,
              has_expired ? "certificate expired" : "certificate loaded", "fingerprint",
              identity->fingerprint, "expires", expiry, NULL);
}

bool tls_start(server_t *server)
{
    const settings_t *settings = server->settings;
    if (!settings->tls_cert && !settings->tls_self_signed) {
        return true;
    }
    tls_t *tls = server->tls = calloc(1, sizeof *tls);
    if (!tls) {
        failure("irrelayd", "out of memory");
        return false;
    }
    mbedtls_entropy_init(&tls->entropy);
    mbedtls_ctr_drbg_init(&tls->random);
    char problem[TLS_PROBLEM_BYTES] = "the system gives no random numbers";
    tls_identity_t *identity = NULL;
    if (mbedtls_ctr_drbg_seed(&tls->random, mbedtls_entropy_func, &tls->entropy, NULL, 0) == 0) {
        identity =
            settings->tls_self_signed
                ? tls_self_signed(settings, &tls->random, problem)
                : tls_identity_load(settings->tls_cert, settings->tls_key, &tls->random, problem);
    }
    if (!identity) {
        failure("irrelayd", "%s", problem);
        return false;
    }
    use(server, identity);
    return true;
}

void tls_reload(server_t *server)
{
    const settings_t *settings = server->settings;
    if (!settings->tls_cert) {
        log_event(server, LOG_INFO, "no certificate to reload", NULL);
        return;
    }
    char problem[TLS_PROBLEM_BYTES];
    tls_identity_t *identity =
        tls_identity_load(settings->tls_cert, settings->tls_key, &server->tls->random, problem);
    if (identity) {
        use(server, identity);
    } else {
        log_event(server, LOG_ERROR, "certificate not reloaded", "reason", problem, NULL);
    }
}

void tls_free(server_t *server)
{
    tls_t *tls = server->tls;
    if (tls) {
        tls_identity_release(tls->identity);
        mbedtls_ctr_drbg_free(&tls->random);
        mbedtls_entropy_free(&tls->entropy);
        free(tls);
        server->tls = NULL;
    }
}

int64_t tls_wait_ns(const server_t *server)
{
    return irr_max(0, server->tls->handshakes.paid_ns - HANDSHAKE_BURST_NS - server_now(server));
}

bool tls_book_handshake(server_t *server, bool is_over_limit)
{
    int64_t now_ns = server_now(server);
    if (is_over_limit) {
        return rate_allows(&server->tls->courtesies, now_ns, COURTESY_COST_NS, HANDSHAKE_BURST_NS);
    }
    rate_charge(&server->tls->handshakes, now_ns, IRR_SECOND / server->settings->handshake_rate);
    return true;
}
