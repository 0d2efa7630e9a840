#include "spectrum/spectrum.h"

#include "base/wide.h"
#include "operator/balance.h"
#include "spectrum/dense.h"
#include "spectrum/krylov.h"

#include <float.h>
#include <string.h>

const char *verdict_name(Verdict verdict) {
    return verdict == STABLE ? "stable" : verdict == UNSTABLE ? "unstable" : "marginal";
}

/* Leaves out the noise factors that vanish. */
static void drop_zero_factors(Operator *op) {
    const size_t size = op->n * op->n, count = op->count;
    op->count = 1;
    for (size_t j = 1; j < count; j++) {
        if (vector_largest(size, operator_factor(op, j)) == 0)
            continue;
        memmove(operator_factor(op, op->count), operator_factor(op, j), size * sizeof(double));
        if (op->errors)
            memmove(op->errors + op->count * size, op->errors + j * size, size * sizeof(double));
        op->count++;
    }
}

static mss_status solve(Arena *arena, Operator *op, Solver solver, bool bounded, Eigenvalue *found,
                        mss_error *error) {
    if (op->cross_count > 0)
        return indefinite_eigenvalue(arena, op, found, error);
    drop_zero_factors(op);
    TRY(operator_balance(arena, op, error));
    if (solver == AUTOMATIC_SOLVER)
        TRY(project_onto_range(arena, op, error));
    if (op->n == 1 || solver == DENSE_SOLVER ||
        (solver == AUTOMATIC_SOLVER && op->n <= DENSE_ORDER))
        return dense_eigenvalue(arena, op, bounded, found, error);
    const mss_status status =
        krylov_eigenvalue(arena, op, solver == SPLITTING_SOLVER, found, error);
    const double threshold = operator_threshold(op);
    const bool undecided =
        status == MSS_OK && bounded && found->low <= threshold && threshold <= found->high;
    if (solver == AUTOMATIC_SOLVER && op->n <= LARGEST_DENSE_ORDER &&
        (status == MSS_NO_CONVERGENCE || (undecided && op->n <= LARGEST_DENSE_ORDER / 2)))
        return dense_eigenvalue(arena, op, bounded, found, error);
    return status;
}

void stability_merge(Stability *stability, const Stability *part) {
    const Stability larger_one = part->log_radius < stability->log_radius ? *stability : *part,
                    smaller_one = part->log_radius < stability->log_radius ? *part : *stability;
    *stability = larger_one;
    stability->verdict =
        larger_one.verdict > smaller_one.verdict ? larger_one.verdict : smaller_one.verdict;
    stability->uncertainty =
        fmax(larger_one.uncertainty,
             smaller_one.log_radius + smaller_one.uncertainty - larger_one.log_radius);
}

mss_status operator_stability(Arena *arena, Operator *op, Solver solver, bool with_verdict,
                              Stability *stability, mss_error *error) {
    *stability = (Stability){
        .radius = INFINITY, .log_radius = INFINITY, .rate = INFINITY, .verdict = UNSTABLE};
    if (op->infinite)
        return MSS_OK;
    Eigenvalue found = {0};
    TRY(solve(arena, op, solver, with_verdict, &found, error));
    const Wide radius = {.mantissa = fmax(0, found.value), .exponent = 2 * op->exponent};
    const double threshold = operator_threshold(op),
                 log_radius = op->continuous ? found.value * op->step : wide_log(radius);
    *stability = (Stability){
        .radius = op->continuous ? exp(log_radius) : wide_value(radius),
        .log_radius = log_radius,
        .rate = op->continuous ? found.value : log_radius / op->step,
        .verdict = found.high < threshold || (found.high == 0 && !op->continuous) ? STABLE
                   : found.low > threshold                                        ? UNSTABLE
                                                                                  : MARGINAL,
        .uncertainty = op->continuous    ? found.uncertainty * op->step
                       : found.value > 0 ? log1p(found.uncertainty / found.value)
                                         : 0};
    return MSS_OK;
}
