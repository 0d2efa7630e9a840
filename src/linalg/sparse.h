/* Sparse real square matrices, by rows with rising columns. */
#ifndef MSS_LINALG_SPARSE_H
#define MSS_LINALG_SPARSE_H

#include "linalg/matrix.h"

typedef struct Sparse {
    size_t n;
    size_t *start; /* n + 1 places in the next two */
    uint32_t *column;
    double *value;
} Sparse;

/* They act on strips: n rows of `width` values, where the width is 1 or this, a cache line. */
enum { STRIP = 8 };

/* Runs an inline function with the width as a constant, its first argument. */
#define WITH_WIDTH(width, function, ...)                                                           \
    ((width) == 1 ? function(1, __VA_ARGS__) : function(STRIP, __VA_ARGS__))
#define FOR_EACH_WIDTH __attribute__((always_inline)) static inline

/* Without entries, but with room for so many. */
mss_status sparse_create(Arena *arena, size_t n, size_t room, Sparse *a, mss_error *error);

mss_status sparse_identity(Arena *arena, size_t n, Sparse *out, mss_error *error);

/* p a + q b */
mss_status sparse_sum(Arena *arena, double p, const Sparse *a, double q, const Sparse *b,
                      Sparse *out, mss_error *error);

/* shift I + scale a */
mss_status sparse_shifted(Arena *arena, double shift, double scale, const Sparse *a, Sparse *out,
                          mss_error *error);
mss_status sparse_product(Arena *arena, const Sparse *a, const Sparse *b, Sparse *out,
                          mss_error *error);
mss_status sparse_transpose(Arena *arena, const Sparse *a, Sparse *out, mss_error *error);

/* out = a x, or a' x. */
void sparse_apply(const Sparse *a, bool transpose, size_t width, const double *x, double *out);

/* The largest sum of a row's magnitudes. */
double sparse_norm(const Sparse *a);

/* Gershgorin's bounds on the real parts of the field of values. */
mss_status sparse_bounds(Arena *arena, const Sparse *a, double *left, double *right,
                         mss_error *error);

/* Between a strip and `count` <= `width` vectors that lie in a row. The other columns are zero. */
void strip_from_vectors(size_t n, size_t width, size_t count, const double *vectors, double *strip);
void strip_to_vectors(size_t n, size_t width, size_t count, const double *strip, double *vectors);

/* As vector_dot and vector_add, by BLAS. */
double long_dot(size_t count, const double *a, const double *b);
void long_add(size_t count, double factor, const double *values, double *sum);

/* Values in [-1, 1) without a pattern, the same for the same `*state`. */
void fill_scattered(size_t count, uint64_t *state, double *values);

#endif
