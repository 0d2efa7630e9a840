#include "expr/evaluate.h"

#include "base/text.h"
#include "base/wide.h"
#include "expr/scalar.h"
#include "linalg/exponential.h"
#include "linalg/factor.h"

#include <float.h>
#include <string.h>

/* Past this log2, the small part of a backward exponential would underflow in the next product. */
static const double LARGEST_BACKWARD_GROWTH = 900;

enum { RERUN_FOR = USES_INCREMENTS | USES_TIME };

/* Lets matrices share memory: a slot is free once its matrix has had its last use. */
static mss_status assign_slots(Evaluator *e, const Node *outputs, size_t count, mss_error *error) {
    const Graph *graph = e->graph;
    const size_t forever = graph->count;
    size_t *last_use = NEW(e->scratch, size_t, graph->count),
           *free_slots = NEW(e->scratch, size_t, graph->count), free_count = 0;
    if (!last_use || !free_slots)
        return NO_MEMORY(error);
    bool random = false;
    for (size_t i = 0; i < count; i++) {
        last_use[outputs[i]] = forever;
        random |= node_uses(graph, outputs[i], RERUN_FOR);
    }
    for (size_t k = 0; k < e->matrix_count; k++) {
        const Node node = e->matrix_nodes[k];
        for (size_t i = 0; i < 2; i++) {
            const Node operand = graph->cells[node].operand[i];
            const bool reread =
                (node_uses(graph, node, USES_INCREMENTS) &&
                 !node_uses(graph, operand, USES_INCREMENTS)) ||
                (node_uses(graph, node, USES_TIME) && !node_uses(graph, operand, RERUN_FOR));
            last_use[operand] = larger(last_use[operand], reread ? forever : node);
        }
    }
    for (size_t k = 0; k < e->matrix_count; k++) {
        const Node node = e->matrix_nodes[k];
        /* A rerun must not overwrite what is kept, so that gets a slot nothing else has had. */
        const bool kept = random && last_use[node] == forever;
        e->slot_of[node] = free_count > 0 && !kept ? free_slots[--free_count] : e->slot_count++;
        for (size_t i = 0; i < 2; i++) {
            const Node operand = graph->cells[node].operand[i];
            if (is_matrix(graph, operand) && last_use[operand] == node) {
                free_slots[free_count++] = e->slot_of[operand];
                last_use[operand] = 0;
            }
        }
    }
    e->slots = NEW(e->arena, ScaledMatrix, e->slot_count);
    return e->slots ? MSS_OK : NO_MEMORY(error);
}

mss_status evaluator_create(Evaluator *e, Arena *arena, Arena *scratch, const Graph *graph,
                            size_t dimension, const Node *outputs, size_t count, mss_error *error) {
    TRY(graph_status(graph, error));
    *e = (Evaluator){.graph = graph,
                     .arena = arena,
                     .scratch = scratch,
                     .dimension = dimension,
                     .scalars = NEW(arena, Complex, graph->count),
                     .scalar_nodes = NEW(arena, Node, graph->count),
                     .matrix_nodes = NEW(arena, Node, graph->count),
                     .slot_of = NEW(arena, size_t, graph->count)};
    const bool *needed = graph_needed(graph, arena, outputs, count);
    if (!needed || !e->scalars || !e->scalar_nodes || !e->matrix_nodes || !e->slot_of)
        return NO_MEMORY(error);
    for (Node node = 0; node < graph->count; node++) {
        e->scalars[node] = node_value(graph, node);
        if (needed[node] && is_matrix(graph, node))
            e->matrix_nodes[e->matrix_count++] = node;
        else if (needed[node] && node_uses(graph, node, USES_COMPLEX - 1))
            e->scalar_nodes[e->scalar_count++] = node;
    }
    const ArenaBlock *mark = scratch->used;
    const mss_status status = assign_slots(e, outputs, count, error);
    arena_release(scratch, mark);
    return status;
}

