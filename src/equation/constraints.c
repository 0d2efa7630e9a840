#include "equation/constraints.h"

#include "expr/derive.h"

#include <math.h>
#include <string.h>

const char RANK_CHANGES[] =
    "the mass, or its constraints, have another rank here than with the study's own parameters; "
    "study such a point by itself, with --set";

static const char NOISY_CONSTRAINT[] =
    "a noise acts on a constraint, where the mass is singular, so some state would be white noise; "
    "take the noise off that row, or give the row a small mass";

/* A factor that comes from an elimination may have so many times the rounding of a given one. */
static const double INHERITED_ROUNDING = 100;

#define HIGHER_INDEX                                                                               \
    BAD_INPUT(error, "the constraints do not determine the algebraic states, so their index is "   \
                     "higher than 1; differentiate them until they do")

#define NOT_SOLVABLE                                                                               \
    BAD_INPUT(error, "a constraint must be linear in the states that it determines, with "         \
                     "constant factors, and wholly so if the mass multiplies one of them; solve "  \
                     "it by hand, or give its row a small mass")

typedef struct Reduction {
    Equation *equation;
    Graph *graph;
    States *states;
    size_t d, rank;
    Entries mass;
    Entries rows, constraints; /* the combinations of rows that have a mass, and that have none */
    Entries matrix;            /* of the constraints, from the drift's matrices */
    Node *function;            /* and from its function; d of them, the last ones ZERO */
    Entries slopes;            /* of both, with a last column for t */
    bool *nonlinear;           /* by column: its slopes are not constant */
    Echelon solved;            /* of the slopes */
    Entries map;               /* T */
    Node *offset;
} Reduction;

typedef struct Values {
    size_t count;
    const Node *nodes;
} Values;

static bool replace_variable(const void *context, Graph *target, const Cell *cell, Node *node) {
    const Values *values = context;
    if (cell->op == OP_PARAMETER)
        *node = graph_parameter(target, cell->index, cell->operand[0]);
    else if (cell->kind == VAR_STATE || cell->kind == VAR_TIME)
        *node = values->nodes[cell->kind == VAR_TIME ? values->count
                                                     : smaller(cell->index, values->count)];
    return cell->op == OP_PARAMETER || cell->kind == VAR_STATE || cell->kind == VAR_TIME;
}

/* `values` has one for each state and one for t. */
static mss_status substitute(const Reduction *r, const Node *values, const Node **map,
                             mss_error *error) {
    return graph_import(r->graph, r->graph, replace_variable, &(Values){r->d, values}, map, error);
}

/* A jump has no slope that would show it. */
static mss_status note_jumps(const Reduction *r, const Node *functions, mss_error *error) {
    const Graph *g = r->graph;
    const bool *needed = graph_needed(g, g->arena, functions, r->d);
    Node *tests = NEW(g->arena, Node, g->count);
    if (!needed || !tests)
        return NO_MEMORY(error);
    for (Node node = 0; node < g->count; node++)
        if (needed[node] && (g->cells[node].op == OP_SELECT || g->cells[node].op == OP_FLOOR))
            tests[node] = g->cells[node].operand[0];
    if (!(needed = graph_needed(g, g->arena, tests, g->count)))
        return NO_MEMORY(error);
    for (Node node = 0; node < g->count; node++)
        if (needed[node] && g->cells[node].op == OP_VARIABLE)
            r->nonlinear[g->cells[node].index] = true;
    return MSS_OK;
}

/* Here t is one more state. */
static mss_status find_slopes(Reduction *r, mss_error *error) {
    Graph *g = r->graph;
    const size_t d = r->d, count = r->constraints.rows;
    Node *states = NEW(g->arena, Node, d + 1), *functions = NEW(g->arena, Node, d + 1);
    const Node *map = NULL;
    Jacobian jacobian;
    if (!states || !functions || !(r->nonlinear = NEW(g->arena, bool, d + 1)))
        return NO_MEMORY(error);
    for (size_t j = 0; j <= d; j++)
        states[j] = graph_variable(g, VAR_STATE, j);
    TRY(substitute(r, states, &map, error));
    for (size_t i = 0; i < count; i++)
        functions[i] = map[r->function[i]];
    TRY(note_jumps(r, functions, error));
    TRY(graph_jacobian(g, functions, d + 1, &jacobian, error));
    TRY(entries_create(g, count, d + 1, &r->slopes, error));
    for (size_t i = 0; i < count; i++)
        memcpy(entries_row(r->slopes, i), entries_row(r->matrix, i), d * sizeof(Node));
    for (size_t k = 0; k < jacobian.count; k++) {
        const Partial p = jacobian.partials[k];
        Node *slope = entries_row(r->slopes, p.row) + p.column;
        *slope = graph_add(g, *slope, p.node);
        r->nonlinear[p.column] |= node_uses(g, p.node, USES_STATE);
    }
    return MSS_OK;
}

