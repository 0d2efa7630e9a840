/* NumPy's .npy format, versions 1 to 3. */
#ifndef MSS_STUDY_NPY_H
#define MSS_STUDY_NPY_H

#include "study/binary.h"

/* Three axes are for SciPy's sparse blocks. */
typedef struct NpyArray {
    Numbers numbers; /* of a string, its characters */
    size_t axes;
    double shape[3]; /* 1 past the last axis */
    bool by_columns, is_text;
} NpyArray;

/* The array points into `bytes`. */
mss_status npy_open(const MatrixSource *source, const char *bytes, size_t length, NpyArray *array);

/* Starts the matrix, and fills it. */
mss_status npy_to_matrix(const MatrixSource *source, const NpyArray *array);

#endif
