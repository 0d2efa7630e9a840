#include "spectrum/krylov.h"

#include "linalg/sylvester.h"
#include "spectrum/dense.h"
#include "spectrum/perron.h"

#include <float.h>
#include <string.h>

enum { PLAIN_PRODUCTS = 64, SPLIT_PRODUCTS = 3000, MOST_SHIFTS = 60, SAMPLED_ORDER = 96 };
static const double RANGE_TOLERANCE = 1e-14;

/* Rows that span the range, if it has fewer than `width` dimensions: the factors times random
 * signs. */
static mss_status sample_range(Arena *arena, const Operator *op, size_t width, double *rows,
                               size_t *rank, mss_error *error) {
    const size_t n = op->n;
    double *signs = NEW(arena, double, width *n);
    if (!signs)
        return NO_MEMORY(error);
    uint64_t state = 1;
    for (size_t j = 0; j < op->count; j++) {
        for (size_t k = 0; k < width * n; k++) {
            state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
            signs[k] = state >> 63 ? 1 : -1;
        }
        matrix_product(width, n, n, 1, view(signs, n), transposed(operator_factor(op, j), n), 1,
                       rows, n);
    }
    return orthonormal_basis(arena, n, width, rows, RANGE_TOLERANCE / 4, rank, error);
}

static mss_status try_projection(Arena *arena, Operator *op, size_t width, mss_error *error) {
    const size_t n = op->n;
    double *rows = NEW(arena, double, width *n), *basis = NEW(arena, double, width *n),
           *left_out = NEW(arena, double, n *n);
    if (!rows || !basis || !left_out)
        return NO_MEMORY(error);
    size_t rank = 0;
    TRY(sample_range(arena, op, width, rows, &rank, error));
    if (rank + 8 > width)
        return MSS_OK;
    double loss = 0;
    for (size_t j = 0; j < op->count; j++) {
        vector_copy(n * n, operator_factor(op, j), left_out);
        matrix_product(rank, n, n, 1, view(rows, n), view(left_out, n), 0, basis, n);
        matrix_product(n, rank, n, -1, transposed(rows, n), view(basis, n), 1, left_out, n);
        loss += vector_dot(n * n, left_out, left_out);
    }
    if (loss > 16 * RANGE_TOLERANCE * RANGE_TOLERANCE *
                   vector_dot(op->count * n * n, op->factors, op->factors))
        return MSS_OK;
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < rank; k++)
            basis[i * rank + k] = rows[k * n + i];
    op->errors = NULL;
    op->norm_error += 4 * RANGE_TOLERANCE;
    return operator_transform(arena, op, basis, rank, error);
}

mss_status project_onto_range(Arena *arena, Operator *op, mss_error *error) {
    const size_t n = op->n;
    for (size_t width = SAMPLED_ORDER;
         !op->continuous && op->n == n && 2 * width <= n && width <= 4 * (size_t)SAMPLED_ORDER;
         width *= 4) {
        const ArenaBlock *mark = arena->used;
        TRY(try_projection(arena, op, width, error));
        arena_release(arena, mark);
    }
    return MSS_OK;
}

static void apply_whole(void *context, const double *x, double *out, double *work) {
    operator_apply(context, 0, x, out, work);
}

static mss_status solve_plainly(Arena *arena, Operator *op, Eigenvalue *found, mss_error *error) {
    Perron perron = {.arena = arena,
                     .n = op->n,
                     .apply = apply_whole,
                     .context = op,
                     .rounding = operator_measured_error(op),
                     .most_products = PLAIN_PRODUCTS};
    double value = 0;
    TRY(perron_prepare(&perron, error));
    TRY(perron_solve(&perron, PERRON_TOLERANCE, &value, error));
    return perron_check(&perron, value, found, error);
}

/* Lightly damped modes crowd the spectrum of S near its dominant eigenvalue, and ARPACK stalls.
 * With S = S0 + N, that eigenvalue is the shift r above those of the mean part S0 at which M = (r -
 * S0)^-1 N has the dominant eigenvalue 1. The spectrum of M is not crowded. */
typedef struct Splitting {
    const Operator *op; /* in the Schur basis of its mean part */
    const double *triangle;
    double floor, size; /* the dominant eigenvalue of S0, and its norm */
    double shift;
    Perron perron;
} Splitting;

static void apply_split(void *context, const double *x, double *out, double *work) {
    const Splitting *s = context;
    operator_apply(s->op, 1, x, out, work);
    solve_triangular_moments(s->op->n, s->triangle, s->op->continuous, s->shift, out, work);
}

/* Whether a change of S0 by rounding leaves `shift` above its eigenvalues. */
static bool clears_floor(const Splitting *s, double shift) {
    const size_t n = s->op->n;
    matrix_identity(n, s->perron.x);
    solve_triangular_moments(n, s->triangle, s->op->continuous, shift, s->perron.x, s->perron.work);
    return (s->op->relative_error + s->op->norm_error) * s->size *
               vector_largest(n * n, s->perron.x) <
           0.25;
}

/* How far above the floor rounding could have put the eigenvalues of S0, looking from `distance`
 * up. */
