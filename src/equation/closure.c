#include "equation/closure.h"

#include "base/limits.h"
#include "equation/linearise.h"
#include "equation/roots.h"

typedef struct Closing {
    Equation *equation;
    Graph *graph;
    RootForms forms;
    Term *terms;     /* as given, with the roots taken off their functions */
    Node *radicands; /* by term */
    Term *squares, *cross;
    size_t square_count, cross_count;
    Node *cross_drift; /* the Ito correction of the cross terms */
} Closing;

/* Takes the one root out of a term's function, if its square is of the degree allowed. */
static mss_status take_root(Closing *c, size_t m, bool *closes, mss_error *error) {
    Term *term = &c->terms[m];
    const Node *function = term->function;
    Node *factors = NEW(c->graph->arena, Node, c->equation->dimension),
         *radicand = &c->radicands[m];
    if (!factors)
        return NO_MEMORY(error);
    for (size_t i = 0; function && i < c->equation->dimension; i++) {
        const RootForm form = c->forms.of[function[i]];
        if (function[i] == ZERO)
            continue;
        *closes &= form.degree <= 2 && (*radicand == ZERO || *radicand == form.radicand);
        *radicand = form.radicand;
        factors[i] = form.factor;
    }
    term->function = function ? factors : NULL;
    *radicand = *radicand == ZERO ? ONE : *radicand;
    *closes &=
        !node_uses(c->graph, term->linear, USES_COMPLEX) &&
        !node_uses(c->graph, term->rest, USES_COMPLEX) &&
        !node_uses(c->graph, term->delayed, USES_COMPLEX) &&
        (*radicand == ONE || (m > 0 && m <= wiener_count(c->equation) && is_zero(term->linear) &&
                              is_zero(term->rest) && is_zero(term->delayed)));
    return MSS_OK;
}

/* Its last row still holds q and half of its gradient, to be taken at the origin. */
static mss_status expand_quadratic(const Closing *c, Node q, Quadratic *out, mss_error *error) {
    Graph *g = c->graph;
    const size_t d = c->equation->dimension;
    Node *functions = NEW(g->arena, Node, d);
    size_t *place = NEW(g->arena, size_t, d);
    if (!functions || !place)
        return NO_MEMORY(error);
    Jacobian gradient, hessian;
    functions[0] = q;
    TRY(graph_jacobian(g, functions, d, &gradient, error));
    const size_t n = gradient.count + 1;
    *out = (Quadratic){
        .size = n, .states = NEW(g->arena, size_t, n), .matrix = NEW(g->arena, Node, n * n)};
    if (!out->states || !out->matrix)
        return NO_MEMORY(error);
    functions[0] = ZERO;
    for (size_t k = 0; k + 1 < n; k++) {
        out->states[k] = gradient.partials[k].column;
        place[out->states[k]] = k;
        functions[k] = out->matrix[(n - 1) * n + k] =
            graph_times(g, 0.5, gradient.partials[k].node);
    }
    out->matrix[n * n - 1] = q;
    TRY(graph_jacobian(g, functions, d, &hessian, error));
    for (size_t k = 0; k < hessian.count; k++)
        out->matrix[hessian.partials[k].row * n + place[hessian.partials[k].column]] =
            hessian.partials[k].node;
    return MSS_OK;
}

/* Those of the terms, and then the guards. */
static mss_status expand_all(const Closing *c, Quadratic **list, size_t *count, mss_error *error) {
    const size_t terms = c->equation->term_count;
    const Node *origin = NEW(c->graph->arena, Node, c->equation->dimension), *there = NULL;
    *count = terms + c->forms.guard_count;
    *list = NEW(c->graph->arena, Quadratic, *count);
    if (!origin || !*list)
        return NO_MEMORY(error);
    for (size_t k = 0; k < *count; k++)
        TRY(expand_quadratic(c, k < terms ? c->radicands[k] : c->forms.guarded[k - terms],
                             &(*list)[k], error));
    TRY(equation_substitute_along(c->equation, origin, &there, error));
    for (const Quadratic *q = *list; q < *list + *count; q++) {
        Node *last_row = q->matrix + (q->size - 1) * q->size;
        for (size_t k = 0; k < q->size; k++)
            q->matrix[k * q->size + q->size - 1] = last_row[k] = there[last_row[k]];
    }
    return MSS_OK;
}