static void run_scalars(Evaluator *e, unsigned changed) {
    Complex *value = e->scalars;
    for (size_t k = 0; k < e->scalar_count; k++) {
        const Cell *cell = &e->graph->cells[e->scalar_nodes[k]];
        if (!(cell->uses & changed))
            continue;
        if (cell->op == OP_VARIABLE)
            value[e->scalar_nodes[k]] =
                e->variables[cell->kind] ? e->variables[cell->kind][cell->index] : 0;
        else
            value[e->scalar_nodes[k]] =
                scalar_apply(cell->op, value[cell->operand[0]], value[cell->operand[1]],
                             value[cell->operand[2]]);
    }
}

void evaluator_run_scalars(Evaluator *e) {
    run_scalars(e, ~0U);
}

/* Finds out whether the matrices are complex, and checks the numbers that go into them. */
static mss_status inspect_scalars(const Evaluator *e, bool *complex_found, mss_error *error) {
    for (size_t k = 0; k < e->scalar_count; k++) { /* an increment of 0 would hide its factor */
        const Cell *cell = &e->graph->cells[e->scalar_nodes[k]];
        for (size_t i = 0; (cell->uses & USES_INCREMENTS) && i < COUNT(cell->operand); i++)
            *complex_found |= cimag(e->scalars[cell->operand[i]]) != 0;
    }
    for (size_t k = 0; k < e->matrix_count; k++) {
        const Cell *cell = &e->graph->cells[e->matrix_nodes[k]];
        const Node *operands = NULL;
        *complex_found |= cell->op == OP_DATA && cell->data->imaginary;
        for (size_t i = cell_operands(cell, &operands); i-- > 0;) {
            if (is_matrix(e->graph, operands[i]))
                continue;
            if (!is_finite(e->scalars[operands[i]]))
                return BAD_INPUT(error,
                                 "an expression in the equation or the scheme is not finite here");
            *complex_found |= cimag(e->scalars[operands[i]]) != 0;
        }
    }
    return MSS_OK;
}

/* A factor within four last bits of 1, but not 1, that varies with the entry without a pattern. */
static double jitter_of(Node node, size_t entry) {
    const uint64_t key[] = {node, entry},
                   bits =
                       hash_bytes(HASH_START, key, sizeof key) * UINT64_C(0x9e3779b97f4a7c15) >> 61;
    return 1 + (bits & 4 ? 1 : -1) * (double)(1 + bits % 4) * DBL_EPSILON;
}

static void fill(const Evaluator *e, Node node, double *out) {
    const Cell *cell = &e->graph->cells[node];
    const size_t d = e->dimension, n = e->order;
    const size_t *starts = cell->op == OP_DATA ? cell->data->row_start : NULL;
    if (starts)
        memset(out, 0, n * n * sizeof *out);
    for (size_t i = 0, stored = 0; i < d; i++) {
        for (; stored < (starts ? starts[i + 1] : (i + 1) * d); stored++) {
            const size_t j = starts ? cell->data->column_of[stored] : stored - i * d, k = i * d + j;
            Complex value = cell->op == OP_ENTRIES ? e->scalars[cell->entries[k]]
                                                   : stored_entry(cell->data, stored);
            if (e->jitter == JITTER_INPUT)
                value *= jitter_of(node, k);
            if (e->units && value != 0)
                value *= times_power_of_two(1, e->units[j] - e->units[i]);
            if (n == d) {
                out[k] = creal(value);
                continue;
            }
            double *block = out + 2 * (i * n + j);
            block[0] = block[n + 1] = creal(value);
            block[n] = cimag(value);
            block[1] = -cimag(value);
        }
    }
}

static void scale(const Evaluator *e, ScaledMatrix a, Complex factor, ScaledMatrix *out) {
    const size_t size = e->order * e->order;
    double part[2] = {creal(factor), cimag(factor)};
    out->exponent = a.exponent + vector_normalise(2, part);
    for (size_t k = 0; k < size; k++)
        out->entries[k] = part[0] * a.entries[k];
    for (size_t k = 0; part[1] != 0 && k < size; k += 2) {
        out->entries[k] += part[1] * a.entries[k + 1];
        out->entries[k + 1] -= part[1] * a.entries[k];
    }
}

