/* With Z = time * a, Arnoldi's method on (I - POLE Z)^-1 takes some twenty solves however stiff Z
 * is (van den Eshof and Hochbruck, SIAM J. Sci. Comput. 27, 2006). A strip counts as one long
 * vector. */
#include "linalg/sparse_exponential.h"

#include "base/wide.h"
#include "linalg/exponential.h"
#include "linalg/factor.h"

#include <float.h>

/* The best for about this accuracy. It is no round number, as those are eigenvalues of examples. */
static const double POLE = 0.0637, TOLERANCE = 1e-13;

/* Up to this norm Taylor's series is cheaper, and cancels by less than three digits. */
static const double LARGEST_SERIES_NORM = 4;

/* The small exponential is dearer than a solve of a small system, and is formed only now and then.
 */
enum { MOST_VECTORS = 96, FIRST_LOOK = 16, LOOK_EVERY = 5, LARGE_SYSTEM = 4000 };

mss_status sparse_exponential_create(Arena *arena, const Sparse *a, double time, size_t order,
                                     SparseExponential *e, mss_error *error) {
    *e = (SparseExponential){
        .a = a, .time = time, .norm = fabs(time) * sparse_norm(a), .order = order};
    if (e->norm <= LARGEST_SERIES_NORM)
        return MSS_OK;
    if (time < 0)
        return BAD_INPUT(error, "the scheme's nodes go back in time, where the exponential of a "
                                "stiff sparse drift magnifies rounding; take another scheme");
    Sparse shifted;
    TRY(sparse_shifted(arena, 1, -POLE * time, a, &shifted, error));
    return sparse_lu_factor(arena, &shifted, &e->lu, error);
}

static mss_status sum_series(Arena *scratch, const SparseExponential *e, bool transpose,
                             size_t width, const double *x, double *out, mss_error *error) {
    const size_t size = e->a->n * width;
    double *powers = NEW(scratch, double, 2 * size), weight = 1;
    if (!powers)
        return NO_MEMORY(error);
    for (size_t k = 2; k <= e->order; k++)
        weight /= (double)k;
    vector_copy(size, x, out);
    vector_scale(size, weight, out);
    double bound = 1;
    for (size_t k = 1; (bound *= e->norm / (double)k) > DBL_EPSILON / 8; k++) {
        double *term = powers + k % 2 * size;
        sparse_apply(e->a, transpose, width, x, term);
        vector_scale(size, e->time / (double)(k + e->order), term);
        long_add(size, weight, term, out);
        x = term;
    }
    return MSS_OK;
}

typedef struct Krylov {
    size_t count;
    double *vectors[MOST_VECTORS + 1];
    double *hessenberg;                                 /* rows of MOST_VECTORS */
    double weights[MOST_VECTORS], before[MOST_VECTORS]; /* of the vectors in the result */
} Krylov;

/* `*change` is that of the weights, as a multiple of what is allowed. */
static mss_status weigh(Arena *scratch, const SparseExponential *e, Krylov *k, double *change,
                        mss_error *error) {
    const size_t m = k->count;
    const ArenaBlock *mark = scratch->used;
    double *h = NEW(scratch, double, 3 * m * m), *z = h + m * m;
    if (!h)
        return NO_MEMORY(error);
    for (size_t i = 0; i < m; i++)
        vector_copy(m, k->hessenberg + i * MOST_VECTORS, h + i * m);
    bool singular = false;
    TRY(matrix_invert(scratch, m, h, z, &singular, error));
    for (size_t i = 0; i < m; i++)
        z[i * m + i] -= 1;
    ScaledMatrix f = {.entries = z + m * m};
    TRY(matrix_phi(scratch, m, z, -1 / POLE, e->order, &f, error));
    vector_shift(m * m, f.exponent, f.entries);
    vector_copy(m, k->weights, k->before);
    for (size_t i = 0; i < m; i++)
        k->weights[i] = f.entries[i * m];
    *change = singular ? INFINITY
                       : vector_distance(m, k->weights, k->before) /
                             (vector_largest(m * m, f.entries) *
                              (TOLERANCE + DBL_EPSILON * matrix_norm(m, z) / POLE));
    arena_release(scratch, mark);
    return MSS_OK;
}

/* Returns whether the vectors span an invariant space. */
static bool orthogonalise(Krylov *k, size_t size) {
    const size_t m = k->count;
    double *next = k->vectors[m];
    const double whole = sqrt(long_dot(size, next, next));
    for (size_t i = m; i-- > 0;) {
        const double part = long_dot(size, k->vectors[i], next);
        long_add(size, -part, k->vectors[i], next);
        k->hessenberg[i * MOST_VECTORS + m - 1] = part;
    }
    const double length = k->hessenberg[m * MOST_VECTORS + m - 1] =
        sqrt(long_dot(size, next, next));
    vector_scale(size, 1 / length, next);
    return length <= TOLERANCE * whole;
}

static mss_status iterate(Arena *scratch, const SparseExponential *e, bool transpose, size_t width,
                          const double *x, double *out, mss_error *error) {
    const size_t size = e->a->n * width;
    const double length = sqrt(long_dot(size, x, x));
    Krylov k = {.vectors = {arena_copy(scratch, x, size, sizeof *x)},
                .hessenberg = NEW(scratch, double, (size_t)(MOST_VECTORS + 1) * MOST_VECTORS)};
    if (!k.vectors[0] || !k.hessenberg)
        return NO_MEMORY(error);
    vector_scale(size, 1 / length, k.vectors[0]);
    for (double change = length == 0 ? 0 : INFINITY; !(change <= 1);) {
        if (k.count == MOST_VECTORS)
            return FAIL(error, MSS_NO_CONVERGENCE,
                        "the exponential of the sparse drift does not converge, as where many "
                        "modes oscillate within a step or all decay past the range of a double; "
                        "take a smaller step or an implicit scheme");
        if (!(k.vectors[++k.count] = NEW(scratch, double, size)))
            return NO_MEMORY(error);
        sparse_lu_solve(&e->lu, transpose, width, k.vectors[k.count - 1], k.vectors[k.count], out);
        const bool complete = orthogonalise(&k, size);
        const bool due = e->a->n >= LARGE_SYSTEM
                             ? k.count % 2 == 0
                             : k.count >= FIRST_LOOK && (k.count - FIRST_LOOK) % LOOK_EVERY == 0;
        if (complete || due)
            TRY(weigh(scratch, e, &k, &change, error));
        change = complete ? 0 : change;
    }
    vector_copy(size, x, out);
    vector_scale(size, k.weights[0], out);
    for (size_t i = 1; i < k.count; i++)
        long_add(size, length * k.weights[i], k.vectors[i], out);
    return MSS_OK;
}

mss_status sparse_exponential_apply(Arena *scratch, const SparseExponential *e, bool transpose,
                                    size_t width, const double *x, double *out, mss_error *error) {
    const ArenaBlock *mark = scratch->used;
    const mss_status status = (e->norm <= LARGEST_SERIES_NORM ? sum_series : iterate)(
        scratch, e, transpose, width, x, out, error);
    arena_release(scratch, mark);
    return status;
}
