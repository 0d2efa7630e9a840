#include "expr/action.h"

#include <string.h>

/* Of an expression: more than the stages of any scheme need, and safe for a thread's stack. */
enum { MOST_DEPTH = 4000 };

/* Operation 0 is the input. Each other is `node` applied to the result of `input`, and reads the
 * results of `from`. */
struct Operation {
    Node node;
    Op op; /* OP_DATA stands for any sparse matrix */
    size_t input, from[2], last_use;
    size_t earlier; /* the one before with the same node, or 0 */
    Complex factor;
    const Sparse *matrix;
    const SparseLu *lu;
    const SparseExponential *exponential;
};

typedef struct Builder {
    const SparseValues *values;
    Action *action;
    size_t *latest; /* by node: its last operation, or 0 */
    mss_error *error;
} Builder;

/* Factors the matrix of an inverse or an exponential. */
static mss_status prepare(const Builder *b, const Cell *cell, Operation *operation) {
    Arena *arena = b->values->arena;
    const Complex *scalars = b->values->evaluator.scalars;
    TRY(sparse_value(b->values, cell->operand[0], &operation->matrix, b->error));
    if (cell->op == OP_INVERSE) {
        SparseLu *lu = NEW(arena, SparseLu, 1);
        b->action->solver = operation->lu = lu;
        return lu ? sparse_lu_factor(arena, operation->matrix, lu, b->error) : NO_MEMORY(b->error);
    }
    SparseExponential *e = NEW(arena, SparseExponential, 1);
    if (!e)
        return NO_MEMORY(b->error);
    if (cimag(scalars[cell->operand[1]]) != 0)
        return BAD_INPUT(b->error, "the nodes of a Lawson scheme must be real");
    operation->exponential = e;
    TRY(sparse_exponential_create(arena, operation->matrix, creal(scalars[cell->operand[1]]),
                                  cell->op == OP_PHI ? (size_t)creal(scalars[cell->operand[2]]) : 0,
                                  e, b->error));
    b->action->solver = e->lu.rows ? &e->lu : b->action->solver;
    return MSS_OK;
}

static mss_status append(const Builder *b, Operation operation, size_t *result) {
    Action *action = b->action;
    if (!GROW(b->values->arena, Operation, action->operations, action->operation_count))
        return NO_MEMORY(b->error);
    *result = b->latest[operation.node] = action->operation_count++;
    action->operations[*result] = operation;
    action->operations[operation.from[0]].last_use = *result;
    action->operations[operation.from[1]].last_use = *result;
    return MSS_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): MOST_DEPTH bounds it
static mss_status emit(const Builder *b, Node node, size_t input, size_t depth, size_t *result) {
    const Cell *cell = &b->values->evaluator.graph->cells[node];
    const Node first = cell->operand[0], second = cell->operand[1];
    if (depth > MOST_DEPTH)
        return BAD_INPUT(b->error, "the step is more than %d sums and products deep", MOST_DEPTH);
    if (cell->op == OP_PRODUCT) {
        TRY(emit(b, second, input, depth + 1, result));
        return emit(b, first, *result, depth + 1, result);
    }
    *result = node == IDENTITY ? input : b->latest[node];
    while (node != IDENTITY && *result > 0 && b->action->operations[*result].input != input)
        *result = b->action->operations[*result].earlier;
    if (node == IDENTITY || *result > 0)
        return MSS_OK;
    Operation operation = {.node = node, .op = cell->op, .input = input, .from = {input, input}};
    if (cell->op == OP_SUM || cell->op == OP_SCALE) {
        TRY(emit(b, first, input, depth + 1, &operation.from[0]));
        operation.from[1] = operation.from[0];
        operation.factor = b->values->evaluator.scalars[second];
        if (cell->op == OP_SUM)
            TRY(emit(b, second, input, depth + 1, &operation.from[1]));
    } else if (cell->op <= OP_SYMBOL) {
        operation.op = OP_DATA;
        TRY(sparse_value(b->values, node, &operation.matrix, b->error));
    } else if (b->latest[node] > 0) {
        operation.lu = b->action->operations[b->latest[node]].lu;
        operation.exponential = b->action->operations[b->latest[node]].exponential;
    } else {
        TRY(prepare(b, cell, &operation));
    }
    operation.earlier = b->latest[node];
    return append(b, operation, result);
}

mss_status action_create(const SparseValues *values, const Node *nodes, size_t count,
                         Action *action, mss_error *error) {
    *action = (Action){
        .n = values->evaluator.order, .count = count, .results = NEW(values->arena, size_t, count)};
    const Builder b = {.values = values,
                       .action = action,
                       .latest = NEW(values->arena, size_t, values->evaluator.graph->count),
                       .error = error};
    if (!action->results || !b.latest)
        return NO_MEMORY(error);
    TRY(append(&b, (Operation){.node = IDENTITY}, &(size_t){0}));
    for (size_t k = 0; k < count; k++)
        TRY(emit(&b, nodes[k], 0, 0, &action->results[k]));
    return MSS_OK;
}

