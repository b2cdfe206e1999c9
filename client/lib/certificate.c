#include "client/lib/certificate.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/sha.h>
#include <openssl/x509.h>
#include <string.h>

bool certificate_file_is_readable(const char *path)
{
    BIO *file = BIO_new_file(path, "r");
    X509 *certificate = file ? PEM_read_bio_X509(file, NULL, NULL, NULL) : NULL;
    bool is_readable = certificate != NULL;
    X509_free(certificate);
    BIO_free(file);
    ERR_clear_error();
    return is_readable;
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

const char *certificate_check(void *store_context, bool is_trusted, const char *pin)
{
    X509_STORE_CTX *store = store_context;
    if (!pin[0]) {
        return is_trusted ? NULL : X509_verify_cert_error_string(X509_STORE_CTX_get_error(store));
    }
    unsigned char wanted[SHA256_DIGEST_LENGTH], found[EVP_MAX_MD_SIZE];
    if (!read_pin(pin, wanted) ||
        !X509_digest(X509_STORE_CTX_get0_cert(store), EVP_sha256(), found, NULL) ||
        memcmp(wanted, found, sizeof wanted) != 0) {
        return "its fingerprint is not the pinned one";
    }
    X509_STORE_CTX_set_error(store, X509_V_OK);
    return NULL;
}
