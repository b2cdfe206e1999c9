/* What the reflexes remember of the light: intervals between rising edges, and cell-coded bytes. */
#pragma once

#include "client/firmware/board.h"

typedef struct {
    uint16_t cell; /* in ticks; 0 while not counting */
    ticks_t start; /* of the latest byte */
    ticks_t end;
    bool open; /* `last` is still arriving */
    uint8_t last, sum;
    uint16_t count;
} history_bytes_t;

extern history_bytes_t history_bytes;

/* True if this edge began a byte. */
bool history_rise(ticks_t time);

/* False if the pattern is full. */
bool history_add_interval(uint16_t least, uint16_t most);
bool history_fits_pattern(void);
void history_forget_pattern(void);

/* Starts counting afresh, or with 0 stops. */
void history_count_bytes(uint16_t cell);
/* Counts the open byte, whose end has come. */
void history_end_byte(void);
