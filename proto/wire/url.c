#include "proto/wire/url.h"

#include "proto/base/text.h"

#include <stdlib.h>
#include <strings.h>

#define MAX_URL_BYTES 8192
#define HOST_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._"

static bool copy(char *out, size_t capacity, const char *text, size_t length)
{
    if (length >= capacity) {
        return false;
    }
    memcpy(out, text, length);
    out[length] = '\0';
    return true;
}

static bool skip(const char **text, const char *prefix)
{
    bool is_there = strncasecmp(*text, prefix, strlen(prefix)) == 0;
    *text += is_there ? strlen(prefix) : 0;
    return is_there;
}

static const char *parse_authority(irr_url_t *url)
{
    const char *at = url->authority;
    bool is_ipv6 = skip(&at, "[");
    size_t length = strspn(at, is_ipv6 ? "0123456789abcdefABCDEF:." : HOST_LETTERS);
    if (length == 0 || !copy(url->host, sizeof url->host, at, length)) {
        return "it has no host";
    }
    at += length;
    if ((is_ipv6 && !skip(&at, "]")) || (*at && !skip(&at, ":"))) {
        return "its host is not a name or an address";
    }
    /* strtol() alone would let a sign or a line pass into the Host header. */
    bool is_digits = !at[strspn(at, "0123456789")];
    long port = strtol(at, NULL, 10);
    if (*at && (!is_digits || port < 1 || port > UINT16_MAX)) {
        return "its port is not a number from 1 to 65535";
    }
    url->port = *at ? (int)port : url->port;
    return NULL;
}

/* The key travels in the HELLO, never in the request, where proxies would log it. */
static const char *parse_parameters(irr_url_t *url, const char *at)
{
    while (*at++) {
        char *value = NULL;
        if (skip(&at, "key=")) {
            value = url->key;
        } else if (skip(&at, "pin=")) {
            value = url->pin;
        }
        size_t length = strcspn(at, "&#");
        if (value && !copy(value, IRR_TOKEN_BYTES, at, length)) {
            return "its key or pin is too long";
        }
        at += length;
    }
    return NULL;
}

/* Cuts off what a link picks up when it is copied from a message: blanks, quotes, brackets and
 * the sentence's punctuation. No room's name, key or pin ends in one of these. */
static char *unwrap(char *text)
{
    irr_text_make_plain(text);
    text = irr_trim(text);
    text += strspn(text, "<([\"'` ");
    const char *closers = strstr(text, "/r/") ? ">)]\"'` .,;!" : ">)\"'` ";
    for (size_t size = strlen(text); size > 0 && strchr(closers, text[size - 1]); size--) {
        text[size - 1] = '\0';
    }
    return text;
}

const char *irr_url_parse(irr_url_t *url, const char *pasted)
{
    char whole[MAX_URL_BYTES];
    if (!copy(whole, sizeof whole, pasted, strlen(pasted))) {
        *url = (irr_url_t){0};
        return "it is too long";
    }
    const char *text = unwrap(whole);
    *url = (irr_url_t){.is_secure = skip(&text, "wss://") || skip(&text, "https://")};
    url->port = url->is_secure ? 443 : 80;
    if (!url->is_secure && !skip(&text, "ws://") && !skip(&text, "http://")) {
        return "it does not begin with ws:// or wss://";
    }
    size_t length = strcspn(text, "/?#");
    if (!copy(url->authority, sizeof url->authority, text, length)) {
        return "its host is too long";
    }
    text += length;
    if (skip(&text, "/r/")) {
        length = strcspn(text, "/?#");
        if (!copy(url->room, sizeof url->room, text, length) || !irr_is_room_name(url->room)) {
            return "a room's name has 1 to 64 letters, digits, '-' and '_'";
        }
        text += length;
    }
    skip(&text, "/");
    if (*text && *text != '?' && *text != '#') {
        return "its path is not /r/NAME";
    }
    const char *problem = parse_authority(url);
    return problem ? problem : parse_parameters(url, text);
}
