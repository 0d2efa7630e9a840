#include "operator/assemble.h"

#include "base/wide.h"
#include "equation/norms.h"
#include "noise/denominator.h"
#include "operator/moment.h"
#include "operator/power_series.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A backward exponential of this log2 can magnify rounding enough to matter. */
static const double RISKY_BACKWARD_GROWTH = 12;

/* Past this fraction of the factors, the result has too few digits to be worth a warning. */
static const double LARGEST_ROUNDING = 1e-7;

/* Products of two entries must stay finite. */
static const double LARGEST_ENTRY = 1e150;

/* An exponential's error grows with its argument, but this far out all that oscillates has died. */
static const double LARGEST_COUNTED_ARGUMENT = 1e4;

/* For each noise, of the sums of some hundred terms that give its means. */
static const double RATIO_ROUNDING = 8 * DBL_EPSILON;

static size_t block_count(const Analysis *analysis) {
    return analysis->factor_count * analysis->width * analysis->width;
}

static mss_status create_scalar(Assembler *assembler, Arena *arena, mss_error *error) {
    ScalarMoment *scalar = assembler->scalar = NEW(arena, ScalarMoment, 1);
    if (!scalar)
        return NO_MEMORY(error);
    *scalar = (ScalarMoment){.analysis = assembler->analysis,
                             .integrand = &assembler->integrand,
                             .rules = &assembler->rules,
                             .scratch = assembler->scratch};
    panel_rule_create(&scalar->rule);
    return line_create(arena, &assembler->evaluator, &assembler->analysis->method.step.variables,
                       &scalar->line, error);
}

mss_status assembler_create(Assembler *assembler, Arena *arena, Arena *scratch,
                            const Analysis *analysis, mss_error *error) {
    const Method *method = &analysis->method;
    size_t count = 2 + analysis->tap_count + block_count(analysis) + 2 * method->term_count;
    for (size_t k = 0; k < analysis->system_count; k++)
        count += analysis->systems[k].size * analysis->systems[k].size;
    Node *outputs = NEW(arena, Node, count), *next = outputs;
    if (!outputs)
        return NO_MEMORY(error);
    *next++ = analysis->equation.step;
    *next++ = method->clip;
    for (size_t k = 0; analysis->tap_times && k < analysis->tap_count; k++)
        *next++ = analysis->tap_times[k];
    for (size_t j = 0; j < block_count(analysis); j++)
        *next++ = analysis->factors[j];
    for (size_t m = 0; analysis->kind == BY_QUADRATURE && m < method->term_count; m++)
        *next++ = method->terms[m].given;
    for (size_t m = 0; analysis->kind == BY_RATIOS && m <= method->step.variables.noises; m++)
        *next++ = analysis->denominator[m];
    for (size_t k = 0; k < analysis->system_count; k++)
        for (size_t i = 0; i < analysis->systems[k].size * analysis->systems[k].size; i++)
            *next++ = analysis->systems[k].blocks[i];
    const Summands *summands = &analysis->summands;
    *assembler = (Assembler){.analysis = analysis,
                             .scratch = scratch,
                             .rules = {.arena = arena},
                             .norms = NEW(arena, double, analysis->equation.term_count),
                             .summands = NEW(arena, DataMatrix, summands->count)};
    const Graph *graph =
        graph_with_data(arena, analysis->equation.graph, summands->nodes + summands->first,
                        summands->count, assembler->summands);
    if (!assembler->summands || !assembler->norms || !graph)
        return NO_MEMORY(error);
    TRY(evaluator_create(&assembler->evaluator, arena, scratch, graph, analysis->equation.dimension,
                         outputs, (size_t)(next - outputs), error));
    assembler->evaluator.variables[VAR_AXIS] = assembler->axes;
    assembler->evaluator.variables[VAR_TIME] = &assembler->time;
    assembler->evaluator.variables[VAR_NORM] = assembler->norms;
    if (analysis->scalar)
        TRY(create_scalar(assembler, arena, error));
    return analysis->kind == BY_QUADRATURE
               ? integrand_create(&assembler->integrand, arena, analysis, &assembler->evaluator,
                                  error)
               : MSS_OK;
}

static double common_exponent(const Assembler *assembler) {
    const size_t n = assembler->evaluator.order;
    double exponent = -INFINITY;
    for (size_t j = 0; j < block_count(assembler->analysis); j++) {
        const ScaledMatrix factor =
            evaluator_matrix(&assembler->evaluator, assembler->analysis->factors[j]);
        if (factor.exponent > exponent && vector_largest(n * n, factor.entries) > 0)
            exponent = factor.exponent;
    }
    return isfinite(exponent) ? exponent : 0;
}

