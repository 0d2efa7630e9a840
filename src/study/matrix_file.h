/* Matrices from files. The contents, not the name, tell the format. */
#ifndef MSS_STUDY_MATRIX_FILE_H
#define MSS_STUDY_MATRIX_FILE_H

#include "base/text.h"
#include "expr/graph.h"

mss_status matrix_load(Arena *arena, const char *path, DataMatrix *matrix, mss_error *error);

/* `contents` may be changed. */
mss_status matrix_parse(Arena *arena, const char *name, Text *contents, DataMatrix *matrix,
                        mss_error *error);

/* For the readers of the formats. */
typedef struct MatrixSource {
    Arena *arena;
    const char *name;
    char *next; /* the text not read yet */
    size_t line;
    DataMatrix *matrix;
    mss_error *error;
} MatrixSource;

mss_status read_market(MatrixSource *source);
mss_status read_delimited(MatrixSource *source);
mss_status read_npy(MatrixSource *source, size_t length);

#define BAD_LINE(source, ...)                                                                      \
    (error_set((source)->error, __VA_ARGS__),                                                      \
     error_prefix((source)->error, "%s:%zu", (source)->name, (source)->line),                      \
     (mss_status)MSS_BAD_INPUT)

/* Ends the line and steps past it; NULL after the last. */
char *next_line(MatrixSource *source);

/* Allocates zeros, within the limit on the dimension. */
mss_status start_matrix(const MatrixSource *source, double rows, double columns);
mss_status add_entry(const MatrixSource *source, size_t row, size_t column, Complex value);

/* A whole text such as -1.5D0 or (1+2j). */
bool parse_number(const char *text, Complex *value);

#endif
