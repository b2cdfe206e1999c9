#include "server/net/tls.h"

#include "server/base/log.h"
#include "server/net/tls_library.h"
#include "server/net/tls_self_signed.h"

#include <stdlib.h>
#include <time.h>

#define HANDSHAKE_BURST_NS IRR_SECOND
#define OVER_LIMIT_HANDSHAKE_COST_NS (IRR_SECOND / 4)

static void use_identity(tls_t *tls, tls_identity_t *identity)
{
    tls_identity_release(tls->identity);
    tls->identity = identity;

    char expiry[32];
    time_t expiry_s = (time_t)identity->expiry_unix_s;
    strftime(expiry, sizeof expiry, "%FT%TZ", gmtime_r(&expiry_s, &(struct tm){0}));
    bool has_expired = expiry_s < time(NULL);
    log_event(tls->runtime, has_expired ? LOG_WARNING : LOG_INFO,
              has_expired ? "certificate expired" : "certificate loaded", "fingerprint",
              identity->fingerprint, "expires", expiry, NULL);
}

bool tls_start(runtime_t *runtime, tls_t **started)
{
    const settings_t *settings = runtime->settings;
    *started = NULL;
    if (!settings->tls_cert && !settings->tls_self_signed) {
        return true;
    }
    tls_t *tls = *started = calloc(1, sizeof *tls);
    if (!tls) {
        failure("irrelayd", "out of memory");
        return false;
    }
    tls->runtime = runtime;
    list_init(&tls->released_tunnels);
    mbedtls_entropy_init(&tls->entropy);
    mbedtls_ctr_drbg_init(&tls->random);
    char problem[TLS_PROBLEM_BYTES] = "the system gives no random numbers";
    tls_identity_t *identity = NULL;
    if (tls_library_start() &&
        mbedtls_ctr_drbg_seed(&tls->random, mbedtls_entropy_func, &tls->entropy, NULL, 0) == 0) {
        identity =
            settings->tls_self_signed
                ? tls_self_signed(settings, &tls->random, problem)
                : tls_identity_load(settings->tls_cert, settings->tls_key, &tls->random, problem);
    }
    if (!identity) {
        failure("irrelayd", "%s", problem);
        return false;
    }
    use_identity(tls, identity);
    return true;
}

void tls_reload(const runtime_t *runtime, tls_t *tls)
{
    const settings_t *settings = runtime->settings;
    if (!settings->tls_cert) {
        log_event(runtime, LOG_INFO, "no certificate to reload", NULL);
        return;
    }
    char problem[TLS_PROBLEM_BYTES];
    tls_identity_t *identity =
        tls_identity_load(settings->tls_cert, settings->tls_key, &tls->random, problem);
    if (identity) {
        use_identity(tls, identity);
    } else {
        log_event(runtime, LOG_ERROR, "certificate not reloaded", "reason", problem, NULL);
    }
}

void tls_free(tls_t *tls)
{
    if (tls) {
        tls_identity_release(tls->identity);
        mbedtls_ctr_drbg_free(&tls->random);
        mbedtls_entropy_free(&tls->entropy);
        tls_library_stop();
        free(tls);
    }
}

int64_t tls_wait_ns(const tls_t *tls)
{
    return irr_max(0, tls->handshakes.paid_ns - HANDSHAKE_BURST_NS - runtime_now(tls->runtime));
}

bool tls_allow_handshake(tls_t *tls, bool is_over_limit)
{
    int64_t now_ns = runtime_now(tls->runtime);
    if (is_over_limit) {
        return rate_allows(&tls->over_limit_handshakes, now_ns, OVER_LIMIT_HANDSHAKE_COST_NS,
                           HANDSHAKE_BURST_NS);
    }
    rate_charge(&tls->handshakes, now_ns, IRR_SECOND / tls->runtime->settings->handshake_rate);
    return true;
}
