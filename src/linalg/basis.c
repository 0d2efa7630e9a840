#include "linalg/basis.h"

#include <cblas.h>
#include <math.h>

/* What is left of a vector below this fraction is the rounding of its parts in the basis. */
static const double LEAST_REMAINDER = 1e-13;

mss_status basis_create(Arena *arena, size_t n, size_t capacity, Basis *basis, mss_error *error) {
    *basis = (Basis){.n = n, .capacity = capacity, .vectors = NEW(arena, double, n *capacity)};
    return basis->vectors ? MSS_OK : NO_MEMORY(error);
}

void inner_products(size_t n, size_t a_count, const double *a, size_t b_count, const double *b,
                    double *out, size_t stride) {
    if (a_count == 1)
        cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)b_count, (int)n, 1, b, (int)n, a, 1, 0, out,
                    1);
    else
        matrix_product(a_count, n, b_count, 1, view(a, n), transposed(b, n), 0, out, stride);
}

void combine_vectors(size_t n, size_t out_count, size_t count, double scale, const double *weights,
                     const double *vectors, double keep, double *out) {
    if (out_count == 1)
        cblas_dgemv(CblasRowMajor, CblasTrans, (int)count, (int)n, scale, vectors, (int)n, weights,
                    1, keep, out, 1);
    else
        matrix_product(out_count, count, n, scale, view(weights, count), view(vectors, n), keep,
                       out, n);
}

void basis_remove(const Basis *basis, size_t count, double *vectors) {
    double parts[STRIP * MOST_BASIS_VECTORS];
    if (basis->rank == 0)
        return;
    inner_products(basis->n, count, vectors, basis->rank, basis->vectors, parts, basis->rank);
    combine_vectors(basis->n, count, basis->rank, -1, parts, basis->vectors, 1, vectors);
}

static double length_of(size_t n, const double *vector) {
    return sqrt(long_dot(n, vector, vector));
}

/* Gram-Schmidt among the vectors, the longest first. Returns how many are longer than `least`. */
static size_t orthonormalise(size_t n, size_t count, double *vectors, double tolerance,
                             double least) {
    for (size_t done = 0; done < count; done++) {
        double *next = vectors + done * n, length = 0;
        size_t longest = done;
        for (size_t k = done; k < count; k++) {
            const double own = length_of(n, vectors + k * n);
            longest = own > length ? k : longest;
            length = fmax(length, own);
        }
        least = done == 0 ? fmax(least, tolerance * length) : least;
        if (!(length > least))
            return done;
        cblas_dswap(longest > done ? (int)n : 0, next, 1, vectors + longest * n, 1);
        vector_scale(n, 1 / length, next);
        for (size_t k = done + 1; k < count; k++)
            long_add(n, -long_dot(n, next, vectors + k * n), next, vectors + k * n);
    }
    return count;
}

void basis_extend(Basis *basis, size_t count, double *vectors, double tolerance) {
    const size_t n = basis->n;
    const double whole = length_of(count * n, vectors);
    basis_remove(basis, count, vectors);
    count = orthonormalise(n, count, vectors, tolerance, LEAST_REMAINDER * whole);
    count = smaller(count, basis->capacity - basis->rank);
    if (count == 0)
        return;
    basis_remove(basis, count, vectors); /* twice is enough */
    count = orthonormalise(n, count, vectors, 0, 0.5);
    vector_copy(count * n, vectors, basis->vectors + basis->rank * n);
    basis->rank += count;
}
