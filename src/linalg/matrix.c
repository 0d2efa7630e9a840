#include "linalg/matrix.h"

#include "base/threads.h"
#include "base/wide.h"

#include <cblas.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Within this factor of 1 a matrix keeps its scale: long products are safe, and rescaling is rare.
 */
static const double UNSCALED_RANGE = 0x1p30;

enum {
    TINY_PRODUCT = 200, /* multiplications that cost less than a call to BLAS */
    BAND_ROWS = 128     /* of the result, the least that is worth a thread */
};

/* BLAS pays from an order on, once a matrix has one entry in so many. A product of whole matrices
 * gains more from it than one with a block of paths, whose sparse form is vector code. */
static const struct {
    size_t order, ratio;
} SPARSE_LIMITS[] = {[TIMES_MATRIX] = {64, 25}, [TIMES_PATHS] = {16, 8}};

typedef struct Multiplication {
    size_t rows, inner, columns, stride, band;
    double scale, keep;
    MatrixView a, b;
    double *out;
    atomic_size_t next_row;
} Multiplication;

static void multiply_bands(void *context, size_t member) {
    (void)member;
    Multiplication *m = context;
    for (size_t row = 0; (row = atomic_fetch_add(&m->next_row, m->band)) < m->rows;)
        cblas_dgemm(CblasRowMajor, m->a.transposed ? CblasTrans : CblasNoTrans,
                    m->b.transposed ? CblasTrans : CblasNoTrans,
                    (int)smaller(m->band, m->rows - row), (int)m->columns, (int)m->inner, m->scale,
                    m->a.entries + row * (m->a.transposed ? 1 : m->a.stride), (int)m->a.stride,
                    m->b.entries, (int)m->b.stride, m->keep, m->out + row * m->stride,
                    (int)m->stride);
}

static double entry(MatrixView a, size_t i, size_t j) {
    return a.transposed ? a.entries[j * a.stride + i] : a.entries[i * a.stride + j];
}

void matrix_product(size_t rows, size_t inner, size_t columns, double scale, MatrixView a,
                    MatrixView b, double keep, double *out, size_t stride) {
    if (rows * inner * columns > TINY_PRODUCT) {
        size_t bands = 1;
        while (rows >= 2 * bands * BAND_ROWS && inner * columns >= (size_t)BAND_ROWS * BAND_ROWS)
            bands *= 2;
        Multiplication m = {.rows = rows,
                            .inner = inner,
                            .columns = columns,
                            .stride = stride,
                            .band = divide_up(rows, bands),
                            .scale = scale,
                            .keep = keep,
                            .a = a,
                            .b = b,
                            .out = out};
        threads_run(bands, multiply_bands, &m);
        return;
    }
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j++) {
            double sum = 0;
            for (size_t k = 0; k < inner; k++)
                sum += entry(a, i, k) * entry(b, k, j);
            out[i * stride + j] = scale * sum + (keep == 0 ? 0 : keep * out[i * stride + j]);
        }
    }
}

bool has_at_most_entries(size_t n, const double *a, size_t allowed) {
    for (size_t k = 0; k < n * n; k++)
        if (a[k] != 0 && allowed-- == 0)
            return false;
    return true;
}

bool multiplies_by_entries(size_t n, const double *a, Operand operand) {
    if (n < SPARSE_LIMITS[operand].order)
        return operand == TIMES_PATHS;
    return has_at_most_entries(n, a, n * n / SPARSE_LIMITS[operand].ratio);
}

static bool is_sparse(size_t n, const double *a) {
    return multiplies_by_entries(n, a, TIMES_MATRIX);
}

static void add_sparse_product(size_t n, const double *sparse, const double *b, double *sum) {
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n; k++)
            if (sparse[i * n + k] != 0)
                cblas_daxpy((int)n, sparse[i * n + k], b + k * n, 1, sum + i * n, 1);
}