static double floor_uncertainty(const Splitting *s, double distance) {
    for (distance = fmax(distance, DBL_MIN);
         distance < 16 * s->size && !clears_floor(s, s->floor + distance);)
        distance *= 8;
    return distance;
}

typedef struct Sample {
    double distance, excess; /* the shift less the floor, and 1/(eigenvalue of M) - 1 */
} Sample;

/* The excess rises with the distance, and almost in a straight line. */
static double next_distance(Sample before, Sample last, double low, double high) {
    const double proposal = last.distance - last.excess * (last.distance - before.distance) /
                                                (last.excess - before.excess);
    if (proposal >= low && proposal <= high && proposal > 0)
        return proposal;
    return isinf(high) ? 4 * low : low > 0 ? sqrt(low * high) : high / 1000;
}

static mss_status find_shift(Splitting *s, double start, double least, Eigenvalue *found,
                             mss_error *error) {
    Sample before = {.excess = -1}, last = {.distance = fmax(start, least)};
    double low = 0, high = INFINITY, tolerance = 1e-5, slope = 0;
    for (int k = 0; k < MOST_SHIFTS; k++) {
        double value = 0;
        s->shift = s->floor + last.distance;
        last.distance = s->shift - s->floor;
        TRY(perron_solve(&s->perron, tolerance, &value, error));
        last.excess = 1 / value - 1;
        if (k == 0 || fabs(last.excess - before.excess) > 1e-7)
            slope = fabs((last.excess - before.excess) / (last.distance - before.distance));
        if (fabs(last.excess) > 1e3 * tolerance)
            *(last.excess > 0 ? &high : &low) = last.distance;
        const bool on_floor = last.excess > 0 && last.distance < 2 * least;
        const bool arrived = on_floor || fabs(last.excess) < 1e-9;
        const bool resolved =
            arrived || fabs(last.excess) < 4 * DBL_EPSILON * fabs(s->shift) * slope;
        if (resolved && tolerance == PERRON_TOLERANCE) {
            TRY(perron_check(&s->perron, value, found, error));
            const double root = on_floor ? s->floor : s->shift - last.excess / slope;
            const double reach = on_floor
                                     ? last.distance
                                     : (fabs(last.excess) + found->high - value) / slope + least;
            *found = (Eigenvalue){.value = root,
                                  .low = root - reach,
                                  .high = root + reach,
                                  .uncertainty = found->uncertainty / slope + least};
            return MSS_OK;
        }
        tolerance = resolved
                        ? PERRON_TOLERANCE
                        : fmin(tolerance, fmax(PERRON_TOLERANCE, 1e-5 * last.excess * last.excess));
        if (resolved)
            continue;
        const double next = fmax(least, next_distance(before, last, low, high));
        before = last;
        last.distance = next;
    }
    return FAIL(error, MSS_NO_CONVERGENCE,
                "the search for the dominant eigenvalue did not converge in %d shifts",
                MOST_SHIFTS);
}

static mss_status solve_by_splitting(Arena *arena, Operator *op, Eigenvalue *found,
                                     mss_error *error) {
    const size_t n = op->n;
    Schur form;
    TRY(schur(arena, n, op->factors, &form, error));
    const double norm = matrix_norm(n, op->factors), measured = operator_measured_error(op);
    TRY(operator_transform(arena, op, form.basis, n, error));
    op->errors = NULL;
    op->norm_error += 2 * DBL_EPSILON + measured;
    Splitting s = {.op = op,
                   .triangle = form.triangle,
                   .floor = mean_eigenvalue(op, &form.spectrum),
                   .size = op->continuous ? 2 * norm : norm * norm};
    s.perron = (Perron){.arena = arena,
                        .n = n,
                        .apply = apply_split,
                        .context = &s,
                        .rounding = measured,
                        .most_products = SPLIT_PRODUCTS};
    TRY(perron_prepare(&s.perron, error));
    const double least = 8 * DBL_EPSILON * s.size;
    *found = (Eigenvalue){.value = s.floor, .low = s.floor, .high = s.floor};
    if (op->count > 1) {
        const double noise =
            vector_dot((op->count - 1) * n * n, operator_factor(op, 1), operator_factor(op, 1)) /
            (double)n;
        TRY(find_shift(&s, noise, least, found, error));
    }
    const double distance = fmax(least, found->value - s.floor),
                 uncertainty = floor_uncertainty(&s, distance);
    if (op->count == 1 || uncertainty > distance) {
        found->low -= uncertainty;
        found->high += uncertainty;
        found->uncertainty += uncertainty / 8;
    }
    return MSS_OK;
}

mss_status krylov_eigenvalue(Arena *arena, Operator *op, bool split, Eigenvalue *found,
                             mss_error *error) {
    if (!split && !op->continuous && op->count > 1) {
        const ArenaBlock *mark = arena->used;
        const mss_status status = solve_plainly(arena, op, found, error);
        arena_release(arena, mark);
        if (status != MSS_NO_CONVERGENCE)
            return status;
    }
    return solve_by_splitting(arena, op, found, error);
}
