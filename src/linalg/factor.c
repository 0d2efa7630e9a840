/* LAPACK stores by columns, so it sees the transposes of our matrices. */
#include "linalg/factor.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

static mss_status require_finite(size_t count, const double *values, mss_error *error) {
    if (isfinite(vector_largest(count, values)))
        return MSS_OK;
    return FAIL(error, MSS_OVERFLOW,
                "a matrix overflowed; rescale the equation or take a smaller step");
}

static mss_status outcome(lapack_int info, const char *routine, mss_error *error) {
    if (info == LAPACK_WORK_MEMORY_ERROR || info == LAPACK_TRANSPOSE_MEMORY_ERROR)
        return NO_MEMORY(error);
    return info == 0
               ? MSS_OK
               : FAIL(error, MSS_NO_CONVERGENCE, "LAPACK's %s failed with code %d", routine, info);
}

mss_status lu_factor(Arena *arena, size_t n, double *a, Lu *lu, mss_error *error) {
    *lu = (Lu){.n = n, .entries = a, .pivots = NEW(arena, int, n)};
    if (!lu->pivots)
        return NO_MEMORY(error);
    TRY(require_finite(n * n, a, error));
    lu->singular =
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, (int)n, (int)n, a, (int)n, lu->pivots) != 0;
    return MSS_OK;
}

void lu_solve(const Lu *lu, size_t count, double *vectors) {
    const int n = (int)lu->n;
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'T', n, (int)count, lu->entries, n, lu->pivots, vectors,
                        n);
}

mss_status matrix_invert(Arena *arena, size_t n, const double *a, double *inverse, bool *singular,
                         mss_error *error) {
    double *copy = arena_copy(arena, a, n * n, sizeof *a);
    if (!copy)
        return NO_MEMORY(error);
    Lu lu;
    TRY(lu_factor(arena, n, copy, &lu, error));
    *singular = lu.singular;
    memset(inverse, 0, n * n * sizeof *inverse);
    if (!lu.singular) {
        matrix_identity(n, inverse);
        lu_solve(&lu, n, inverse);
        matrix_transpose(n, inverse);
    }
    return MSS_OK;
}

static void clear_below_diagonal(size_t n, double *a) {
    for (size_t i = 0; i < n; i++)
        memset(a + i * n, 0, i * sizeof *a);
}

bool cholesky(size_t n, double *a) {
    if (!isfinite(vector_largest(n * n, a)) ||
        LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)n, a, (int)n) != 0)
        return false;
    clear_below_diagonal(n, a);
    return true;
}

void cholesky_solve(size_t n, const double *factor, double *vector) {
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', (int)n, 1, factor, (int)n, vector, (int)n);
}

/* Enough for the blocked algorithms of dgeev and dgees. */
static size_t eigen_workspace(size_t n) {
    return n < 16 ? 8 * n : 160 * n + 8192;
}

static mss_status prepare_spectrum(Arena *arena, size_t n, const double *a, Eigenvalues *spectrum,
                                   double **work, mss_error *error) {
    *spectrum = (Eigenvalues){.real = NEW(arena, double, n), .imaginary = NEW(arena, double, n)};
    *work = NEW(arena, double, eigen_workspace(n));
    if (!spectrum->real || !spectrum->imaginary || !*work)
        return NO_MEMORY(error);
    return require_finite(n * n, a, error);
}

mss_status eigenvalues(Arena *arena, size_t n, double *a, Eigenvalues *spectrum, mss_error *error) {
    double *work = NULL;
    TRY(prepare_spectrum(arena, n, a, spectrum, &work, error));
    return outcome(LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', (int)n, a, (int)n, spectrum->real,
                                      spectrum->imaginary, NULL, 1, NULL, 1, work,
                                      (int)eigen_workspace(n)),
                   "dgeev", error);
}

mss_status schur(Arena *arena, size_t n, const double *a, Schur *form, mss_error *error) {
    form->triangle = arena_copy(arena, a, n * n, sizeof *a);
    form->basis = NEW(arena, double, n *n);
    if (!form->triangle || !form->basis)
        return NO_MEMORY(error);
    double *work = NULL;
    TRY(prepare_spectrum(arena, n, a, &form->spectrum, &work, error));
    lapack_int sorted = 0;
    matrix_transpose(n, form->triangle);
    TRY(outcome(LAPACKE_dgees_work(LAPACK_COL_MAJOR, 'V', 'N', NULL, (int)n, form->triangle, (int)n,
                                   &sorted, form->spectrum.real, form->spectrum.imaginary,
                                   form->basis, (int)n, work, (int)eigen_workspace(n), NULL),
                "dgees", error));
    matrix_transpose(n, form->triangle);
    matrix_transpose(n, form->basis);
    return MSS_OK;
}