static mss_status copy_factors(const Assembler *assembler, const FactorList *list, double **copy,
                               mss_error *error) {
    const size_t size = list->op.n * list->op.n;
    *copy = NEW(assembler->scratch, double, list->count *size);
    if (!*copy)
        return NO_MEMORY(error);
    const size_t n = assembler->evaluator.order, width = assembler->analysis->width,
                 run = width > 1 ? n : size;
    for (size_t k = 0; k < list->count * width * width; k++) {
        const ScaledMatrix block =
            evaluator_matrix(&assembler->evaluator, assembler->analysis->factors[k]);
        double *to = *copy + (k / width * n * width + k % width) * n;
        for (size_t done = 0; done < n * n; done += run, to += width * n) {
            vector_copy(run, block.entries + done, to);
            vector_shift(run, block.exponent - list->exponent, to);
        }
    }
    if (!(vector_largest(list->count * size, *copy) < LARGEST_ENTRY))
        return FAIL(error, MSS_OVERFLOW, "the matrices overflow; rescale the equation");
    return MSS_OK;
}

static bool may_magnify_rounding(const Assembler *assembler) {
    return assembler->evaluator.backward_growth > RISKY_BACKWARD_GROWTH;
}

/* Computes the factors again from slightly different input. */
static mss_status measure_errors(Assembler *assembler, FactorList *list, mss_error *error) {
    const size_t size = list->count * list->op.n * list->op.n;
    assembler->evaluator.jitter = may_magnify_rounding(assembler) ? JITTER_ALL : JITTER_INPUT;
    const mss_status status = evaluator_run(&assembler->evaluator, error);
    assembler->evaluator.jitter = NO_JITTER;
    TRY(status);
    TRY(copy_factors(assembler, list, &list->errors, error));
    for (size_t k = 0; k < size; k++)
        list->errors[k] = 2 * fabs(list->errors[k] - list->factors[k]);
    if (may_magnify_rounding(assembler) && STEP_MAP.rounding(&list->op).total > LARGEST_ROUNDING)
        return FAIL(error, MSS_OVERFLOW, ROUNDING_MAGNIFIED);
    return MSS_OK;
}

/* The same before a quadrature, by the step at one increment. */
static mss_status measure_step_error(Assembler *assembler, FactorList *list, mss_error *error) {
    FactorList step = *list;
    integrand_set(&assembler->integrand, list->op.step, 0.7);
    TRY(evaluator_run(&assembler->evaluator, error));
    step.exponent = common_exponent(assembler);
    TRY(copy_factors(assembler, &step, &step.factors, error));
    TRY(measure_errors(assembler, &step, error));
    list->norm_error = STEP_MAP.rounding(&step.op).total;
    return evaluator_run(&assembler->evaluator, error);
}

mss_status assembler_step(Assembler *assembler, double *step, mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    assembler->refused = false;
    for (size_t m = 0; analysis->normed && m < analysis->equation.term_count; m++)
        TRY(term_norm(assembler->scratch, &analysis->equation, analysis->normed[m],
                      assembler->evaluator.variables[VAR_AXIS], &assembler->norms[m], error));
    if (assembler->analysis->kind == BY_QUADRATURE)
        integrand_set(&assembler->integrand, 1, 0);
    evaluator_run_scalars(&assembler->evaluator);
    const Complex value = assembler->evaluator.scalars[assembler->analysis->equation.step];
    *step = creal(value);
    return *step >= 0 && cimag(value) == 0 && !isinf(*step)
               ? MSS_OK
               : BAD_INPUT(error, "the step is not positive here");
}

static void load_block(Assembler *assembler, const Block *block) {
    for (size_t k = 0; block->summands && k < assembler->analysis->summands.count; k++)
        assembler->summands[k] = block->summands[k];
    assembler->evaluator.dimension = block->dimension;
}

static mss_status evaluate_block(Assembler *assembler, const Block *block, mss_error *error) {
    load_block(assembler, block);
    if (assembler->analysis->kind == BY_QUADRATURE)
        integrand_set(&assembler->integrand, 1, 0);
    return evaluator_run(&assembler->evaluator, error);
}

static mss_status take_whole(Assembler *assembler, double step, Blocks *whole, mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    return equation_blocks(assembler->scratch, &analysis->equation, &analysis->summands,
                           assembler->evaluator.variables[VAR_AXIS], step, WHOLE_EQUATION, whole,
                           error);
}

