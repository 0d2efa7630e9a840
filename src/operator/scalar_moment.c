#include "operator/scalar_moment.h"

#include "operator/average.h"
#include "operator/poles.h"

#include <float.h>
#include <math.h>

/* Asked of the coarser of two rules; the finer one, which is used, has about twice the digits. The
 * second is for a verdict, where one variable makes that cheap. */
static const double ACCURACY = 1e-10, FINE_ACCURACY = 1e-13;

/* In standard deviations: a longer step of Newton's leaves all that counts. */
static const double FAR_STEP = 100;
enum { NEWTON_STEPS = 12 };

/* For the reach of a step that is no ratio of polynomials. */
static const double GUESSED_DEGREE = 4;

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
static mss_status survey(Slice *slice, const double *origin, bool *rational, double *order,
                         mss_error *error) {
    Average *a = slice->average;
    *rational = false;
    for (size_t left = 0; left <= slice->kinked; left++) {
        Modulus *modulus = &slice->sides[left];
        TRY(average_run_line(a, origin, a->directions[slice->depth - 1].vector, left ? -1 : 1,
                             error));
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

/* An outer mean is not smooth either where a zero passes the bounds of the inner variables. */
static mss_status survey_corners(Slice *slice, mss_error *error) {
    Average *a = slice->average;
    const size_t inner = slice->depth - 1;
    for (size_t corner = 0; corner < (size_t)1 << inner; corner++) {
        bool bounded = false, rational = false;
        vector_copy(a->basics, a->origins + slice->depth * a->basics, a->origins);
        for (size_t k = 0; k < inner; k++) {
            const double clip = a->directions[k].measure.clip;
            bounded |= isfinite(clip);
            if (isfinite(clip))
                vector_add(a->basics, corner >> k & 1 ? clip : -clip, a->directions[k].vector,
                           a->origins);
        }
        if (bounded)
            TRY(survey(slice, a->origins, &rational, &(double){0}, error));
    }
    return MSS_OK;
}

/* A complex R of two variables vanishes at single points, and there the inner mean has a kink.
 * Newton's method moves a hint for the outer one to such a point. */
static mss_status sharpen_hint(Average *a, Breakpoint *hint, mss_error *error) {
    const double *inner = a->directions[0].vector, *outer = a->directions[1].vector;
    double *point = a->origins;
    vector_copy(a->basics, a->origins + 2 * a->basics, point);
    vector_add(a->basics, hint->at, outer, point);
    double at = hint->at;
    for (int k = 0; k < NEWTON_STEPS; k++) {
        Complex value = 0, along = 0, across = 0;
        TRY(average_slope(a, point, inner, &value, &along, error));
        TRY(average_slope(a, point, outer, &value, &across, error));
        const double determinant = cimag(conj(along) * across),
                     t = cimag(conj(across) * value) / determinant,
                     s = -cimag(conj(along) * value) / determinant;
        if (!(fabs(s) + fabs(t) < FAR_STEP))
            break;
        at += s;
        if (fabs(s) + fabs(t) < ACCURACY) {
            hint->at = at;
            break;
        }
        vector_add(a->basics, t, inner, point);
        vector_add(a->basics, s, outer, point);
    }
    return MSS_OK;
}

static mss_status level_at_point(Average *a, const double *point, Level *level, mss_error *error) {
    Modulus modulus;
    TRY(average_run_line(a, point, NULL, 1, error));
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
        TRY(survey(&slice, a->origins + depth * a->basics, &rational, &order, error));
    if (rational && depth > 1)
        TRY(survey_corners(&slice, error));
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
        if (rational && depth == 2 && mean->breakpoint_count == 0)
            mean->breakpoints[mean->breakpoint_count++] = (Breakpoint){0};
        for (size_t k = 0; rational && depth == 2 && k < mean->breakpoint_count; k++)
            TRY(sharpen_hint(a, &mean->breakpoints[k], error));
    }
    TRY(power_mean(mean, level, error));
    level->error += slice.error;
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
    TRY(average_choose_directions(&a, &lawson, error));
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
