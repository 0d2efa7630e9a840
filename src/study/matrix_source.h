/* What the readers of all matrix formats share: the file, and the sink for its entries. */
#ifndef MSS_STUDY_MATRIX_SOURCE_H
#define MSS_STUDY_MATRIX_SOURCE_H

#include "base/text.h"
#include "expr/graph.h"

/* Starts as zeros. */
typedef struct EntryList {
    Arena arena;
    Entry *entries;
    size_t count;
} EntryList;

typedef struct MatrixSource {
    Arena *arena;   /* for the matrix */
    Arena *scratch; /* for all else */
    const char *name;
    const char *variable; /* the NAME of FILE:NAME, or NULL */
    char *next;           /* what is not read yet */
    size_t length;        /* of the whole file */
    size_t line;
    DataMatrix *matrix;
    EntryList *list; /* what it has so far, while it may end as sparse */
    mss_error *error;
} MatrixSource;

#define BAD_FILE(source, ...)                                                                      \
    (error_set((source)->error, __VA_ARGS__), error_prefix((source)->error, "%s", (source)->name), \
     (mss_status)MSS_BAD_INPUT)

#define BAD_LINE(source, ...)                                                                      \
    (error_set((source)->error, __VA_ARGS__),                                                      \
     error_prefix((source)->error, "%s:%zu", (source)->name, (source)->line),                      \
     (mss_status)MSS_BAD_INPUT)

#define DAMAGED(source, cause)                                                                     \
    BAD_FILE(source, "the file is damaged: %s; save or copy it again", cause)

/* The sink. Only these three know how a matrix is stored. It starts as zeros, within the limit on
 * the dimension, and entries add up, in any order. Rows and columns count from 0, and are checked.
 */
mss_status start_matrix(const MatrixSource *source, double rows, double columns);
mss_status add_entry(const MatrixSource *source, size_t row, size_t column, Complex value);
mss_status finish_matrix(const MatrixSource *source);

/* Ends the line and steps past it; NULL after the last. */
char *next_line(MatrixSource *source);

/* A whole text such as -1.5D0, 1/2, (1+2j) or 1.0 + 2.0im. */
bool parse_number(const char *text, Complex *value);

/* The choice among the variables of a file. Starts as zeros. */
typedef struct Variables {
    size_t count, matches;
    char names[160];
} Variables;

/* Whether it is the one that the source names, or with no name the first. */
bool variable_is_wanted(const MatrixSource *source, Variables *variables, const char *name);

/* After all were offered: exactly one must have fitted. */
mss_status check_choice(const MatrixSource *source, const Variables *variables);

#endif