mss_status assembler_check_exponents(Assembler *assembler, double step, mss_error *error) {
    const Method *method = &assembler->analysis->method;
    size_t present = 0;
    for (size_t m = 0; assembler->analysis->kind == BY_QUADRATURE && m < method->term_count; m++)
        present += !is_zero(method->terms[m].given);
    if (present < 2 || assembler->scalar)
        return MSS_OK;
    double **matrices = NEW(assembler->scratch, double *, method->term_count);
    if (!matrices)
        return NO_MEMORY(error);
    Blocks whole;
    TRY(take_whole(assembler, step, &whole, error));
    TRY(evaluate_block(assembler, whole.list, error));
    for (size_t m = 0; m < method->term_count; m++)
        if (!is_zero(method->terms[m].given))
            matrices[m] = evaluator_matrix(&assembler->evaluator, method->terms[m].given).entries;
    const mss_status status = check_commuting(assembler->scratch, assembler->evaluator.order,
                                              matrices, method->term_count, error);
    assembler->refused = status != MSS_OK;
    return status;
}

/* They follow the factors. Those that vanish here are left out. */
static void take_cross_terms(const Equation *equation, FactorList *list) {
    const size_t size = list->op.n * list->op.n;
    list->count -= 2 * equation->cross_count;
    list->cross = list_factor(list, list->count);
    for (size_t k = 0; k < equation->cross_count; k++)
        if (vector_largest(size, list->cross + (2 * k + 1) * size) > 0)
            memmove(list->cross + 2 * list->cross_count++ * size, list->cross + 2 * k * size,
                    2 * size * sizeof(double));
    if (list->cross_count > 0)
        list->op.kind = &INDEFINITE_GENERATOR;
}

/* Makes the K_j of the coefficients of terms that are not orthogonal. */
static mss_status orthogonalise_terms(const Assembler *assembler, FactorList *list,
                                      mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    const size_t size = list->op.n * list->op.n, count = list->count,
                 noises = wiener_count(&analysis->equation);
    double *parts = NEW(assembler->scratch, double, noises + 1), *lower = NULL;
    if (!parts)
        return NO_MEMORY(error);
    for (size_t m = 0; m <= noises; m++) {
        const Complex part = assembler->evaluator.scalars[analysis->denominator[m]];
        parts[m] = creal(part) * (m > 0 ? sqrt(list->op.step) : 1);
        if (cimag(part) != 0 || !(parts[m] >= 0) || !isnormal(parts[0]) ||
            !isfinite(parts[m] / parts[0]))
            return BAD_INPUT(error, "the step divides by a sum that can be 0, or is not real; give "
                                    "it positive weights");
    }
    TRY(denominator_factor(assembler->scratch, noises, parts, analysis->terms, count, &lower,
                           error));
    for (size_t k = 0; k < (list->errors ? 2 : 1) * count; k++) {
        const size_t j = k % count;
        double *all = k < count ? list->factors : list->errors;
        vector_scale(size, lower[j * count + j], all + j * size);
        for (size_t i = j + 1; i < count; i++)
            if (lower[i * count + j] != 0)
                vector_add(size, k < count ? lower[i * count + j] : fabs(lower[i * count + j]),
                           all + i * size, all + j * size);
    }
    list->norm_error += RATIO_ROUNDING * (double)noises;
    return MSS_OK;
}

static bool uses_areas(const Analysis *analysis) {
    bool used = false;
    for (size_t j = 0; j < block_count(analysis); j++)
        used |= node_uses(analysis->equation.graph, analysis->factors[j], 1U << VAR_AREA);
    return used;
}

/* For a moment other than the second, after a whole run. */
static mss_status check_moment(Assembler *assembler, double step, mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    mss_status status = MSS_OK;
    if (analysis->tensor_power > 0)
        status = moment_check_size(analysis, analysis->width * assembler->evaluator.order, error);
    if (status == MSS_OK && uses_areas(analysis))
        status = moment_check_areas(&assembler->integrand, assembler->scratch, step, error);
    assembler->refused = status != MSS_OK;
    return status;
}

static mss_status take_power(Assembler *assembler, FactorList *list, mss_error *error) {
    TensorPower power;
    TRY(check_moment(assembler, list->op.step, error));
    TRY(tensor_power_create(assembler->scratch, list->op.n, assembler->analysis->tensor_power,
                            &power, error));
    mss_status status = MSS_OK;
    if (assembler->analysis->kind == BY_QUADRATURE) {
        list->op.n = list->dimension = power.order;
        list->relative_error *= (double)power.q;
        list->norm_error *= (double)power.q;
        status = quadrature_run(&assembler->integrand, &assembler->rules, assembler->scratch,
                                &power, list, error);
    } else if (is_generator(list)) {
        status = tensor_power_of_generator(assembler->scratch, &power, list, error);
    } else {
        status = power_series_expand(assembler->scratch, assembler->analysis, &power, list, error);
    }
    assembler->refused = status == MSS_BAD_INPUT;
    return status;
}

