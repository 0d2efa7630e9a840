#include "expr/adjoint.h"

#include <math.h>

Node graph_conjugate(Graph *graph, Node scalar) {
    return graph_subtract(graph, graph_times(graph, 2, graph_function(graph, OP_REAL, scalar)),
                          scalar);
}

static size_t source_of(size_t cell, size_t rows, size_t columns, Reflection how) {
    return how.transpose ? cell % rows * columns + cell / rows : cell;
}

static Complex reflected_entry(const DataMatrix *data, size_t cell, Reflection how) {
    const Complex entry = data_entry(data, source_of(cell, data->rows, data->columns, how));
    return how.conjugate ? conj(entry) : entry;
}

static bool is_reflection(const DataMatrix *known, const DataMatrix *data, Reflection how) {
    const size_t count = data->rows * data->columns;
    bool same = !known->row_start && known->computed == data->computed &&
                known->rows == (how.transpose ? data->columns : data->rows) &&
                known->rows * known->columns == count;
    for (size_t cell = 0; same && cell < count; cell++)
        same = data_entry(known, cell) == reflected_entry(data, cell, how);
    return same;
}

static Node reflect_sparse(Graph *graph, const DataMatrix *data, Reflection how) {
    Arena scratch = {0};
    Entry *entries = NEW(&scratch, Entry, stored_count(data));
    DataMatrix *copy = arena_copy(graph->arena, data, 1, sizeof *data); /* it is square */
    for (uint32_t row = 0; entries && row < data->rows; row++)
        for (size_t k = data->row_start[row]; k < data->row_start[row + 1]; k++)
            entries[k] = (Entry){.row = how.transpose ? data->column_of[k] : row,
                                 .column = how.transpose ? row : data->column_of[k],
                                 .value = how.conjugate ? conj(stored_entry(data, k))
                                                        : stored_entry(data, k)};
    const bool made =
        entries && copy &&
        data_from_entries(graph->arena, entries, stored_count(data), copy, NULL) == MSS_OK;
    arena_free(&scratch);
    graph->failed |= !made;
    return made ? graph_data(graph, copy) : ZERO_MATRIX;
}

/* A large dense matrix is copied once, however often it is written. */
static Node reflect_data(Graph *graph, const DataMatrix *data, Reflection how) {
    if (data->row_start)
        return reflect_sparse(graph, data, how);
    for (Node node = 0; node < graph->count; node++)
        if (graph->cells[node].op == OP_DATA && is_reflection(graph->cells[node].data, data, how))
            return node;
    const size_t count = data->rows * data->columns;
    DataMatrix *copy = NEW(graph->arena, DataMatrix, 1);
    double *parts = NEW(graph->arena, double, data->imaginary ? 2 * count : count);
    graph->failed |= !copy || !parts;
    if (!copy || !parts)
        return ZERO_MATRIX;
    *copy = (DataMatrix){.rows = how.transpose ? data->columns : data->rows,
                         .columns = how.transpose ? data->rows : data->columns,
                         .computed = data->computed,
                         .real = parts,
                         .imaginary = data->imaginary ? parts + count : NULL};
    for (size_t cell = 0; cell < count; cell++) {
        parts[cell] = creal(reflected_entry(data, cell, how));
        if (data->imaginary)
            parts[count + cell] = cimag(reflected_entry(data, cell, how));
    }
    return graph_data(graph, copy);
}

static Node reflect_entries(Graph *graph, const Node *entries, size_t count, Reflection how) {
    const size_t order = (size_t)lround(sqrt((double)count));
    Node *copy = NEW(graph->arena, Node, count);
    graph->failed |= !copy;
    for (size_t cell = 0; copy && cell < count; cell++) {
        const Node entry = entries[source_of(cell, order, order, how)];
        copy[cell] = how.conjugate ? graph_conjugate(graph, entry) : entry;
    }
    return copy ? graph_entries(graph, copy, count) : ZERO_MATRIX;
}

static Node reflect_cell(Graph *graph, Node node, const Node *done, Reflection how) {
    const Cell cell = graph->cells[node];
    const Node a = done[cell.operand[0]], b = done[cell.operand[1]];
    switch (cell.op) {
    case OP_DATA: return reflect_data(graph, cell.data, how);
    case OP_ENTRIES: return reflect_entries(graph, cell.entries, cell.index, how);
    case OP_SCALE:
        return graph_multiply(
            graph, a, how.conjugate ? graph_conjugate(graph, cell.operand[1]) : cell.operand[1]);
    case OP_SUM: return graph_add(graph, a, b);
    case OP_PRODUCT:
        return how.transpose ? graph_multiply(graph, b, a) : graph_multiply(graph, a, b);
    default: return node;
    }
}

Node graph_reflect(Graph *graph, Node matrix, Reflection how) {
    Arena scratch = {0};
    const bool *needed = graph_needed(graph, &scratch, &matrix, 1);
    Node *done = NEW(&scratch, Node, matrix + 1), result = ZERO_MATRIX;
    graph->failed |= !needed || !done;
    for (Node node = 0; needed && done && node <= matrix; node++)
        if (needed[node] && is_matrix(graph, node))
            result = done[node] = reflect_cell(graph, node, done, how);
    arena_free(&scratch);
    return result;
}
