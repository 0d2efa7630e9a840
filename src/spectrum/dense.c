/* An eigensolver loses up to two thirds of its digits on a defective eigenvalue, so verdicts come
 * from a test that does not need one: if r X - S(X) is positive definite, then r lies above the
 * dominant eigenvalue exactly when X is positive definite too. */
#include "spectrum/dense.h"

#include "linalg/factor.h"

#include <float.h>

/* The search for a bound starts this many last bits from the eigenvalue, and not closer than this
 * fraction of the norm. It goes outwards by factors of 8, over 22 decades. */
static const double FIRST_RUNG = 32 * DBL_EPSILON, LOWEST_RUNG = 1e-20, RUNG_RATIO = 8;
enum { RUNGS = 24 };

/* Each solve grades the right side of the next, which settles in two or three. */
enum { GRADINGS = 3 };

typedef struct Tester {
    Arena *arena;
    size_t n, size;
    const double *packed;
    double *slack; /* how far each entry of `packed` may be off */
} Tester;

typedef enum Side { UNKNOWN, ABOVE, BELOW } Side;

/* Whether r X - S(X) is as close to the diagonal `right` as makes it positive definite. */
static bool residual_is_small(const Tester *t, double r, const double *x, const double *right,
                              double *row_sums) {
    for (size_t i = 0, p = 0; i < t->n; i++) {
        for (size_t j = i; j < t->n; j++, p++) {
            double excess = fabs(r * x[p] - vector_dot(t->size, t->packed + p * t->size, x) -
                                 (i == j ? right[i] : 0)) +
                            2 * DBL_EPSILON * fabs(r * x[p]);
            for (size_t q = 0; q < t->size; q++)
                excess += t->slack[p * t->size + q] * fabs(x[q]);
            excess /= sqrt(right[i]) * sqrt(right[j]);
            row_sums[i] += excess;
            row_sums[j] += i == j ? 0 : excess;
        }
    }
    return vector_largest(t->n, row_sums) < 1;
}

/* Of r - S, in `room`, which starts as zeros. */
static mss_status factor_shifted(const Tester *t, double r, double *room, Lu *lu,
                                 mss_error *error) {
    vector_add(t->size * t->size, -1, t->packed, room);
    for (size_t p = 0; p < t->size; p++)
        room[p * t->size + p] += r;
    return lu_factor(t->arena, t->size, room, lu, error);
}

/* Near a defective eigenvalue X is graded, and the right side must be graded like it: so each
 * solve takes the diagonal of the one before. */
static mss_status test_shift(const Tester *t, double r, Side *side, mss_error *error) {
    const size_t n = t->n, size = t->size;
    double *shifted = NEW(t->arena, double, size *size), *x = NEW(t->arena, double, size),
           *full = NEW(t->arena, double, n *n);
    double *right = NEW(t->arena, double, n), *row_sums = NEW(t->arena, double, GRADINGS *n);
    if (!shifted || !x || !full || !right || !row_sums)
        return NO_MEMORY(error);
    Lu lu;
    TRY(factor_shifted(t, r, shifted, &lu, error));
    matrix_identity(n, full);
    for (size_t attempt = 0; attempt < GRADINGS && !lu.singular && *side == UNKNOWN; attempt++) {
        for (size_t i = 0; i < n; i++)
            right[i] = fabs(full[i * n + i]);
        vector_scale(n, 1 / vector_largest(n, right), right);
        for (size_t i = 0, p = 0; i < n; i++)
            for (size_t j = i; j < n; j++)
                x[p++] = i == j ? right[i] : 0;
        lu_solve(&lu, 1, x);
        matrix_unpack(n, x, full);
        if (residual_is_small(t, r, x, right, row_sums + attempt * n))
            *side = cholesky(n, full) ? ABOVE : BELOW;
    }
    return MSS_OK;
}

static mss_status side_of(const Tester *t, double r, Side *side, mss_error *error) {
    const ArenaBlock *mark = t->arena->used;
    *side = UNKNOWN;
    const mss_status status = isfinite(r) ? test_shift(t, r, side, error) : MSS_OK;
    arena_release(t->arena, mark);
    return status;
}

/* Moves outwards from the value until the test proves a bound. */
static mss_status find_bounds(const Tester *t, const Operator *op, Eigenvalue *found,
                              mss_error *error) {
    const double norm = matrix_norm(t->size, t->packed), threshold = op->kind->threshold(op);
    if (norm == 0 && matrix_norm(t->size, t->slack) == 0) /* as for a state that never changes */
        return MSS_OK;
    found->low = op->kind->lowest;
    found->high = norm + matrix_norm(t->size, t->slack);
    const double nearest =
        fmax(FIRST_RUNG * (found->value != 0 ? fabs(found->value) : norm), LOWEST_RUNG * norm);
    for (int rung = 0; rung < RUNGS; rung++) {
        const double distance = nearest * pow(RUNG_RATIO, rung);
        Side side = UNKNOWN;
        if (found->value + distance < found->high)
            TRY(side_of(t, found->value + distance, &side, error));
        found->high = side == ABOVE ? found->value + distance : found->high;
        side = UNKNOWN;
        if (found->value - distance > found->low)
            TRY(side_of(t, found->value - distance, &side, error));
        found->low = side == BELOW ? found->value - distance : found->low;
    }
    found->uncertainty = fmax(found->high - found->value, found->value - found->low) / RUNG_RATIO;
    Side side = UNKNOWN;
    if (found->low <= threshold && threshold <= found->high)
        TRY(side_of(t, threshold, &side, error));
    found->high = side == ABOVE ? nextafter(threshold, -INFINITY) : found->high;
    found->low = side == BELOW ? nextafter(threshold, INFINITY) : found->low;
    if (found->value < found->low || found->value > found->high) { /* the test knows better */
        found->value = isfinite(found->low) ? (found->low + found->high) / 2 : found->high;
        found->uncertainty =
            isfinite(found->low) ? (found->high - found->low) / 2 : found->uncertainty;
    }
    return MSS_OK;
}