mss_status assemble_scalar(Assembler *assembler, const Block *block, bool careful, Level *growth,
                           mss_error *error) {
    const double step = creal(assembler->evaluator.scalars[assembler->analysis->equation.step]);
    load_block(assembler, block);
    TRY(evaluator_find_order(&assembler->evaluator, error));
    if (uses_areas(assembler->analysis)) {
        TRY(evaluator_run(&assembler->evaluator, error));
        TRY(check_moment(assembler, step, error));
    }
    const mss_status status = scalar_moment_growth(assembler->scalar, step, careful, growth, error);
    assembler->refused = assembler->scalar->refused;
    return status;
}

static mss_status list_factors(Assembler *assembler, bool careful, FactorList *list,
                               mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    Evaluator *evaluator = &assembler->evaluator;
    *list = (FactorList){.op = {.kind = analysis->kind == BY_GENERATOR ? &GENERATOR : &STEP_MAP,
                                .n = analysis->width * evaluator->order,
                                .step = creal(evaluator->scalars[analysis->equation.step]),
                                .infinite = evaluator->singular},
                         .dimension = analysis->width * evaluator->dimension,
                         .count = analysis->factor_count,
                         /* Squaring doubles the error of an exponential that does not decay. */
                         .relative_error = DBL_EPSILON * (2 + fmin(evaluator->largest_argument,
                                                                   LARGEST_COUNTED_ARGUMENT))};
    if (list->op.infinite)
        return MSS_OK;
    if (analysis->kind == BY_QUADRATURE) {
        if (careful || may_magnify_rounding(assembler))
            TRY(measure_step_error(assembler, list, error));
        if (analysis->tensor_power > 0)
            return take_power(assembler, list, error);
        return quadrature_run(&assembler->integrand, &assembler->rules, assembler->scratch, NULL,
                              list, error);
    }
    list->exponent = is_generator(list) ? 0 : common_exponent(assembler);
    TRY(copy_factors(assembler, list, &list->factors, error));
    if (careful || may_magnify_rounding(assembler))
        TRY(measure_errors(assembler, list, error));
    if (analysis->tensor_power > 0)
        return take_power(assembler, list, error);
    take_cross_terms(&analysis->equation, list);
    return analysis->kind == BY_RATIOS ? orthogonalise_terms(assembler, list, error) : MSS_OK;
}

mss_status assemble(Assembler *assembler, const Block *block, bool careful, FactorList *list,
                    mss_error *error) {
    TRY(evaluate_block(assembler, block, error));
    return list_factors(assembler, careful, list, error);
}

mss_status assemble_at(Assembler *assembler, double time, bool again, bool careful,
                       FactorList *list, mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    assembler->time = time;
    if (!again || careful || may_magnify_rounding(assembler) || analysis->kind == BY_QUADRATURE)
        return assemble(assembler, &(Block){.dimension = analysis->equation.dimension}, careful,
                        list, error);
    TRY(evaluator_move_on(&assembler->evaluator, error));
    return list_factors(assembler, false, list, error);
}

static mss_status assemble_all_states(Assembler *assembler, FactorList *list, mss_error *error) {
    if (assembler->analysis->spans_steps)
        return BAD_INPUT(error, "with a period or a delay, no one matrix makes a step");
    double step = 0;
    Blocks whole;
    TRY(assembler_step(assembler, &step, error));
    if (step == 0)
        return BAD_INPUT(error, "the step is not positive here");
    TRY(assembler_check_exponents(assembler, step, error));
    TRY(take_whole(assembler, step, &whole, error));
    TRY(assemble(assembler, whole.list, false, list, error));
    const size_t d = whole.list->dimension, n = list->op.n;
    double *units = NEW(assembler->scratch, double, list->dimension);
    if (!units)
        return NO_MEMORY(error);
    for (size_t i = 0; i < list->dimension; i++)
        units[i] = whole.units[i % d];
    list->units = units;
    /* What is carried would make up the 1 only together with the state that stays 1. */
    for (size_t j = 0; assembler->analysis->width > 1 &&
                       assembler->analysis->equation.homogenised && !list->op.infinite && j < n;
         j++)
        list->factors[(n - 1) * n + j] = j + 1 == n ? times_power_of_two(1, -list->exponent) : 0;
    return MSS_OK;
}

mss_status assemble_whole(Arena *arena, const Analysis *analysis, bool force_complex,
                          FactorList *list, mss_error *error) {
    Arena own = {0};
    Assembler assembler;
    mss_status status = assembler_create(&assembler, &own, arena, analysis, error);
    assembler.evaluator.force_complex = force_complex;
    if (status == MSS_OK)
        status = assemble_all_states(&assembler, list, error);
    arena_free(&own);
    return status;
}
