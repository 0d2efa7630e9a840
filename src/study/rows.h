/* Matrices and vectors as they are typed in a document: lists of rows, or MATLAB's [a b; c d]. */
#ifndef MSS_STUDY_ROWS_H
#define MSS_STUDY_ROWS_H

#include "study/document.h"

/* Scalars, row after row. */
typedef struct Cells {
    Value *cells;
    size_t count, rows, columns;
} Cells;

/* The length of the text from an opening bracket or parenthesis to its partner; 0 without one. */
size_t group_length(const char *text);

/* The length of the [...] or np.array([...]) at `text`; 0 if there is none. */
size_t array_length(const char *text);

/* Whether it is a list, or a text that is one array and no more. */
bool is_bracketed(const Value *value);

/* Whether it is written with semicolons between rows. */
bool has_semicolons(const Value *value);

/* What MATLAB's rule for blanks makes of a scalar. */
typedef enum Spacing {
    ONE_ENTRY,     /* a - 1 */
    PLAIN_NUMBERS, /* 1 -2, which nobody writes for a difference */
    SIGNED_TERMS,  /* a -b, which may be one */
    MANY_ENTRIES   /* a b */
} Spacing;

Spacing spacing_of(const Value *scalar);

/* Whether lines or semicolons make a square of a scalar or a flat list. Rows are refused if they
 * read as well as one difference. */
mss_status has_square_rows(Arena *arena, const Value *value, bool *square, mss_error *error);

bool mentions(const char *text, const char *state);

/* Whether x2 or x(2) stands in a scalar, or in an item of a list. */
bool mentions_second_state(const Value *value);

/* A lone scalar is a matrix of order 1. */
mss_status read_square(Arena *arena, const Value *value, Cells *cells, mss_error *error);

/* A row or a column. Blanks part the entries of [a -1] unless one entry is `expected`; 0 expects
 * nothing. They always part plain numbers. */
mss_status read_vector(Arena *arena, const Value *value, size_t expected, Cells *cells,
                       mss_error *error);

#endif
