/* Matrices and vectors as they are typed in a document: lists of rows, or MATLAB's [a b; c d]. */
#ifndef MSS_STUDY_ROWS_H
#define MSS_STUDY_ROWS_H

#include "study/document.h"

/* Scalars, row after row. */
typedef struct Cells {
    Value *cells;
    size_t count, rows, columns;
} Cells;

/* Whether it is a list, or a text in brackets. */
bool is_bracketed(const Value *value);

/* Whether it is written with semicolons between rows. */
bool has_semicolons(const Value *value);

/* A lone scalar is a matrix of order 1. */
mss_status read_square(Arena *arena, const Value *value, Cells *cells, mss_error *error);

/* A row or a column. Blanks part the entries of [a -1] unless one entry is `expected`; 0 expects
 * nothing. */
mss_status read_vector(Arena *arena, const Value *value, size_t expected, Cells *cells,
                       mss_error *error);

#endif