static Node variable_of(Graph *g, const Quadratic *q, size_t k) {
    return k + 1 < q->size ? graph_variable(g, VAR_STATE, q->states[k]) : ONE;
}

/* A term with the function w f. Without weights, it is only counted. */
static mss_status add_term(const Closing *c, const Node *weights, Node f, Term **list,
                           size_t *count, mss_error *error) {
    Node *function = NEW(c->graph->arena, Node, c->equation->dimension);
    if (!function || !GROW(c->graph->arena, Term, *list, *count))
        return NO_MEMORY(error);
    for (size_t i = 0; weights && i < c->equation->dimension; i++)
        function[i] = graph_multiply(c->graph, weights[i], f);
    (*list)[(*count)++] = (Term){.linear = ZERO_MATRIX, .rest = ZERO_MATRIX, .function = function};
    return MSS_OK;
}

/* The cross term 2 z_k r of q, where r = row . z, has the Ito correction (w_k r + (row . w) z_k)
 * w/2.
 */
static mss_status add_cross(Closing *c, const Quadratic *q, const Node *weights, size_t k,
                            const Node *row, size_t end, mss_error *error) {
    Graph *g = c->graph;
    const Node z = variable_of(g, q, k);
    Node r = ZERO, along = ZERO;
    for (size_t j = k; j < end; j++) {
        r = graph_add(g, r, graph_multiply(g, row[j], variable_of(g, q, j)));
        if (weights && j + 1 < q->size)
            along = graph_add(g, along, graph_multiply(g, row[j], weights[q->states[j]]));
    }
    if (r == ZERO)
        return MSS_OK;
    TRY(add_term(c, weights, z, &c->cross, &c->cross_count, error));
    TRY(add_term(c, weights, r, &c->cross, &c->cross_count, error));
    if (!weights || c->equation->calculus == ITO)
        return MSS_OK;
    const Node own = k + 1 < q->size ? graph_multiply(g, weights[q->states[k]], r) : ZERO,
               half = graph_times(g, 0.5, graph_add(g, own, graph_multiply(g, along, z)));
    for (size_t i = 0; i < c->equation->dimension; i++)
        c->cross_drift[i] = graph_add(g, c->cross_drift[i], graph_multiply(g, weights[i], half));
    return MSS_OK;
}

/* Cholesky's elimination on the first `end` variables. A row whose pivot is positive makes a
 * square, and any other a cross term; which it is may depend on the axes. */
static mss_status split_quadratic(Closing *c, const Quadratic *q, const Node *weights, size_t end,
                                  mss_error *error) {
    Graph *g = c->graph;
    const size_t n = q->size;
    Node *m = arena_copy(g->arena, q->matrix, n * n, sizeof(Node));
    if (!m)
        return NO_MEMORY(error);
    for (size_t k = 0; k < end; k++) {
        Node *row = m + k * n, square = ZERO;
        const Node pivot = row[k],
                   inverse = graph_apply(g, OP_SELECT, pivot, graph_divide(g, ONE, pivot), ZERO);
        for (size_t i = k; i < end; i++) {
            square = graph_add(g, square, graph_multiply(g, row[i], variable_of(g, q, i)));
            const Node ratio = graph_multiply(g, row[i], inverse);
            for (size_t j = i; i > k && j < end; j++) {
                const Node left = graph_subtract(g, m[i * n + j], graph_multiply(g, ratio, row[j]));
                m[i * n + j] = node_is_rounding(g, left) ? ZERO : left;
            }
        }
        if (inverse != ZERO)
            TRY(add_term(c, weights, graph_multiply(g, graph_function(g, OP_SQRT, inverse), square),
                         &c->squares, &c->square_count, error));
        for (size_t j = k; j < end; j++)
            row[j] =
                graph_apply(g, OP_SELECT, pivot, ZERO, graph_times(g, j == k ? 0.5 : 1, row[j]));
        TRY(add_cross(c, q, weights, k, row, end, error));
    }
    return MSS_OK;
}

