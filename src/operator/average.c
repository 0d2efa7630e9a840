#include "operator/average.h"

#include "operator/quadrature.h"

#include <float.h>
#include <math.h>

/* Runs of the line at one point: some ten seconds. */
static const double MOST_RUNS = 4e6;

/* A gradient's part that is smaller than this is rounding. One probe more than there may be
 * variables shows when there are too many. */
static const double NO_SLOPE = 1e-12;
enum { PROBES = MOST_CONTINUOUS + 1 };

static mss_status too_many(Average *a, mss_error *error) {
    a->owner->refused = true;
    return BAD_INPUT(
        error,
        "the step depends on too many random variables for this moment, past the limit "
        "of %d continuous ones or %g of their values; 'verify' estimates it",
        MOST_CONTINUOUS, MOST_RUNS);
}

mss_status average_run_line(Average *a, const double *origin, const double *direction, double side,
                            mss_error *error) {
    a->line->origin = origin;
    a->line->direction = direction;
    a->line->side = side;
    line_run(a->line);
    return ++a->runs > MOST_RUNS ? too_many(a, error) : MSS_OK;
}

mss_status average_slope(Average *a, const double *point, const double *direction, Complex *value,
                         Complex *slope, mss_error *error) {
    TRY(average_run_line(a, point, direction, 1, error));
    const Ratio r = line_result(a->line, a->step);
    const Univariate bottom = ratio_bottom(a->line, &r);
    const Complex below = a->line->irrational || a->line->singular ? NAN : bottom.c[0],
                  rest = univariate_coefficient(&r.top, 0) / below;
    *value = r.unit + rest;
    *slope =
        (univariate_coefficient(&r.top, 1) - rest * univariate_coefficient(&bottom, 1)) / below;
    return MSS_OK;
}

static mss_status add_direction(Average *a, Measure measure, Direction **added, mss_error *error) {
    const bool continuous = measure.distribution == NORMAL || measure.distribution == UNIFORM;
    if (a->count == MOST_VARIABLES || (continuous && a->continuous == MOST_CONTINUOUS))
        return too_many(a, error);
    if (!continuous || isfinite(measure.clip)) {
        const Weight weight = {measure.distribution, measure.clip, measure.clip, false};
        Rule *atoms = &measure.atoms;
        TRY(rule_at(a->owner->rules, a->owner->scratch, 0, &weight, atoms, error));
        if (continuous) { /* only the ends of that rule */
            atoms->nodes[1] = atoms->nodes[atoms->count - 1];
            atoms->log2_weights[1] = atoms->log2_weights[0];
            atoms->count = 2;
        }
    }
    const size_t place = continuous ? a->continuous++ : a->count;
    for (size_t k = a->count++; k > place; k--)
        a->directions[k] = a->directions[k - 1];
    *added = &a->directions[place];
    **added = (Direction){measure, NEW(a->owner->scratch, double, a->basics)};
    return (*added)->vector ? MSS_OK : NO_MEMORY(error);
}

/* Real and imaginary parts of R's gradient at some points, each of size 1. `*found` is false if
 * they may not show all that R depends on. */
static mss_status probe_gradients(Average *a, double *gradients, bool *found, mss_error *error) {
    const Integrand *q = a->owner->integrand;
    double *point = NEW(a->owner->scratch, double, 2 * a->basics), *axis = point + a->basics;
    if (!point)
        return NO_MEMORY(error);
    *found = false;
    for (size_t probe = 0; probe < PROBES; probe++) {
        double *real = gradients + 2 * probe * a->basics, *imaginary = real + a->basics;
        for (size_t v = 0; v < q->variables; v++)
            point[q->basic[v]] = 2 * sin((double)((v + 2) * (v + probe + 1) * (probe + 3)));
        for (const size_t *basic = q->basic; basic < q->basic + q->variables; basic++) {
            Complex value = 0, slope = 0;
            axis[*basic] = 1;
            TRY(average_slope(a, point, axis, &value, &slope, error));
            axis[*basic] = 0;
            real[*basic] = creal(slope);
            imaginary[*basic] = cimag(slope);
        }
        const double size = vector_largest(2 * a->basics, real);
        if (!isfinite(size))
            return MSS_OK;
        vector_scale(2 * a->basics, size > DBL_MIN ? 1 / size : 0, real);
    }
    *found = true;
    return MSS_OK;
}

/* Independent normal variables stay so when turned, and R often depends on few combinations of
 * them, such as the sum of mu_k dW_k. Those of `group` are replaced by a basis of these. */
