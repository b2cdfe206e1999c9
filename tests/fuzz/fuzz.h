/* What each fuzz_NAME.c defines, and what it may use. */
#pragma once

#include "proto/base/bytes.h"
#include "proto/protocols/protocol.h"

#define FUZZ_MAX_SEED_BYTES 16384

void fuzz_one(irr_reader_t input);
/* Makes good inputs to start from, with seed_begin() and seed_end(). */
void fuzz_seeds(void);

irr_writer_t *seed_begin(void);
/* A seed that grew too long is kept as far as it fitted. */
void seed_end(void);

/* Aborts, so that the fuzzer keeps the input. */
#define require(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

/* Takes a length and that many bytes, or what is left. They get a block of their own, so that the
 * sanitizer sees a read beyond either end. It lasts until the next call. */
irr_reader_t fuzz_take(irr_reader_t *input);
void fuzz_put(irr_writer_t *seed, const void *bytes, size_t size);

/* Reads every byte, for the sanitizer to check. */
void fuzz_touch(const void *bytes, size_t size);
/* For text that reaches a terminal. */
void fuzz_require_clean(const char *text);
/* A unit sink that has the unit described. */
void fuzz_unit(void *user, const irr_unit_t *unit);

size_t fuzz_protocol_count(void);
uint8_t fuzz_protocol_index(const irr_protocol_t *protocol);
/* The protocol that the next byte chooses. */
const irr_protocol_t *fuzz_protocol(irr_reader_t *input);