static mss_status note_conditions(const Closing *c, const Quadratic *list, size_t count,
                                  Closure *closure, mss_error *error) {
    if (!(closure->conditions = NEW(c->graph->arena, Quadratic, count)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++) {
        Closing trial = {.equation = c->equation, .graph = c->graph};
        TRY(split_quadratic(&trial, &list[k], NULL, list[k].size, error));
        if (trial.cross_count > 0)
            closure->conditions[closure->condition_count++] = list[k];
    }
    return MSS_OK;
}

static mss_status rewrite_noises(Closing *c, const Quadratic *radicands, ClosureUse use,
                                 mss_error *error) {
    for (size_t m = 0; m < c->equation->term_count; m++) {
        const size_t before = c->square_count;
        if (c->radicands[m] != ONE)
            TRY(split_quadratic(c, &radicands[m], c->terms[m].function,
                                radicands[m].size - (use == FOR_RATES), error));
        if (c->square_count == before)
            TRY(add_term(c, NULL, ZERO, &c->squares, &c->square_count, error));
        if (c->radicands[m] == ONE)
            c->squares[before] = c->terms[m];
    }
    for (size_t i = 0; c->terms[0].function && i < c->equation->dimension; i++)
        c->cross_drift[i] = graph_add(c->graph, c->cross_drift[i], c->terms[0].function[i]);
    c->squares[0].function = c->cross_drift;
    return MSS_OK;
}

static mss_status replace_terms(const Closing *c, mss_error *error) {
    Term *terms = NEW(c->graph->arena, Term, c->square_count + c->cross_count);
    if (!terms)
        return NO_MEMORY(error);
    for (size_t m = 0; m < c->square_count + c->cross_count; m++)
        terms[m] = m < c->square_count ? c->squares[m] : c->cross[m - c->square_count];
    c->equation->terms = terms;
    c->equation->term_count = c->square_count;
    c->equation->cross_count = c->cross_count / 2;
    return graph_status(c->graph, error);
}

mss_status equation_close(Equation *equation, ClosureUse use, Closure *closure, mss_error *error) {
    *closure = (Closure){0};
    if (!equation_has_functions(equation) ||
        functions_use(equation, USES_COMPLEX | USES_CALL | (use == FOR_MOMENTS ? USES_TIME : 0)))
        return MSS_OK;
    Arena *arena = equation->graph->arena;
    Closing c = {.equation = equation,
                 .graph = equation->graph,
                 .terms = arena_copy(arena, equation->terms, equation->term_count, sizeof(Term)),
                 .radicands = NEW(arena, Node, equation->term_count),
                 .cross_drift = NEW(arena, Node, equation->dimension)};
    if (!c.terms || !c.radicands || !c.cross_drift)
        return NO_MEMORY(error);
    TRY(find_root_forms(equation, &c.forms, error));
    bool closes = true, has_root = false;
    for (size_t m = 0; closes && m < equation->term_count; m++) {
        TRY(take_root(&c, m, &closes, error));
        has_root |= c.radicands[m] != ONE;
    }
    if (!closes || !has_root)
        return MSS_OK;
    Quadratic *list = NULL;
    size_t count = 0;
    TRY(expand_all(&c, &list, &count, error));
    TRY(rewrite_noises(&c, list, use, error));
    if (c.square_count > MAX_NOISES + 1)
        return MSS_OK;
    closure->found = true;
    TRY(note_conditions(&c, list, count, closure, error));
    return replace_terms(&c, error);
}
