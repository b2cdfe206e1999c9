/* Carries packets in order, each until its time. All zeros is empty. */
#pragma once

#include "proto/base/base.h"

typedef struct delayed delayed_t;

typedef struct {
    delayed_t *first, *last;
} delay_line_t;

/* A packet never overtakes an earlier one. */
void delay_line_put(delay_line_t *line, int64_t due_ns, const void *data, size_t size);
/* When the next packet is due, or IRR_NEVER. */
int64_t delay_line_next_ns(const delay_line_t *line);
/* Copies out the next packet, which must exist and fit, and returns its size. */
size_t delay_line_take(delay_line_t *line, void *data);
void delay_line_clear(delay_line_t *line);
