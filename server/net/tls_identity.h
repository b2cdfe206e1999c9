/* A certificate chain and its key, with the TLS settings that go with them. */
#pragma once

#include "proto/base/base.h"

#include <mbedtls/ctr_drbg.h>
#include <mbedtls/ssl.h>

#define TLS_PROBLEM_BYTES 512
#define TLS_FINGERPRINT_BYTES 65

/* Each connection holds the identity it began with, so a reload disturbs nobody. */
typedef struct {
    int holders;
    mbedtls_x509_crt chain;
    mbedtls_pk_context key;
    mbedtls_ssl_config config;
    char fingerprint[TLS_FINGERPRINT_BYTES]; /* the first certificate's SHA-256, in hex */
    int64_t expiry_unix_s;
} tls_identity_t;

/* Both return an identity with one holder, or NULL and a sentence in `problem`. `random` outlives
 * the identity. */
tls_identity_t *tls_identity_load(const char *chain_path, const char *key_path,
                                  mbedtls_ctr_drbg_context *random,
                                  char problem[TLS_PROBLEM_BYTES]);
tls_identity_t *tls_identity_parse(const char *chain_pem, const char *key_pem,
                                   mbedtls_ctr_drbg_context *random,
                                   char problem[TLS_PROBLEM_BYTES]);

tls_identity_t *tls_identity_hold(tls_identity_t *identity);
/* Takes NULL too. */
void tls_identity_release(tls_identity_t *identity);
