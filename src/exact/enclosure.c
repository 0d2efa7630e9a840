/* Brackets the radius's logarithm from an estimate, and then halves the bracket. */
#include "base/watch.h"
#include "exact/exact.h"
#include "exact/prover.h"

#include <math.h>

/* Of the logarithm: the last digits that a double has of the radius. */
static const double NARROW = 0x1p-50;

/* A radius of 0 cannot be bracketed from below, so the search ends at this logarithm: 6e-19. */
static const double NEGLIGIBLE = -42;

/* In bits. An eigenvalue with a Jordan chain of m takes about 50 m. A radius of just 1 would use up
 * any precision, so the verdict gets less. */
enum { MOST_PRECISION = 8192, LARGE_MAP = 64, MOST_FOR_LARGE_MAP = 2048, MOST_FOR_VERDICT = 512 };

typedef struct Narrowing {
    Prover prover;
    double low, high;
} Narrowing;

static mss_status try_level(Narrowing *b, double level, mss_error *error) {
    const Proof side = prover_side(&b->prover, level);
    if (side != NOT_PROVED)
        *(side == RADIUS_IS_BELOW ? &b->high : &b->low) = level;
    return watch_poll(error);
}

static mss_status find_bracket(Narrowing *b, double estimate, mss_error *error) {
    enum { WIDENINGS = 20 };
    const double centre = isfinite(estimate) ? estimate : NEGLIGIBLE,
                 lowest = fmin(NEGLIGIBLE, centre - 1);
    for (int k = 0; k < WIDENINGS && (isinf(b->low) || isinf(b->high)); k++) {
        const double offset = ldexp(fmax(NARROW / 2, fabs(centre) * 0x1p-52), 4 * k);
        if (isinf(b->high))
            TRY(try_level(b, centre + offset, error));
        if (isinf(b->low) && isfinite(b->high) && b->high > lowest)
            TRY(try_level(b, fmax(lowest, centre - offset), error));
        if (b->prover.met_rounded || arb_mat_nrows(b->prover.map) == 0)
            break;
    }
    return MSS_OK;
}

static mss_status narrow(Narrowing *b, mss_error *error) {
    /* Wide input leaves a zone of doubt, whose ends are approached from outside. */
    for (int from_above = 0; from_above < 2 && isfinite(b->high - b->low); from_above++) {
        double *end = from_above ? &b->high : &b->low, doubt = from_above ? b->low : b->high;
        for (;;) {
            const double middle = (*end + doubt) / 2, before = *end;
            if (fabs(*end - doubt) <= NARROW || middle == *end || middle == doubt)
                break;
            TRY(try_level(b, middle, error));
            doubt = *end == before ? middle : doubt;
        }
    }
    if (!(b->low < 0 && b->high > 0))
        return MSS_OK;
    b->prover.most_precision = FLINT_MIN(b->prover.most_precision, MOST_FOR_VERDICT);
    return try_level(b, 0, error);
}

/* One double further out than the ball, as a double's shortest decimal may lie on either side. */
static double outer_bound(double level, bool upper) {
    if (level == 0 || isinf(level))
        return exp(level);
    arb_t r;
    arf_t end;
    fl.arb_init(r);
    fl.arf_init(end);
    prover_level(r, level);
    fl.arb_exp(r, r, MOST_FOR_VERDICT);
    (upper ? fl.arb_get_ubound_arf : fl.arb_get_lbound_arf)(end, r, MOST_FOR_VERDICT);
    const double bound =
        nextafter(fl.arf_get_d(end, upper ? ARF_RND_UP : ARF_RND_DOWN), upper ? INFINITY : 0);
    fl.arb_clear(r);
    fl.arf_clear(end);
    return upper == (level > 0) ? bound : upper ? fmin(bound, 1) : fmax(bound, 1);
}

static const char *obstacle_in(const Analysis *analysis, double estimate, size_t unknowns) {
    if (analysis->spans_steps)
        return "with a period or a delay, no one matrix makes a step";
    if (analysis->kind != BY_GENERATOR && analysis->kind != BY_EXPANSION)
        return "its step is no polynomial in the increments, so its moments come from quadrature";
    if (analysis->equation.cross_count > 0)
        return "the noises' covariance is no sum of squares";
    if (estimate == INFINITY)
        return "its second moment seems to be infinite";
    return unknowns > MOST_PROVED_UNKNOWNS ? "the system is past the limit of 300 second moments"
                                           : NULL;
}

mss_status enclose_radius(const Analysis *analysis, double estimate, Enclosure *enclosure,
                          mss_error *error) {
    const size_t n = analysis->equation.dimension * analysis->width, unknowns = n * (n + 1) / 2;
    *enclosure = (Enclosure){.obstacle = obstacle_in(analysis, estimate, unknowns)};
    if (enclosure->obstacle)
        return MSS_OK;
    Narrowing b = {
        .prover = {.analysis = analysis,
                   .most_precision = unknowns > LARGE_MAP ? MOST_FOR_LARGE_MAP : MOST_PRECISION},
        .low = -INFINITY,
        .high = INFINITY};
    mss_status status = find_bracket(&b, estimate, error);
    if (status == MSS_OK)
        status = narrow(&b, error);
    if (isfinite(b.high))
        *enclosure = (Enclosure){.low = outer_bound(b.low, false),
                                 .high = outer_bound(b.high, true),
                                 .log_low = b.low,
                                 .log_high = b.high,
                                 .verdict = b.high <= 0  ? STABLE
                                            : b.low >= 0 ? UNSTABLE
                                                         : MARGINAL};
    else if (arb_mat_nrows(b.prover.map) == 0)
        enclosure->obstacle = obstacle_in(analysis, estimate, n * n);
    else
        enclosure->obstacle =
            b.prover.met_rounded
                ? "it rests on a number that was computed in floating point: a rest point that was "
                  "solved for, a norm, a C function's Jacobian, or a matrix file's repeated "
                  "entries or factor"
                : "a matrix to invert, or a function's argument, cannot be told from a singular "
                  "one";
    prover_clear(&b.prover);
    return status;
}
