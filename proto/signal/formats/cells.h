/* The cells of a table's row. */
#pragma once

#include "proto/base/base.h"

/* Whether the row has nothing but blanks and empty cells. */
bool irr_is_empty_row(const char *row);

/* What stands between the cells of this row: a semicolon, a tab, a bar, a comma or else a space. */
char irr_cell_separator(const char *row);

/* Splits the row in place into its cells, trimmed and without their quotes. Gives their number,
 * less any empty ones at the end, and at most `capacity`. */
size_t irr_split_cells(char *row, char separator, char **cells, size_t capacity);

/* An ISO 8601 date and time, such as 2026-01-30T14:06:09.197352115+00:00, as nanoseconds since
 * 1970. */
bool irr_parse_timestamp(const char *text, int64_t *time_ns);
