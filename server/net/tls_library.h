/* All that the relay does differently under mbedTLS 2.28 and 3.6. */
#pragma once

#include "proto/base/base.h"

#include <mbedtls/ctr_drbg.h>
#include <mbedtls/ssl.h>
#include <mbedtls/version.h>

#ifndef MBEDTLS_THREADING_C
#error \
    "mbedTLS must be built with MBEDTLS_THREADING_C: handshakes on several threads share a key and a random generator."
#endif
#if MBEDTLS_VERSION_NUMBER >> 16 != 0x021C && MBEDTLS_VERSION_NUMBER >> 16 != 0x0306
#error "irrelayd needs mbedTLS 2.28 or 3.6."
#endif

/* Call before the first handshake, and after the last connection has been freed. */
bool tls_library_start(void);
void tls_library_stop(void);

/* Allows only TLS 1.2 and later, the common curves, and signatures with SHA-256 or stronger. */
void tls_library_restrict(mbedtls_ssl_config *config);

bool tls_library_parse_key(mbedtls_pk_context *key, const char *pem,
                           mbedtls_ctr_drbg_context *random);
bool tls_library_is_pair(const mbedtls_pk_context *public_key, const mbedtls_pk_context *key,
                         mbedtls_ctr_drbg_context *random);
/* The key must be an elliptic one. */
mbedtls_ecp_group_id tls_library_curve(const mbedtls_pk_context *key);

/* `serial` is an unsigned number, with its highest byte first. */
bool tls_library_set_serial(mbedtls_x509write_cert *certificate, uint8_t *serial, size_t size);
