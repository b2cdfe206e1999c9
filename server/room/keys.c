#include "server/room/keys.h"

#include <inttypes.h>
#include <mbedtls/constant_time.h>
#include <mbedtls/ctr_drbg.h>
#include <mbedtls/entropy.h>
#include <mbedtls/md.h>
#include <stdio.h>
#include <stdlib.h>

#define DIGEST_BYTES 32
#define ALPHABET "abcdefghijklmnopqrstuvwxyz234567"
#define PRIVATE_PREFIX "p-"
#define PREFIX_LETTERS (sizeof PRIVATE_PREFIX - 1)
#define TAG_LETTERS ((size_t)18) /* 90 bits for each of the two keys in a name */
#define PRIVATE_NAME_LETTERS (PREFIX_LETTERS + 2 * TAG_LETTERS)
#define MAX_MISCOPIED_LETTERS 8

bool keys_random(void *bytes, size_t size)
{
    mbedtls_entropy_context entropy;
    mbedtls_ctr_drbg_context generator;
    mbedtls_entropy_init(&entropy);
    mbedtls_ctr_drbg_init(&generator);
    bool made = mbedtls_ctr_drbg_seed(&generator, mbedtls_entropy_func, &entropy, NULL, 0) == 0 &&
                mbedtls_ctr_drbg_random(&generator, bytes, size) == 0;
    mbedtls_ctr_drbg_free(&generator);
    mbedtls_entropy_free(&entropy);
    return made;
}

bool keys_equal(const char *a, const char *b)
{
    /* Digests are compared, so that the lengths need not match. */
    const mbedtls_md_info_t *sha256 = mbedtls_md_info_from_type(MBEDTLS_MD_SHA256);
    uint8_t digest_a[DIGEST_BYTES], digest_b[DIGEST_BYTES];
    return mbedtls_md(sha256, (const uint8_t *)a, strlen(a), digest_a) == 0 &&
           mbedtls_md(sha256, (const uint8_t *)b, strlen(b), digest_b) == 0 &&
           mbedtls_ct_memcmp(digest_a, digest_b, DIGEST_BYTES) == 0;
}

/* A letter for each byte. */
static void spell(const uint8_t *bytes, char *text, size_t letters)
{
    for (size_t i = 0; i < letters; i++) {
        text[i] = ALPHABET[bytes[i] % (sizeof ALPHABET - 1)];
    }
    text[letters] = '\0';
}

static void sign(const void *key, size_t key_size, const char *message, char *text, size_t letters)
{
    uint8_t digest[DIGEST_BYTES];
    if (mbedtls_md_hmac(mbedtls_md_info_from_type(MBEDTLS_MD_SHA256), key, key_size,
                        (const uint8_t *)message, strlen(message), digest) != 0) {
        abort(); /* out of memory; any fixed result would be a key that others could guess */
    }
    spell(digest, text, letters);
}

static void derive(const char *seat_key, const char *purpose, char key[KEY_TEXT_BYTES])
{
    sign(seat_key, strlen(seat_key), purpose, key, KEY_TEXT_BYTES - 1);
}

static void tag(const char *key, const char *create_token, char *text)
{
    const char *salt = create_token ? create_token : "";
    sign(salt, strlen(salt), key, text, TAG_LETTERS);
}

static void complete(room_keys_t *keys, const char *seat_key, const char *create_token)
{
    derive(seat_key, "watcher", keys->watcher);
    derive(seat_key, "feeder", keys->feeder);
    memcpy(keys->room, PRIVATE_PREFIX, sizeof PRIVATE_PREFIX);
    tag(keys->watcher, create_token, keys->room + PREFIX_LETTERS);
    tag(keys->feeder, create_token, keys->room + PREFIX_LETTERS + TAG_LETTERS);
}

bool keys_make(room_keys_t *keys, const char *create_token)
{
    uint8_t bytes[KEY_TEXT_BYTES - 1];
    if (!keys_random(bytes, sizeof bytes)) {
        return false;
    }
    spell(bytes, keys->seat, sizeof bytes);
    complete(keys, keys->seat, create_token);
    return true;
}

bool keys_has_private_prefix(const char *room)
{
    return strncmp(room, PRIVATE_PREFIX, PREFIX_LETTERS) == 0;
}

bool keys_is_private(const char *room)
{
    return strlen(room) == PRIVATE_NAME_LETTERS && keys_has_private_prefix(room);
}

bool keys_resembles_private(const char *room)
{
    size_t length = strlen(room);
    return !keys_is_private(room) && length + MAX_MISCOPIED_LETTERS >= PRIVATE_NAME_LETTERS &&
           length <= PRIVATE_NAME_LETTERS + MAX_MISCOPIED_LETTERS;
}

bool keys_is_key(const char *text)
{
    return strlen(text) == KEY_TEXT_BYTES - 1 && strspn(text, ALPHABET) == KEY_TEXT_BYTES - 1;
}

bool keys_admit(const char *room, const char *key, irrelay_role_t role, const char *create_token)
{
    room_keys_t as_seat;
    char own_tag[TAG_LETTERS + 1];
    complete(&as_seat, key, create_token);
    tag(key, create_token, own_tag);
    const char *named = room + PREFIX_LETTERS + (role == IRRELAY_ROLE_FEEDER ? TAG_LETTERS : 0);
    bool is_own = mbedtls_ct_memcmp(own_tag, named, TAG_LETTERS) == 0;
    return keys_equal(as_seat.room, room) || (is_own && role != IRRELAY_ROLE_SEAT);
}

void keys_sign_resume(const uint8_t secret[32], const char *room, uint64_t id,
                      char token[KEY_TEXT_BYTES])
{
    char claim[IRR_MAX_ROOM_NAME + 24];
    snprintf(claim, sizeof claim, "%s/%" PRIu64, room, id);
    sign(secret, 32, claim, token, KEY_TEXT_BYTES - 1);
}
