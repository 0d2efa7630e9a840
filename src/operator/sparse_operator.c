#include "operator/sparse_operator.h"

#include "base/limits.h"
#include "base/watch.h"
#include "equation/sparse.h"

#include <math.h>

/* A step that changes a mode by this much sets it apart from the others without further help. */
static const double TELLING_STEP = 0.1;

/* Past this part of the bound on the drift, a mode is among the stiffest. */
static const double STIFFEST = 0.75;

/* Solves that turn a vector towards one end. */
enum { FILTER_SOLVES = 4 };

/* An LU of this many entries is too dear to make only for a start, if the scheme has one whose
 * matrix has that norm. */
enum { DEAR_ENTRIES = 100000, STIFF_STEP = 30 };

mss_status check_sparse_analysis(const Analysis *analysis, mss_error *error) {
    const char *reason = analysis->kind == BY_QUADRATURE || analysis->kind == BY_RATIOS
                             ? "a step that is no polynomial in the increments"
                         : analysis->width > 1 ? "a scheme that carries values"
                         : analysis->normed    ? "a scheme that uses 'norm'"
                                               : NULL;
    return reason ? BAD_INPUT(error,
                              "%s takes dense matrices, whose limit is %d states; take an "
                              "explicit, drift-implicit or DSL scheme of one step",
                              reason, MAX_DENSE_DIMENSION)
                  : MSS_OK;
}

static mss_status natural_values(Arena *arena, const Analysis *analysis,
                                 const double *const *variables, const Node *nodes, size_t count,
                                 SparseEquation *sparse, mss_error *error) {
    TRY(sparse_equation_create(arena, &analysis->equation, variables, false, nodes, count, sparse,
                               error));
    sparse_values_rescale(&sparse->values, sparse->units, sparse->couplings.block_of);
    return MSS_OK;
}

mss_status sparse_operator_create(Arena *arena, Arena *scratch, const Analysis *analysis,
                                  const double *const *variables, SparseOperator *op,
                                  mss_error *error) {
    const size_t count = analysis->factor_count;
    Node *nodes = NEW(arena, Node, count + 2);
    if (!nodes)
        return NO_MEMORY(error);
    for (size_t j = 0; j < count; j++)
        nodes[j] = analysis->factors[j];
    nodes[count] = analysis->sparse_drift;
    nodes[count + 1] = analysis->equation.step;
    SparseEquation sparse;
    const Sparse *drift = NULL;
    TRY(natural_values(arena, analysis, variables, nodes, count + 2, &sparse, error));
    const Evaluator *e = &sparse.values.evaluator;
    *op = (SparseOperator){.n = e->order,
                           .generator = analysis->kind == BY_GENERATOR,
                           .step = creal(e->scalars[analysis->equation.step]),
                           .fastest = sparse.fastest,
                           .scratch = scratch,
                           .strips = NEW(arena, double, (count + 2) * e->order * STRIP)};
    if (!op->strips)
        return NO_MEMORY(error);
    const Couplings *c = &sparse.couplings;
    for (size_t k = 0; k < c->block_count; k++)
        op->largest_block = larger(op->largest_block, c->block_start[k + 1] - c->block_start[k]);
    TRY(sparse_value(&sparse.values, analysis->sparse_drift, &drift, error));
    TRY(ends_create(arena, drift, &op->drift, error));
    return action_create(&sparse.values, nodes, count, &op->factors, error);
}

mss_status sparse_operator_apply(const SparseOperator *op, size_t count, const double *vectors,
                                 double *images, size_t stride, mss_error *error) {
    TRY(watch_poll(error));
    const size_t n = op->n, width = count > 1 ? STRIP : 1;
    double *results = op->strips + n * width;
    strip_from_vectors(n, width, count, vectors, op->strips);
    TRY(action_apply(op->scratch, &op->factors, width, op->strips, results, error));
    for (size_t j = 0; j < op->factors.count; j++)
        strip_to_vectors(n, width, count, results + j * n * width, images + j * stride);
    return MSS_OK;
}

/* The sum of K_j' K_j, or K_0 + K_0' and the sum over the noises. */
mss_status sparse_operator_growth(const SparseOperator *op, const double *x, double *out,
                                  mss_error *error) {
    const size_t n = op->n;
    double *drifted = op->strips, *images = op->strips + n;
    TRY(action_apply(op->scratch, &op->factors, 1, x, images, error));
    if (op->generator) {
        vector_copy(n, images, drifted);
        vector_copy(n, x, images);
    }
    TRY(action_apply_transposed(op->scratch, &op->factors, images, out, error));
    if (op->generator)
        long_add(n, 1, drifted, out);
    return MSS_OK;
}

double sparse_operator_drift_at(const SparseOperator *op, const double *x) {
    sparse_apply(op->drift.a, false, 1, x, op->strips);
    return long_dot(op->n, x, op->strips);
}

mss_status sparse_operator_filter(SparseOperator *op, End end, size_t count, double *vectors,
                                  mss_error *error) {
    const size_t n = op->n, width = count > 1 ? STRIP : 1;
    const SparseLu *solver = op->factors.solver;
    if (end == STIFF_END || !solver || solver->lower.start[n] < DEAR_ENTRIES ||
        op->step * op->drift.norm < STIFF_STEP)
        TRY(end_solver(&op->drift, end, &solver, error));
    strip_from_vectors(n, width, count, vectors, op->strips);
    for (int k = 0; k < FILTER_SOLVES; k++) {
        sparse_lu_solve(solver, false, width, op->strips, op->strips, op->strips + n * width);
        vector_normalise(n * width, op->strips);
    }
    strip_to_vectors(n, width, count, op->strips, vectors);
    return MSS_OK;
}

/* The mean part less the eigenvalue acts on the modes near the moment's as h (A - pole) does, and
 * on those that a step has damped as a number. */
mss_status sparse_operator_correct(SparseOperator *op, double eigenvalue, double drift,
                                   size_t count, double *vectors, mss_error *error) {
    const size_t n = op->n;
    const double left = op->drift.poles[STIFF_END];
    const End end = left < 0 && drift < STIFFEST * left ? STIFF_END : SLOW_END;
    if (!op->generator)
        vector_scale(count * n, 1 / eigenvalue, vectors);
    if (!op->generator && end == SLOW_END && op->step * fabs(drift) >= TELLING_STEP)
        return MSS_OK;
    const SparseLu *solver = NULL;
    double *solved = op->strips + n * STRIP;
    TRY(end_solver(&op->drift, end, &solver, error));
    strip_from_vectors(n, STRIP, count, vectors, op->strips);
    sparse_lu_solve(solver, false, STRIP, op->strips, op->strips, solved);
    strip_to_vectors(n, STRIP, count, op->strips, op->generator ? vectors : solved);
    if (!op->generator)
        long_add(count * n, end == SLOW_END ? 1 / op->step : left, solved, vectors);
    return MSS_OK;
}

mss_status sparse_modes(Arena *arena, const Analysis *analysis, Node matrix,
                        const Eigenvalues *modes, mss_error *error) {
    const ArenaBlock *mark = arena->used;
    SparseEquation sparse;
    const Sparse *a = NULL;
    TRY(natural_values(arena, analysis, NULL, &matrix, 1, &sparse, error));
    TRY(sparse_value(&sparse.values, matrix, &a, error));
    TRY(sketch_modes(arena, a, modes, error));
    arena_release(arena, mark);
    return MSS_OK;
}
