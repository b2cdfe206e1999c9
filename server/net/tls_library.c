#include "server/net/tls_library.h"

#include <string.h>

/* Both lists of curves have the cheapest first. Left to itself, mbedTLS 2.28 would pick the largest
 * that the client offers. */

#if MBEDTLS_VERSION_MAJOR == 3

#include <psa/crypto.h>

/* TLS 1.3 goes through the PSA interface. */
bool tls_library_start(void)
{
    return psa_crypto_init() == PSA_SUCCESS;
}

void tls_library_stop(void)
{
    mbedtls_psa_crypto_free();
}

/* This version has no older protocol, and offers no weaker signature. */
void tls_library_restrict(mbedtls_ssl_config *config)
{
    static const uint16_t curves[] = {
        MBEDTLS_SSL_IANA_TLS_GROUP_SECP256R1, MBEDTLS_SSL_IANA_TLS_GROUP_X25519,
        MBEDTLS_SSL_IANA_TLS_GROUP_SECP384R1, MBEDTLS_SSL_IANA_TLS_GROUP_NONE};
    mbedtls_ssl_conf_groups(config, curves);
}

bool tls_library_parse_key(mbedtls_pk_context *key, const char *pem,
                           mbedtls_ctr_drbg_context *random)
{
    return mbedtls_pk_parse_key(key, (const uint8_t *)pem, strlen(pem) + 1, NULL, 0,
                                mbedtls_ctr_drbg_random, random) == 0;
}

bool tls_library_is_pair(const mbedtls_pk_context *public_key, const mbedtls_pk_context *key,
                         mbedtls_ctr_drbg_context *random)
{
    return mbedtls_pk_check_pair(public_key, key, mbedtls_ctr_drbg_random, random) == 0;
}

mbedtls_ecp_group_id tls_library_curve(const mbedtls_pk_context *key)
{
    return mbedtls_ecp_keypair_get_group_id(mbedtls_pk_ec(*key));
}

bool tls_library_set_serial(mbedtls_x509write_cert *certificate, uint8_t *serial, size_t size)
{
    return mbedtls_x509write_crt_set_serial_raw(certificate, serial, size) == 0;
}

#else

bool tls_library_start(void)
{
    return true;
}

void tls_library_stop(void)
{
}

void tls_library_restrict(mbedtls_ssl_config *config)
{
    static const mbedtls_ecp_group_id curves[] = {MBEDTLS_ECP_DP_SECP256R1,
                                                  MBEDTLS_ECP_DP_CURVE25519,
                                                  MBEDTLS_ECP_DP_SECP384R1, MBEDTLS_ECP_DP_NONE};
    static const int hashes[] = {MBEDTLS_MD_SHA256, MBEDTLS_MD_SHA384, MBEDTLS_MD_SHA512,
                                 MBEDTLS_MD_NONE};
    mbedtls_ssl_conf_min_version(config, MBEDTLS_SSL_MAJOR_VERSION_3, MBEDTLS_SSL_MINOR_VERSION_3);
    mbedtls_ssl_conf_curves(config, curves);
    mbedtls_ssl_conf_sig_hashes(config, hashes);
}

bool tls_library_parse_key(mbedtls_pk_context *key, const char *pem,
                           mbedtls_ctr_drbg_context *random)
{
    (void)random;
    return mbedtls_pk_parse_key(key, (const uint8_t *)pem, strlen(pem) + 1, NULL, 0) == 0;
}

bool tls_library_is_pair(const mbedtls_pk_context *public_key, const mbedtls_pk_context *key,
                         mbedtls_ctr_drbg_context *random)
{
    (void)random;
    return mbedtls_pk_check_pair(public_key, key) == 0;
}

mbedtls_ecp_group_id tls_library_curve(const mbedtls_pk_context *key)
{
    return mbedtls_pk_ec(*key)->grp.id;
}

bool tls_library_set_serial(mbedtls_x509write_cert *certificate, uint8_t *serial, size_t size)
{
    mbedtls_mpi number;
    mbedtls_mpi_init(&number);
    bool is_set = mbedtls_mpi_read_binary(&number, serial, size) == 0 &&
                  mbedtls_x509write_crt_set_serial(certificate, &number) == 0;
    mbedtls_mpi_free(&number);
    return is_set;
}

#endif