static bool has_mass(const Reduction *r, size_t state) {
    for (size_t i = 0; i < r->d; i++)
        if (entries_row(r->mass, i)[state] != ZERO)
            return true;
    return false;
}

/* States without a mass go first, and then later ones, so that the first states stay. */
static mss_status choose_algebraic_states(Reduction *r, mss_error *error) {
    const size_t d = r->d;
    size_t *order = NEW(r->graph->arena, size_t, d), count = 0, massless = 0;
    bool in_doubt = false;
    if (!order)
        return NO_MEMORY(error);
    for (int massive = 0; massive <= 1; massive++) {
        for (size_t state = d; state-- > 0;) {
            if (has_mass(r, state) != massive)
                continue;
            massless += !massive;
            in_doubt |= r->nonlinear[state] && (!massive || massless < r->constraints.rows);
            if (!r->nonlinear[state])
                order[count++] = state;
        }
    }
    TRY(eliminate(r->graph, r->slopes, NULL, order, count, &r->solved, error));
    if (r->solved.rank < r->constraints.rows)
        return in_doubt ? NOT_SOLVABLE : HIGHER_INDEX;
    equation_require(r->equation, r->solved.same_rank, RANK_CHANGES);
    for (size_t state = 0, kept = 0; state < d; state++) {
        bool algebraic = false;
        for (size_t k = 0; k < r->solved.rank; k++)
            algebraic |= r->solved.pivots[k] == state;
        if (!algebraic)
            r->states->kept[kept++] = state;
    }
    return MSS_OK;
}

/* The change of X with y that constraints with these slopes allow. */
static mss_status tangents(const Reduction *r, Entries slopes, Entries *out, mss_error *error) {
    Entries solved;
    TRY(entries_multiply(r->graph, r->solved.transform, slopes, &solved, error));
    TRY(entries_create(r->graph, r->d, r->rank, out, error));
    for (size_t j = 0; j < r->rank; j++) {
        entries_row(*out, r->states->kept[j])[j] = ONE;
        for (size_t k = 0; k < r->solved.rank; k++)
            entries_row(*out, r->solved.pivots[k])[j] =
                graph_function(r->graph, OP_NEGATE, entries_row(solved, k)[r->states->kept[j]]);
    }
    return MSS_OK;
}

/* `values` gets each state, and then t, in y and t. */
static mss_status express_states(Reduction *r, Node *values, mss_error *error) {
    Graph *g = r->graph;
    Node *y = NEW(g->arena, Node, r->rank), *rest = NEW(g->arena, Node, r->d);
    const Node *map = NULL;
    if (!y || !rest || !(r->offset = NEW(g->arena, Node, r->d)))
        return NO_MEMORY(error);
    for (size_t j = 0; j < r->rank; j++)
        values[r->states->kept[j]] = y[j] = graph_variable(g, VAR_STATE, j);
    values[r->d] = graph_variable(g, VAR_TIME, 0);
    TRY(substitute(r, values, &map, error));
    for (size_t k = 0; k < r->solved.rank; k++)
        rest[k] = graph_function(g, OP_NEGATE, map[r->function[k]]);
    for (size_t k = 0; k < r->solved.rank; k++)
        r->offset[r->solved.pivots[k]] =
            dot_product(g, r->solved.rank, entries_row(r->solved.transform, k), rest, 1);
    TRY(tangents(r, r->matrix, &r->map, error));
    for (size_t i = 0; i < r->d; i++)
        r->states->values[i] = values[i] =
            graph_add(g, dot_product(g, r->rank, entries_row(r->map, i), y, 1), r->offset[i]);
    return MSS_OK;
}

/* These two give NULL if memory ran out. */
static double *sizes_of(const Graph *g, Entries a) {
    double *sizes = NEW(g->arena, double, a.rows *a.columns);
    for (size_t k = 0; sizes && k < a.rows * a.columns; k++) {
        const double size = cabs(node_value(g, a.at[k]));
        sizes[k] = isnan(size) ? 0 : size;
    }
    return sizes;
}

