/* One state's moment can be smaller than another's by any factor, even in natural units. So nothing
 * here mixes states by a rotation, which would leave each with the rounding of the largest. */
#include "operator/stationary.h"

#include "base/wide.h"
#include "linalg/factor.h"

#include <float.h>
#include <string.h>

enum {
    REFINEMENTS = 3,     /* they make a solve as accurate as each entry of its matrix */
    MOST_DOUBLINGS = 64, /* a step that is stable in double precision has died out by then */
    MOST_TERMS = 5000    /* enough if the noise takes up to 99% of the damping */
};

/* Solves (threshold - A) x = b for the matrix [A b; 0 *] of order n + 1. */
static mss_status fixed_point(Arena *arena, size_t n, const double *bordered, double threshold,
                              double *x, mss_error *error) {
    double *shifted = NEW(arena, double, n *n), *change = NEW(arena, double, n);
    if (!shifted || !change)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++) {
        vector_add(n, -1, bordered + i * (n + 1), shifted + i * n);
        shifted[i * n + i] += threshold;
        x[i] = 0;
    }
    Lu lu;
    TRY(lu_factor(arena, n, shifted, &lu, error));
    if (lu.singular)
        return FAIL(error, MSS_NO_CONVERGENCE, "the stationary moments are not determined");
    for (int turn = 0; turn <= REFINEMENTS; turn++) {
        for (size_t i = 0; i < n; i++) {
            const double *row = bordered + i * (n + 1);
            change[i] = row[n] + vector_dot(i, row, x) + (row[i] - threshold) * x[i] +
                        vector_dot(n - 1 - i, row + i + 1, x + i + 1);
        }
        lu_solve(&lu, 1, change);
        vector_add(n, 1, change, x);
    }
    return MSS_OK;
}

static mss_status solve_packed(Arena *arena, const FactorList *list, double *diagonal,
                               mss_error *error) {
    const size_t size = packed_size(list->op.n);
    double *packed = NEW(arena, double, size *size), *x = NEW(arena, double, size);
    if (!packed || !x)
        return NO_MEMORY(error);
    TRY(list->op.kind->packed(arena, &list->op, packed, error));
    TRY(fixed_point(arena, size - 1, packed, list->op.kind->threshold(&list->op), x, error));
    for (size_t i = 0; i + 1 < list->op.n; i++)
        diagonal[i] = x[packed_diagonal(list->op.n, i)];
    return MSS_OK;
}

static void copy_corner(size_t n, const double *from, size_t from_order, double *to,
                        size_t to_order) {
    for (size_t i = 0; i < n; i++)
        vector_copy(n, from + i * from_order, to + i * to_order);
}

/* The mean part's inverse, as X = sum over k of K^k (F C F') K'^k. Smith's doubling sums that with
 * the powers K, K^2, K^4 and so on, which are made when they are first needed. */
typedef struct MeanInverse {
    Arena *arena;
    size_t n;
    double *first_factor, *powers[MOST_DOUBLINGS], *term, *work;
} MeanInverse;

/* For a generator, Cayley's transform: K = 1 + 2 A/(p - A), and F = sqrt(2p)/(p - A). The shift p
 * is the geometric mean of the fastest and the slowest mode. */
static mss_status transform_generator(const MeanInverse *m, mss_error *error) {
    const size_t n = m->n;
    double *a = m->powers[0], fastest = 0, slowest = INFINITY;
    Eigenvalues spectrum;
    bool singular = false;
    vector_copy(n * n, a, m->work);
    TRY(eigenvalues(m->arena, n, m->work, &spectrum, error));
    for (size_t i = 0; i < n; i++) {
        fastest = fmax(fastest, hypot(spectrum.real[i], spectrum.imaginary[i]));
        slowest = fmin(slowest, hypot(spectrum.real[i], spectrum.imaginary[i]));
    }
    const double shift = sqrt(fastest) * sqrt(slowest);
    matrix_identity(n, m->work);
    vector_scale(n * n, shift, m->work);
    vector_add(n * n, -1, a, m->work);
    TRY(matrix_invert(m->arena, n, m->work, m->first_factor, &singular, error));
    matrix_identity(n, a);
    vector_scale(n * n, -1, a);
    vector_add(n * n, 2 * shift, m->first_factor, a);
    vector_scale(n * n, sqrt(2 * shift), m->first_factor);
    return singular ? FAIL(error, MSS_NO_CONVERGENCE, "the stationary moments are not determined")
                    : MSS_OK;
}

