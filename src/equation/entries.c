#include "equation/entries.h"

#include <math.h>

/* A sum that cancels to this fraction of its terms is zero. */
static const double CANCELLED = 1e-13;

/* A pivot that moves with the parameters gives way to an entry so many times as large. */
static const double PIVOT_THRESHOLD = 4;

/* Every copy of the equation repeats the nodes of an elimination. */
enum { MOST_ELIMINATION_NODES = 2000000 };

mss_status entries_create(Graph *graph, size_t rows, size_t columns, Entries *zeros,
                          mss_error *error) {
    *zeros = (Entries){rows, columns, NEW(graph->arena, Node, rows * columns)};
    return zeros->at ? MSS_OK : NO_MEMORY(error);
}

Node dot_product(Graph *graph, size_t count, const Node *a, const Node *b, size_t stride) {
    Node sum = ZERO;
    Complex constant = 0;
    double size = 0;
    for (size_t k = 0; k < count; k++) {
        if (a[k] == ZERO || b[k * stride] == ZERO)
            continue;
        if (!graph->exact && is_constant(graph, a[k]) && is_constant(graph, b[k * stride])) {
            const Complex term = node_value(graph, a[k]) * node_value(graph, b[k * stride]);
            constant += term;
            size += fabs(creal(term)) + fabs(cimag(term));
        } else {
            sum = graph_add(graph, sum, graph_multiply(graph, a[k], b[k * stride]));
        }
    }
    return size == 0 || cabs(constant) < CANCELLED * size
               ? sum
               : graph_add(graph, sum, graph_constant(graph, constant));
}

mss_status entries_multiply(Graph *graph, Entries a, Entries b, Entries *product,
                            mss_error *error) {
    TRY(entries_create(graph, a.rows, b.columns, product, error));
    for (size_t i = 0; i < a.rows; i++) {
        const Node *row = entries_row(a, i);
        size_t first = 0, end = a.columns;
        while (first < end && row[first] == ZERO)
            first++;
        while (first < end && row[end - 1] == ZERO)
            end--;
        for (size_t j = 0; first < end && j < b.columns; j++)
            entries_row(*product, i)[j] =
                dot_product(graph, end - first, row + first, entries_row(b, first) + j, b.columns);
    }
    return graph_status(graph, error);
}

void entries_apply(Graph *graph, Entries matrix, const Node *vector, Node *sum) {
    for (size_t i = 0; vector && i < matrix.rows; i++)
        sum[i] = graph_add(graph, sum[i],
                           dot_product(graph, matrix.columns, entries_row(matrix, i), vector, 1));
}

static mss_status expand(Graph *graph, Node node, size_t n, Entries *done, mss_error *error) {
    const Cell cell = graph->cells[node];
    const Entries a = done[cell.operand[0]], b = done[cell.operand[1]];
    if (cell.op == OP_PRODUCT)
        return entries_multiply(graph, a, b, &done[node], error);
    TRY(entries_create(graph, n, n, &done[node], error));
    Node *out = done[node].at;
    for (size_t k = 0; cell.op != OP_ZERO_MATRIX && k < n * n; k++) {
        switch (cell.op) {
        case OP_IDENTITY: out[k] = k % (n + 1) == 0 ? ONE : ZERO; break;
        case OP_ENTRIES: out[k] = cell.entries[k]; break;
        case OP_SUM: out[k] = graph_add(graph, a.at[k], b.at[k]); break;
        case OP_SCALE:
            out[k] = a.at[k] == ZERO ? ZERO : graph_multiply(graph, a.at[k], cell.operand[1]);
            break;
        case OP_DATA:
            out[k] = data_entry(cell.data, k) == 0
                         ? ZERO
                         : graph_double(graph, data_entry(cell.data, k),
                                        cell.data->computed ? IS_ROUNDED : IS_STORED);
            break;
        default: return BAD_INPUT(error, "this matrix must be a sum of products");
        }
    }
    return MSS_OK;
}

mss_status entries_of(Graph *graph, Node matrix, size_t n, Entries *entries, mss_error *error) {
    TRY(require_dense_size(n, "this way to state the equation", error));
    Arena scratch = {0};
    const bool *needed = graph_needed(graph, &scratch, &matrix, 1);
    Entries *done = NEW(&scratch, Entries, (size_t)matrix + 1);
    mss_status status = needed && done ? MSS_OK : NO_MEMORY(error);
    for (Node node = 0; status == MSS_OK && node <= matrix; node++)
        if (needed[node] && is_matrix(graph, node))
            status = expand(graph, node, n, done, error);
    if (status == MSS_OK)
        *entries = done[matrix];
    arena_free(&scratch);
    return status == MSS_OK ? graph_status(graph, error) : status;
}