static double *terms_of_product(const Graph *g, Entries a, const double *b, size_t columns) {
    const double *sizes = sizes_of(g, a);
    double *terms = b && sizes ? NEW(g->arena, double, a.rows *columns) : NULL;
    if (terms)
        matrix_product(a.rows, a.columns, columns, INHERITED_ROUNDING, view(sizes, a.columns),
                       view(b, columns), 0, terms, columns);
    return terms;
}

/* `*weights` takes the right side of M dX to dy. */
static mss_status find_weights(const Reduction *r, Entries *weights, mss_error *error) {
    Graph *g = r->graph;
    Entries along, moved, reduced;
    Echelon inverse;
    TRY(tangents(r, r->slopes, &along, error));
    TRY(entries_multiply(g, r->mass, along, &moved, error));
    for (size_t k = 0; k < moved.rows * moved.columns; k++)
        if (node_uses(g, moved.at[k], USES_STATE))
            return NOT_SOLVABLE;
    TRY(entries_multiply(g, r->rows, moved, &reduced, error));
    const double *terms = terms_of_product(
        g, r->rows, terms_of_product(g, r->mass, sizes_of(g, along), r->rank), r->rank);
    if (!terms)
        return NO_MEMORY(error);
    TRY(eliminate(g, reduced, terms, NULL, r->rank, &inverse, error));
    if (inverse.rank < r->rank)
        return HIGHER_INDEX;
    equation_require(r->equation, inverse.same_rank, RANK_CHANGES);
    return entries_multiply(g, inverse.transform, r->rows, weights, error);
}

/* A source that moves a state with a mass adds -M dX/dt to the drift. */
static mss_status find_forcing(const Reduction *r, const Node *map, Node *forcing,
                               mss_error *error) {
    Graph *g = r->graph;
    Node *speed = NEW(g->arena, Node, r->d), *slope = NEW(g->arena, Node, r->d);
    if (!speed || !slope)
        return NO_MEMORY(error);
    for (size_t k = 0; k < r->solved.rank; k++)
        slope[k] = map[entries_row(r->slopes, k)[r->d]];
    for (size_t k = 0; k < r->solved.rank; k++)
        speed[r->solved.pivots[k]] =
            dot_product(g, r->solved.rank, entries_row(r->solved.transform, k), slope, 1);
    entries_apply(g, r->mass, speed, forcing);
    return MSS_OK;
}

/* Each constraint must take the column of values, `stride` apart, to zero. */
static void require_silence(const Reduction *r, const Node *values, size_t stride) {
    Graph *g = r->graph;
    for (size_t k = 0; k < r->constraints.rows; k++) {
        const Node *row = entries_row(r->constraints, k);
        const Node sum = dot_product(g, r->d, row, values, stride);
        Node size = ZERO;
        for (size_t i = 0; sum != ZERO && i < r->d; i++)
            size = graph_add(
                g, size, graph_function(g, OP_ABS, graph_multiply(g, row[i], values[i * stride])));
        equation_require(
            r->equation,
            negation(g, exceeds_rounding(g, sum, graph_times(g, INHERITED_ROUNDING, size))),
            NOISY_CONSTRAINT);
    }
}

/* Functions are compared at states and times that are nothing special, small and large. */
static mss_status require_silent_functions(const Reduction *r, mss_error *error) {
    static const double scales[] = {1e-9, 1, -1, 100};
    Graph *g = r->graph;
    Node *values = NEW(g->arena, Node, r->d + 1);
    if (!values)
        return NO_MEMORY(error);
    for (size_t k = 0; k < COUNT(scales); k++) {
        const Node *map = NULL;
        for (size_t i = 0; i <= r->d; i++)
            values[i] = graph_constant(g, scales[k] * (2 + sin((double)i + 1)) / 3);
        TRY(substitute(r, values, &map, error));
        for (size_t m = 1; m < r->equation->term_count; m++) {
            const Node *function = r->equation->terms[m].function;
            bool finite = function != NULL;
            for (size_t i = 0; finite && i < r->d; i++)
                finite = isfinite(cabs(node_value(g, values[i] = map[function[i]])));
            if (finite)
                require_silence(r, values, 1);
        }
    }
    return MSS_OK;
}

/* Adds the matrix times the offset to `function`. */
static mss_status reduce_matrix(const Reduction *r, Entries weights, bool of_noise, Node *matrix,
                                Node *function, mss_error *error) {
    Entries given, moved, reduced;
    if (is_zero(*matrix))
        return MSS_OK;
    TRY(entries_of(r->graph, *matrix, r->d, &given, error));
    for (size_t j = 0; of_noise && j < r->d; j++)
        require_silence(r, given.at + j, r->d);
    entries_apply(r->graph, given, r->offset, function);
    TRY(entries_multiply(r->graph, given, r->map, &moved, error));
    TRY(entries_multiply(r->graph, weights, moved, &reduced, error));
    *matrix = graph_entries(r->graph, reduced.at, r->rank * r->rank);
    return MSS_OK;
}