static mss_status add_combinations(Average *a, const double *gradients, const bool *group,
                                   mss_error *error) {
    const size_t n = a->basics, rows = 2 * (size_t)PROBES;
    double *rest = NEW(a->owner->scratch, double, rows *n);
    if (!rest)
        return NO_MEMORY(error);
    for (size_t k = 0; k < rows * n; k++)
        rest[k] = group[k % n] ? gradients[k] : 0;
    for (;;) {
        const double *longest = rest;
        for (const double *row = rest; row < rest + rows * n; row += n)
            longest = vector_dot(n, row, row) > vector_dot(n, longest, longest) ? row : longest;
        const double length = sqrt(vector_dot(n, longest, longest));
        if (length <= NO_SLOPE)
            return MSS_OK;
        Direction *added = NULL;
        TRY(add_direction(a, (Measure){.distribution = NORMAL, .clip = INFINITY}, &added, error));
        vector_add(n, 1 / length, longest, added->vector);
        for (size_t k = 0; k < 2 * rows; k++) /* twice, to leave no rounding along it */
            vector_add(n, -vector_dot(n, rest + k % rows * n, added->vector), added->vector,
                       rest + k % rows * n);
    }
}

/* What a term adds to the level of the Lawson exponential; a noise, for each unit of its x. */
static double exponent_of(Average *a, size_t term) {
    const Node given = a->owner->analysis->method.terms[term].given;
    const Ratio exponent = line_result(a->line, given);
    return creal(ratio_value(&exponent)) * (term > 0 ? sqrt(a->line->h) : a->line->h);
}

/* For the dW's or for the other variables. With a normal x, exp(P slope x) only moves the centre,
 * and leaves a factor that `*lawson` takes. */
static mss_status add_group(Average *a, bool wieners, const double *slopes, const double *gradients,
                            double *origin, double *lawson, mss_error *error) {
    const Integrand *q = a->owner->integrand;
    const Method *method = &q->analysis->method;
    const double clip =
        wieners && method->clipped ? creal(q->evaluator->scalars[method->clip]) : INFINITY;
    bool *turned = NEW(a->owner->scratch, bool, a->basics);
    if (!turned)
        return NO_MEMORY(error);
    if (!(clip > 0))
        return BAD_INPUT(error, "'clip' is not positive here");
    for (size_t v = wieners ? 0 : q->wieners; v < (wieners ? q->wieners : q->variables); v++) {
        const size_t basic = q->basic[v];
        Measure measure = {.distribution = basic_distribution(&method->step.variables, basic),
                           .clip = clip,
                           .slope = slopes[basic]};
        if (measure.distribution == NORMAL && isinf(clip)) {
            measure.centre = a->power * measure.slope;
            *lawson += measure.centre * measure.slope / 2;
            measure.slope = 0;
            turned[basic] = gradients != NULL;
        }
        if (turned[basic]) {
            origin[basic] = measure.centre;
            continue;
        }
        Direction *added = NULL;
        TRY(add_direction(a, measure, &added, error));
        added->vector[basic] = 1;
    }
    return gradients ? add_combinations(a, gradients, turned, error) : MSS_OK;
}

/* The innermost mean is the one that knows zeros and poles. Poles come from dW, and otherwise R is
 * of the lowest degree in the others, which leaves the outer mean smooth. */
mss_status average_choose_directions(Average *a, double *lawson, mss_error *error) {
    const Integrand *q = a->owner->integrand;
    double *slopes = NEW(a->owner->scratch, double, (2 + 2 * PROBES) * a->basics),
           *origin = slopes + a->basics, *gradients = origin + a->basics;
    if (!slopes)
        return NO_MEMORY(error);
    TRY(average_run_line(a, origin, NULL, 1, error));
    *lawson = exponent_of(a, 0);
    for (size_t m = 1; m < q->analysis->method.term_count; m++)
        slopes[m - 1] = exponent_of(a, m);
    bool smooth = false;
    if (q->variables > 1 && kinks_of(q->evaluator) == NO_KINKS)
        TRY(probe_gradients(a, gradients, &smooth, error));
    const bool implicit = q->analysis->system_count > 0;
    TRY(add_group(a, implicit, slopes, smooth ? gradients : NULL, origin, lawson, error));
    TRY(add_group(a, !implicit, slopes, smooth ? gradients : NULL, origin, lawson, error));
    double values = 1;
    for (size_t k = a->continuous; k < a->count; k++)
        values *= (double)a->directions[k].measure.atoms.count;
    if (values > MOST_RUNS)
        return too_many(a, error);
    if (!(a->origins = NEW(a->owner->scratch, double, (a->count + 1) * a->basics)))
        return NO_MEMORY(error);
    vector_copy(a->basics, origin, a->origins + a->count * a->basics);
    return MSS_OK;
}
