#include "linalg/arnoldi.h"

#include "base/watch.h"
#include "linalg/basis.h"
#include "linalg/factor.h"

#include <arpack.h>
#include <float.h>
#include <math.h>
#include <pthread.h>

/* An imaginary part below this fraction of the real one is the solver's error. */
static const double NEARLY_REAL = 1e-9;

/* The small eigenproblem is solved from the first step on, and more rarely by each of the second.
 */
enum { LEAST_STEPS = 4, STEPS_PER_TEST = 12 };

/* ARPACK keeps its state in static variables. */
static pthread_mutex_t arpack_lock = PTHREAD_MUTEX_INITIALIZER;

/* The thread that held the lock does not live on in a forked child. What it left in ARPACK does no
 * harm, as each solve sets that state anew. */
static void renew_lock(void) {
    pthread_mutex_init(&arpack_lock, NULL);
}

static void watch_forks(void) {
    pthread_atfork(NULL, NULL, renew_lock);
}

static mss_status apply_finite(const Arnoldi *problem, const double *in, double *out,
                               mss_error *error) {
    TRY(watch_poll(error));
    problem->apply(problem->context, in, out);
    return isfinite(vector_largest(problem->size, out))
               ? MSS_OK
               : FAIL(error, MSS_OVERFLOW, "the moment operator overflowed; rescale the equation");
}

/* The rightmost eigenvalue of the first k columns of a Hessenberg matrix, and its unit eigenvector
 * by inverse iteration. The value is NaN unless it is real. */
static mss_status ritz_pair(Arena *arena, size_t k, const double *columns, size_t stride,
                            double *value, double *vector, mss_error *error) {
    double *matrix = NEW(arena, double, 2 * k * k), *copy = matrix + k * k;
    Eigenvalues spectrum;
    Lu lu;
    if (!matrix)
        return NO_MEMORY(error);
    for (size_t cell = 0; cell < k * k; cell++)
        matrix[cell] = copy[cell] = columns[cell % k * stride + cell / k];
    TRY(eigenvalues(arena, k, copy, &spectrum, error));
    size_t best = 0;
    for (size_t i = 0; i < k; i++)
        best = spectrum.real[i] > spectrum.real[best] ? i : best;
    const double shift = spectrum.real[best] + 4 * DBL_EPSILON * matrix_norm(k, matrix);
    for (size_t i = 0; i < k; i++) {
        matrix[i * k + i] -= shift;
        vector[i] = 1;
    }
    TRY(lu_factor(arena, k, matrix, &lu, error));
    *value = spectrum.imaginary[best] == 0 && !lu.singular ? spectrum.real[best] : NAN;
    for (int turn = 0; turn < 2 && !lu.singular; turn++) {
        lu_solve(&lu, 1, vector);
        vector_scale(k, 1 / sqrt(vector_dot(k, vector, vector)), vector);
    }
    return MSS_OK;
}

/* Twice by Gram and Schmidt, against the k vectors before it. Column k of the Hessenberg matrix
 * gets the coefficients. */
static void orthogonalise(size_t size, size_t k, double *basis, double *column, double *work) {
    double *next = basis + k * size;
    for (int turn = 0; turn < 2; turn++) {
        inner_products(size, 1, next, k, basis, work, k);
        combine_vectors(size, 1, k, -1, work, basis, 1, next);
        vector_add(k, 1, work, column);
    }
    column[k] = sqrt(vector_dot(size, next, next));
}

/* Arnoldi's process without restarts, which needs no lock and can stop at any step. If it does not
 * converge, `vector` is at least a better start. */
