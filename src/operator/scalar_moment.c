#include "operator/scalar_moment.h"

#include "operator/poles.h"
#include "operator/quadrature.h"

#include <float.h>
#include <math.h>

/* Each continuous variable multiplies the work by some hundreds, and each discrete one by 2 or 3.
 */
enum { MOST_CONTINUOUS = 3, MOST_VARIABLES = 24 };

/* Runs of the line at one point: some ten seconds. */
static const double MOST_RUNS = 4e6;

/* Asked of the coarser of two rules; the finer one, which is used, has about twice the digits. The
 * second is for a verdict, where one variable makes that cheap. */
static const double ACCURACY = 1e-10, FINE_ACCURACY = 1e-13;

/* A gradient's part that is smaller than this is rounding. One probe more than there may be
 * variables shows when there are too many. */
static const double NO_SLOPE = 1e-12;
enum { PROBES = MOST_CONTINUOUS + 1 };

/* For the reach of a step that is no ratio of polynomials. */
static const double GUESSED_DEGREE = 4;

/* One of the variables that the mean is over: a unit vector of basic ones. */
typedef struct Direction {
    Measure measure;
    double *vector;
} Direction;

typedef struct Average {
    ScalarMoment *owner;
    StepLine *line;
    Node step;
    double power, accuracy, runs;
    size_t basics, count, continuous;
    Direction directions[MOST_VARIABLES]; /* the innermost first */
    double *origins;                      /* a row of basic variables for each depth */
    double highest_order;                 /* of the poles that were met, real or not */
    bool irrational;
} Average;

static mss_status too_many(Average *a, mss_error *error) {
    a->owner->refused = true;
    return BAD_INPUT(
        error,
        "the step depends on too many random variables for this moment, past the limit "
        "of %d continuous ones or %g of their values; 'verify' estimates it",
        MOST_CONTINUOUS, MOST_RUNS);
}

static mss_status run_line(Average *a, const double *origin, const double *direction, double side,
                           mss_error *error) {
    a->line->origin = origin;
    a->line->direction = direction;
    a->line->side = side;
    line_run(a->line);
    return ++a->runs > MOST_RUNS ? too_many(a, error) : MSS_OK;
}

static mss_status mean_within(Average *a, size_t depth, Level *level, mss_error *error);

/* The mean over the direction `depth` - 1. */
typedef struct Slice {
    Average *average;
    size_t depth;
    PowerMean mean;
    Modulus sides[2]; /* for t > 0 and t < 0 */
    bool kinked;
    double error; /* the largest of the inner means */
} Slice;

static mss_status levels_by_ratio(void *context, const Nodes *nodes, double *levels,
                                  mss_error *error) {
    const Slice *slice = context;
    const bool left = slice->kinked && nodes->anchor[0] + nodes->offset[0] < 0;
    modulus_levels(&slice->sides[left], nodes, levels);
    if (left && nodes->count == 2) { /* the two clipped values */
        double right[LANES];
        modulus_levels(&slice->sides[0], nodes, right);
        levels[1] = right[1];
    }
    return isfinite(vector_largest(nodes->count, levels))
               ? MSS_OK
               : FAIL(error, MSS_OVERFLOW, "the step overflows; take a smaller one");
}

static mss_status levels_by_point(void *context, const Nodes *nodes, double *levels,
                                  mss_error *error) {
    Slice *slice = context;
    Average *a = slice->average;
    double *inner = a->origins + (slice->depth - 1) * a->basics;
    for (size_t k = 0; k < nodes->count; k++) {
        Level level;
        vector_copy(a->basics, inner + a->basics, inner);
        vector_add(a->basics, nodes->anchor[k] + nodes->offset[k],
                   a->directions[slice->depth - 1].vector, inner);
        TRY(mean_within(a, slice->depth - 1, &level, error));
        levels[k] = level.value;
        slice->error = fmax(slice->error, level.error - level.rounding);
        slice->mean.rounding = fmax(slice->mean.rounding, level.rounding);
    }
    return MSS_OK;
}

