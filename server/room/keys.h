/* Keys to private rooms, and resume tokens.
 *
 * The relay stores no key. A private room's name holds digests of its watcher and feeder keys,
 * and those two are digests of the seat key. So any relay can check a key against the name, also
 * after a restart, and no key reveals one that allows more. */
#pragma once

#include "proto/wire/control.h"

#define KEY_TEXT_BYTES 27 /* 130 bits in base 32, and a NUL */

typedef struct {
    char room[IRR_MAX_ROOM_NAME + 1];
    char seat[KEY_TEXT_BYTES], watcher[KEY_TEXT_BYTES], feeder[KEY_TEXT_BYTES];
} room_keys_t;

/* From mbedTLS's generator. Returns false if it cannot be seeded. */
bool keys_random(void *bytes, size_t size);
/* Compares in a time that depends on neither text's content. */
bool keys_equal(const char *a, const char *b);

/* `create_token`, which may be NULL, goes into the name's digests. Where one is set, nobody can
 * work out a valid name without it. */
bool keys_make(room_keys_t *keys, const char *create_token);
bool keys_is_private(const char *room);
/* Whether it is not a private room's name, but could be one that was copied wrongly. */
bool keys_resembles_private(const char *room);
bool keys_has_private_prefix(const char *room);
/* Whether it has the length and the letters of the keys that keys_make() makes. */
bool keys_is_key(const char *text);
/* `room` is private. The seat key admits to every role. */
bool keys_admit(const char *room, const char *key, irrelay_role_t role, const char *create_token);

/* The token with which member `id` of `room` may resume. */
void keys_sign_resume(const uint8_t secret[32], const char *room, uint64_t id,
                      char token[KEY_TEXT_BYTES]);
