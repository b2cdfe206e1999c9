/* Text that comes from the network or from a file, and cannot be trusted. */
#pragma once

#include "proto/base/base.h"

/* Copies as many whole characters as fit, and ends them with a NUL. Control characters, invisible
 * ones, changes of writing direction and invalid UTF-8 become '?', so the result is safe in a
 * terminal, a log and JSON. `out` may be `text`. */
void irr_text_clean(char *out, size_t capacity, const void *text, size_t size);
/* The same for a C string, which may be NULL. */
void irr_text_copy(char *out, size_t capacity, const char *text);

/* Whether `word` is an item of the comma-separated `list`, in any letter case. */
bool irr_text_lists(const char *list, const char *word);

/* False for the bytes of an 8-bit code page, such as Latin-1 or Shift JIS. */
bool irr_text_is_utf8(const char *text);
/* Cuts off the blanks at both ends, also those that cannot be seen, and gives the new start. */
char *irr_trim(char *text);
/* Replaces curly quotes, dashes and special spaces with their ASCII forms, in place. */
void irr_text_make_plain(char *text);
