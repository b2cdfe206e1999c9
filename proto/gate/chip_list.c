/* Reads a user's list of chips. Taking it in the wrong layout would put the wrong chip into the
 * gate, so the whole list is surveyed first, and every guess is reported. */
#include "proto/gate/names.h"

#include "proto/base/lines.h"
#include "proto/base/text.h"
#include "proto/signal/formats/cells.h"
#include "proto/signal/formats/words.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define MAX_ROW_BYTES 1024
#define MAX_COLUMNS 32
#define NO_COLUMN (-1)
#define CELL_SEPARATORS ",;\t|"
#define ID_SEPARATORS CELL_SEPARATORS " :=\""

typedef enum {
    LAYOUT_NAMES,    /* line n is the name of chip n */
    LAYOUT_ID_FIRST, /* "304 Gamma" */
    LAYOUT_ID_LAST,  /* "Gamma,304" */
    LAYOUT_TABLE,    /* a heading names the columns */
} layout_t;

/* How many rows have an id in one of the two places. */
typedef struct {
    int rows, first_line;
    int delimited_rows; /* those in which more than a space sets the id apart */
    int rows_before;    /* those before the first, which would be titles */
} id_count_t;

typedef struct {
    int rows;
    id_count_t id_first, id_last;
    int heading_line, title_line; /* 0 if there is none */
    int id_column, name_column;
    char separator;

    layout_t layout;
    int first_line; /* of the chips */
    long position;
    irr_chip_names_t *names;
} list_t;

/* One row, taken apart. `name` points into `text`. */
typedef struct {
    char text[MAX_ROW_BYTES];
    long id; /* -1 if it has none */
    const char *name;
    bool delimited;
} row_t;

/* ---- Rows ---- */

/* A list copied from a forum may still have its code fence. */
static bool is_comment(const char *line)
{
    return line[line[0] == '"'] == '#' || irr_after(line, "```");
}

static size_t split(row_t *row, const char *line, char separator, char *cells[MAX_COLUMNS])
{
    *row = (row_t){.id = -1, .name = ""};
    snprintf(row->text, sizeof row->text, "%s", line);
    return irr_split_cells(row->text, separator, cells, MAX_COLUMNS);
}

static size_t count_cells(const char *line)
{
    row_t row;
    char *cells[MAX_COLUMNS];
    return split(&row, line, irr_cell_separator(line), cells);
}

/* Spreadsheets write "304.0", and numbered lists "304." or "304)". */
static long read_written_id(const char *text, const char **rest)
{
    long id = irr_chip_read_id(text, rest);
    if (id >= 0 && (**rest == '.' || **rest == ')')) {
        *rest += 1 + strspn(*rest + 1, "0");
    }
    return id;
}

static long id_of_cell(const char *cell)
{
    const char *rest;
    long id = read_written_id(cell, &rest);
    return *rest ? -1 : id;
}

/* The first cell of the text. A comma before a space is taken for a part of a name. */
static const char *first_cell(char *text, char separator)
{
    char *cell;
    if (text[0] == '"') {
        return irr_split_cells(text, irr_cell_separator(text), &cell, 1) ? cell : "";
    }
    for (char *at = text; *at; at++) {
        bool ends_cell = *at == separator && (separator != ',' || at[1] != ' ');
        if (ends_cell || !at[strspn(at, CELL_SEPARATORS)]) {
            *at = '\0';
            break;
        }
    }
    return irr_trim(text);
}

static void read_id_first(row_t *row, const char *line)
{
    *row = (row_t){.id = -1, .name = ""};
    const char *gap;
    long id = read_written_id(line + strspn(line, CELL_SEPARATORS " \""), &gap);
    size_t gap_size = strspn(gap, ID_SEPARATORS);
    if (id < 0 || (gap_size == 0 && *gap)) {
        return;
    }
    const char *name = gap + gap_size, *separator = gap + strspn(gap, " \"");
    name -= gap_size > 1 && name[-1] == '"' && *name;
    name += irr_after(name, "- ") ? strlen("- ") : 0;
    row->id = id;
    row->delimited = separator < name;
    snprintf(row->text, sizeof row->text, "%s", name);
    bool has_cells = row->delimited && strchr(CELL_SEPARATORS, *separator);
    row->name = first_cell(row->text, has_cells ? *separator : '\0');
}

