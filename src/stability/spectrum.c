#include "stability/spectrum.h"

#include "base/wide.h"
#include "stability/balance.h"
#include "stability/dense.h"
#include "stability/krylov.h"

#include <float.h>
#include <string.h>

const char *verdict_name(Verdict verdict) {
    return verdict == STABLE ? "stable" : verdict == UNSTABLE ? "unstable" : "marginal";
}

/* States that feed each other form a block. In their order all factors are block triangular, and
 * the diagonal blocks alone decide. That settles triangular Jordan blocks exactly. */
typedef struct Blocks {
    size_t n;
    double *coupling;
    size_t *order, *stack, *cursor;
    size_t count; /* in `order` */
} Blocks;

/* Appends the unvisited states that `root` reaches, each when all after it are done. */
static void search(Blocks *b, size_t root, bool backwards) {
    const size_t n = b->n;
    size_t depth = 1;
    b->stack[0] = root;
    b->cursor[root] = 1;
    while (depth > 0) {
        const size_t at = b->stack[depth - 1], next = b->cursor[at]++ - 1;
        if (next == n) {
            b->order[b->count++] = at;
            depth--;
        } else if (b->cursor[next] == 0 &&
                   b->coupling[backwards ? next * n + at : at * n + next] != 0) {
            b->cursor[next] = 1;
            b->stack[depth++] = next;
        }
    }
}

static void copy_block(const Operator *op, const double *from, const size_t *states, size_t n,
                       double *to) {
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < n; k++)
            to[i * n + k] = from[states[i] * op->n + states[k]];
}

/* Leaves out the noise factors that vanish on the block. */
static mss_status restrict_to(Arena *arena, const Operator *op, const size_t *states, size_t n,
                              Operator *block, mss_error *error) {
    *block = *op;
    block->n = n;
    block->count = 0;
    if (n < op->n) {
        block->factors = NEW(arena, double, op->count *n *n);
        block->errors = op->errors ? NEW(arena, double, op->count *n *n) : NULL;
        if (!block->factors || (op->errors && !block->errors))
            return NO_MEMORY(error);
    }
    for (size_t j = 0; j < op->count; j++) {
        copy_block(op, operator_factor(op, j), states, n, operator_factor(block, block->count));
        if (op->errors)
            copy_block(op, op->errors + j * op->n * op->n, states, n,
                       block->errors + block->count * n * n);
        block->count += j == 0 || vector_largest(n * n, operator_factor(block, block->count)) > 0;
    }
    return MSS_OK;
}

static mss_status solve(Arena *arena, Operator *op, Solver solver, bool bounded, Eigenvalue *found,
                        mss_error *error) {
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

static void merge_block(const Operator *block, const Eigenvalue *found, Growth *growth) {
    const Wide radius = {.mantissa = fmax(0, found->value), .exponent = 2 * block->exponent};
    const double threshold = operator_threshold(block);
    const double log_radius = block->continuous ? found->value * block->step : wide_log(radius);
    const Verdict verdict = found->high < threshold || (found->high == 0 && !block->continuous)
                                ? STABLE
                            : found->low > threshold ? UNSTABLE
                                                     : MARGINAL;
    const double doubt = block->continuous  ? found->doubt * block->step
                         : found->value > 0 ? log1p(found->doubt / found->value)
                                            : 0;
    growth->verdict = verdict > growth->verdict ? verdict : growth->verdict;
    if (log_radius < growth->log_radius) {
        growth->doubt = fmax(growth->doubt, log_radius + doubt - growth->log_radius);
        return;
    }
    growth->doubt = fmax(doubt, growth->log_radius + growth->doubt - log_radius);
    growth->log_radius = log_radius;
    growth->radius = block->continuous ? exp(log_radius) : wide_value(radius);
    growth->rate = block->continuous ? found->value : log_radius / block->step;
}

mss_status operator_growth(Arena *arena, Operator *op, Solver solver, bool with_verdict,
                           Growth *growth, mss_error *error) {
    *growth =
        (Growth){.radius = INFINITY, .log_radius = INFINITY, .rate = INFINITY, .verdict = UNSTABLE};
    if (op->infinite)
        return MSS_OK;
    *growth = (Growth){.log_radius = -INFINITY, .verdict = STABLE};
    const size_t n = op->n;
    size_t *lists = NEW(arena, size_t, 4 * n);
    Blocks blocks = {.n = n, .coupling = NEW(arena, double, n *n)};
    if (!lists || !blocks.coupling)
        return NO_MEMORY(error);
    blocks.stack = lists + n;
    blocks.cursor = lists + 2 * n;
    operator_magnitudes(op, blocks.coupling);

    /* Kosaraju's two passes. */
    const size_t *finished = blocks.order = lists;
    for (size_t i = 0; i < n; i++)
        if (blocks.cursor[i] == 0)
            search(&blocks, i, false);
    memset(blocks.cursor, 0, n * sizeof *blocks.cursor);
    blocks.order = lists + 3 * n;
    for (size_t k = n; k-- > 0;) {
        if (blocks.cursor[finished[k]] != 0)
            continue;
        blocks.count = 0;
        search(&blocks, finished[k], true);
        for (size_t i = 0; blocks.count == n && i < n; i++)
            blocks.order[i] = i; /* so that the whole is restricted in place */
        const ArenaBlock *mark = arena->used;
        Operator block;
        Eigenvalue found = {0};
        TRY(restrict_to(arena, op, blocks.order, blocks.count, &block, error));
        TRY(solve(arena, &block, solver, with_verdict, &found, error));
        merge_block(&block, &found, growth);
        arena_release(arena, mark);
    }
    return MSS_OK;
}