static Node magnitude(Graph *graph, Node node) {
    return graph_function(graph, OP_ABS, node);
}

Node exceeds_rounding(Graph *graph, Node value, Node size) {
    return graph_subtract(graph, magnitude(graph, value), graph_times(graph, CANCELLED, size));
}

/* The matrix with the identity to its right. */
typedef struct Elimination {
    Graph *graph;
    Entries work;
    Node *taken;   /* by entry: the size of what has cancelled in it, such as its last value */
    double *terms; /* by entry of the matrix as it was */
    double *column_terms;
    double *weights; /* by row: they make its largest entry 1 */
    Echelon *echelon;
} Elimination;

static Node is_present(const Elimination *e, size_t cell) {
    return exceeds_rounding(e->graph, e->work.at[cell], magnitude(e->graph, e->taken[cell]));
}

/* What is left of an entry is c' matrix v, where the weights c stand to its right and v above it.
 * This finds the terms of matrix v. */
static void weigh_column(const Elimination *e, size_t column) {
    const size_t n = e->work.rows, columns = e->work.columns - n;
    for (size_t k = 0; k < n; k++)
        e->column_terms[k] = e->terms[k * columns + column];
    for (size_t row = 0; row < e->echelon->rank; row++) {
        const double v = cabs(node_value(e->graph, entries_row(e->work, row)[column]));
        for (size_t k = 0; v > 0 && k < n; k++)
            e->column_terms[k] += v * e->terms[k * columns + e->echelon->pivots[row]];
    }
}

/* In the column last weighed. */
static bool has_cancelled(const Elimination *e, size_t row, size_t column) {
    const size_t n = e->work.rows, columns = e->work.columns - n;
    const Node *entries = entries_row(e->work, row);
    Node *taken = &e->taken[row * e->work.columns + column];
    double terms = cabs(node_value(e->graph, *taken));
    for (size_t k = 0; k < n; k++)
        terms += cabs(node_value(e->graph, entries[columns + k])) * e->column_terms[k];
    if (cabs(node_value(e->graph, entries[column])) > CANCELLED * terms)
        return false;
    if (creal(node_value(e->graph, is_present(e, row * e->work.columns + column))) > 0)
        *taken = graph_add(e->graph, magnitude(e->graph, *taken), graph_constant(e->graph, terms));
    return true;
}

/* The row with the largest entry that is no rounding; past the last if there is none. */
static size_t choose_pivot(const Elimination *e, size_t column) {
    size_t best = e->work.rows;
    double largest = 0;
    weigh_column(e, column);
    for (size_t i = e->echelon->rank; i < e->work.rows; i++) {
        const double size =
            e->weights[i] * cabs(node_value(e->graph, entries_row(e->work, i)[column]));
        if (size > largest && !has_cancelled(e, i, column)) {
            largest = size;
            best = i;
        }
    }
    return best;
}

/* Exchanges two rows for the parameters at which `wanted` is positive. */
static void exchange(const Elimination *e, size_t first, size_t second, Node wanted) {
    Node *const tables[] = {e->work.at, e->taken};
    for (size_t k = 0; k < COUNT(tables) * e->work.columns; k++) {
        Node *a = tables[k % 2] + first * e->work.columns + k / 2,
             *b = tables[k % 2] + second * e->work.columns + k / 2;
        const Node was[] = {*a, *b};
        if (was[0] == was[1])
            continue;
        *a = wanted == ONE ? was[1] : graph_apply(e->graph, OP_SELECT, wanted, was[1], was[0]);
        *b = wanted == ONE ? was[0] : graph_apply(e->graph, OP_SELECT, wanted, was[0], was[1]);
    }
}

/* A pivot with a parameter in it may vanish where the matrix is regular. */
static void guard_pivot(const Elimination *e, size_t row, size_t column) {
    Graph *g = e->graph;
    const Node *pivot = entries_row(e->work, row) + column;
    for (size_t i = row + 1; !is_constant(g, *pivot) && i < e->work.rows; i++) {
        const Node rival = entries_row(e->work, i)[column];
        if (rival != ZERO)
            exchange(
                e, row, i,
                graph_subtract(g, magnitude(g, rival),
                               graph_times(g, PIVOT_THRESHOLD * e->weights[row] / e->weights[i],
                                           magnitude(g, *pivot))));
    }
}

