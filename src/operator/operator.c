#include "operator/operator.h"

#include "expr/graph.h"

#include <math.h>
#include <string.h>

double operator_measured_error(const Operator *op) {
    const size_t total = op->count * op->n * op->n;
    const double largest = op->errors ? vector_largest(total, op->errors) : 0;
    return largest > 0 ? largest / vector_largest(total, op->factors) : 0;
}

double operator_rounding(const Operator *op) {
    return op->relative_error + op->norm_error + operator_measured_error(op);
}

void operator_magnitudes(const Operator *op, double *sum) {
    memset(sum, 0, op->n * op->n * sizeof *sum);
    for (size_t j = 0; j < op->count; j++)
        for (size_t k = 0; k < op->n * op->n; k++)
            sum[k] += fabs(operator_factor(op, j)[k]);
}

void operator_apply(const Operator *op, size_t first, const double *x, double *out, double *work) {
    memset(out, 0, op->n * op->n * sizeof *out);
    for (size_t j = first; j < op->count; j++)
        matrix_sandwich(op->n, operator_factor(op, j), x, 1, out, work);
    for (size_t k = 0; k < 2 * op->cross_count; k++) {
        const size_t n = op->n;
        matrix_multiply(n, op->cross + k * n * n, x, work);
        matrix_product(n, n, n, 1, view(work, n), transposed(op->cross + (k ^ 1) * n * n, n), 1,
                       out, n);
    }
}

static double entry_or_identity(size_t n, const double *matrix, size_t i, size_t j) {
    return matrix ? matrix[i * n + j] : i == j;
}

void add_packed_pair(size_t n, double weight, const double *a, const double *b, double *packed) {
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i; j < n; j++) {
            for (size_t k = 0; k < n; k++) {
                const double a_ik = a[i * n + k], a_jk = a[j * n + k],
                             b_ik = entry_or_identity(n, b, i, k),
                             b_jk = entry_or_identity(n, b, j, k);
                *packed++ += weight * (a_ik * b_jk + b_ik * a_jk);
                for (size_t l = k + 1; l < n; l++)
                    *packed++ +=
                        weight * ((a_ik * entry_or_identity(n, b, j, l) + b_ik * a[j * n + l]) +
                                  (a[i * n + l] * b_jk + entry_or_identity(n, b, i, l) * a_jk));
            }
        }
    }
}

double *operator_packed(Arena *arena, const Operator *op) {
    double *packed = NEW(arena, double, packed_size(op->n) * packed_size(op->n));
    for (size_t j = 0; packed && j < op->count; j++) {
        const bool drift = op->continuous && j == 0;
        add_packed_pair(op->n, drift ? 1 : 0.5, operator_factor(op, j),
                        drift ? NULL : operator_factor(op, j), packed);
    }
    for (size_t k = 0; packed && k < op->cross_count; k++)
        add_packed_pair(op->n, 1, op->cross + 2 * k * op->n * op->n,
                        op->cross + (2 * k + 1) * op->n * op->n, packed);
    return packed;
}

mss_status operator_transform(Arena *arena, Operator *op, const double *basis, size_t order,
                              mss_error *error) {
    const size_t n = op->n;
    const ArenaBlock *mark = arena->used;
    double *work = NEW(arena, double, n *order);
    if (!work)
        return NO_MEMORY(error);
    for (size_t j = 0; j < op->count; j++) {
        matrix_product(n, n, order, 1, view(operator_factor(op, j), n), view(basis, order), 0, work,
                       order);
        matrix_product(order, n, order, 1, transposed(basis, order), view(work, order), 0,
                       op->factors + j * order * order, order);
    }
    op->n = order;
    arena_release(arena, mark);
    return MSS_OK;
}

static Complex complex_entry(const Operator *op, size_t d, const double *matrix, size_t row,
                             size_t column) {
    const double *block = matrix + op->n / d * (row * op->n + column);
    return complex_from(block[0], op->n > d ? block[op->n] : 0) *
           times_power_of_two(1, op->units[row] - op->units[column]);
}

mss_status operator_kronecker(Arena *arena, const Operator *op, DataMatrix *matrix,
                              mss_error *error) {
    const size_t d = op->dimension, size = d * d;
    *matrix = (DataMatrix){.rows = size,
                           .columns = size,
                           .real = NEW(arena, double, size *size),
                           .imaginary = op->n > d ? NEW(arena, double, size *size) : NULL};
    if (!matrix->real || (op->n > d && !matrix->imaginary))
        return NO_MEMORY(error);
    for (size_t cell = 0; cell < size * size; cell++) {
        const size_t row = cell / size, column = cell % size;
        Complex sum = 0;
        for (size_t j = 0; j < op->count; j++) {
            const Complex left = conj(
                              complex_entry(op, d, operator_factor(op, j), row / d, column / d)),
                          right = complex_entry(op, d, operator_factor(op, j), row % d, column % d);
            if (op->continuous && j == 0)
                sum += (row % d == column % d ? left : 0) + (row / d == column / d ? right : 0);
            else
                sum += left * right;
        }
        for (size_t k = 0; k < 2 * op->cross_count; k++)
            sum += complex_entry(op, d, op->cross + k * size, row / d, column / d) *
                   complex_entry(op, d, op->cross + (k ^ 1) * size, row % d, column % d);
        matrix->real[cell] = creal(sum);
        if (matrix->imaginary)
            matrix->imaginary[cell] = cimag(sum);
    }
    vector_shift(size * size, 2 * op->exponent, matrix->real);
    if (matrix->imaginary)
        vector_shift(size * size, 2 * op->exponent, matrix->imaginary);
    return MSS_OK;
}
