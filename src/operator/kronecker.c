#include "operator/kronecker.h"

#include "base/wide.h"
#include "linalg/data.h"

static Complex complex_entry(const FactorList *list, size_t d, const double *matrix, size_t row,
                             size_t column) {
    const double *block = matrix + list->op.n / d * (row * list->op.n + column);
    return complex_from(block[0], list->op.n > d ? block[list->op.n] : 0) *
           times_power_of_two(1, list->units[row] - list->units[column]);
}

mss_status kronecker_matrix(Arena *arena, const FactorList *list, DataMatrix *matrix,
                            mss_error *error) {
    const size_t d = list->dimension, size = d * d;
    *matrix = (DataMatrix){.rows = size,
                           .columns = size,
                           .real = NEW(arena, double, size *size),
                           .imaginary = list->op.n > d ? NEW(arena, double, size *size) : NULL};
    if (!matrix->real || (list->op.n > d && !matrix->imaginary))
        return NO_MEMORY(error);
    for (size_t cell = 0; cell < size * size; cell++) {
        const size_t row = cell / size, column = cell % size;
        Complex sum = 0;
        for (size_t j = 0; j < list->count; j++) {
            const Complex left = conj(
                              complex_entry(list, d, list_factor(list, j), row / d, column / d)),
                          right = complex_entry(list, d, list_factor(list, j), row % d, column % d);
            if (is_generator(list) && j == 0)
                sum += (row % d == column % d ? left : 0) + (row / d == column / d ? right : 0);
            else
                sum += left * right;
        }
        for (size_t k = 0; k < 2 * list->cross_count; k++)
            sum += complex_entry(list, d, list->cross + k * size, row / d, column / d) *
                   complex_entry(list, d, list->cross + (k ^ 1) * size, row % d, column % d);
        matrix->real[cell] = creal(sum);
        if (matrix->imaginary)
            matrix->imaginary[cell] = cimag(sum);
    }
    vector_shift(size * size, 2 * list->exponent, matrix->real);
    if (matrix->imaginary)
        vector_shift(size * size, 2 * list->exponent, matrix->imaginary);
    return MSS_OK;
}
