/* What the WebAssembly module asks of web/play/, and how it marks what it offers in return.
 * Pointers that go to the page are valid only during the call. */
#pragma once

#include "proto/base/base.h"

/* A function that the page calls. Its definition follows. */
#define BROWSER_EXPORT(type, name, parameters)                \
    __attribute__((export_name(#name))) type name parameters; \
    type name parameters

#define PAGE_IMPORT(name) __attribute__((import_module("page"), import_name(#name)))

/* A monotonic clock. */
PAGE_IMPORT(now_ms) double page_now_ms(void);
PAGE_IMPORT(unix_s) double page_unix_s(void);

/* One WebSocket at a time, to the page's own room. platform.c hears what becomes of it. */
PAGE_IMPORT(connect) void page_connect(void);
PAGE_IMPORT(disconnect) void page_disconnect(void);
/* Returns false if the socket is not open. */
PAGE_IMPORT(send) bool page_send(const uint8_t *message, size_t size);

/* Makes a zlib stream, or unpacks one, as an rzip_coder_t does. The browser works on these in the
 * background, so this fails at first, and the page repeats its own call once it has the answer. */
PAGE_IMPORT(code_zlib)
bool page_code_zlib(bool deflates, const uint8_t *in, size_t in_size, uint8_t *out,
                    size_t *out_size);

/* The buttons for the next video frame. */
PAGE_IMPORT(buttons) uint32_t page_buttons(void);
/* A video frame's pixels and sound, as in console_frame_t. */
PAGE_IMPORT(present)
void page_present(const uint32_t *pixels, const int16_t *samples, uint32_t sample_count,
                  uint32_t sample_rate_hz);
PAGE_IMPORT(say) void page_say(irrelay_topic_t topic, const char *sentence);

static inline int64_t page_now_ns(void)
{
    return (int64_t)(page_now_ms() * IRR_MS);
}