/* The strips of one run, by operation. One that is no longer needed serves a later one. */
typedef struct Strips {
    Arena *arena;
    size_t width, size, spare_count;
    double **of, **spare, *work;
} Strips;

static double *take_strip(Strips *s) {
    return s->spare_count > 0 ? s->spare[--s->spare_count] : NEW(s->arena, double, s->size);
}

static void give_back(Strips *s, size_t operation) {
    if (s->of[operation])
        s->spare[s->spare_count++] = s->of[operation];
    s->of[operation] = NULL;
}

static mss_status strips_create(Arena *arena, const Action *action, size_t width, Strips *s,
                                mss_error *error) {
    *s = (Strips){.arena = arena,
                  .width = width,
                  .size = action->n * width,
                  .of = NEW(arena, double *, action->operation_count),
                  .spare = NEW(arena, double *, action->operation_count),
                  .work = NEW(arena, double, action->n *width)};
    return s->of && s->spare && s->work ? MSS_OK : NO_MEMORY(error);
}

/* All but a sum. */
static mss_status operate(const Strips *s, const Operation *operation, bool transpose,
                          const double *x, double *out, mss_error *error) {
    const size_t width = s->width;
    if (operation->exponential)
        return sparse_exponential_apply(s->arena, operation->exponential, transpose, width, x, out,
                                        error);
    if (operation->lu) {
        sparse_lu_solve(operation->lu, transpose, width, x, out, s->work);
    } else if (operation->op == OP_DATA) {
        sparse_apply(operation->matrix, transpose, width, x, out);
    } else {
        const double real = creal(operation->factor),
                     imaginary = (transpose ? -1 : 1) * cimag(operation->factor);
#pragma omp simd
        for (size_t k = 0; k < s->size; k++)
            out[k] = real * x[k];
        for (size_t k = 0; imaginary != 0 && k < s->size; k += 2 * width) {
            vector_add(width, -imaginary, x + k + width, out + k);
            vector_add(width, imaginary, x + k, out + k + width);
        }
    }
    return MSS_OK;
}

static mss_status run_forwards(Strips *s, const Action *action, const double *x, double *images,
                               mss_error *error) {
    for (size_t k = 0; k < action->operation_count; k++) {
        const Operation *operation = &action->operations[k];
        double *out = s->of[k] = take_strip(s);
        if (!out)
            return NO_MEMORY(error);
        if (k == 0 || operation->op == OP_SUM)
            vector_copy(s->size, k == 0 ? x : s->of[operation->from[0]], out);
        else
            TRY(operate(s, operation, false, s->of[operation->from[0]], out, error));
        if (operation->op == OP_SUM)
            long_add(s->size, 1, s->of[operation->from[1]], out);
        for (size_t j = 0; j < action->count; j++)
            if (action->results[j] == k)
                vector_copy(s->size, out, images + j * s->size);
        const size_t touched[] = {operation->from[0], operation->from[1], k};
        for (size_t i = 0; i < COUNT(touched); i++)
            if (action->operations[touched[i]].last_use <= k)
                give_back(s, touched[i]);
    }
    return MSS_OK;
}

static mss_status accumulate(Strips *s, size_t operation, const double *x, mss_error *error) {
    if (s->of[operation])
        long_add(s->size, 1, x, s->of[operation]);
    else if ((s->of[operation] = take_strip(s)))
        vector_copy(s->size, x, s->of[operation]);
    return s->of[operation] ? MSS_OK : NO_MEMORY(error);
}

/* The same operations from the last to the first, as in reverse differentiation. */
static mss_status run_backwards(Strips *s, const Action *action, const double *vectors, double *sum,
                                mss_error *error) {
    for (size_t k = action->operation_count; k-- > 0;) {
        const Operation *operation = &action->operations[k];
        for (size_t j = 0; j < action->count; j++)
            if (action->results[j] == k)
                TRY(accumulate(s, k, vectors + j * s->size, error));
        if (!s->of[k])
            continue;
        if (k == 0) {
            vector_copy(s->size, s->of[0], sum);
        } else if (operation->op == OP_SUM) {
            TRY(accumulate(s, operation->from[0], s->of[k], error));
            TRY(accumulate(s, operation->from[1], s->of[k], error));
        } else {
            TRY(operate(s, operation, true, s->of[k], sum, error));
            TRY(accumulate(s, operation->from[0], sum, error));
        }
        give_back(s, k);
    }
    return MSS_OK;
}

mss_status action_apply(Arena *scratch, const Action *action, size_t width, const double *x,
                        double *images, mss_error *error) {
    const ArenaBlock *mark = scratch->used;
    Strips s;
    TRY(strips_create(scratch, action, width, &s, error));
    TRY(run_forwards(&s, action, x, images, error));
    arena_release(scratch, mark);
    return MSS_OK;
}

mss_status action_apply_transposed(Arena *scratch, const Action *action, const double *vectors,
                                   double *sum, mss_error *error) {
    const ArenaBlock *mark = scratch->used;
    Strips s;
    TRY(strips_create(scratch, action, 1, &s, error));
    TRY(run_backwards(&s, action, vectors, sum, error));
    arena_release(scratch, mark);
    return MSS_OK;
}