static void read_id_last(row_t *row, const char *line)
{
    char *cells[MAX_COLUMNS], separator = irr_cell_separator(line);
    if (separator == ' ') {
        separator = strchr(line, '=') ? '=' : ':';
    }
    size_t count = split(row, line, separator, cells);
    for (size_t i = 1; i < count && row->id < 0; i++) {
        row->id = id_of_cell(cells[i]);
        row->name = cells[0];
        row->delimited = true;
    }
}

static void read_table_row(row_t *row, const char *line, const list_t *list)
{
    char *cells[MAX_COLUMNS];
    int count = (int)split(row, line, list->separator, cells);
    if (list->id_column != NO_COLUMN && list->id_column < count) {
        row->id = id_of_cell(cells[list->id_column]);
    }
    row->name = list->name_column < count ? cells[list->name_column] : "";
}

/* ---- The survey ---- */

/* The column with the first of these labels that the heading has. */
static int find_column(char **cells, size_t count, const char *const *labels)
{
    for (; *labels; labels++) {
        for (size_t i = 0; i < count; i++) {
            if (irr_same_word(cells[i], *labels)) {
                return (int)i;
            }
        }
    }
    return NO_COLUMN;
}

static bool read_heading(list_t *list, const char *line)
{
    static const char *const id_labels[] = {"id",      "chip id", "chip_id", "chipid", "chip-id",
                                            "gate id", "number",  "no",      "no.",    "nr",
                                            "num",     "#",       "番号",    NULL};
    static const char *const name_labels[] = {
        "name", "chip name", "chip_name", "chipname", "names", "title", "chip", "名前", NULL};
    row_t row;
    char *cells[MAX_COLUMNS];
    list->separator = irr_cell_separator(line + strspn(line, " \t"));
    size_t count = list->separator == ' ' ? 0 : split(&row, line, list->separator, cells);
    list->id_column = find_column(cells, count, id_labels);
    list->name_column = find_column(cells, count, name_labels);
    return list->name_column != NO_COLUMN;
}

/* Above a list of bare names, only its words tell a title from the first chip. */
static bool reads_as_title(const char *line)
{
    char copy[MAX_ROW_BYTES], *rest = copy;
    snprintf(copy, sizeof copy, "%s", line);
    for (const char *word; *(word = irr_next_word(&rest, ID_SEPARATORS "_()[]"));) {
        if (irr_text_lists("chips,battlechips,name,names,list,sep", word)) {
            return true;
        }
    }
    return irr_same_word(line, "chip") || line[strlen(line) - 1] == ':';
}

static void count_id(id_count_t *count, const row_t *row, int rows_before, int number)
{
    if (row->id < 0) {
        return;
    }
    if (count->rows++ == 0) {
        count->first_line = number;
        count->rows_before = rows_before;
    }
    count->delimited_rows += row->delimited;
}

static const char *survey_line(void *user, char *whole_line, int number)
{
    list_t *list = user;
    const char *line = irr_trim(whole_line);
    if (irr_is_empty_row(line) || is_comment(line)) {
        return NULL;
    }
    row_t row;
    read_id_first(&row, line);
    row.id = *row.name ? row.id : -1;
    count_id(&list->id_first, &row, list->rows, number);
    read_id_last(&row, line);
    count_id(&list->id_last, &row, list->rows, number);
    bool above_ids = list->id_first.rows == 0 && list->id_last.rows == 0;
    if (above_ids && !list->heading_line && read_heading(list, whole_line)) {
        list->heading_line = number;
    }
    if (list->rows++ == 0 && reads_as_title(line)) {
        list->title_line = number;
    }
    return NULL;
}

/* A name may begin with a number, as "3 Way" does, so a few such rows prove nothing. */
static bool is_convincing(const id_count_t *count, int rows)
{
    bool all_after_titles = count->rows_before + count->rows == rows;
    return count->rows > 0 && (count->rows_before == 0 || 2 * count->rows >= rows ||
                               (all_after_titles && count->delimited_rows == count->rows));
}

static void choose_layout(list_t *list)
{
    bool has_id_column = list->heading_line && list->id_column != NO_COLUMN;
    int rows = list->rows - (list->title_line > 0);
    if (!has_id_column && is_convincing(&list->id_first, list->rows)) {
        list->layout = LAYOUT_ID_FIRST;
        list->first_line = list->id_first.first_line;
    } else if (list->heading_line) {
        list->layout = LAYOUT_TABLE;
        list->first_line = list->heading_line + 1;
    } else if (2 * list->id_last.rows >= rows && is_convincing(&list->id_last, list->rows)) {
        list->layout = LAYOUT_ID_LAST;
        list->first_line = list->id_last.first_line;
    } else {
        list->first_line = list->title_line + 1;
    }
}

