/* Dense real matrices, stored by rows. */
#ifndef MSS_LINALG_MATRIX_H
#define MSS_LINALG_MATRIX_H

#include "base/arena.h"
#include "base/blas.h"

/* A complex matrix as users give it; `imaginary` is NULL for a real one. A sparse one, which has
 * `row_start`, holds only its entries: row after row, with rising columns. */
typedef struct DataMatrix {
    size_t rows, columns;
    double *real, *imaginary;
    size_t *row_start;
    uint32_t *column_of;
    bool computed; /* some entries are sums or multiples of the given ones, and so rounded again */
} DataMatrix;

/* entries * 2^exponent: growth over one step can pass the range of a double. */
typedef struct ScaledMatrix {
    double *entries;
    double exponent;
} ScaledMatrix;

/* A part of a matrix, or its transpose. */
typedef struct MatrixView {
    const double *entries;
    size_t stride;
    bool transposed;
} MatrixView;

static inline MatrixView view(const double *entries, size_t stride) {
    return (MatrixView){.entries = entries, .stride = stride};
}

static inline MatrixView transposed(const double *entries, size_t stride) {
    return (MatrixView){.entries = entries, .stride = stride, .transposed = true};
}

/* out = scale * a b + keep * out, with a of rows x inner and b of inner x columns. Large products
 * use the allowed threads, with the same result for any number of them. */
void matrix_product(size_t rows, size_t inner, size_t columns, double scale, MatrixView a,
                    MatrixView b, double keep, double *out, size_t stride);

/* Whether a product with `a` is faster entry by entry than by BLAS. */
typedef enum Operand { TIMES_MATRIX, TIMES_PATHS } Operand;
bool multiplies_by_entries(size_t n, const double *a, Operand operand);
bool has_at_most_entries(size_t n, const double *a, size_t allowed);

/* out = a b, all of order n. A sparse factor is noticed and used. */
void matrix_multiply(size_t n, const double *a, const double *b, double *out);

/* out = keep * out + a x a', with `work` of the same size. */
void matrix_sandwich(size_t n, const double *a, const double *x, double keep, double *out,
                     double *work);

void matrix_identity(size_t n, double *out);
void matrix_transpose(size_t n, double *a);
double matrix_trace(size_t n, const double *a);

/* The largest sum of a row's magnitudes. */
double matrix_norm(size_t n, const double *a);

/* The largest magnitude; not finite if any value is not. */
double vector_largest(size_t count, const double *values);
double vector_distance(size_t count, const double *a, const double *b); /* largest difference */
double vector_dot(size_t count, const double *a, const double *b);
void vector_scale(size_t count, double factor, double *values);
void vector_add(size_t count, double factor, const double *values, double *sum);
void vector_copy(size_t count, const double *values, double *out);

/* Multiplies by 2^exponent. */
void vector_shift(size_t count, double exponent, double *values);

/* Brings the largest magnitude near 1 if it has strayed, and returns the power of two taken out. */
double vector_normalise(size_t count, double *values);

#endif
