/* Expressions in complex numbers and square matrices, as a graph in which equal parts are shared
 * and constant parts are folded. Operands always precede their users, so every pass is a loop. */
#ifndef MSS_EXPR_GRAPH_H
#define MSS_EXPR_GRAPH_H

#include "linalg/data.h"

typedef uint32_t Node;

/* Every graph starts with these. */
enum { ZERO, ONE, ZERO_MATRIX, IDENTITY };

typedef enum Op {
    OP_CONSTANT,
    OP_VARIABLE,
    OP_PARAMETER, /* stands for its operand, unless an import replaces it */
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_POWER,
    OP_SELECT, /* a > 0 ? b : c */
    OP_NEGATE,
    OP_SQRT,
    OP_EXP,
    OP_LOG,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_ABS,
    OP_FLOOR,
    OP_REAL,
    OP_IMAGINARY,
    OP_ZERO_MATRIX, /* matrices from here on */
    OP_IDENTITY,
    OP_DATA,
    OP_ENTRIES,
    OP_SYMBOL, /* stands for something of its maker's, and is never evaluated */
    OP_SCALE,  /* matrix a times scalar b */
    OP_SUM,
    OP_PRODUCT,
    OP_EXPONENTIAL, /* exp(matrix a times scalar b) */
    OP_PHI,         /* phi_c(matrix a times scalar b), where phi_c(z) is the sum of z^k/(k + c)! */
    OP_INVERSE
} Op;

typedef enum VariableKind {
    VAR_AXIS,
    VAR_TIME,
    VAR_STATE,
    VAR_NORM, /* of a term's matrix */
    VAR_DW,   /* the random variables; see noise/variables.h */
    VAR_DZ,
    VAR_AREA,
    VAR_DN,
    VAR_OWN,
    VAR_SUPPLIED, /* to a stage of the simulator; see simulate/supply.h */
    VAR_CALL,     /* component term * d + i of the terms' C functions */
    VAR_SLOPE,    /* its derivative by state j: (term * d + i) * d + j */
    VARIABLE_KINDS
} VariableKind;

/* What a node depends on: a bit for each kind of variable, and one for a complex constant. */
enum {
    USES_AXIS = 1 << VAR_AXIS,
    USES_TIME = 1 << VAR_TIME,
    USES_STATE = 1 << VAR_STATE,
    USES_INCREMENTS = 1 << VAR_DW | 1 << VAR_DZ | 1 << VAR_AREA | 1 << VAR_DN | 1 << VAR_OWN,
    USES_CALL = 1 << VAR_CALL,
    USES_SLOPE = 1 << VAR_SLOPE,
    USES_COMPLEX = 1 << VARIABLE_KINDS
};

/* In an exact graph, a constant's `index` tells its exact value. It is the operation that it was
 * folded from, on its operands, or else one of these. */
enum {
    IS_EXACT = OP_CONSTANT,  /* the double itself */
    IS_STORED = OP_DATA,     /* what the user's double stands for, as in a DataMatrix */
    IS_ROUNDED = OP_VARIABLE /* it is lost */
};

typedef struct Cell {
    Complex value;   /* with the parameters as defined; NaN if there is a variable in it */
    double rounding; /* of a constant: how far cancellation on the way to it may have moved it */
    const DataMatrix *data;
    const Node *entries; /* `index` of them, row after row */
    size_t index;        /* of a variable or a parameter */
    Node operand[3];
    Op op;
    VariableKind kind;
    unsigned uses;
} Cell;

static inline Op exact_op(const Cell *cell) {
    return cell->op == OP_CONSTANT ? (Op)cell->index : cell->op;
}

/* Running out of memory only sets `failed`; check it before using the nodes. */
typedef struct Graph {
    Arena *arena;
    Cell *cells;
    Node *table;
    size_t count, table_size;
    bool failed;
    bool exact; /* for the maker to set at once; copies inherit it */
} Graph;

mss_status graph_create(Arena *arena, Graph **graph, mss_error *error);
mss_status graph_status(const Graph *graph, mss_error *error);

/* An exact graph trusts a value of a few bits, and takes any other for rounded. */
Node graph_constant(Graph *graph, Complex value);

/* With one of the three origins above. */
Node graph_double(Graph *graph, Complex value, size_t origin);

Node graph_variable(Graph *graph, VariableKind kind, size_t index);
Node graph_parameter(Graph *graph, size_t index, Node definition);

Node graph_symbol(Graph *graph, size_t index);

/* phi_order of a scalar; phi_0 is exp. */
Node graph_phi(Graph *graph, Node z, unsigned order);

/* The graph keeps these pointers. */
Node graph_data(Graph *graph, const DataMatrix *data);
Node graph_entries(Graph *graph, const Node *entries, size_t count);

/* Operands that the operation does not have are ZERO. */
Node graph_apply(Graph *graph, Op op, Node a, Node b, Node c);

/* For scalars and matrices alike. Only a product may mix the two. */
Node graph_add(Graph *graph, Node a, Node b);
Node graph_subtract(Graph *graph, Node a, Node b);
Node graph_multiply(Graph *graph, Node a, Node b);
Node graph_times(Graph *graph, double factor, Node a);

static inline Node graph_divide(Graph *graph, Node a, Node b) {
    return graph_apply(graph, OP_DIVIDE, a, b, ZERO);
}
static inline Node graph_function(Graph *graph, Op op, Node a) {
    return graph_apply(graph, op, a, ZERO, ZERO);
}
static inline bool is_matrix(const Graph *graph, Node node) {
    return graph->cells[node].op >= OP_ZERO_MATRIX;
}
static inline bool is_constant(const Graph *graph, Node node) {
    return graph->cells[node].op == OP_CONSTANT;
}
static inline bool is_zero(Node node) {
    return node == ZERO || node == ZERO_MATRIX;
}
static inline bool node_uses(const Graph *graph, Node node, unsigned what) {
    return (graph->cells[node].uses & what) != 0;
}
static inline Complex node_value(const Graph *graph, Node node) {
    return graph->cells[node].value;
}

/* Of a constant: a bound on its rounding error, and whether it is no more than that. */
double node_rounding(const Graph *graph, Node node);
bool node_is_rounding(const Graph *graph, Node node);

size_t cell_operands(const Cell *cell, const Node **operands);

/* Mark the nodes that the outputs are made of. The second is NULL if memory ran out. */
void graph_mark_needed(const Graph *graph, const Node *outputs, size_t count, bool *needed);
bool *graph_needed(const Graph *graph, Arena *arena, const Node *outputs, size_t count);

/* Says which node of the target, if any, takes the place of a variable or a parameter. */
typedef bool Replacer(const void *context, Graph *target, const Cell *cell, Node *replacement);

/* Copies `source` into `target`, folding again on the way. Within one graph, matrices stay as
 * they are. `*map`
 * then gives each node's copy. */
mss_status graph_import(Graph *target, const Graph *source, Replacer *replacer, const void *context,
                        const Node **map, mss_error *error);

/* A copy that must not grow, in which the matrices `nodes` are whatever `data` holds when it is
 * evaluated. NULL if memory ran out. */
const Graph *graph_with_data(Arena *arena, const Graph *graph, const Node *nodes, size_t count,
                             const DataMatrix *data);

#endif
