#include "server/net/tls_identity.h"

#include "server/net/tls_library.h"

#include <errno.h>
#include <mbedtls/platform_util.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_PEM_BYTES 65536
#define MIN_RSA_BITS 2048
#define PEM_CERTIFICATE "-----BEGIN CERTIFICATE-----"

static void configure(mbedtls_ssl_config *config, mbedtls_ctr_drbg_context *random)
{
    /* Forward secrecy and AEAD, and nothing else. */
    static const int suites[] = {
#ifdef MBEDTLS_SSL_PROTO_TLS1_3
        MBEDTLS_TLS1_3_AES_128_GCM_SHA256,
        MBEDTLS_TLS1_3_CHACHA20_POLY1305_SHA256,
        MBEDTLS_TLS1_3_AES_256_GCM_SHA384,
#endif
        MBEDTLS_TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256,
        MBEDTLS_TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256,
        MBEDTLS_TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256,
        MBEDTLS_TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256,
        MBEDTLS_TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
        MBEDTLS_TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
        0,
    };
    mbedtls_ssl_conf_rng(config, mbedtls_ctr_drbg_random, random);
    mbedtls_ssl_conf_ciphersuites(config, suites);
    tls_library_restrict(config);
}

/* mbedTLS takes a file that breaks off in a later certificate for a shorter chain. */
static bool is_whole_chain(const mbedtls_x509_crt *chain, const char *pem)
{
    for (; (pem = strstr(pem, PEM_CERTIFICATE)); pem++, chain = chain->next) {
        if (!chain) {
            return false;
        }
    }
    return true;
}

/* Returns NULL, or what is wrong with the pair. */
static const char *read_pair(tls_identity_t *identity, const char *chain_pem, const char *key_pem,
                             mbedtls_ctr_drbg_context *random)
{
    mbedtls_pk_context *key = &identity->key;
    if (mbedtls_x509_crt_parse(&identity->chain, (const uint8_t *)chain_pem,
                               strlen(chain_pem) + 1) != 0 ||
        !is_whole_chain(&identity->chain, chain_pem)) {
        return "--tls-cert is not a whole PEM chain of RSA or ECDSA certificates";
    }
    if (!tls_library_parse_key(key, key_pem, random)) {
        return strstr(key_pem, "ENCRYPTED")
                   ? "--tls-key has a passphrase; remove it with 'openssl pkey'"
                   : "--tls-key is not an RSA or ECDSA private key in PEM";
    }
    if (!tls_library_is_pair(&identity->chain.pk, key, random)) {
        return "--tls-key is not the key of the first certificate in --tls-cert";
    }
    if (mbedtls_pk_can_do(key, MBEDTLS_PK_RSA)) {
        return mbedtls_pk_get_bitlen(key) < MIN_RSA_BITS ? "an RSA key needs 2048 bits or more"
                                                         : NULL;
    }
    mbedtls_ecp_group_id curve = tls_library_curve(key);
    bool is_common = curve == MBEDTLS_ECP_DP_SECP256R1 || curve == MBEDTLS_ECP_DP_SECP384R1;
    return is_common ? NULL : "an ECDSA key must be on the curve P-256 or P-384";
}

static void describe(tls_identity_t *identity)
{
    uint8_t digest[TLS_FINGERPRINT_BYTES / 2] = {0};
    mbedtls_md(mbedtls_md_info_from_type(MBEDTLS_MD_SHA256), identity->chain.raw.p,
               identity->chain.raw.len, digest);
    for (size_t i = 0; i < sizeof digest; i++) {
        snprintf(identity->fingerprint + 2 * i, 3, "%02x", digest[i]);
    }
    const mbedtls_x509_time *end = &identity->chain.valid_to;
    identity->expiry_unix_s = timegm(&(struct tm){.tm_year = end->year - 1900,
                                                  .tm_mon = end->mon - 1,
                                                  .tm_mday = end->day,
                                                  .tm_hour = end->hour,
                                                  .tm_min = end->min,
                                                  .tm_sec = end->sec});
}

static const char *set_up(tls_identity_t *identity, const char *chain_pem, const char *key_pem,
                          mbedtls_ctr_drbg_context *random)
{
    static const char *protocols[] = {"http/1.1", NULL};
    mbedtls_ssl_config *config = &identity->config;
    identity->holders = 1;
    mbedtls_x509_crt_init(&identity->chain);
    mbedtls_pk_init(&identity->key);
    mbedtls_ssl_config_init(config);
    const char *problem = read_pair(identity, chain_pem, key_pem, random);
    if (problem) {
        return problem;
    }
    if (mbedtls_ssl_config_defaults(config, MBEDTLS_SSL_IS_SERVER, MBEDTLS_SSL_TRANSPORT_STREAM,
                                    MBEDTLS_SSL_PRESET_DEFAULT) != 0 ||
        mbedtls_ssl_conf_own_cert(config, &identity->chain, &identity->key) != 0 ||
        mbedtls_ssl_conf_alpn_protocols(config, protocols) != 0) {
        return "out of memory";
    }
    configure(config, random);
    describe(identity);
    return NULL;
}

tls_identity_t *tls_identity_parse(const char *chain_pem, const char *key_pem,
                                   mbedtls_ctr_drbg_context *random,
                                   char problem[TLS_PROBLEM_BYTES])
{
    tls_identity_t *identity = calloc(1, sizeof *identity);
    const char *cause = identity ? set_up(identity, chain_pem, key_pem, random) : "out of memory";
    if (cause) {
        snprintf(problem, TLS_PROBLEM_BYTES, "%s", cause);
        tls_identity_release(identity);
        return NULL;
    }
    return identity;
}

static bool read_pem(const char *path, char text[MAX_PEM_BYTES + 1], char *problem)
{
    FILE *file = fopen(path, "rb");
    size_t size = file ? fread(text, 1, MAX_PEM_BYTES + 1, file) : 0;
    int error = !file || ferror(file) ? errno : 0;
    if (file) {
        fclose(file);
    }
    if (error || size > MAX_PEM_BYTES) {
        snprintf(problem, TLS_PROBLEM_BYTES, "cannot read %s: %s", path,
                 error ? strerror(error) : "it is larger than 64 KiB");
        return false;
    }
    text[size] = '\0';
    return true;
}

tls_identity_t *tls_identity_load(const char *chain_path, const char *key_path,
                                  mbedtls_ctr_drbg_context *random, char problem[TLS_PROBLEM_BYTES])
{
    char chain_pem[MAX_PEM_BYTES + 1], key_pem[MAX_PEM_BYTES + 1];
    tls_identity_t *identity = NULL;
    if (read_pem(chain_path, chain_pem, problem) && read_pem(key_path, key_pem, problem)) {
        identity = tls_identity_parse(chain_pem, key_pem, random, problem);
    }
    mbedtls_platform_zeroize(key_pem, sizeof key_pem);
    return identity;
}

tls_identity_t *tls_identity_hold(tls_identity_t *identity)
{
    identity->holders++;
    return identity;
}

void tls_identity_release(tls_identity_t *identity)
{
    if (identity && --identity->holders == 0) {
        mbedtls_ssl_config_free(&identity->config);
        mbedtls_pk_free(&identity->key);
        mbedtls_x509_crt_free(&identity->chain);
        free(identity);
    }
}