static void add(size_t size, ScaledMatrix a, ScaledMatrix b, ScaledMatrix *out) {
    double first = 1, second = 1;
    out->exponent = a.exponent;
    if (a.exponent != b.exponent) {
        /* A zero matrix has no say in the scale. */
        if (vector_largest(size, a.entries) == 0)
            a.exponent = b.exponent;
        if (vector_largest(size, b.entries) == 0)
            b.exponent = a.exponent;
        out->exponent = fmax(a.exponent, b.exponent);
        first = times_power_of_two(1, a.exponent - out->exponent);
        second = times_power_of_two(1, b.exponent - out->exponent);
    }
    for (size_t k = 0; k < size; k++)
        out->entries[k] = first * a.entries[k] + second * b.entries[k];
}

static mss_status exponentiate(Evaluator *e, const Cell *cell, ScaledMatrix *out,
                               mss_error *error) {
    const ScaledMatrix a = evaluator_matrix(e, cell->operand[0]);
    const Complex factor = e->scalars[cell->operand[1]];
    if (cimag(factor) != 0)
        return BAD_INPUT(error, "the nodes of a Lawson scheme must be real");
    const double time = times_power_of_two(creal(factor), a.exponent);
    const size_t phi = cell->op == OP_PHI ? (size_t)creal(e->scalars[cell->operand[2]]) : 0;
    TRY(matrix_phi(e->scratch, e->order, a.entries, time, phi, out, error));
    e->largest_argument = fmax(e->largest_argument, fabs(time) * matrix_norm(e->order, a.entries));
    if (time > 0 || node_uses(e->graph, cell->operand[1], USES_INCREMENTS))
        return MSS_OK;
    e->backward_growth =
        fmax(e->backward_growth,
             out->exponent + binary_exponent(vector_largest(e->order * e->order, out->entries)));
    if (e->backward_growth > LARGEST_BACKWARD_GROWTH)
        return FAIL(error, MSS_OVERFLOW,
                    "the scheme's nodes go back in time, and that exponential overflows; take a "
                    "smaller step or another scheme");
    return MSS_OK;
}

/* A matrix far from normal can round to a singular one with no eigenvalue near 0. Only a true zero
 * stays small beside the 1 of I - hA when the entries move by their last bits. */
static mss_status confirm_singular(const Evaluator *e, ScaledMatrix a, mss_error *error) {
    const double small = 1e-4;
    const size_t n = e->order;
    double *moved = NEW(e->scratch, double, n *n);
    if (!moved)
        return NO_MEMORY(error);
    for (size_t k = 0; k < n * n; k++)
        moved[k] = a.entries[k] * jitter_of(ZERO, k);
    Eigenvalues spectrum;
    TRY(eigenvalues(e->scratch, n, moved, &spectrum, error));
    for (size_t i = 0; i < n; i++)
        if (times_power_of_two(hypot(spectrum.real[i], spectrum.imaginary[i]), a.exponent) < small)
            return MSS_OK;
    return FAIL(
        error, MSS_NO_CONVERGENCE,
        "an implicit stage is too ill-conditioned for double precision to tell whether it can "
        "be solved; take a smaller step, or states in which the drift's large entries do not "
        "cancel");
}

static mss_status invert(Evaluator *e, ScaledMatrix a, ScaledMatrix *out, mss_error *error) {
    const ArenaBlock *mark = e->scratch->used;
    bool singular = false;
    mss_status status =
        matrix_invert(e->scratch, e->order, a.entries, out->entries, &singular, error);
    if (status == MSS_OK && singular)
        status = confirm_singular(e, a, error);
    arena_release(e->scratch, mark);
    out->exponent = -a.exponent;
    e->singular |= singular;
    return status;
}

