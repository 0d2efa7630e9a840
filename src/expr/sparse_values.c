#include "expr/sparse_values.h"

#include <math.h>
#include <string.h>

mss_status sparse_values_create(Arena *arena, const Graph *graph, size_t dimension,
                                const double *const *variables, bool force_complex,
                                const Node *outputs, size_t count, SparseValues *values,
                                mss_error *error) {
    *values = (SparseValues){.arena = arena, .of_node = NEW(arena, Sparse, graph->count)};
    if (!values->of_node)
        return NO_MEMORY(error);
    Evaluator *e = &values->evaluator;
    Arena scratch = {0};
    const mss_status status =
        evaluator_create(e, arena, &scratch, graph, dimension, outputs, count, error);
    arena_free(&scratch);
    e->scratch = NULL;
    TRY(status);
    for (size_t kind = 0; variables && kind < VARIABLE_KINDS; kind++)
        e->variables[kind] = variables[kind];
    e->force_complex = force_complex;
    return evaluator_find_order(e, error);
}

void sparse_values_rescale(SparseValues *values, const double *units, const size_t *block_of) {
    values->units = units;
    values->block_of = block_of;
    memset(values->of_node, 0, values->evaluator.graph->count * sizeof *values->of_node);
}

static size_t entry_count(const Cell *cell) {
    if (cell->op == OP_DATA && cell->data->row_start)
        return stored_count(cell->data);
    size_t count = 0;
    for (size_t k = 0; k < (cell->op == OP_DATA ? stored_count(cell->data) : cell->index); k++)
        count += cell->op == OP_DATA ? stored_entry(cell->data, k) != 0 : cell->entries[k] != ZERO;
    return count;
}

bool nodes_are_sparse(const Graph *graph, size_t dimension, const Node *nodes, size_t count) {
    if (!is_worth_sparse(dimension, 0))
        return false;
    Arena scratch = {0};
    const bool *needed = graph_needed(graph, &scratch, nodes, count);
    bool sparse = needed != NULL;
    for (Node node = 0; sparse && node < graph->count; node++)
        if (needed[node] &&
            (graph->cells[node].op == OP_DATA || graph->cells[node].op == OP_ENTRIES))
            sparse = is_worth_sparse(dimension, entry_count(&graph->cells[node]));
    arena_free(&scratch);
    return sparse;
}

/* Appends an entry to a row of the real form, of which `*count` entries are there. */
static void append(const SparseValues *v, Sparse *out, size_t row, size_t column, Complex value,
                   size_t *count) {
    const size_t parts = out->n > v->evaluator.dimension ? 2 : 1, state = row / parts;
    if (value == 0 || (v->block_of && v->block_of[state] != v->block_of[column]))
        return;
    if (v->units && v->units[column] != v->units[state])
        value *= exp2(v->units[column] - v->units[state]);
    const double block[2][2] = {{creal(value), -cimag(value)}, {cimag(value), creal(value)}};
    for (size_t part = 0; part < parts; part++) {
        out->column[*count] = (uint32_t)(parts * column + part);
        out->value[*count] = block[row % parts][part];
        *count += out->value[*count] != 0;
    }
}

static mss_status convert(const SparseValues *v, const Cell *cell, Sparse *out, mss_error *error) {
    const size_t d = v->evaluator.dimension, n = v->evaluator.order, parts = n / d;
    const size_t *starts = cell->op == OP_DATA ? cell->data->row_start : NULL;
    TRY(sparse_create(v->arena, n, parts * parts * entry_count(cell) + 1, out, error));
    for (size_t row = 0, count = 0; row < n; row++) {
        const size_t i = row / parts, first = starts ? starts[i] : i * d,
                     end = starts ? starts[i + 1] : first + d;
        for (size_t k = first; k < end; k++)
            append(v, out, row, starts ? cell->data->column_of[k] : k - first,
                   cell->op == OP_DATA ? stored_entry(cell->data, k)
                                       : v->evaluator.scalars[cell->entries[k]],
                   &count);
        out->start[row + 1] = count;
    }
    return MSS_OK;
}

static mss_status scale(const SparseValues *v, const Sparse *a, Complex factor, Sparse *out,
                        mss_error *error) {
    const size_t n = a->n;
    if (cimag(factor) == 0) {
        *out = *a;
        if (!(out->value = arena_copy(v->arena, a->value, a->start[n], sizeof(double))))
            return NO_MEMORY(error);
        vector_scale(a->start[n], creal(factor), out->value);
        return MSS_OK;
    }
    Sparse diagonal;
    TRY(sparse_create(v->arena, n, 2 * n + 1, &diagonal, error));
    for (size_t row = 0, count = 0; row < n; row++) {
        append(v, &diagonal, row, row / 2, factor, &count);
        diagonal.start[row + 1] = count;
    }
    return sparse_product(v->arena, &diagonal, a, out, error);
}

/* After its operands. */
static mss_status evaluate(const SparseValues *v, Node node, mss_error *error) {
    const Cell *cell = &v->evaluator.graph->cells[node];
    const Sparse *a = &v->of_node[cell->operand[0]], *b = &v->of_node[cell->operand[1]];
    Sparse *out = &v->of_node[node];
    switch (cell->op) {
    case OP_ZERO_MATRIX: return sparse_create(v->arena, v->evaluator.order, 0, out, error);
    case OP_IDENTITY: return sparse_identity(v->arena, v->evaluator.order, out, error);
    case OP_DATA:
    case OP_ENTRIES: return convert(v, cell, out, error);
    case OP_SCALE: return scale(v, a, v->evaluator.scalars[cell->operand[1]], out, error);
    case OP_SUM: return sparse_sum(v->arena, 1, a, 1, b, out, error);
    case OP_PRODUCT: return sparse_product(v->arena, a, b, out, error);
    default:
        return BAD_INPUT(error,
                         "the scheme's stages are implicit in each other, and their equation is "
                         "not sparse; take a scheme whose stages are solved one by one");
    }
}

mss_status sparse_value(const SparseValues *values, Node node, const Sparse **matrix,
                        mss_error *error) {
    const Graph *graph = values->evaluator.graph;
    *matrix = &values->of_node[node];
    if ((*matrix)->n > 0)
        return MSS_OK;
    const bool *needed = graph_needed(graph, values->arena, &node, 1);
    if (!needed)
        return NO_MEMORY(error);
    for (Node part = 0; part <= node; part++)
        if (needed[part] && is_matrix(graph, part) && values->of_node[part].n == 0)
            TRY(evaluate(values, part, error));
    return isfinite(vector_largest((*matrix)->start[(*matrix)->n], (*matrix)->value))
               ? MSS_OK
               : FAIL(error, MSS_OVERFLOW,
                      "a matrix of the equation overflows; rescale the equation");
}