/* False if there is no memory for the list of entries. */
static bool multiply_by_sparse(size_t n, const double *a, const double *sparse, double *out) {
    struct {
        uint32_t row, column;
        double value;
    } *list = malloc((n * n / SPARSE_LIMITS[TIMES_MATRIX].ratio + 1) * sizeof *list);
    if (!list)
        return false;
    size_t count = 0;
    for (uint32_t k = 0; k < n; k++) {
        for (uint32_t j = 0; j < n; j++) {
            if (sparse[k * n + j] != 0) {
                list[count].row = k;
                list[count].column = j;
                list[count++].value = sparse[k * n + j];
            }
        }
    }
    memset(out, 0, n * n * sizeof *out);
    for (size_t i = 0; i < n; i++)
        for (size_t e = 0; e < count; e++)
            out[i * n + list[e].column] += a[i * n + list[e].row] * list[e].value;
    free(list);
    return true;
}

void matrix_multiply(size_t n, const double *a, const double *b, double *out) {
    if (is_sparse(n, a)) {
        memset(out, 0, n * n * sizeof *out);
        add_sparse_product(n, a, b, out);
    } else if (!is_sparse(n, b) || !multiply_by_sparse(n, a, b, out)) {
        matrix_product(n, n, n, 1, view(a, n), view(b, n), 0, out, n);
    }
}

void matrix_sandwich(size_t n, const double *a, const double *x, double keep, double *out,
                     double *work) {
    matrix_multiply(n, a, x, work);
    if (!is_sparse(n, a)) {
        matrix_product(n, n, n, 1, view(work, n), transposed(a, n), keep, out, n);
        return;
    }
    /* (a x a')' = a (a x)' */
    if (keep == 0)
        memset(out, 0, n * n * sizeof *out);
    vector_scale(n * n, keep, out);
    matrix_transpose(n, work);
    matrix_transpose(n, out);
    add_sparse_product(n, a, work, out);
    matrix_transpose(n, out);
}

void matrix_identity(size_t n, double *out) {
    memset(out, 0, n * n * sizeof *out);
    for (size_t i = 0; i < n; i++)
        out[i * n + i] = 1;
}

void matrix_transpose(size_t n, double *a) {
    enum { TILE = 16 };
    for (size_t first = 0; first < n; first += TILE) {
        for (size_t j = first; j < n; j++) {
            for (size_t i = first; i < smaller(first + TILE, j); i++) {
                const double upper = a[i * n + j];
                a[i * n + j] = a[j * n + i];
                a[j * n + i] = upper;
            }
        }
    }
}

double matrix_trace(size_t n, const double *a) {
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i * n + i];
    return sum;
}

double matrix_norm(size_t n, const double *a) {
    double norm = 0;
    for (size_t i = 0; i < n; i++) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += fabs(a[i * n + j]);
        if (sum > norm || isnan(sum))
            norm = sum;
    }
    return norm;
}

double vector_largest(size_t count, const double *values) {
    double largest = 0, poison = 0;
#pragma omp simd reduction(max : largest) reduction(+ : poison)
    for (size_t i = 0; i < count; i++) {
        largest = fabs(values[i]) > largest ? fabs(values[i]) : largest;
        poison += 0 * values[i];
    }
    return largest + poison;
}

double vector_distance(size_t count, const double *a, const double *b) {
    double largest = 0;
    for (size_t i = 0; i < count; i++)
        if (fabs(a[i] - b[i]) > largest || isnan(a[i] - b[i]))
            largest = fabs(a[i] - b[i]);
    return largest;
}

double vector_dot(size_t count, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

void vector_scale(size_t count, double factor, double *values) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        values[i] *= factor;
}

void vector_add(size_t count, double factor, const double *values, double *sum) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        sum[i] += factor * values[i];
}

void vector_copy(size_t count, const double *values, double *out) {
    memcpy(out, values, count * sizeof *out);
}

void vector_shift(size_t count, double exponent, double *values) {
    if (exponent == 0)
        return;
    if (fabs(exponent) < 1000) {
        vector_scale(count, times_power_of_two(1, exponent), values);
        return;
    }
    for (size_t i = 0; i < count; i++)
        values[i] = times_power_of_two(values[i], exponent);
}

double vector_normalise(size_t count, double *values) {
    const double largest = vector_largest(count, values);
    if (largest == 0 || !isfinite(largest) ||
        (largest > 1 / UNSCALED_RANGE && largest < UNSCALED_RANGE))
        return 0;
    const double exponent = binary_exponent(largest);
    vector_shift(count, -exponent, values);
    return exponent;
}
