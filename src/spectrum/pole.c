#include "spectrum/pole.h"

#include "base/watch.h"

#include <float.h>

/* In the logarithm of the shift: the first stride, and a bracket across which the inverse of the
 * response is a straight line. Strides and bounds widen by the third. */
static const double FIRST_STRIDE = 1e-5, STRAIGHT = 1e-7, WIDENING = 8;

/* The least stride where the secant shows no way. */
static const double BLIND_STRIDE = 0.05;

enum { MOST_SHIFTS = 400 };

/* The inverse of the response's trace rises through 0 at the pole. */
typedef struct Shift {
    double at, inverse;
    bool above;
} Shift;

static mss_status try_shift(Arena *arena, const Operator *op, double at, Shift *shift,
                            mss_error *error) {
    const ArenaBlock *mark = arena->used;
    Response response;
    TRY(watch_poll(error));
    TRY(op->kind->respond(arena, op, at, &response, error));
    arena_release(arena, mark);
    *shift = (Shift){.at = at, .inverse = 1 / response.trace, .above = response.definite};
    return MSS_OK;
}

static double secant(Shift a, Shift b) {
    return b.at - b.inverse * (b.at - a.at) / (b.inverse - a.inverse);
}

/* The secant where it makes headway, and a little past the pole once it has arrived. */
static double next_shift(Shift before, Shift last, Shift low, Shift high, double older_stride) {
    const double stride = fabs(last.at - before.at), way = last.above ? -1 : 1,
                 proposal = (secant(before, last) - last.at) * way;
    const bool sound = proposal >= 0 && (last.above || last.inverse < 0);
    if (isinf(low.at) || isinf(high.at))
        return last.at + way * (sound
                                    ? fmin(fmax(proposal, STRAIGHT / 2), fmax(1, WIDENING * stride))
                                    : fmax(BLIND_STRIDE, WIDENING * stride));
    const double step = fmax(proposal, STRAIGHT / 2);
    return sound && step < high.at - low.at && step < older_stride / 2 ? last.at + way * step
                                                                       : (low.at + high.at) / 2;
}

/* The least distance at which rounding, magnified by the response, is less than the source, and the
 * inverse is well above what was `left` of it where the search broke down. */
static mss_status find_bounds(Arena *arena, const Operator *op, double left, Eigenvalue *found,
                              mss_error *error) {
    const double rounding = op->kind->rounding(op).total;
    double distance = rounding + 4 * DBL_EPSILON * fabs(found->value);
    for (int k = 0; k < MOST_SHIFTS; k++) {
        Shift shift;
        TRY(try_shift(arena, op, found->value + distance, &shift, error));
        if (shift.above && shift.inverse > rounding + WIDENING * left)
            break;
        distance *= WIDENING;
    }
    found->low = found->value - distance;
    found->high = found->value + distance;
    found->uncertainty = left > 0 ? distance : distance / WIDENING;
    return MSS_OK;
}

mss_status pole_logarithm(Arena *arena, const Operator *op, bool bounded, Eigenvalue *found,
                          mss_error *error) {
    Shift low = {.at = -INFINITY}, high = {.at = INFINITY}, before = {0}, last = {0};
    double next = 0, older_stride = INFINITY;
    for (int k = 0; k < MOST_SHIFTS && isfinite(next); k++) {
        before = last;
        TRY(try_shift(arena, op, next, &last, error));
        *(last.above ? &high : &low) = last;
        const double width = high.at - low.at;
        const bool straight = width <= STRAIGHT && low.inverse < 0;
        if (width <= STRAIGHT && isnan(low.inverse) && high.inverse > STRAIGHT * WIDENING)
            return FAIL(error, MSS_OVERFLOW,
                        "the moments change too much within one delay; take a "
                        "shorter one, or leave out a delayed part that is negligible");
        if (straight || width <= 4 * DBL_EPSILON * fmax(1, fabs(last.at))) {
            const double pole = straight ? secant(low, high) : last.at;
            *found = (Eigenvalue){.value = pole, .low = pole, .high = pole};
            return bounded || !straight
                       ? find_bounds(arena, op, straight ? 0 : high.inverse, found, error)
                       : MSS_OK;
        }
        next = k == 0 ? (last.above ? -FIRST_STRIDE : FIRST_STRIDE)
                      : next_shift(before, last, low, high, older_stride);
        older_stride = k <= 1 ? INFINITY : fabs(last.at - before.at);
    }
    return FAIL(error, MSS_NO_CONVERGENCE,
                "the search for the dominant eigenvalue did not converge in %d shifts",
                MOST_SHIFTS);
}
