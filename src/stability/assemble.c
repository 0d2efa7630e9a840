#include "stability/assemble.h"

#include <float.h>
#include <math.h>

/* A backward exponential of this log2 can magnify rounding enough to matter. */
static const double RISKY_BACKWARD_GROWTH = 12;
static const double LARGEST_ROUNDING = 1e-7;

mss_status assembler_create(Assembler *assembler, Arena *arena, Arena *scratch,
                            const Analysis *analysis, mss_error *error) {
    const Method *method = &analysis->method;
    size_t count = 2 + analysis->factor_count + 2 * method->term_count;
    for (size_t k = 0; k < analysis->system_count; k++)
        count += analysis->systems[k].size * analysis->systems[k].size;
    Node *outputs = NEW(arena, Node, count), *next = outputs;
    if (!outputs)
        return NO_MEMORY(error);
    *next++ = analysis->equation.step;
    *next++ = method->clip;
    for (size_t j = 0; j < analysis->factor_count; j++)
        *next++ = analysis->factors[j];
    for (size_t m = 0; analysis->kind == BY_QUADRATURE && m < method->term_count; m++)
        *next++ = method->terms[m].given;
    for (size_t k = 0; k < analysis->system_count; k++)
        for (size_t i = 0; i < analysis->systems[k].size * analysis->systems[k].size; i++)
            *next++ = analysis->systems[k].blocks[i];
    *assembler = (Assembler){.analysis = analysis, .scratch = scratch};
    TRY(evaluator_create(&assembler->evaluator, arena, scratch, analysis->equation.graph,
                         analysis->equation.dimension, outputs, (size_t)(next - outputs), error));
    assembler->evaluator.variables[VAR_AXIS] = assembler->axes;
    return analysis->kind == BY_QUADRATURE
               ? quadrature_create(&assembler->quadrature, arena, analysis, &assembler->evaluator,
                                   error)
               : MSS_OK;
}

static double common_exponent(const Assembler *assembler) {
    const size_t n = assembler->evaluator.order;
    double exponent = -INFINITY;
    for (size_t j = 0; j < assembler->analysis->factor_count; j++) {
        const ScaledMatrix factor =
            evaluator_matrix(&assembler->evaluator, assembler->analysis->factors[j]);
        if (factor.exponent > exponent && vector_largest(n * n, factor.entries) > 0)
            exponent = factor.exponent;
    }
    return isfinite(exponent) ? exponent : 0;
}

static mss_status copy_factors(const Assembler *assembler, const Operator *op, double **copy,
                               mss_error *error) {
    const size_t size = op->n * op->n;
    *copy = NEW(assembler->scratch, double, op->count *size);
    if (!*copy)
        return NO_MEMORY(error);
    for (size_t j = 0; j < op->count; j++) {
        const ScaledMatrix factor =
            evaluator_matrix(&assembler->evaluator, assembler->analysis->factors[j]);
        vector_copy(size, factor.entries, *copy + j * size);
        vector_shift(size, factor.exponent - op->exponent, *copy + j * size);
    }
    if (!(vector_largest(op->count * size, *copy) < 1e150))
        return FAIL(error, MSS_OVERFLOW, "the matrices overflow; rescale the equation");
    return MSS_OK;
}

static bool may_magnify_rounding(const Assembler *assembler) {
    return assembler->evaluator.backward_growth > RISKY_BACKWARD_GROWTH;
}

/* Computes the factors again from slightly different input. */
static mss_status measure_errors(Assembler *assembler, Operator *op, mss_error *error) {
    const size_t size = op->count * op->n * op->n;
    assembler->evaluator.jitter = may_magnify_rounding(assembler) ? JITTER_ALL : JITTER_INPUT;
    const mss_status status = evaluator_run(&assembler->evaluator, error);
    assembler->evaluator.jitter = NO_JITTER;
    TRY(status);
    TRY(copy_factors(assembler, op, &op->errors, error));
    for (size_t k = 0; k < size; k++)
        op->errors[k] = 2 * fabs(op->errors[k] - op->factors[k]);
    if (may_magnify_rounding(assembler) && operator_rounding(op) > LARGEST_ROUNDING)
        return FAIL(error, MSS_OVERFLOW, ROUNDING_MAGNIFIED);
    return MSS_OK;
}

