/* A job's result. Running out of memory only sets `failed`. */
#ifndef MSS_REPORT_TABLE_H
#define MSS_REPORT_TABLE_H

#include "base/text.h"
#include "base/wide.h"
#include "linalg/data.h"
#include "report/figure.h"

typedef enum ColumnKind { NUMBERS, WIDE_NUMBERS, COMPLEX_NUMBERS, TEXTS } ColumnKind;

/* Row r shows value (r / repeat) % count, so the axes of a grid take no room. NaN is an empty cell.
 */
typedef struct Column {
    const char *heading;
    ColumnKind kind;
    size_t count, repeat, stride;   /* 0 counts as 1 for the last two */
    double *numbers, *second_parts; /* the second is the exponent or the imaginary part */
    const char **texts;
    bool yields_heading; /* see table_distinguish_headings */
} Column;

typedef struct Note {
    mss_note kind;
    const char *text;
} Note;

struct mss_table {
    Arena arena;
    Column *columns;
    size_t column_count, rows, cursor;
    bool headless;
    size_t shape[4]; /* of the last column as an array; zeros if it is none */
    Note *notes;
    size_t note_count;
    bool contradicted;
    const struct Region *region; /* of the job's study, in the arena; else NULL */
    /* Draws the result when asked. `subject` must not point outside the arena. */
    mss_status (*draw)(const void *subject, Figure *figure, mss_error *error);
    const void *subject;
    bool failed;
};

/* Copies the heading. */
void table_add_column(mss_table *table, Column column);

/* Adds empty columns, one for each word. */
void table_add_headings(mss_table *table, const char *words);

/* Renames, with a warning, a parameter's column that is called like a fixed one. Of two such, the
 * parameter's is the earlier, unless that is the table's first or the later yields its heading. */
void table_distinguish_headings(mss_table *table);

/* These fill empty columns cell by cell, row after row. Text is copied. */
void table_put_text(mss_table *table, const char *text);
void table_put_number(mss_table *table, double number);
void table_put_wide(mss_table *table, Wide number);
void table_put_complex(mss_table *table, Complex number);

/* The same note is kept once. */
PRINTF_LIKE(3) void table_note(mss_table *table, mss_note kind, const char *format, ...);

/* As in CSV, before any quoting. It may point into `digits`. */
const char *table_cell(const Column *column, size_t row, Digits *digits);

/* A copy that lives as long as the table; NULL stays NULL. */
const char *table_keep(mss_table *table, const char *text);

static inline size_t column_index(const Column *column, size_t row) {
    const size_t place = column->repeat > 1 ? row / column->repeat : row;
    return (place < column->count ? place : place % larger(column->count, 1)) *
           larger(column->stride, 1);
}

#endif