/* Finds the breakpoints on the line through the origin. For an outer mean they are only hints. */
static mss_status survey(Slice *slice, bool *rational, double *order, mss_error *error) {
    Average *a = slice->average;
    *rational = false;
    for (size_t left = 0; left <= slice->kinked; left++) {
        Modulus *modulus = &slice->sides[left];
        TRY(run_line(a, a->origins + slice->depth * a->basics,
                     a->directions[slice->depth - 1].vector, left ? -1 : 1, error));
        if (!a->line->singular)
            TRY(modulus_of(a->line, a->step, modulus, error));
        a->irrational |= a->line->irrational;
        if (a->line->irrational || a->line->singular)
            return MSS_OK;
        slice->kinked = a->line->kinked;
        TRY(modulus_describe(modulus, slice->kinked ? a->line->side : 0, &slice->mean, order,
                             error));
        for (size_t k = 0; k < modulus->pole_count; k++) {
            double times = 0;
            for (size_t j = 0; j < modulus->pole_count; j++)
                times += modulus->poles[j] == modulus->poles[k];
            a->highest_order = fmax(a->highest_order, times);
        }
    }
    *rational = true;
    return MSS_OK;
}

static mss_status level_at_point(Average *a, const double *point, Level *level, mss_error *error) {
    Modulus modulus;
    TRY(run_line(a, point, NULL, 1, error));
    *level = (Level){.value = INFINITY};
    if (a->line->singular)
        return MSS_OK;
    TRY(modulus_of(a->line, a->step, &modulus, error));
    const double rounding = modulus_rounding(&modulus);
    *level = (Level){modulus_level(&modulus), rounding, rounding};
    return MSS_OK;
}