/* The same before a quadrature, by the step at one increment. */
static mss_status measure_step_error(Assembler *assembler, Operator *op, mss_error *error) {
    Operator step = *op;
    quadrature_set(&assembler->quadrature, op->step, 0.7);
    TRY(evaluator_run(&assembler->evaluator, error));
    step.exponent = common_exponent(assembler);
    TRY(copy_factors(assembler, &step, &step.factors, error));
    TRY(measure_errors(assembler, &step, error));
    op->norm_error = operator_rounding(&step);
    return evaluator_run(&assembler->evaluator, error);
}

static mss_status check_exponents(Assembler *assembler, mss_error *error) {
    const Method *method = &assembler->analysis->method;
    double **matrices = NEW(assembler->scratch, double *, method->term_count);
    if (!matrices)
        return NO_MEMORY(error);
    for (size_t m = 0; m < method->term_count; m++)
        if (!is_zero(method->terms[m].given))
            matrices[m] = evaluator_matrix(&assembler->evaluator, method->terms[m].given).entries;
    const mss_status status = check_commuting(assembler->scratch, assembler->evaluator.order,
                                              matrices, method->term_count, error);
    assembler->refused = status != MSS_OK;
    return status;
}

static mss_status assemble_by_quadrature(Assembler *assembler, Operator *op, mss_error *error) {
    TRY(check_exponents(assembler, error));
    if (op->infinite)
        return MSS_OK;
    if (may_magnify_rounding(assembler))
        TRY(measure_step_error(assembler, op, error));
    return quadrature_run(&assembler->quadrature, assembler->scratch, op, error);
}

/* A step of length zero changes nothing, though tableaux divide by it. */
static mss_status assemble_standstill(Assembler *assembler, Operator *op, mss_error *error) {
    *op = (Operator){.n = 1,
                     .count = 1,
                     .factors = arena_copy(assembler->scratch, &(double){1}, 1, sizeof(double))};
    return op->factors ? MSS_OK : NO_MEMORY(error);
}

mss_status assemble(Assembler *assembler, bool careful, Operator *op, mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    Evaluator *evaluator = &assembler->evaluator;
    assembler->refused = false;
    if (analysis->kind == BY_QUADRATURE)
        quadrature_set(&assembler->quadrature, 1, 0);
    const mss_status status = evaluator_run(evaluator, error);
    const Complex step = evaluator->scalars[analysis->equation.step];
    if (step == 0)
        return assemble_standstill(assembler, op, error);
    if (!(creal(step) > 0) || cimag(step) != 0 || isinf(creal(step)))
        return BAD_INPUT(error, "the step is not positive here");
    TRY(status);
    *op = (Operator){.n = evaluator->order,
                     .count = analysis->factor_count,
                     .step = creal(step),
                     .continuous = analysis->kind == BY_GENERATOR,
                     .infinite = evaluator->singular,
                     /* Squaring doubles the error of an exponential that does not decay. */
                     .relative_error = DBL_EPSILON * (2 + fmin(evaluator->largest_argument, 1e4))};
    if (analysis->kind == BY_QUADRATURE)
        return assemble_by_quadrature(assembler, op, error);
    if (op->infinite)
        return MSS_OK;
    op->exponent = op->continuous ? 0 : common_exponent(assembler);
    TRY(copy_factors(assembler, op, &op->factors, error));
    return careful || may_magnify_rounding(assembler) ? measure_errors(assembler, op, error)
                                                      : MSS_OK;
}

mss_status assemble_once(Arena *arena, const Analysis *analysis, bool force_complex, Operator *op,
                         mss_error *error) {
    /* Past this, only Krylov methods follow, and they make their own estimate of the error. */
    enum { LARGEST_MEASURED = 64 };
    Arena own = {0};
    Assembler assembler;
    mss_status status = assembler_create(&assembler, &own, arena, analysis, error);
    assembler.evaluator.force_complex = force_complex;
    if (status == MSS_OK)
        status = assemble(&assembler, analysis->equation.dimension <= LARGEST_MEASURED, op, error);
    arena_free(&own);
    return status;
}