/* ---- Taking the chips ---- */

static bool counts_lines(const list_t *list)
{
    return list->layout == LAYOUT_NAMES ||
           (list->layout == LAYOUT_TABLE && list->id_column == NO_COLUMN);
}

static void read_row(row_t *row, const char *line, const list_t *list)
{
    if (list->layout == LAYOUT_ID_FIRST) {
        read_id_first(row, line);
    } else if (list->layout == LAYOUT_ID_LAST) {
        read_id_last(row, line);
    } else if (list->layout == LAYOUT_TABLE) {
        read_table_row(row, line, list);
    } else {
        snprintf(row->text, sizeof row->text, "%s", line);
        row->name = first_cell(row->text, '\0');
    }
    row->id = counts_lines(list) ? list->position : row->id;
}

static const char *add_chip(irr_chip_names_t *names, const row_t *row, int number)
{
    if (row->id < 1 || row->id > UINT16_MAX) {
        return "a chip's id is from 1 to 65535";
    }
    if (strlen(row->name) >= IRR_CHIP_NAME_BYTES) {
        return "the name is too long";
    }
    if (names->count == IRR_CHIP_NAMES_MAX) {
        return "there are too many names";
    }
    if (!names->code_page_line && !irr_text_is_utf8(row->name)) {
        names->code_page_line = number;
    }
    names->items[names->count].chip = (uint16_t)row->id;
    irr_text_copy(names->items[names->count++].name, IRR_CHIP_NAME_BYTES, row->name);
    return NULL;
}

static const char *take_line(void *user, char *whole_line, int number)
{
    list_t *list = user;
    const char *line = irr_trim(whole_line);
    bool is_gap_after_title = irr_is_empty_row(line) && list->first_line > 1 && !list->position;
    if (number < list->first_line || is_comment(line) || is_gap_after_title) {
        return NULL;
    }
    list->position++;
    if (irr_is_empty_row(line)) {
        return NULL;
    }
    row_t row;
    /* In a table, a tab at the start of the line is an empty cell. */
    read_row(&row, list->layout == LAYOUT_TABLE ? whole_line : line, list);
    if (row.id < 0) {
        return "expected an id and a name, as on the first line";
    }
    if (list->layout == LAYOUT_ID_FIRST && id_of_cell(row.name) >= 0 && count_cells(line) > 2) {
        return "either number could be the id; add a heading that calls the columns id and name";
    }
    return *row.name ? add_chip(list->names, &row, number) : NULL;
}

IRR_PRINTF(2, 3) static void write_remark(irr_chip_names_t *names, const char *format, ...)
{
    char sentence[sizeof names->remark];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    irr_text_copy(names->remark, sizeof names->remark, sentence);
}

static void report_guesses(const list_t *list)
{
    irr_chip_names_t *names = list->names;
    const irr_chip_name_t *first = &names->items[0];
    if (names->code_page_line) {
        write_remark(names,
                     "line %d: the encoding is not UTF-8, so such names cannot be found; save the "
                     "list as UTF-8",
                     names->code_page_line);
    } else if (counts_lines(list) && list->first_line > 1) {
        write_remark(names, "line %d was taken for a title, so '%s' is chip %u",
                     list->first_line - 1, first->name, first->chip);
    } else if (list->layout == LAYOUT_ID_LAST) {
        write_remark(names, "the number after each name was taken for its id, so '%s' is chip %u",
                     first->name, first->chip);
    } else if (list->layout == LAYOUT_ID_FIRST && list->id_first.rows_before > 0) {
        write_remark(names, "what is above line %d was taken for a title", list->first_line);
    }
}

bool irr_chip_names_parse(irr_chip_names_t *names, const char *text, size_t size,
                          char error[IRR_CHIP_ERROR_BYTES])
{
    list_t list = {.names = names};
    names->count = 0;
    names->code_page_line = 0;
    names->remark[0] = '\0';
    int number;
    const char *fault = irr_lines_parse(text, size, survey_line, &list, &number);
    if (!fault) {
        choose_layout(&list);
        fault = irr_lines_parse(text, size, take_line, &list, &number);
    }
    if (!fault && list.layout == LAYOUT_TABLE && counts_lines(&list) && list.id_last.rows > 0) {
        fault = "the table has numbers, but no column is called id";
        number = list.heading_line;
    }
    if (fault) {
        snprintf(error, IRR_CHIP_ERROR_BYTES, "line %d: %s", number, fault);
        return false;
    }
    if (names->count > 0) {
        report_guesses(&list);
    }
    return true;
}