static mss_status rightmost(Arena *arena, size_t size, const double *packed, double *value,
                            mss_error *error) {
    double *copy = arena_copy(arena, packed, size * size, sizeof *packed);
    if (!copy)
        return NO_MEMORY(error);
    Eigenvalues spectrum = {.real = copy};
    if (size > 1)
        TRY(eigenvalues(arena, size, copy, &spectrum, error));
    *value = -INFINITY;
    for (size_t i = 0; i < size; i++)
        *value = fmax(*value, spectrum.real[i]);
    return MSS_OK;
}

/* One solve just above the eigenvalue shows its condition: whether errors of the given relative
 * size leave it ERROR_THAT_MATTERS or better. */
static mss_status is_well_conditioned(const Tester *t, const Operator *op, double value,
                                      double rounding, bool *well, mss_error *error) {
    const size_t size = t->size;
    const double distance = ERROR_THAT_MATTERS * fmax(fabs(value), op->kind->least_scale(op));
    double *shifted = NEW(t->arena, double, size *size), *x = NEW(t->arena, double, size);
    if (!shifted || !x)
        return NO_MEMORY(error);
    Lu lu;
    TRY(factor_shifted(t, value + distance, shifted, &lu, error));
    for (size_t i = 0; i < t->n; i++)
        x[packed_diagonal(t->n, i)] = 1;
    if (!lu.singular)
        lu_solve(&lu, 1, x);
    *well = !lu.singular && rounding * matrix_norm(size, t->packed) * vector_largest(size, x) < 1;
    return MSS_OK;
}

mss_status dense_eigenvalue(Arena *arena, Operator *op, bool bounded, Eigenvalue *found,
                            mss_error *error) {
    const size_t size = packed_size(op->n);
    const double rounding = op->kind->rounding(op).total;
    /* In the Schur basis of the mean part, weak noise is a small change to a triangular matrix. */
    MeanPart mean;
    TRY(op->kind->triangularise(arena, op, true, &mean, error));
    double *packed = NEW(arena, double, size *size), value = mean.dominant;
    if (!packed)
        return NO_MEMORY(error);
    TRY(op->kind->packed(arena, op, packed, error));
    Tester tester = {.arena = arena, .n = op->n, .size = size, .packed = packed};
    if (op->kind->has_noise(op))
        TRY(rightmost(arena, size, packed, &value, error));
    *found = (Eigenvalue){.value = value, .low = value, .high = value};
    bool sure = false;
    if (!bounded)
        TRY(is_well_conditioned(&tester, op, value, rounding, &sure, error));
    if (sure)
        return MSS_OK;
    if (!(tester.slack = NEW(arena, double, size *size)))
        return NO_MEMORY(error);
    TRY(op->kind->packed_errors(arena, op, tester.slack, error));
    for (size_t k = 0; k < size * size; k++)
        tester.slack[k] += (double)op->n * DBL_EPSILON * fabs(packed[k]);
    return find_bounds(&tester, op, found, error);
}

mss_status indefinite_eigenvalue(Arena *arena, Operator *op, Eigenvalue *found, mss_error *error) {
    if (op->n > LARGEST_DENSE_ORDER)
        return BAD_INPUT(error,
                         "a covariance that is no sum of squares, such as x (1 - x), is analysed "
                         "up to the limit of %d states",
                         LARGEST_DENSE_ORDER);
    const size_t size = packed_size(op->n);
    double *packed = NEW(arena, double, size *size), value = 0, moved = 0;
    if (!packed)
        return NO_MEMORY(error);
    MeanPart mean;
    TRY(op->kind->packed(arena, op, packed, error));
    TRY(op->kind->triangularise(arena, op, false, &mean, error));
    const double rounding = (double)size * DBL_EPSILON * matrix_norm(size, packed);
    TRY(rightmost(arena, size, packed, &value, error));
    for (size_t k = 0; k < size * size; k++) /* this shows the eigenvalue's condition */
        packed[k] *= 1 + 8 * DBL_EPSILON * sin((double)(k * k));
    TRY(rightmost(arena, size, packed, &moved, error));
    const double uncertainty = rounding + fabs(moved - value);
    value = mean.dominant > -rounding ? fmax(value, mean.dominant) : value;
    *found = (Eigenvalue){.value = value,
                          .low = value - RUNG_RATIO * uncertainty,
                          .high = value + RUNG_RATIO * uncertainty,
                          .uncertainty = uncertainty};
    return MSS_OK;
}