static void subtract_row(const Elimination *e, size_t from, size_t row, size_t column) {
    Graph *g = e->graph;
    const Node *source = entries_row(e->work, row);
    Node *target = entries_row(e->work, from), *taken = e->taken + from * e->work.columns;
    const Node factor = graph_function(g, OP_NEGATE, target[column]);
    for (size_t j = 0; factor != ZERO && j < e->work.columns; j++) {
        if (source[j] == ZERO)
            continue;
        taken[j] = target[j];
        target[j] = dot_product(g, 2, (Node[]){ONE, factor}, (Node[]){target[j], source[j]}, 1);
    }
    target[column] = ZERO;
}

static void take_pivot(const Elimination *e, size_t chosen, size_t column) {
    Echelon *echelon = e->echelon;
    const size_t row = echelon->rank++;
    const double weight = e->weights[chosen];
    e->weights[chosen] = e->weights[row];
    e->weights[row] = weight;
    exchange(e, row, chosen, ONE);
    guard_pivot(e, row, column);
    echelon->pivots[row] = column;
    echelon->same_rank =
        graph_apply(e->graph, OP_SELECT, is_present(e, row * e->work.columns + column),
                    echelon->same_rank, ZERO);
    Node *entries = entries_row(e->work, row);
    const Node pivot = entries[column];
    for (size_t j = 0; j < e->work.columns; j++)
        if (entries[j] != ZERO)
            entries[j] = j == column ? ONE : graph_divide(e->graph, entries[j], pivot);
    for (size_t i = 0; i < e->work.rows; i++)
        if (i != row)
            subtract_row(e, i, row, column);
}

static void require_no_pivot(const Elimination *e, size_t column) {
    weigh_column(e, column);
    for (size_t i = e->echelon->rank; i < e->work.rows; i++)
        if (entries_row(e->work, i)[column] != ZERO && has_cancelled(e, i, column))
            e->echelon->same_rank =
                graph_apply(e->graph, OP_SELECT, is_present(e, i * e->work.columns + column), ZERO,
                            e->echelon->same_rank);
}

static mss_status start_elimination(Elimination *e, Entries matrix, const double *terms,
                                    mss_error *error) {
    Graph *graph = e->graph;
    const size_t n = matrix.rows;
    *e->echelon = (Echelon){.pivots = NEW(graph->arena, size_t, n), .same_rank = ONE};
    TRY(entries_create(graph, n, matrix.columns + n, &e->work, error));
    TRY(entries_create(graph, n, n, &e->echelon->transform, error));
    e->taken = NEW(graph->arena, Node, n * e->work.columns);
    e->weights = NEW(graph->arena, double, n);
    e->terms = NEW(graph->arena, double, n *matrix.columns);
    e->column_terms = NEW(graph->arena, double, n);
    if (!e->column_terms || !e->echelon->pivots || !e->taken || !e->weights || !e->terms)
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++) {
        double largest = 0;
        for (size_t j = 0; j < matrix.columns; j++) {
            entries_row(e->work, i)[j] = entries_row(matrix, i)[j];
            const double size = cabs(node_value(graph, entries_row(matrix, i)[j]));
            e->terms[i * matrix.columns + j] = terms ? terms[i * matrix.columns + j] : size;
            largest = fmax(largest, size);
        }
        entries_row(e->work, i)[matrix.columns + i] = ONE;
        e->weights[i] = largest > 0 ? 1 / largest : 1;
    }
    return MSS_OK;
}

mss_status eliminate(Graph *graph, Entries matrix, const double *terms, const size_t *order,
                     size_t count, Echelon *echelon, mss_error *error) {
    const size_t n = matrix.rows, before = graph->count;
    Elimination e = {.graph = graph, .echelon = echelon};
    TRY(start_elimination(&e, matrix, terms, error));
    for (size_t k = 0; k < count; k++) {
        const size_t column = order ? order[k] : k, row = choose_pivot(&e, column);
        if (row < n)
            take_pivot(&e, row, column);
        if (graph->count - before > MOST_ELIMINATION_NODES)
            return BAD_INPUT(error,
                             "the elimination takes more operations than the limit of %d; only a "
                             "regular matrix of numbers, or a multiple of one, may be this full",
                             MOST_ELIMINATION_NODES);
    }
    for (size_t k = 0; echelon->rank < n && k < count; k++)
        require_no_pivot(&e, order ? order[k] : k);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            entries_row(echelon->transform, i)[j] = entries_row(e.work, i)[matrix.columns + j];
    return graph_status(graph, error);
}
