#include "server/net/tls_self_signed.h"

#include "server/net/tls_library.h"

#include <errno.h>
#include <fcntl.h>
#include <mbedtls/asn1write.h>
#include <mbedtls/oid.h>
#include <mbedtls/platform_util.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <uv.h>

#define MAX_NAMES_BYTES 4096
#define DAY_S ((time_t)86400)
#define LIFE_DAYS 7300 /* a new certificate would break every pin */
#define SERIAL_BYTES 16
#define SEQUENCE (MBEDTLS_ASN1_CONSTRUCTED | MBEDTLS_ASN1_SEQUENCE)
#define OID(name) MBEDTLS_OID_##name, MBEDTLS_OID_SIZE(MBEDTLS_OID_##name)

enum {
    NAME_DNS = MBEDTLS_ASN1_CONTEXT_SPECIFIC | 2,
    NAME_IP = MBEDTLS_ASN1_CONTEXT_SPECIFIC | 7,
};

typedef struct {
    char certificate[2 * MAX_NAMES_BYTES], key[1024];
} pem_pair_t;

/* DER is written from the end backward. */
typedef struct {
    uint8_t bytes[MAX_NAMES_BYTES];
    uint8_t *at;
    bool failed;
} der_t;

static size_t der_size(const der_t *der)
{
    return (size_t)(der->bytes + sizeof der->bytes - der->at);
}

static void der_head(der_t *der, uint8_t tag, size_t size)
{
    der->failed = der->failed || mbedtls_asn1_write_len(&der->at, der->bytes, size) < 0 ||
                  mbedtls_asn1_write_tag(&der->at, der->bytes, tag) < 0;
}

static void der_item(der_t *der, uint8_t tag, const void *value, size_t size)
{
    der->failed |= mbedtls_asn1_write_raw_buffer(&der->at, der->bytes, value, size) < 0;
    der_head(der, tag, size);
}

/* Takes HOST or [IPV6], with or without a port. */
static void add_name(der_t *der, char *name)
{
    bool is_bracketed = name[0] == '[';
    name += is_bracketed;
    name[strcspn(name, is_bracketed ? "]" : ":")] = '\0';
    uint8_t address[sizeof(struct in6_addr)];
    if (uv_inet_pton(AF_INET, name, address) == 0) {
        der_item(der, NAME_IP, address, sizeof(struct in_addr));
    } else if (uv_inet_pton(AF_INET6, name, address) == 0) {
        der_item(der, NAME_IP, address, sizeof address);
    } else if (name[0]) {
        der_item(der, NAME_DNS, name, strlen(name));
    }
}

static bool set_names(mbedtls_x509write_cert *certificate, const settings_t *settings)
{
    char machine[UV_MAXHOSTNAMESIZE] = "", names[MAX_NAMES_BYTES];
    uv_os_gethostname(machine, &(size_t){sizeof machine});
    der_t der = {.at = der.bytes + sizeof der.bytes};
    der.failed =
        snprintf(names, sizeof names, "[::1],127.0.0.1,localhost,%s,%s,%s", machine,
                 settings->listen, settings->hosts ? settings->hosts : "") >= (int)sizeof names;
    for (char *rest = names; rest;) {
        add_name(&der, strsep(&rest, ", "));
    }
    der_head(&der, SEQUENCE, der_size(&der));
    return !der.failed && mbedtls_x509write_crt_set_extension(certificate, OID(SUBJECT_ALT_NAME),
                                                              false, der.at, der_size(&der)) == 0;
}

static bool set_purpose(mbedtls_x509write_cert *certificate)
{
    der_t der = {.at = der.bytes + sizeof der.bytes};
    der_item(&der, MBEDTLS_ASN1_OID, OID(SERVER_AUTH));
    der_head(&der, SEQUENCE, der_size(&der));
    return mbedtls_x509write_crt_set_basic_constraints(certificate, false, -1) == 0 &&
           mbedtls_x509write_crt_set_extension(certificate, OID(EXTENDED_KEY_USAGE), false, der.at,
                                               der_size(&der)) == 0;
}

/* It starts a day early, for clients whose clocks are behind. */
static bool set_validity(mbedtls_x509write_cert *certificate)
{
    const time_t ends[] = {time(NULL) - DAY_S, time(NULL) + LIFE_DAYS * DAY_S};
    char texts[2][MBEDTLS_X509_RFC5280_UTC_TIME_LEN];
    for (size_t i = 0; i < IRR_COUNT(ends); i++) {
        strftime(texts[i], sizeof texts[i], "%Y%m%d%H%M%S", gmtime_r(&ends[i], &(struct tm){0}));
    }
    return mbedtls_x509write_crt_set_validity(certificate, texts[0], texts[1]) == 0;
}