static mss_status first_pass(Arena *arena, const Arnoldi *problem, double *vector, double *value,
                             bool *converged, mss_error *error) {
    const size_t size = problem->size, width = smaller(problem->first_basis_size, size);
    double *basis = NEW(arena, double, size *(width + 1)),
           *columns = NEW(arena, double, width *(width + 1)), *ritz = NEW(arena, double, width);
    if (!basis || !columns || !ritz)
        return NO_MEMORY(error);
    vector_add(size, 1 / sqrt(vector_dot(size, vector, vector)), vector, basis);
    size_t k = 0;
    for (bool exhausted = false; !*converged && !exhausted;) {
        double *column = columns + k++ * (width + 1), *next = basis + k * size;
        TRY(apply_finite(problem, next - size, next, error));
        orthogonalise(size, k, basis, column, ritz);
        exhausted = k == width || column[k] <= DBL_EPSILON * vector_largest(k, column);
        vector_scale(size, exhausted ? 0 : 1 / column[k], next);
        /* The start is positive definite, but a leading eigenvector may take a few steps to show.
         */
        if (!exhausted && (k < LEAST_STEPS || k % (1 + k / STEPS_PER_TEST) != 0))
            continue;
        TRY(ritz_pair(arena, k, columns, width + 1, value, ritz, error));
        *converged = column[k] * fabs(ritz[k - 1]) <= problem->tolerance * fabs(*value);
    }
    if (isnan(*value) || !isfinite(vector_largest(k, ritz)))
        return MSS_OK;
    vector_scale(size, 0, vector);
    for (size_t i = 0; i < k; i++)
        vector_add(size, ritz[i], basis + i * size, vector);
    return MSS_OK;
}

static mss_status iterate(Arena *arena, const Arnoldi *problem, double *vector, double *value,
                          mss_error *error) {
    const size_t size = problem->size, width = smaller(problem->basis_size, size),
                 long_size = 3 * width * (width + 2);
    double *basis = NEW(arena, double, size *width), *exchange = NEW(arena, double, 3 * size),
           *found = NEW(arena, double, 3 * size);
    double *work = NEW(arena, double, long_size + 3 * width);
    a_int *selection = NEW(arena, a_int, width);
    if (!basis || !exchange || !found || !work || !selection)
        return NO_MEMORY(error);
    const a_int n = (a_int)size, ncv = (a_int)width, lworkl = (a_int)long_size;
    a_int request = 0, info = 1, place[14] = {0};
    a_int settings[11] = {
        [0] = 1, [2] = (a_int)larger(1, 2 * problem->most_products / larger(1, width)), [6] = 1};
    size_t products = 0;
    for (;; products++) {
        dnaupd_c(&request, "I", n, "LR", 1, problem->tolerance, vector, ncv, basis, n, settings,
                 place, exchange, work, lworkl, &info);
        if (request != 1 && request != -1)
            break;
        TRY(apply_finite(problem, exchange + place[0] - 1, exchange + place[1] - 1, error));
    }
    double real[3] = {0}, imaginary[3] = {0};
    if (info == 0)
        dneupd_c(1, "A", selection, real, imaginary, found, n, 0, 0, work + long_size, "I", n, "LR",
                 1, problem->tolerance, vector, ncv, basis, n, settings, place, exchange, work,
                 lworkl, &info);
    if (info != 0 || settings[4] < 1)
        return FAIL(error, MSS_NO_CONVERGENCE, "ARPACK did not converge in %zu products (code %d)",
                    products, (int)info);
    if (fabs(imaginary[0]) > NEARLY_REAL * fabs(real[0]))
        return FAIL(error, MSS_NO_CONVERGENCE,
                    "ARPACK found a complex eigenvalue where a real one must be");
    *value = real[0];
    vector_copy(size, found, vector);
    return MSS_OK;
}

mss_status arnoldi_rightmost(Arena *arena, const Arnoldi *problem, double *vector, double *value,
                             mss_error *error) {
    const ArenaBlock *mark = arena->used;
    bool converged = false;
    const mss_status first = first_pass(arena, problem, vector, value, &converged, error);
    arena_release(arena, mark);
    if (first != MSS_OK || converged)
        return first;
    if (problem->most_products <= problem->first_basis_size)
        return FAIL(error, MSS_NO_CONVERGENCE, "Arnoldi's process did not converge in %zu products",
                    problem->first_basis_size);
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, watch_forks);
    pthread_mutex_lock(&arpack_lock);
    const mss_status status = iterate(arena, problem, vector, value, error);
    pthread_mutex_unlock(&arpack_lock);
    arena_release(arena, mark);
    return status;
}
