#include "client/lib/certificate.h"

#include <openssl/err.h>
#include <openssl/sha.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <string.h>
#include <uv.h>

#define WRONG_PIN X509_V_ERR_APPLICATION_VERIFICATION

/* The URL's host as a certificate spells it. */
typedef struct {
    char text[sizeof(irr_url_t){0}.host];
    bool is_address;
} host_t;

static host_t host_of(const irr_url_t *url)
{
    /* Neither the zone of an IPv6 address nor the final dot of a name is in a certificate. */
    host_t host = {0};
    size_t length = strcspn(url->host, "%");
    if (length > 1 && url->host[length - 1] == '.') {
        length--;
    }
    memcpy(host.text, url->host, length);
    struct in6_addr address;
    host.is_address = uv_inet_pton(AF_INET, host.text, &address) == 0 ||
                      uv_inet_pton(AF_INET6, host.text, &address) == 0;
    return host;
}

static bool read_pin(const char *pin, unsigned char digest[SHA256_DIGEST_LENGTH])
{
    size_t size = 0;
    bool is_read = OPENSSL_hexstr2buf_ex(digest, SHA256_DIGEST_LENGTH, &size, pin, ':');
    return is_read && size == SHA256_DIGEST_LENGTH;
}

bool certificate_is_pin(const char *pin)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    return read_pin(pin, digest);
}

static int verify_pin(X509_STORE_CTX *store, void *pin)
{
    unsigned char wanted[SHA256_DIGEST_LENGTH], found[EVP_MAX_MD_SIZE];
    bool matches = read_pin(pin, wanted) &&
                   X509_digest(X509_STORE_CTX_get0_cert(store), EVP_sha256(), found, NULL) &&
                   memcmp(wanted, found, sizeof wanted) == 0;
    X509_STORE_CTX_set_error(store, matches ? X509_V_OK : WRONG_PIN);
    return matches;
}

/* libwebsockets cuts the host at its first colon, and would ask an IPv6 relay for the name "[".
 * RFC 6066 allows no address at all in that place. */
static void name_server(const SSL *session, int step, int value)
{
    (void)value;
    if (step & SSL_CB_HANDSHAKE_START) {
        host_t host = host_of(SSL_CTX_get_app_data(SSL_get_SSL_CTX(session)));
        SSL_set_tlsext_host_name((SSL *)session, host.is_address ? NULL : host.text);
    }
}

static bool require_host(SSL_CTX *context, const irr_url_t *url)
{
    X509_VERIFY_PARAM *rules = SSL_CTX_get0_param(context);
    host_t host = host_of(url);
    X509_VERIFY_PARAM_set_hostflags(rules, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return host.is_address ? X509_VERIFY_PARAM_set1_ip_asc(rules, host.text)
                           : X509_VERIFY_PARAM_set1_host(rules, host.text, 0);
}

/* Any certificate in the file ends the chain, so the relay's own will do as well as the root. */
static bool trust_file(SSL_CTX *context, const char *path)
{
    X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
    return SSL_CTX_load_verify_locations(context, path, NULL);
}

static int configure(SSL_CTX *context, const irr_url_t *url, const char *ca_file)
{
    SSL_CTX_set_app_data(context, (void *)url);
    SSL_CTX_set_info_callback(context, name_server);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    if (ca_file && !trust_file(context, ca_file)) {
        return IRRELAY_ERROR_FILE;
    }
    if (url->pin[0]) {
        SSL_CTX_set_cert_verify_callback(context, verify_pin, (void *)url->pin);
        return IRRELAY_OK;
    }
    bool has_authorities = ca_file || SSL_CTX_set_default_verify_paths(context);
    return has_authorities && require_host(context, url) ? IRRELAY_OK : IRRELAY_ERROR_NO_MEMORY;
}

int certificate_new_context(SSL_CTX **result, const irr_url_t *url, const char *ca_file)
{
    SSL_CTX *context = SSL_CTX_new(TLS_client_method());
    int error = context ? configure(context, url, ca_file) : IRRELAY_ERROR_NO_MEMORY;
    if (error) {
        SSL_CTX_free(context);
    }
    *result = error ? NULL : context;
    ERR_clear_error();
    return error;
}

const char *certificate_problem(const SSL *session)
{
    long verdict = SSL_get_verify_result(session);
    if (verdict == WRONG_PIN) {
        return "its fingerprint is not the pinned one";
    }
    return verdict == X509_V_OK ? NULL : X509_verify_cert_error_string(verdict);
}