/* Over the first `depth` directions, from the origin of that depth. */
static mss_status mean_within(Average *a, size_t depth, Level *level, mss_error *error) {
    if (depth == 0)
        return level_at_point(a, a->origins, level, error);
    Slice slice = {.average = a,
                   .depth = depth,
                   .mean = {.rule = &a->owner->rule,
                            .measure = &a->directions[depth - 1].measure,
                            .power = a->power,
                            .accuracy = a->accuracy,
                            .levels = levels_by_point}};
    PowerMean *mean = &slice.mean;
    mean->context = &slice;
    bool rational = false;
    double order = 0;
    if (depth <= a->continuous)
        TRY(survey(&slice, &rational, &order, error));
    if (rational && depth == 1) {
        *level = (Level){.value = order > 0 ? INFINITY : -INFINITY};
        if (order * a->power >= 1 || (!slice.kinked && slice.sides[0].whole.count == 0))
            return MSS_OK;
        mean->levels = levels_by_ratio;
        mean->rounding = modulus_rounding(&slice.sides[0]);
    } else {
        mean->is_a_guess = true;
        mean->degree = fmax(mean->degree, GUESSED_DEGREE);
        for (size_t k = 0; k < mean->breakpoint_count; k++)
            mean->breakpoints[k].strength = 0;
    }
    TRY(power_mean(mean, level, error));
    level->error += slice.error;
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
            axis[*basic] = 1;
            TRY(run_line(a, point, axis, 1, error));
            axis[*basic] = 0;
            const Ratio r = line_result(a->line, a->step);
            const Univariate bottom = ratio_bottom(a->line, &r);
            if (a->line->irrational || a->line->singular)
                return MSS_OK;
            const Complex slope = (univariate_coefficient(&r.top, 1) -
                                   univariate_coefficient(&r.top, 0) *
                                       univariate_coefficient(&bottom, 1) / bottom.c[0]) /
                                  bottom.c[0];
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

/* Of the Lawson exponential's factor exp(slope x) for each basic variable x, and at 0 its rest. */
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
static mss_status choose_directions(Average *a, double *lawson, mss_error *error) {
    const Integrand *q = a->owner->integrand;
    double *slopes = NEW(a->owner->scratch, double, (2 + 2 * PROBES) * a->basics),
           *origin = slopes + a->basics, *gradients = origin + a->basics;
    if (!slopes)
        return NO_MEMORY(error);
    TRY(run_line(a, origin, NULL, 1, error));
    *lawson = exponent_of(a, 0);
    for (size_t m = 1; m < q->analysis->method.term_count; m++)
        slopes[m - 1] = exponent_of(a, m);
    bool smooth = false;
    if (q->variables > 1 && kinks_of(q->evaluator) == NO_KINKS)
        TRY(probe_gradients(a, gradients, &smooth, error));
    const bool implicit = q->analysis->system_count > 0;
    TRY(add_group(a, implicit, slopes, smooth ? gradients : NULL, origin, lawson, error));
    TRY(add_group(a, !implicit, slopes, smooth ? gradients : NULL, origin, lawson, error));
    if (!(a->origins = NEW(a->owner->scratch, double, (a->count + 1) * a->basics)))
        return NO_MEMORY(error);
    vector_copy(a->basics, origin, a->origins + a->count * a->basics);
    return MSS_OK;
}

/* Lines show no pole that is a single point of a plane, and points show none that is far out. */
static mss_status seek_hidden_pole(Average *a, Level *level, mss_error *error) {
    Integrand *q = a->owner->integrand;
    const Analysis *analysis = q->analysis;
    const double strength = a->power * fmax(1, a->highest_order);
    if (analysis->system_count == 0 || level->value == INFINITY ||
        !(a->irrational ? strength >= 1 : a->continuous > 1 && strength >= 2))
        return MSS_OK;
    bool found = false;
    const double clip =
        analysis->method.clipped ? creal(q->evaluator->scalars[analysis->method.clip]) : INFINITY;
    TRY(evaluator_run(q->evaluator, error));
    for (size_t k = 0; k < analysis->system_count && !found; k++)
        TRY(find_pole(q, a->owner->scratch, &analysis->systems[k], a->line->h, clip, &found,
                      error));
    if (found && strength < 2)
        return FAIL(error, MSS_NO_CONVERGENCE,
                    "the step has a pole, and this moment may be infinite; clip the increments, as "
                    "in ':clip=3'");
    level->value = found ? INFINITY : level->value;
    return MSS_OK;
}

static mss_status level_of_scheme(ScalarMoment *moment, bool careful, Level *level,
                                  mss_error *error) {
    const Analysis *analysis = moment->analysis;
    Average a = {.owner = moment,
                 .line = &moment->line,
                 .step = analysis->factors[0],
                 .power = analysis->scheme->moment.power,
                 .basics = basic_count(&analysis->method.step.variables)};
    double lawson = 0;
    TRY(choose_directions(&a, &lawson, error));
    a.accuracy = careful && a.continuous < 2 ? FINE_ACCURACY : ACCURACY;
    const mss_status status = mean_within(&a, a.count, level, error);
    if (status != MSS_OK)
        *level = (Level){0};
    TRY(seek_hidden_pole(&a, level, error));
    if (status != MSS_OK && level->value != INFINITY)
        return status;
    if (careful && isfinite(level->value) && a.continuous < MOST_CONTINUOUS) {
        Level moved;
        a.line->jitter = true;
        a.runs = 0;
        if (mean_within(&a, a.count, &moved, NULL) == MSS_OK && isfinite(moved.value))
            level->error += 2 * fabs(moved.value - level->value);
        a.line->jitter = false;
    }
    level->value += lawson;
    level->error += 4 * DBL_EPSILON * fabs(lawson);
    return MSS_OK;
}

/* X = exp((lambda - sum of mu^2/2) t + sum of mu W), and only the real parts count in |X|. */
static Level level_of_equation(ScalarMoment *moment) {
    const Analysis *analysis = moment->analysis;
    StepLine *line = &moment->line;
    double rate = 0, size = 0;
    line_run(line);
    for (size_t m = 0; m < analysis->equation.term_count; m++) {
        const Ratio factor = line_result(line, analysis->factors[m]);
        const double re = creal(ratio_value(&factor)), im = cimag(ratio_value(&factor)),
                     first = m == 0 ? re : (analysis->scheme->moment.power - 1) * re * re / 2,
                     second = m == 0 ? 0 : im * im / 2;
        rate += first + second;
        size += fabs(first) + second;
    }
    return (Level){.value = rate * line->h, .error = 4 * DBL_EPSILON * size * line->h};
}

mss_status scalar_moment_growth(ScalarMoment *moment, double h, bool careful, Level *growth,
                                mss_error *error) {
    const double degree = moment_degree(moment->analysis->scheme->moment);
    moment->line.h = h;
    moment->refused = false;
    if (moment->analysis->kind == BY_GENERATOR)
        *growth = level_of_equation(moment);
    else
        TRY(level_of_scheme(moment, careful, growth, error));
    growth->value *= degree;
    growth->error = isfinite(growth->value) ? degree * growth->error : 0;
    return isnan(growth->value) || (moment->analysis->kind == BY_GENERATOR && isinf(growth->value))
               ? FAIL(error, MSS_OVERFLOW, "the rate overflows; rescale the equation")
               : MSS_OK;
}
