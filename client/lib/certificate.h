/* Judging the relay's certificate. A client's TLS is libwebsockets' own, which is OpenSSL. */
#pragma once

#include <stdbool.h>

/* Whether the file holds a PEM certificate. */
bool certificate_file_is_readable(const char *path);
/* 64 hex digits, with or without colons. */
bool certificate_is_pin(const char *pin);

/* One step of OpenSSL's verification, whose own verdict is `is_trusted`. With a pin, only the
 * fingerprint counts. Returns NULL, or a static message that says what is wrong. */
const char *certificate_check(void *store_context, bool is_trusted, const char *pin);
