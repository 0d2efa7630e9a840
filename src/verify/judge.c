#include "verify/judge.h"

/* The chances that an interval misses, and that a whole run contradicts a right radius. */
static const double MISS = 0.01, FALSE_ALARM = 1e-4;

/* For a contradiction, the error is widened for the skew of means of weights, and the transient for
 * being an estimate itself. */
static const double SKEW_MARGIN = 1.5, TRANSIENT_MARGIN = 3;

/* Logarithms of radii below this all say that nothing is left. */
static const double VANISHED = -30;

const char *outcome_name(Outcome outcome) {
    return outcome == CONFIRMED      ? "confirmed"
           : outcome == CONTRADICTED ? "contradicted"
                                     : "inconclusive";
}

/* The t that |T| passes with the given chance: the normal quantile, then Wallace's approximation.
 */
static double student_quantile(double chance, double freedom) {
    double low = 0, high = 40;
    for (int k = 0; k < 60; k++)
        *(erfc((low + high) / 2 * M_SQRT1_2) > chance ? &low : &high) = (low + high) / 2;
    if (isinf(freedom))
        return high;
    return sqrt(freedom * expm1(high * high * (freedom - 1.5) / ((freedom - 1) * (freedom - 1))));
}

Judgement judge(const Stability *stability, const GrowthEstimate *estimate, size_t checks) {
    const double chance = student_quantile(MISS, estimate->freedom) * estimate->error,
                 width = chance + estimate->transient;
    Judgement result = {
        .outcome = INCONCLUSIVE, .low = estimate->value - width, .high = estimate->value + width};
    const bool heavy =
        estimate->heavy_tailed || (estimate->overrun && !(stability->log_radius <= result.high));
    result.obstacle = stability->log_radius == INFINITY ? NO_FINITE_RADIUS
                      : heavy                           ? HEAVY_TAILS
                      : isnan(stability->log_radius)    ? NO_PREDICTION
                                                        : NO_OBSTACLE;
    if (result.obstacle != NO_OBSTACLE)
        return result;
    const double far = SKEW_MARGIN *
                           student_quantile(FALSE_ALARM / (double)checks, estimate->freedom) *
                           estimate->error +
                       TRANSIENT_MARGIN * estimate->transient + stability->uncertainty;
    const bool both_vanish = fmax(estimate->value, stability->log_radius) < VANISHED &&
                             (isinf(estimate->value) || isinf(stability->log_radius));
    const double difference = both_vanish ? 0 : fabs(estimate->value - stability->log_radius);
    result.suspicious = difference > far;
    if (difference > far + estimate->hidden) {
        result.outcome = CONTRADICTED;
    } else if (stability->verdict == MARGINAL) {
        result.obstacle = RADIUS_OF_ONE;
    } else if (stability->verdict == STABLE ? result.high < 0 : result.low > 0) {
        result.outcome = CONFIRMED;
        result.obstacle =
            difference > width + stability->uncertainty && estimate->transient > chance
                ? START_LINGERS
                : NO_OBSTACLE;
    } else {
        /* The interval must shrink to half the distance from 1. */
        const bool by_chance = chance > estimate->transient && !result.suspicious;
        const double ratio = 2 * fmax(width, difference) / fabs(stability->log_radius);
        result.obstacle = by_chance ? TOO_FEW_PATHS : TOO_FEW_STEPS;
        result.effort = fmax(2, by_chance ? ratio * ratio : ratio);
    }
    return result;
}

Judgement judge_with_start(const Stability *stability, const GrowthEstimate *estimate,
                           size_t checks) {
    GrowthEstimate widened = *estimate;
    if (estimate->steps_needed > 0)
        widened.transient += estimate->hidden;
    Judgement result = judge(stability, &widened, checks);
    if (result.outcome == CONTRADICTED || result.obstacle == HEAVY_TAILS)
        return result;
    /* All checks share one chance in 100 of this warning. */
    const double by_chance =
        student_quantile(MISS / (double)checks, estimate->freedom) * estimate->error;
    const double difference = fabs(estimate->value - stability->log_radius);
    if (estimate->steps_needed > 0 && result.obstacle != RADIUS_OF_ONE) {
        result.obstacle = START_UNSEEN;
        result.effort = estimate->steps_needed / estimate->steps;
    } else if (result.obstacle == NO_OBSTACLE && isfinite(difference) &&
               difference > by_chance + estimate->transient + stability->uncertainty) {
        result.obstacle = START_LINGERS;
    }
    return result;
}