static mss_status run_matrix(Evaluator *e, Node node, mss_error *error) {
    const Cell *cell = &e->graph->cells[node];
    const size_t n = e->order;
    const ScaledMatrix a = evaluator_matrix(e, cell->operand[0]),
                       b = evaluator_matrix(e, cell->operand[1]);
    ScaledMatrix *out = &e->slots[e->slot_of[node]];
    out->exponent = 0;
    switch (cell->op) {
    case OP_ZERO_MATRIX: memset(out->entries, 0, n * n * sizeof *out->entries); break;
    case OP_IDENTITY: matrix_identity(n, out->entries); break;
    case OP_SCALE: scale(e, a, e->scalars[cell->operand[1]], out); break;
    case OP_SUM: add(n * n, a, b, out); break;
    case OP_PHI:
    case OP_EXPONENTIAL: TRY(exponentiate(e, cell, out, error)); break;
    case OP_INVERSE: TRY(invert(e, a, out, error)); break;
    case OP_PRODUCT:
        matrix_multiply(n, a.entries, b.entries, out->entries);
        out->exponent = a.exponent + b.exponent;
        break;
    default: fill(e, node, out->entries);
    }
    for (size_t k = 0; e->jitter == JITTER_ALL && k < n * n; k++)
        out->entries[k] *= jitter_of(node, k);
    out->exponent += vector_normalise(n * n, out->entries);
    return MSS_OK;
}

mss_status evaluator_find_order(Evaluator *e, mss_error *error) {
    evaluator_run_scalars(e);
    bool complex_found = e->force_complex;
    TRY(inspect_scalars(e, &complex_found, error));
    e->order = e->dimension * (complex_found ? 2 : 1);
    return MSS_OK;
}

mss_status evaluator_run(Evaluator *e, mss_error *error) {
    TRY(evaluator_find_order(e, error));
    if (e->matrix_count > 0)
        TRY(require_dense_size(e->dimension, "this command, with this scheme,", error));
    e->singular = false;
    e->backward_growth = e->largest_argument = 0;
    for (size_t slot = 0; e->order > e->capacity && slot < e->slot_count; slot++) {
        e->slots[slot].entries = NEW(e->arena, double, e->order * e->order);
        if (!e->slots[slot].entries)
            return NO_MEMORY(error);
    }
    e->capacity = larger(e->capacity, e->order);
    for (size_t k = 0; k < e->matrix_count; k++)
        TRY(run_matrix(e, e->matrix_nodes[k], error));
    return MSS_OK;
}

static mss_status run_again(Evaluator *e, unsigned changed, mss_error *error) {
    run_scalars(e, changed);
    bool complex_found = false;
    TRY(inspect_scalars(e, &complex_found, error));
    if (complex_found && e->order == e->dimension)
        return BAD_INPUT(error, "%s",
                         changed & USES_TIME
                             ? "a coefficient is complex at a few times only"
                             : "the scheme's coefficients must be real for all increments");
    for (size_t k = 0; k < e->matrix_count; k++)
        if (node_uses(e->graph, e->matrix_nodes[k], changed))
            TRY(run_matrix(e, e->matrix_nodes[k], error));
    return MSS_OK;
}

mss_status evaluator_rerun(Evaluator *e, mss_error *error) {
    return run_again(e, USES_INCREMENTS, error);
}

mss_status evaluator_move_on(Evaluator *e, mss_error *error) {
    return run_again(e, RERUN_FOR, error);
}

mss_status evaluator_copy(const Evaluator *e, Node node, double *out, mss_error *error) {
    const ScaledMatrix matrix = evaluator_matrix(e, node);
    const size_t size = e->order * e->order;
    vector_copy(size, matrix.entries, out);
    vector_shift(size, matrix.exponent, out);
    if (!isfinite(vector_largest(size, out)))
        return FAIL(error, MSS_OVERFLOW,
                    "a matrix of the equation overflows; rescale the equation");
    return MSS_OK;
}

static mss_status copy_all(Evaluator *e, Arena *arena, const Node *nodes, size_t count,
                           double **matrices, mss_error *error) {
    TRY(evaluator_run(e, error));
    for (size_t i = 0; i < count; i++) {
        matrices[i] = is_zero(nodes[i]) ? NULL : NEW(arena, double, e->order * e->order);
        if (is_zero(nodes[i]))
            continue;
        if (!matrices[i])
            return NO_MEMORY(error);
        TRY(evaluator_copy(e, nodes[i], matrices[i], error));
    }
    return MSS_OK;
}

