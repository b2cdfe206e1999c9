/* Judging the relay's certificate. A client's TLS is libwebsockets' own, which is OpenSSL. */
#pragma once

#include "proto/wire/url.h"

struct ssl_ctx_st;
struct ssl_st;

/* 64 hex digits, with or without colons. */
bool certificate_is_pin(const char *pin);

/* Makes the TLS settings for this URL, which outlives them. With a pin in the URL, only the
 * fingerprint counts. Otherwise the certificate must name the URL's host, and lead to one in
 * `ca_file` or, if that is NULL, to one of the system's authorities. Returns 0, IRRELAY_ERROR_FILE
 * or IRRELAY_ERROR_NO_MEMORY. The caller frees the result with SSL_CTX_free(). */
int certificate_new_context(struct ssl_ctx_st **result, const irr_url_t *url, const char *ca_file);

/* After a handshake has failed: a static message that says what is wrong with the certificate, or
 * NULL if the cause was another. */
const char *certificate_problem(const struct ssl_st *session);
