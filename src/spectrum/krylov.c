#include "spectrum/krylov.h"

#include "spectrum/perron.h"

#include <float.h>

/* Plain Arnoldi gets about the cost of a Schur form before the splitting takes over. */
enum { PLAIN_PRODUCTS = 64, SPLIT_PRODUCTS = 3000, MOST_SHIFTS = 60 };

/* Where many eigenvalues are wanted, one may take so many products, or products times entries. */
enum { LEAST_UNCHECKED_PRODUCTS = 200, UNCHECKED_WORK = 50000000 };

/* Solves start this loose, and tighten with the square of the excess. An excess counts as a bracket
 * once it is SAFELY times the solve's tolerance. */
static const double FIRST_TOLERANCE = 1e-5, SAFELY = 1e3;

/* An excess below the first is near enough for a last secant step to reach rounding. Two that
 * differ by less than the second give no slope. */
static const double ARRIVED = 1e-9, TELLING_DIFFERENCE = 1e-7;

/* Without a secant, the search goes up, or down, by these factors. Bounds widen by the third. */
static const double UPWARDS = 4, DOWNWARDS = 1000, WIDENING = 8;

/* An eigenvector that is not checked need only give the eigenvalue its ten digits. */
static const double UNCHECKED_TOLERANCE = 1e-11;

static void apply_whole(void *context, const double *x, double *out, double *work) {
    const Operator *op = context;
    op->kind->apply(op, BOTH_PARTS, x, out, work);
}

mss_status arnoldi_eigenvalue(Arena *arena, Operator *op, bool checked, Eigenvalue *found,
                              mss_error *error) {
    Perron perron = {.arena = arena,
                     .n = op->n,
                     .apply = apply_whole,
                     .context = op,
                     .rounding = op->kind->rounding(op).measured,
                     .most_products = op->kind->solve_mean ? PLAIN_PRODUCTS
                                      : checked            ? SPLIT_PRODUCTS
                                                           : larger(LEAST_UNCHECKED_PRODUCTS,
                                                                    smaller(SPLIT_PRODUCTS,
                                                                            UNCHECKED_WORK / (op->n * op->n))),
                     .crowded = !op->kind->solve_mean};
    double value = 0;
    TRY(perron_prepare(&perron, error));
    TRY(perron_solve(&perron, checked ? PERRON_TOLERANCE : UNCHECKED_TOLERANCE, &value, error));
    *found = (Eigenvalue){.value = value, .low = value, .high = value};
    return checked ? perron_check(&perron, value, found, error) : MSS_OK;
}

/* Lightly damped modes crowd the spectrum of S near its dominant eigenvalue, and ARPACK stalls.
 * With S = S0 + N, that eigenvalue is the shift r above those of the mean part S0 at which M = (r -
 * S0)^-1 N has the dominant eigenvalue 1. The spectrum of M is not crowded. */
typedef struct Splitting {
    const Operator *op; /* in the Schur basis of its mean part */
    double floor, size; /* the dominant eigenvalue of S0, and its norm */
    double shift;
    Perron perron;
} Splitting;

static void apply_split(void *context, const double *x, double *out, double *work) {
    const Splitting *s = context;
    s->op->kind->apply(s->op, NOISE_PART, x, out, work);
    s->op->kind->solve_mean(s->op, s->shift, out, work);
}

/* Whether a change of S0 by rounding leaves `shift` above its eigenvalues. */
static bool clears_floor(const Splitting *s, double shift) {
    const size_t n = s->op->n;
    matrix_identity(n, s->perron.x);
    s->op->kind->solve_mean(s->op, shift, s->perron.x, s->perron.work);
    return s->op->kind->rounding(s->op).total * s->size * vector_largest(n * n, s->perron.x) < 0.25;
}

/* How far above the floor rounding could have put the eigenvalues of S0, looking from `distance`
 * up. */
static double floor_uncertainty(const Splitting *s, double distance) {
    for (distance = fmax(distance, DBL_MIN);
         distance < 16 * s->size && !clears_floor(s, s->floor + distance);)
        distance *= WIDENING;
    return distance;
}

typedef struct ShiftTrial {
    double distance, excess; /* the shift less the floor, and 1/(eigenvalue of M) - 1 */
} ShiftTrial;

/* The excess rises with the distance, and almost in a straight line. */
static double next_distance(ShiftTrial before, ShiftTrial last, double low, double high) {
    const double proposal = last.distance - last.excess * (last.distance - before.distance) /
                                                (last.excess - before.excess);
    if (proposal >= low && proposal <= high && proposal > 0)
        return proposal;
    return isinf(high) ? UPWARDS * low : low > 0 ? sqrt(low * high) : high / DOWNWARDS;
}

static mss_status find_shift(Splitting *s, double start, double least, Eigenvalue *found,
                             mss_error *error) {
    ShiftTrial before = {.excess = -1}, last = {.distance = fmax(start, least)};
    double low = 0, high = INFINITY, tolerance = FIRST_TOLERANCE, slope = 0;
    for (int k = 0; k < MOST_SHIFTS; k++) {
        double value = 0;
        s->shift = s->floor + last.distance;
        last.distance = s->shift - s->floor;
        TRY(perron_solve(&s->perron, tolerance, &value, error));
        last.excess = 1 / value - 1;
        if (k == 0 || fabs(last.excess - before.excess) > TELLING_DIFFERENCE)
            slope = fabs((last.excess - before.excess) / (last.distance - before.distance));
        if (fabs(last.excess) > SAFELY * tolerance)
            *(last.excess > 0 ? &high : &low) = last.distance;
        const bool on_floor = last.excess > 0 && last.distance < 2 * least;
        const bool arrived = on_floor || fabs(last.excess) < ARRIVED;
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
        tolerance = resolved ? PERRON_TOLERANCE
                             : fmin(tolerance, fmax(PERRON_TOLERANCE,
                                                    FIRST_TOLERANCE * last.excess * last.excess));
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
    const double measured = op->kind->rounding(op).measured;
    const bool noisy = op->kind->has_noise(op);
    MeanPart mean;
    TRY(op->kind->triangularise(arena, op, false, &mean, error));
    Splitting s = {.op = op, .floor = mean.dominant, .size = mean.norm};
    s.perron = (Perron){.arena = arena,
                        .n = n,
                        .apply = apply_split,
                        .context = &s,
                        .rounding = measured,
                        .most_products = SPLIT_PRODUCTS};
    TRY(perron_prepare(&s.perron, error));
    const double least = 8 * DBL_EPSILON * s.size;
    *found = (Eigenvalue){.value = s.floor, .low = s.floor, .high = s.floor};
    if (noisy)
        TRY(find_shift(&s, mean.noise, least, found, error));
    const double distance = fmax(least, found->value - s.floor),
                 uncertainty = floor_uncertainty(&s, distance);
    if (!noisy || uncertainty > distance) {
        found->low -= uncertainty;
        found->high += uncertainty;
        found->uncertainty += uncertainty / WIDENING;
    }
    return MSS_OK;
}

mss_status krylov_eigenvalue(Arena *arena, Operator *op, bool split, Eigenvalue *found,
                             mss_error *error) {
    if (!split && op->kind->plain_arnoldi && op->kind->has_noise(op)) {
        const ArenaBlock *mark = arena->used;
        const mss_status status = arnoldi_eigenvalue(arena, op, true, found, error);
        arena_release(arena, mark);
        if (status != MSS_NO_CONVERGENCE)
            return status;
    }
    return solve_by_splitting(arena, op, found, error);
}