static mss_status evaluate_all(Arena *arena, const Graph *graph, size_t dimension,
                               const Node *nodes, size_t count, size_t *order, double **matrices,
                               bool *singular, mss_error *error) {
    Arena own = {0}, scratch = {0};
    Evaluator evaluator = {0};
    mss_status status =
        evaluator_create(&evaluator, &own, &scratch, graph, dimension, nodes, count, error);
    evaluator.force_complex = *order > dimension;
    if (status == MSS_OK)
        status = copy_all(&evaluator, arena, nodes, count, matrices, error);
    *order = evaluator.order;
    *singular = evaluator.singular;
    arena_free(&own);
    arena_free(&scratch);
    return status;
}

mss_status evaluate_matrices(Arena *arena, const Graph *graph, size_t dimension, const Node *nodes,
                             size_t count, size_t *order, double **matrices, mss_error *error) {
    return evaluate_all(arena, graph, dimension, nodes, count, order, matrices, &(bool){0}, error);
}

mss_status evaluate_regular(Arena *arena, const Graph *graph, size_t dimension, Node node,
                            size_t *order, double **matrix, mss_error *error) {
    bool singular = false;
    TRY(evaluate_all(arena, graph, dimension, &node, 1, order, matrix, &singular, error));
    return singular
               ? FAIL(
                     error, MSS_OVERFLOW,
                     "a matrix that the scheme inverts is singular at this step; take another step")
               : MSS_OK;
}

static mss_status copy_data(const Evaluator *e, Arena *arena, Node node, DataMatrix *matrix,
                            mss_error *error) {
    const size_t d = e->dimension, n = e->order;
    double *whole = NEW(n > d ? e->arena : arena, double, n *n);
    if (!whole)
        return NO_MEMORY(error);
    TRY(evaluator_copy(e, node, whole, error));
    matrix->real = n > d ? NEW(arena, double, d *d) : whole;
    matrix->imaginary = n > d ? NEW(arena, double, d *d) : NULL;
    if (!matrix->real || (n > d && !matrix->imaginary))
        return NO_MEMORY(error);
    for (size_t cell = 0; n > d && cell < d * d; cell++) {
        const double *block = whole + 2 * (cell / d * n + cell % d);
        matrix->real[cell] = block[0];
        matrix->imaginary[cell] = block[n];
    }
    return MSS_OK;
}

static mss_status compute_data(Arena *arena, Arena *own, const Graph *graph, size_t dimension,
                               const double *axes, const Node *nodes, size_t count,
                               DataMatrix *matrices, mss_error *error) {
    Node *wanted = NEW(own, Node, count);
    if (!wanted)
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        const DataMatrix *data = graph->cells[nodes[k]].data;
        data = data && data->row_start ? NULL : data;
        matrices[k] = data ? *data : (DataMatrix){.rows = dimension, .columns = dimension};
        wanted[k] = data || is_zero(nodes[k]) ? ZERO : nodes[k];
    }
    Evaluator e;
    TRY(evaluator_create(&e, own, arena, graph, dimension, wanted, count, error));
    e.variables[VAR_AXIS] = axes;
    TRY(evaluator_run(&e, error));
    for (size_t k = 0; k < count; k++) {
        size_t first = 0;
        while (wanted[first] != wanted[k])
            first++;
        if (wanted[k] != ZERO && first == k)
            TRY(copy_data(&e, arena, wanted[k], &matrices[k], error));
        else if (wanted[k] != ZERO)
            matrices[k] = matrices[first];
    }
    return MSS_OK;
}

mss_status evaluate_data(Arena *arena, const Graph *graph, size_t dimension, const double *axes,
                         const Node *nodes, size_t count, DataMatrix *matrices, mss_error *error) {
    Arena own = {0};
    const mss_status status =
        compute_data(arena, &own, graph, dimension, axes, nodes, count, matrices, error);
    arena_free(&own);
    return status;
}
