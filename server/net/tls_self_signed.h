/* The certificate behind --tls-self-signed. */
#pragma once

#include "server/base/settings.h"
#include "server/net/tls_identity.h"

/* Makes a pair for this machine's names and --hosts. If --tls-cert and --tls-key are set, it is
 * written there, and a pair that is there already is used instead. As tls_identity_load(). */
tls_identity_t *tls_self_signed(const settings_t *settings, mbedtls_ctr_drbg_context *random,
                                char problem[TLS_PROBLEM_BYTES]);
