#include "expr/graph.h"

#include "expr/rounding.h"
#include "expr/scalar.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Whole powers up to the second become products, which keeps them polynomial. The third is 1 GB. */
enum { FIRST_TABLE_SIZE = 256, LARGEST_EXPANDED_POWER = 64, MOST_NODES = 1 << 24 };
static const Node NO_NODE = UINT32_MAX;

size_t cell_operands(const Cell *cell, const Node **operands) {
    *operands = cell->op == OP_ENTRIES ? cell->entries : cell->operand;
    return cell->op == OP_ENTRIES ? cell->index : COUNT(cell->operand);
}

typedef struct Key {
    uint64_t words[6];
} Key;

static Key key_of(const Cell *cell) {
    Key key = {{(uint64_t)cell->op << 40 | (uint64_t)cell->kind << 32 | cell->operand[0],
                (uint64_t)cell->operand[1] << 32 | cell->operand[2], cell->index,
                (uintptr_t)cell->data ^ (uintptr_t)cell->entries}};
    if (cell->op == OP_CONSTANT)
        memcpy(&key.words[4], &cell->value, sizeof cell->value);
    return key;
}

/* The place of an equal cell, or the free place where it belongs. */
static Node *find(const Graph *graph, const Cell *cell) {
    const Key key = key_of(cell);
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT(key.words); i++) {
        hash = (hash ^ key.words[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 32;
    }
    for (;; hash++) {
        Node *place = &graph->table[hash & (graph->table_size - 1)];
        if (*place == NO_NODE)
            return place;
        const Key other = key_of(&graph->cells[*place]);
        if (memcmp(&key, &other, sizeof key) == 0)
            return place;
    }
}

static bool enlarge(Graph *graph) {
    const size_t size = larger(FIRST_TABLE_SIZE, 2 * graph->table_size);
    Node *table = size / 2 <= MOST_NODES ? NEW(graph->arena, Node, size) : NULL;
    Cell *cells = table ? NEW(graph->arena, Cell, size / 2) : NULL;
    if (!cells)
        return false;
    memset(table, 0xff, size * sizeof *table);
    if (graph->count > 0)
        memcpy(cells, graph->cells, graph->count * sizeof *cells);
    graph->cells = cells;
    graph->table = table;
    graph->table_size = size;
    for (Node node = 0; node < graph->count; node++)
        *find(graph, &cells[node]) = node;
    return true;
}

static Node intern(Graph *graph, Cell cell) {
    if (graph->failed || (2 * graph->count == graph->table_size && !enlarge(graph))) {
        graph->failed = true;
        return cell.op >= OP_ZERO_MATRIX ? ZERO_MATRIX : ZERO;
    }
    Node *place = find(graph, &cell);
    if (*place == NO_NODE) {
        const Node *operands = NULL;
        for (size_t i = cell.op == OP_CONSTANT ? 0 : cell_operands(&cell, &operands); i-- > 0;)
            cell.uses |= graph->cells[operands[i]].uses;
        *place = (Node)graph->count++;
        graph->cells[*place] = cell;
    }
    return *place;
}

mss_status graph_create(Arena *arena, Graph **graph, mss_error *error) {
    *graph = NEW(arena, Graph, 1);
    if (!*graph)
        return NO_MEMORY(error);
    (*graph)->arena = arena;
    graph_constant(*graph, 0);
    graph_constant(*graph, 1);
    intern(*graph, (Cell){.op = OP_ZERO_MATRIX});
    intern(*graph, (Cell){.op = OP_IDENTITY});
    return graph_status(*graph, error);
}

mss_status graph_status(const Graph *graph, mss_error *error) {
    return graph->failed ? FAIL(error, MSS_NO_MEMORY, "out of memory for the expressions") : MSS_OK;
}

static Node constant_from(Graph *graph, Complex value, size_t origin, Node a, Node b, Node c) {
    /* Adding zero turns -0 into 0, so that equal values are one node. */
    return intern(graph, (Cell){.op = OP_CONSTANT,
                                .index = origin,
                                .operand = {a, b, c},
                                .value = complex_from(creal(value) + 0.0, cimag(value) + 0.0),
                                .uses = cimag(value) != 0 ? USES_COMPLEX : 0});
}

Node graph_double(Graph *graph, Complex value, size_t origin) {
    return constant_from(graph, value, graph->exact ? origin : IS_EXACT, ZERO, ZERO, ZERO);
}

Node graph_constant(Graph *graph, Complex value) {
    return graph_double(graph, value, graph->exact && !has_few_bits(value) ? IS_ROUNDED : IS_EXACT);
}

/* Equal constants are one node, which keeps the larger rounding. 0 and 1 stay exact. */
static Node rounded_constant(Graph *graph, Complex value, double rounding) {
    const Node node = graph_constant(graph, value);
    if (node > ONE && isfinite(rounding))
        graph->cells[node].rounding = fmax(graph->cells[node].rounding, rounding);
    return node;
}

double node_rounding(const Graph *graph, Node node) {
    const Cell *cell = &graph->cells[node];
    return cell->rounding + DBL_EPSILON * (fabs(creal(cell->value)) + fabs(cimag(cell->value)));
}

bool node_is_rounding(const Graph *graph, Node node) {
    return is_constant(graph, node) && !graph->exact &&
           cabs(node_value(graph, node)) <= 4 * node_rounding(graph, node);
}

/* The operands' rounding, carried through to first order. */
static double carried_rounding(const Graph *graph, Op op, Complex value, Node a, Node b, Node c) {
    const double magnified = 1024; /* so that the change of the result is not itself rounding */
    const Complex x = node_value(graph, a), y = node_value(graph, b);
    if (op == OP_SELECT)
        return graph->cells[creal(x) > 0 ? b : c].rounding;
    if (op == OP_FLOOR)
        return 0;
    if (op == OP_ADD || op == OP_SUBTRACT)
        return node_rounding(graph, a) + node_rounding(graph, b);
    return (cabs(scalar_apply(op, x + magnified * node_rounding(graph, a), y, 0) - value) +
            (b == ZERO
                 ? 0
                 : cabs(scalar_apply(op, x, y + magnified * node_rounding(graph, b), 0) - value))) /
           magnified;
}

Node graph_variable(Graph *graph, VariableKind kind, size_t index) {
    const unsigned implied = kind == VAR_CALL || kind == VAR_SLOPE ? USES_STATE : 0;
    return intern(graph, (Cell){.op = OP_VARIABLE,
                                .kind = kind,
                                .index = index,
                                .value = NAN,
                                .uses = 1U << kind | implied});
}

Node graph_parameter(Graph *graph, size_t index, Node definition) {
    return intern(graph, (Cell){.op = OP_PARAMETER,
                                .index = index,
                                .operand = {definition},
                                .value = node_value(graph, definition)});
}

Node graph_symbol(Graph *graph, size_t index) {
    return intern(graph, (Cell){.op = OP_SYMBOL, .index = index});
}

static Node inverse_factorial(Graph *graph, unsigned k) {
    return graph_divide(graph, ONE, graph_constant(graph, tgamma(k + 1)));
}

/* By its series near 0, where the closed form (exp(z) - its first terms)/z^order cancels. */
Node graph_phi(Graph *graph, Node z, unsigned order) {
    enum { TERMS = 30, SERIES_UP_TO = 3 };
    Node closed = graph_function(graph, OP_EXP, z), series = ZERO;
    if (order == 0)
        return closed;
    for (unsigned k = 0; k < order; k++)
        closed = graph_divide(graph, graph_subtract(graph, closed, inverse_factorial(graph, k)), z);
    if (graph->exact)
        return z == ZERO ? inverse_factorial(graph, order) : closed;
    for (unsigned k = TERMS; k-- > 0;)
        series =
            graph_add(graph, inverse_factorial(graph, k + order), graph_multiply(graph, z, series));
    return graph_apply(graph, OP_SELECT,
                       graph_subtract(graph, graph_function(graph, OP_ABS, z),
                                      graph_constant(graph, SERIES_UP_TO)),
                       closed, series);
}

Node graph_data(Graph *graph, const DataMatrix *data) {
    if (!data->imaginary && vector_largest(stored_count(data), data->real) == 0)
        return ZERO_MATRIX;
    return intern(graph,
                  (Cell){.op = OP_DATA, .data = data, .uses = data->imaginary ? USES_COMPLEX : 0});
}

Node graph_entries(Graph *graph, const Node *entries, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (entries[i] != ZERO)
            return intern(graph, (Cell){.op = OP_ENTRIES, .entries = entries, .index = count});
    return ZERO_MATRIX;
}

static Node whole_power(Graph *graph, Node base, int exponent) {
    if (exponent < 0)
        return graph_divide(graph, ONE, whole_power(graph, base, -exponent));
    if (exponent == 0)
        return ONE;
    const Node half = whole_power(graph, base, exponent / 2);
    return graph_multiply(graph, graph_multiply(graph, half, half), exponent % 2 ? base : ONE);
}

static bool has_origin(const Graph *graph, Node node, size_t origin) {
    return is_constant(graph, node) && graph->cells[node].index == origin;
}

static Node simplify_power(Graph *graph, Node base, Node exponent) {
    const double power = creal(node_value(graph, exponent));
    if (!has_origin(graph, exponent, IS_EXACT) || node_uses(graph, exponent, USES_COMPLEX))
        return NO_NODE;
    if (power == floor(power) && fabs(power) <= LARGEST_EXPANDED_POWER)
        return whole_power(graph, base, (int)power);
    return power == 0.5 ? graph_function(graph, OP_SQRT, base) : NO_NODE;
}

static Node simplify_scalar(Graph *graph, Op op, Node a, Node b, Node c) {
    switch (op) {
    case OP_ADD: return a == ZERO ? b : b == ZERO ? a : NO_NODE;
    case OP_SUBTRACT:
        return a == b      ? ZERO
               : b == ZERO ? a
               : a == ZERO ? graph_function(graph, OP_NEGATE, b)
                           : NO_NODE;
    case OP_MULTIPLY: return a == ZERO || b == ONE ? a : b == ZERO || a == ONE ? b : NO_NODE;
    case OP_DIVIDE: return a == ZERO || b == ONE ? a : NO_NODE;
    case OP_POWER: return simplify_power(graph, a, b);
    case OP_NEGATE: return graph->cells[a].op == OP_NEGATE ? graph->cells[a].operand[0] : NO_NODE;
    case OP_SELECT:
        /* A rounded test holds a threshold of ours, which chooses between equal forms. */
        if ((has_origin(graph, a, IS_EXACT) || has_origin(graph, a, IS_ROUNDED)) &&
            !node_uses(graph, a, USES_COMPLEX) && !isnan(creal(node_value(graph, a))))
            return creal(node_value(graph, a)) > 0 ? b : c;
        return b == c ? b : NO_NODE;
    default: return NO_NODE;
    }
}

static Node simplify_matrix(Graph *graph, Op op, Node a, Node b) {
    const Cell first = graph->cells[a], second = graph->cells[b];
    switch (op) {
    case OP_SCALE:
        if (first.op == OP_SCALE)
            return graph_multiply(graph, first.operand[0],
                                  graph_multiply(graph, first.operand[1], b));
        return is_zero(a) || is_zero(b) ? ZERO_MATRIX : b == ONE ? a : NO_NODE;
    case OP_SUM:
        if (second.op == OP_SCALE && second.operand[0] == a &&
            second.operand[1] == graph_constant(graph, -1))
            return ZERO_MATRIX;
        return is_zero(a) ? b : is_zero(b) ? a : NO_NODE;
    case OP_PRODUCT:
        /* Scalars move outwards, so that products which differ only in them are computed once. */
        if (first.op == OP_SCALE)
            return graph_multiply(graph, graph_multiply(graph, first.operand[0], b),
                                  first.operand[1]);
        if (second.op == OP_SCALE)
            return graph_multiply(graph, graph_multiply(graph, a, second.operand[0]),
                                  second.operand[1]);
        return is_zero(a) || is_zero(b) ? ZERO_MATRIX
               : a == IDENTITY          ? b
               : b == IDENTITY          ? a
                                        : NO_NODE;
    case OP_EXPONENTIAL: return is_zero(a) || is_zero(b) ? IDENTITY : NO_NODE;
    case OP_PHI: return NO_NODE;
    default: return a == IDENTITY ? IDENTITY : NO_NODE;
    }
}

static Node fold_exactly(Graph *graph, Op op, Complex value, Node a, Node b, Node c) {
    const Node simpler = isfinite(cabs(value)) ? simplify_scalar(graph, op, a, b, c) : NO_NODE;
    if (simpler != NO_NODE)
        return simpler;
    if (op != OP_SELECT && (has_origin(graph, a, IS_ROUNDED) || has_origin(graph, b, IS_ROUNDED)))
        return graph_double(graph, value, IS_ROUNDED);
    if (has_origin(graph, a, IS_EXACT) && has_origin(graph, b, IS_EXACT) &&
        is_unrounded(op, node_value(graph, a), node_value(graph, b), value))
        return graph_double(graph, value, IS_EXACT);
    return constant_from(graph, value, op, a, b, c);
}

Node graph_apply(Graph *graph, Op op, Node a, Node b, Node c) {
    const bool scalar = op < OP_ZERO_MATRIX;
    const Complex value =
        scalar ? scalar_apply(op, node_value(graph, a), node_value(graph, b), node_value(graph, c))
               : NAN;
    if (scalar && is_constant(graph, a) && is_constant(graph, b) && is_constant(graph, c))
        return graph->exact
                   ? fold_exactly(graph, op, value, a, b, c)
                   : rounded_constant(graph, value, carried_rounding(graph, op, value, a, b, c));
    const Node simpler =
        scalar ? simplify_scalar(graph, op, a, b, c) : simplify_matrix(graph, op, a, b);
    if (simpler != NO_NODE)
        return simpler;
    const bool swap = op == OP_MULTIPLY && a > b;
    return intern(graph,
                  (Cell){.op = op, .operand = {swap ? b : a, swap ? a : b, c}, .value = value});
}

Node graph_add(Graph *graph, Node a, Node b) {
    if (a == ZERO || b == ZERO)
        return a == ZERO ? b : a;
    return graph_apply(graph, is_matrix(graph, a) ? OP_SUM : OP_ADD, a, b, ZERO);
}

Node graph_subtract(Graph *graph, Node a, Node b) {
    if (!is_matrix(graph, b))
        return graph_apply(graph, OP_SUBTRACT, a, b, ZERO);
    return a == b ? ZERO_MATRIX : graph_add(graph, a, graph_times(graph, -1, b));
}

Node graph_multiply(Graph *graph, Node a, Node b) {
    if (is_matrix(graph, a))
        return graph_apply(graph, is_matrix(graph, b) ? OP_PRODUCT : OP_SCALE, a, b, ZERO);
    return is_matrix(graph, b) ? graph_apply(graph, OP_SCALE, b, a, ZERO)
                               : graph_apply(graph, OP_MULTIPLY, a, b, ZERO);
}

Node graph_times(Graph *graph, double factor, Node a) {
    return graph_multiply(graph, graph_constant(graph, factor), a);
}

void graph_mark_needed(const Graph *graph, const Node *outputs, size_t count, bool *needed) {
    for (size_t i = 0; i < count; i++)
        needed[outputs[i]] = true;
    for (size_t node = graph->count; node-- > 0;) {
        const Node *operands = NULL;
        for (size_t i = needed[node] ? cell_operands(&graph->cells[node], &operands) : 0; i-- > 0;)
            needed[operands[i]] = true;
    }
}

bool *graph_needed(const Graph *graph, Arena *arena, const Node *outputs, size_t count) {
    bool *needed = NEW(arena, bool, graph->count);
    if (needed)
        graph_mark_needed(graph, outputs, count, needed);
    return needed;
}

static Node import_entries(Graph *target, const Cell *cell, const Node *map) {
    Node *entries = NEW(target->arena, Node, cell->index);
    if (!entries) {
        target->failed = true;
        return ZERO_MATRIX;
    }
    for (size_t i = 0; i < cell->index; i++)
        entries[i] = map[cell->entries[i]];
    return graph_entries(target, entries, cell->index);
}

mss_status graph_import(Graph *target, const Graph *source, Replacer *replacer, const void *context,
                        const Node **map, mss_error *error) {
    const size_t count = source->count;
    Node *copy = NEW(target->arena, Node, count);
    if (!copy)
        return NO_MEMORY(error);
    target->exact = source->exact;
    for (Node node = 0; node < count; node++) {
        const Cell cell = source->cells[node];
        if ((cell.op == OP_VARIABLE || cell.op == OP_PARAMETER) &&
            replacer(context, target, &cell, &copy[node]))
            continue;
        if (target == source && cell.op >= OP_ZERO_MATRIX) {
            copy[node] = node;
            continue;
        }
        switch (cell.op) {
        case OP_CONSTANT:
            copy[node] = source->exact
                             ? constant_from(target, cell.value, cell.index, copy[cell.operand[0]],
                                             copy[cell.operand[1]], copy[cell.operand[2]])
                             : rounded_constant(target, cell.value, cell.rounding);
            break;
        case OP_VARIABLE: copy[node] = graph_variable(target, cell.kind, cell.index); break;
        case OP_PARAMETER: copy[node] = copy[cell.operand[0]]; break;
        case OP_ZERO_MATRIX:
        case OP_IDENTITY: copy[node] = node; break;
        case OP_SYMBOL: copy[node] = graph_symbol(target, cell.index); break;
        case OP_DATA: copy[node] = graph_data(target, cell.data); break;
        case OP_ENTRIES: copy[node] = import_entries(target, &cell, copy); break;
        default:
            copy[node] = graph_apply(target, cell.op, copy[cell.operand[0]], copy[cell.operand[1]],
                                     copy[cell.operand[2]]);
        }
    }
    *map = copy;
    return graph_status(target, error);
}

const Graph *graph_with_data(Arena *arena, const Graph *graph, const Node *nodes, size_t count,
                             const DataMatrix *data) {
    Graph *copy = arena_copy(arena, graph, 1, sizeof *graph);
    if (!copy || !(copy->cells = arena_copy(arena, graph->cells, graph->count, sizeof(Cell))))
        return NULL;
    for (size_t k = 0; k < count; k++)
        copy->cells[nodes[k]] = (Cell){.op = OP_DATA, .data = &data[k]};
    return copy;
}
