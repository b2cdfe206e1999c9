/* HOST:PORT on the command line. */
#pragma once

#include "proto/base/base.h"

#include <uv.h>

#define ADDRESS_TEXT_BYTES 64

/* Reads "HOST:PORT" or "[IPV6]:PORT", looking the name up if need be, which blocks.
 * Returns NULL, or a static message that says what is wrong. */
const char *address_parse(const char *text, struct sockaddr_storage *address);
void address_format(const struct sockaddr_storage *address, char text[ADDRESS_TEXT_BYTES]);
bool address_is_loopback(const struct sockaddr_storage *address);
