/* Complex numbers, and complex matrices as users give them. */
#ifndef MSS_LINALG_DATA_H
#define MSS_LINALG_DATA_H

#include "linalg/matrix.h"

#include <complex.h>

typedef double _Complex Complex;

static inline Complex complex_from(double real, double imaginary) {
    return (union {
               double parts[2];
               Complex value;
           }){.parts = {real, imaginary}}
        .value;
}

static inline size_t stored_count(const DataMatrix *matrix) {
    return matrix->row_start ? matrix->row_start[matrix->rows] : matrix->rows * matrix->columns;
}

static inline Complex stored_entry(const DataMatrix *matrix, size_t k) {
    return complex_from(matrix->real[k], matrix->imaginary ? matrix->imaginary[k] : 0);
}

Complex sparse_data_entry(const DataMatrix *matrix, size_t cell);

static inline Complex data_entry(const DataMatrix *matrix, size_t cell) {
    return matrix->row_start ? sparse_data_entry(matrix, cell) : stored_entry(matrix, cell);
}

typedef struct Entry {
    uint32_t row, column;
    Complex value;
} Entry;

/* Makes a sparse matrix of one that has only its shape. Entries add up, in any order. */
mss_status data_from_entries(Arena *arena, const Entry *entries, size_t count, DataMatrix *matrix,
                             mss_error *error);

/* Whether such a matrix is kept and used by its entries. */
bool is_worth_sparse(size_t order, size_t entries);

/* Refuses `what` past the limit on dense matrices. */
mss_status require_dense_size(size_t dimension, const char *what, mss_error *error);

#endif
