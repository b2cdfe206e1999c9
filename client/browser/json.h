/* Writes the JSON in which the module answers the page. There is one text at a time. */
#pragma once

#include "proto/base/base.h"

/* Begins a text, which is an object. */
void json_begin(void);
/* Ends it. It is valid until the next json_begin(). */
const char *json_end(void);

/* `key` is NULL inside an array. `bracket` is one of { [ and one of } ]. */
void json_open(const char *key, char bracket);
void json_close(char bracket);
void json_text(const char *key, const char *text);
void json_number(const char *key, int64_t number);
void json_flag(const char *key, bool flag);
/* Bytes in the module's memory, as [address, size]. */
void json_bytes(const char *key, const void *bytes, size_t size);
/* A whole text: {"error": `sentence`}. */
const char *json_error(const char *sentence);
