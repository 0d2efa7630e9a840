/* A table in text, as rows and cells. The last row shows the delimiter. */
#ifndef MSS_STUDY_TEXT_TABLE_H
#define MSS_STUDY_TEXT_TABLE_H

#include "base/limits.h"
#include "study/matrix_source.h"

enum { WIDEST = MAX_DENSE_DIMENSION + 64, LONGEST_CELL = 128 };

typedef struct Row {
    char *text;
    size_t line;
} Row;

typedef struct TextTable {
    MatrixSource *source;
    Row *rows;
    size_t row_count;
    char delimiter; /* a space stands for any run of blanks */
    char decimal, grouping;
    char (*cells)[LONGEST_CELL]; /* of the row last split, without empty ones at either end */
    size_t width;
} TextTable;

/* Finds the rows that are not blank or comments, the delimiter and the decimal mark. */
mss_status text_table_open(MatrixSource *source, TextTable *table);

/* Fills `cells`, and moves the source to the row's line. Returns how many empty cells came first.
 */
size_t text_table_split(TextTable *table, size_t row);

bool cell_number(const TextTable *table, const char *cell, Complex *value);

#endif
