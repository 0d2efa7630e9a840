/* Matrices from files. The contents, not the name, tell the format. */
#ifndef MSS_STUDY_MATRIX_FILE_H
#define MSS_STUDY_MATRIX_FILE_H

#include "base/text.h"
#include "expr/graph.h"

/* `variable` picks one from a file that holds several, and may be NULL. */
mss_status matrix_load(Arena *arena, const char *path, const char *variable, DataMatrix *matrix,
                       mss_error *error);

/* `contents` are those of `path`, and may be changed. Only a MATLAB file is opened again. */
mss_status matrix_parse(Arena *arena, const char *path, const char *variable, Text *contents,
                        DataMatrix *matrix, mss_error *error);

#endif
