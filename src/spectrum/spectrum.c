#include "spectrum/spectrum.h"

#include "spectrum/dense.h"
#include "spectrum/krylov.h"
#include "spectrum/pole.h"

const char *verdict_name(Verdict verdict) {
    return verdict == STABLE ? "stable" : verdict == UNSTABLE ? "unstable" : "marginal";
}

/* For an operator that has no mean part to solve with. */
static mss_status solve_whole(Arena *arena, Operator *op, Solver solver, bool bounded,
                              Eigenvalue *found, mss_error *error) {
    if (op->n > (bounded ? LARGEST_QUICK_ORDER : LARGEST_PACKED_CYCLE)) {
        const mss_status status =
            arnoldi_eigenvalue(arena, op, solver != UNCHECKED_SOLVER, found, error);
        if (status != MSS_NO_CONVERGENCE ||
            op->n > (bounded ? LARGEST_DENSE_ORDER : LARGEST_SECOND_OPINION))
            return status;
    }
    return dense_eigenvalue(arena, op, bounded, found, error);
}

static mss_status solve(Arena *arena, Operator *op, Solver solver, bool bounded, Eigenvalue *found,
                        mss_error *error) {
    TRY(op->kind->simplify(arena, op, solver == AUTOMATIC_SOLVER ? SAMPLED_RANK : 0, error));
    if (!op->kind->positive)
        return indefinite_eigenvalue(arena, op, found, error);
    if (op->kind->respond)
        return pole_logarithm(arena, op, bounded, found, error);
    if (!op->kind->solve_mean)
        return solve_whole(arena, op, solver, bounded, found, error);
    if (op->n == 1 || solver == DENSE_SOLVER ||
        (solver == AUTOMATIC_SOLVER && op->n <= LARGEST_QUICK_ORDER))
        return dense_eigenvalue(arena, op, bounded, found, error);
    const mss_status status =
        krylov_eigenvalue(arena, op, solver == SPLITTING_SOLVER, found, error);
    const double threshold = op->kind->threshold(op);
    const bool undecided =
        status == MSS_OK && bounded && found->low <= threshold && threshold <= found->high;
    if (solver == AUTOMATIC_SOLVER && op->n <= LARGEST_DENSE_ORDER &&
        (status == MSS_NO_CONVERGENCE || (undecided && op->n <= LARGEST_SECOND_OPINION)))
        return dense_eigenvalue(arena, op, bounded, found, error);
    return status;
}

void stability_merge(Stability *stability, const Stability *part) {
    const Stability larger_one = part->log_radius < stability->log_radius ? *stability : *part,
                    smaller_one = part->log_radius < stability->log_radius ? *part : *stability;
    *stability = larger_one;
    stability->verdict =
        larger_one.verdict > smaller_one.verdict ? larger_one.verdict : smaller_one.verdict;
    if (smaller_one.log_radius + smaller_one.unresolved > larger_one.log_radius)
        stability->unresolved = fmax(larger_one.unresolved, smaller_one.unresolved);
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
    const double threshold = op->kind->threshold(op);
    *stability = op->kind->stability(op, &found);
    stability->verdict = found.high < threshold || found.high == op->kind->lowest ? STABLE
                         : found.low > threshold                                  ? UNSTABLE
                                                                                  : MARGINAL;
    return MSS_OK;
}