static mss_status prepare_inverse(Arena *arena, const FactorList *list, MeanInverse *m,
                                  mss_error *error) {
    const size_t n = list->op.n - 1;
    double *room = NEW(arena, double, 4 * n * n);
    if (!room)
        return NO_MEMORY(error);
    *m = (MeanInverse){.arena = arena,
                       .n = n,
                       .first_factor = room,
                       .powers = {room + n * n},
                       .term = room + 2 * n * n,
                       .work = room + 3 * n * n};
    copy_corner(n, list->factors, list->op.n, m->powers[0], n);
    if (is_generator(list))
        return transform_generator(m, error);
    matrix_identity(n, m->first_factor);
    vector_shift(n * n, list->exponent, m->first_factor);
    vector_shift(n * n, list->exponent, m->powers[0]);
    return MSS_OK;
}

/* Whether the diagonal of `term` is below the last bit of each sum, which are `stride` apart. */
static bool adds_nothing(size_t n, const double *term, const double *sums, size_t stride) {
    for (size_t i = 0; i < n; i++)
        if (!(fabs(term[i * n + i]) <= DBL_EPSILON * fabs(sums[i * stride])))
            return false;
    return true;
}

static mss_status apply_inverse(MeanInverse *m, const double *c, double *x, mss_error *error) {
    const size_t n = m->n;
    matrix_sandwich(n, m->first_factor, c, 0, x, m->work);
    for (size_t k = 0; k < MOST_DOUBLINGS; k++) {
        if (!m->powers[k]) {
            if (!(m->powers[k] = NEW(m->arena, double, n *n)))
                return NO_MEMORY(error);
            matrix_multiply(n, m->powers[k - 1], m->powers[k - 1], m->powers[k]);
        }
        matrix_sandwich(n, m->powers[k], x, 0, m->term, m->work);
        vector_add(n * n, 1, m->term, x);
        if (adds_nothing(n, m->term, x, n + 1))
            return MSS_OK;
    }
    return FAIL(error, MSS_NO_CONVERGENCE,
                "the stationary moments did not converge: the mean is barely stable");
}

/* The covariance C satisfies (threshold - S0) C = N(C + m m'), with the mean m. Its series
 * converges because the operator is stable. */
static mss_status sum_series(Arena *arena, const FactorList *list, double *diagonal,
                             mss_error *error) {
    const size_t whole = list->op.n, n = whole - 1, size = whole * whole;
    double *mean = NEW(arena, double, whole), *x = NEW(arena, double, 5 * size);
    if (!mean || !x)
        return NO_MEMORY(error);
    double *image = x + size, *work = image + size, *noise = work + size, *term = noise + size;
    MeanInverse inverse;
    TRY(prepare_inverse(arena, list, &inverse, error));
    TRY(fixed_point(arena, n, list->factors,
                    is_generator(list) ? 0 : times_power_of_two(1, -list->exponent), mean, error));
    mean[n] = 1;
    matrix_product(whole, 1, whole, 1, view(mean, 1), view(mean, whole), 0, x, whole);
    for (size_t i = 0; i < n; i++)
        diagonal[i] = mean[i] * mean[i];
    for (int count = 0; count < MOST_TERMS; count++) {
        list->op.kind->apply(&list->op, NOISE_PART, x, image, work);
        copy_corner(n, image, whole, noise, n);
        TRY(apply_inverse(&inverse, noise, term, error));
        memset(x, 0, size * sizeof *x);
        copy_corner(n, term, n, x, whole);
        for (size_t i = 0; i < n; i++)
            diagonal[i] += term[i * n + i];
        if (adds_nothing(n, term, diagonal, 1))
            return MSS_OK;
    }
    return FAIL(error, MSS_NO_CONVERGENCE,
                "the stationary moments did not converge in %d terms: the scheme is barely stable",
                MOST_TERMS);
}

mss_status stationary_moments(Arena *arena, const FactorList *list, bool packed, double *diagonal,
                              mss_error *error) {
    TRY(packed ? solve_packed(arena, list, diagonal, error)
               : sum_series(arena, list, diagonal, error));
    for (size_t i = 0; i + 1 < list->op.n; i++)
        diagonal[i] = times_power_of_two(diagonal[i] < 0 ? 0 : diagonal[i],
                                         2 * (list->units[i] - list->units[list->op.n - 1]));
    return MSS_OK;
}
