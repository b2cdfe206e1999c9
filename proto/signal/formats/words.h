/* Taking a line apart, in place. Letter case never matters, and neither does the locale. */
#pragma once

#include "proto/base/text.h"

/* What stands between words in formats of whole numbers, also after a trip through a spreadsheet.
 */
#define IRR_WORD_SEPARATORS " \t,;\""
#define IRR_DIGITS "0123456789"

/* Ends the next word and moves the cursor past it. Gives "" when there is none. */
char *irr_next_word(char **cursor, const char *separators);
/* Ends the line at a `#` or `//`, and gives the comment after it, trimmed; or "". */
char *irr_cut_comment(char *line);

bool irr_same_word(const char *a, const char *b);
/* What follows `prefix`, or NULL if the text does not start with it. */
char *irr_after(const char *text, const char *prefix);
/* The value in "KEY: value", or NULL if the text has another key. */
char *irr_value_of(const char *text, const char *key);

/* These take the whole text or nothing. A whole number has digits only and is at most 2^60. */
bool irr_parse_whole(const char *text, int64_t *value);
bool irr_parse_hex(const char *text, size_t max_digits, uint32_t *value);
/* A signed number with a decimal point or comma and an exponent, times 10^`power`, rounded. */
bool irr_parse_decimal(const char *text, int power, int64_t *value);

/* Copies text from a file so that it is safe to show: valid UTF-8 without control characters.
 * Bytes that are not UTF-8 are taken for Latin-1. */
void irr_copy_printable(char *out, size_t capacity, const char *text);