static bool set_serial(mbedtls_x509write_cert *certificate, mbedtls_ctr_drbg_context *random)
{
    uint8_t serial[SERIAL_BYTES];
    if (mbedtls_ctr_drbg_random(random, serial, sizeof serial) != 0) {
        return false;
    }
    serial[0] |= 1; /* DER allows no leading zero */
    return tls_library_set_serial(certificate, serial, sizeof serial);
}

static bool sign(mbedtls_pk_context *key, const settings_t *settings,
                 mbedtls_ctr_drbg_context *random, pem_pair_t *pair)
{
    mbedtls_x509write_cert certificate;
    mbedtls_x509write_crt_init(&certificate);
    mbedtls_x509write_crt_set_md_alg(&certificate, MBEDTLS_MD_SHA256);
    mbedtls_x509write_crt_set_subject_key(&certificate, key);
    mbedtls_x509write_crt_set_issuer_key(&certificate, key);
    bool is_signed =
        mbedtls_x509write_crt_set_subject_name(&certificate, "CN=irrelayd") == 0 &&
        mbedtls_x509write_crt_set_issuer_name(&certificate, "CN=irrelayd") == 0 &&
        set_serial(&certificate, random) && set_validity(&certificate) &&
        set_purpose(&certificate) && set_names(&certificate, settings) &&
        mbedtls_x509write_crt_pem(&certificate, (uint8_t *)pair->certificate,
                                  sizeof pair->certificate, mbedtls_ctr_drbg_random, random) == 0;
    mbedtls_x509write_crt_free(&certificate);
    return is_signed;
}

static bool make_pair(const settings_t *settings, mbedtls_ctr_drbg_context *random,
                      pem_pair_t *pair)
{
    mbedtls_pk_context key;
    mbedtls_pk_init(&key);
    bool is_made = mbedtls_pk_setup(&key, mbedtls_pk_info_from_type(MBEDTLS_PK_ECKEY)) == 0 &&
                   mbedtls_ecp_gen_key(MBEDTLS_ECP_DP_SECP256R1, mbedtls_pk_ec(key),
                                       mbedtls_ctr_drbg_random, random) == 0 &&
                   mbedtls_pk_write_key_pem(&key, (uint8_t *)pair->key, sizeof pair->key) == 0 &&
                   sign(&key, settings, random, pair);
    mbedtls_pk_free(&key);
    return is_made;
}

/* Never overwrites, and leaves no part of a file behind. */
static bool write_new(const char *path, const char *text, mode_t mode, char *problem)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL, mode);
    bool is_written =
        file >= 0 && write(file, text, strlen(text)) == (ssize_t)strlen(text) && fsync(file) == 0;
    if (!is_written) {
        snprintf(problem, TLS_PROBLEM_BYTES, "cannot write %s: %s", path, strerror(errno));
    }
    if (file >= 0) {
        close(file);
    }
    if (file >= 0 && !is_written) {
        unlink(path);
    }
    return is_written;
}

static bool keep(const settings_t *settings, const pem_pair_t *pair, char *problem)
{
    if (!write_new(settings->tls_key, pair->key, S_IRUSR | S_IWUSR, problem)) {
        return false;
    }
    if (!write_new(settings->tls_cert, pair->certificate, S_IRUSR | S_IWUSR | S_IRGRP | S_IROTH,
                   problem)) {
        unlink(settings->tls_key);
        return false;
    }
    return true;
}

tls_identity_t *tls_self_signed(const settings_t *settings, mbedtls_ctr_drbg_context *random,
                                char problem[TLS_PROBLEM_BYTES])
{
    if (settings->tls_cert &&
        (access(settings->tls_cert, F_OK) == 0 || access(settings->tls_key, F_OK) == 0)) {
        return tls_identity_load(settings->tls_cert, settings->tls_key, random, problem);
    }
    pem_pair_t pair;
    tls_identity_t *identity = NULL;
    if (!make_pair(settings, random, &pair)) {
        snprintf(problem, TLS_PROBLEM_BYTES, "cannot make a certificate; is --hosts very long?");
    } else if (!settings->tls_cert || keep(settings, &pair, problem)) {
        identity = tls_identity_parse(pair.certificate, pair.key, random, problem);
    }
    mbedtls_platform_zeroize(&pair, sizeof pair);
    return identity;
}