mss_status balancing_scales(size_t n, double *a, double *scales, mss_error *error) {
    TRY(require_finite(n * n, a, error));
    lapack_int first = 0, last = 0;
    matrix_transpose(n, a);
    return outcome(
        LAPACKE_dgebal_work(LAPACK_COL_MAJOR, 'S', (int)n, a, (int)n, &first, &last, scales),
        "dgebal", error);
}

mss_status orthonormal_basis(Arena *arena, size_t n, size_t count, double *vectors,
                             double tolerance, size_t *rank, mss_error *error) {
    int *order = NEW(arena, int, count);
    double *reflectors = NEW(arena, double, count);
    if (!order || !reflectors)
        return NO_MEMORY(error);
    TRY(require_finite(n * count, vectors, error));
    TRY(outcome(
        LAPACKE_dgeqp3(LAPACK_COL_MAJOR, (int)n, (int)count, vectors, (int)n, order, reflectors),
        "dgeqp3", error));
    for (*rank = 1; *rank < count && fabs(vectors[*rank * (n + 1)]) > tolerance * fabs(vectors[0]);)
        ++*rank;
    return outcome(LAPACKE_dorgqr(LAPACK_COL_MAJOR, (int)n, (int)*rank, (int)*rank, vectors, (int)n,
                                  reflectors),
                   "dorgqr", error);
}

mss_status null_vector(Arena *arena, size_t rows, size_t n, const double *a, double tolerance,
                       double *vector, bool *found, mss_error *error) {
    int *order = NEW(arena, int, n);
    double *r = NEW(arena, double, (rows + 1) * n);
    if (!order || !r)
        return NO_MEMORY(error);
    TRY(require_finite(rows * n, a, error));
    for (size_t k = 0; k < rows * n; k++)
        r[k % n * rows + k / n] = a[k];
    TRY(outcome(
        LAPACKE_dgeqp3(LAPACK_COL_MAJOR, (int)rows, (int)n, r, (int)rows, order, r + rows * n),
        "dgeqp3", error));
    size_t rank = 0;
    while (rank < n && fabs(r[rank * (rows + 1)]) > tolerance * sqrt((double)n))
        rank++;
    *found = rank < n;
    if (!*found)
        return MSS_OK;
    /* The first column that is left over, in terms of those before it. */
    double *combination = r + rank * rows;
    LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'U', 'N', 'N', (int)rank, 1, r, (int)rows, combination,
                        (int)rows);
    for (size_t k = 0; k < n; k++)
        vector[order[k] - 1] = k < rank ? -combination[k] : k == rank;
    return MSS_OK;
}

mss_status compress_vectors(Arena *arena, size_t n, size_t count, double *vectors,
                            mss_error *error) {
    double *reflectors = NEW(arena, double, n);
    if (!reflectors)
        return NO_MEMORY(error);
    TRY(require_finite(n * count, vectors, error));
    TRY(outcome(LAPACKE_dgelqf(LAPACK_COL_MAJOR, (int)n, (int)count, vectors, (int)n, reflectors),
                "dgelqf", error));
    clear_below_diagonal(n, vectors);
    return MSS_OK;
}

mss_status gauss_rule(Arena *arena, size_t n, double *beta, double *nodes, double *weights,
                      mss_error *error) {
    double *recurrence = arena_copy(arena, beta, n, sizeof *beta);
    if (!recurrence)
        return NO_MEMORY(error);
    memset(nodes, 0, n * sizeof *nodes);
    TRY(outcome(LAPACKE_dsterf_work((int)n, nodes, beta), "dsterf", error));
    /* 1 / sum of p(k)^2 keeps the digits of the tiny outer weights; eigenvectors would not. */
    for (size_t i = 0; i < n; i++) {
        double before = 0, current = 1, sum = 0;
        for (size_t k = 0; k < n; k++) {
            const double next =
                (nodes[i] * current - (k > 0 ? recurrence[k - 1] * before : 0)) / recurrence[k];
            sum += current * current;
            before = current;
            current = next;
        }
        weights[i] = 1 / sum;
    }
    return MSS_OK;
}

mss_status spectral_norm(Arena *arena, size_t n, double *a, double *norm, mss_error *error) {
    double *values = NEW(arena, double, 2 * n);
    if (!values)
        return NO_MEMORY(error);
    TRY(require_finite(n * n, a, error));
    TRY(outcome(LAPACKE_dgesvd(LAPACK_COL_MAJOR, 'N', 'N', (int)n, (int)n, a, (int)n, values, NULL,
                               1, NULL, 1, values + n),
                "dgesvd", error));
    *norm = values[0];
    return MSS_OK;
}