/* A delayed constraint would reach back without end, and an offset is not known at t - delay. */
static mss_status check_delayed(const Reduction *r, Node delayed, mss_error *error) {
    Entries given, constrained;
    if (is_zero(delayed))
        return MSS_OK;
    TRY(entries_of(r->graph, delayed, r->d, &given, error));
    TRY(entries_multiply(r->graph, r->constraints, given, &constrained, error));
    bool fits = true;
    for (size_t k = 0; k < constrained.rows * constrained.columns; k++)
        fits &= constrained.at[k] == ZERO;
    for (size_t k = 0; k < r->d * r->d; k++)
        fits &= given.at[k] == ZERO ||
                !node_uses(r->graph, r->offset[k % r->d], USES_STATE | USES_TIME);
    return fits ? MSS_OK
                : BAD_INPUT(error, "'delayed' may neither act on a constraint, where the mass is "
                                   "singular, nor read a state that a constraint's 'function' "
                                   "gives; give that row a small mass");
}

static mss_status reduce_term(const Reduction *r, Entries weights, const Node *map, size_t m,
                              mss_error *error) {
    Graph *g = r->graph;
    Term *term = &r->equation->terms[m];
    Node *whole = NEW(g->arena, Node, r->d), *function = NEW(g->arena, Node, r->rank);
    if (!whole || !function)
        return NO_MEMORY(error);
    for (size_t i = 0; term->function && i < r->d; i++)
        whole[i] = map[term->function[i]];
    if (m == 0)
        TRY(find_forcing(r, map, whole, error));
    TRY(reduce_matrix(r, weights, m > 0, &term->linear, whole, error));
    TRY(reduce_matrix(r, weights, m > 0, &term->rest, whole, error));
    TRY(check_delayed(r, term->delayed, error));
    TRY(reduce_matrix(r, weights, false, &term->delayed, whole, error));
    entries_apply(g, weights, whole, function);
    term->function = NULL;
    for (size_t i = 0; i < r->rank; i++)
        term->function = function[i] != ZERO ? function : term->function;
    return MSS_OK;
}

static mss_status find_constraints(Reduction *r, mss_error *error) {
    const Term *drift = r->equation->terms;
    Entries matrix;
    if (r->rank == 0)
        return BAD_INPUT(error, "the mass is zero, so no state is left to move");
    if (functions_use(r->equation, USES_CALL))
        return BAD_INPUT(error, "with a C function the mass must be regular; solve the constraints "
                                "in the function");
    TRY(entries_of(r->graph, term_matrix(r->graph, drift), r->d, &matrix, error));
    TRY(entries_multiply(r->graph, r->constraints, matrix, &r->matrix, error));
    for (size_t k = 0; k < r->matrix.rows * r->matrix.columns; k++)
        if (node_uses(r->graph, r->matrix.at[k], USES_TIME))
            return NOT_SOLVABLE;
    if (!(r->function = NEW(r->graph->arena, Node, r->d)))
        return NO_MEMORY(error);
    entries_apply(r->graph, r->constraints, drift->function, r->function);
    return find_slopes(r, error);
}

mss_status solve_constraints(Equation *equation, Entries mass, const Echelon *echelon,
                             States *states, mss_error *error) {
    const size_t d = equation->dimension;
    Reduction r = {.equation = equation,
                   .graph = equation->graph,
                   .states = states,
                   .d = d,
                   .rank = echelon->rank,
                   .mass = mass,
                   .rows = entries_part(echelon->transform, 0, echelon->rank),
                   .constraints = entries_part(echelon->transform, echelon->rank, d)};
    Node *values = NEW(r.graph->arena, Node, d + 1);
    if (!values)
        return NO_MEMORY(error);
    Entries weights;
    const Node *map = NULL;
    TRY(find_constraints(&r, error));
    TRY(choose_algebraic_states(&r, error));
    TRY(find_weights(&r, &weights, error));
    if (equation_has_functions(equation))
        TRY(require_silent_functions(&r, error));
    TRY(express_states(&r, values, error));
    TRY(substitute(&r, values, &map, error));
    for (size_t m = 0; m < equation->term_count; m++)
        TRY(reduce_term(&r, weights, map, m, error));
    equation->dimension = r.rank;
    return check_requirements(equation, error);
}
