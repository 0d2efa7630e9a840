#include "spectrum/closed_form.h"

#include "expr/flatten.h"
#include "kernels/kernels.h"
#include "linalg/packed.h"
#include "spectrum/chooser.h"

#include <string.h>

/* A point goes to the plain code past this norm of a backward exponential's argument, or this
 * cancellation: either costs three or four digits. */
static const double LARGEST_BACKWARD = 8, LARGEST_CANCELLATION = 1e3;

/* As add_packed_pair, for order 2. */
static void add_pair(Graph *g, double weight, const Flat *a, const Flat *b, Node *entry) {
    for (PackedEntry to = {0}; to.row < 2; to = packed_next(2, to)) {
        for (PackedEntry from = {0}; from.row < 2; from = packed_next(2, from), entry++) {
            size_t cells[2][2];
            for (size_t k = 0, count = packed_pair_cells(2, to, from, cells); k < count; k++) {
                const Node forth = graph_multiply(g, a->part[cells[k][0]], b->part[cells[k][1]]),
                           back = graph_multiply(g, b->part[cells[k][0]], a->part[cells[k][1]]);
                *entry =
                    graph_add(g, *entry,
                              forth == back ? graph_times(g, 2 * weight, forth)
                                            : graph_times(g, weight, graph_add(g, forth, back)));
            }
        }
    }
}

static void add_factor(Graph *g, size_t dimension, bool drift, const Flat *k, Node *entries) {
    static const Flat identity = {{ONE, ZERO, ZERO, ONE}};
    if (dimension == 2)
        add_pair(g, drift ? 1 : 0.5, k, drift ? &identity : k, entries);
    else if (drift)
        entries[0] = graph_times(g, 2, k->part[0]);
    else
        entries[0] =
            graph_add(g, graph_add(g, entries[0], graph_multiply(g, k->part[0], k->part[0])),
                      graph_multiply(g, k->part[2], k->part[2]));
}

/* The norm of a matrix times how far back in time its exponential goes. */
static Node backward_risk(Graph *g, const Flat *matrix, Node span) {
    const Node back = graph_times(g, -1 / LARGEST_BACKWARD, span);
    Node norm = ZERO;
    for (size_t k = 0; k < 4; k++)
        norm = graph_add(g, norm, graph_function(g, OP_ABS, matrix->part[k]));
    return graph_multiply(g, graph_apply(g, OP_SELECT, back, back, ZERO), norm);
}

/* How far the products in a term's determinant cancel, where they are large in a step. Functions
 * of the matrix lose that much, though their own entries need not show it. */
static Node cancellation_risk(Graph *g, const Flat *matrix, Node scale) {
    const Node along = graph_multiply(g, matrix->part[0], matrix->part[3]),
               across = graph_multiply(g, matrix->part[1], matrix->part[2]);
    if (along == ZERO || across == ZERO)
        return ZERO;
    const Node terms = graph_multiply(g, scale, graph_function(g, OP_ABS, along)),
               left = graph_multiply(g, scale,
                                     graph_function(g, OP_ABS, graph_subtract(g, along, across)));
    return graph_times(g, 1 / LARGEST_CANCELLATION,
                       graph_divide(g, terms, graph_add(g, ONE, left)));
}

static mss_status add_cancellation_risks(const Analysis *analysis, ClosedForm *form,
                                         mss_error *error) {
    const Equation *equation = &analysis->equation;
    Graph *g = equation->graph;
    const Node h = form->outputs[FORM_STEP];
    for (size_t m = 0; equation->dimension == 2 && m < equation->term_count; m++) {
        const Node matrix = term_matrix(g, &equation->terms[m]);
        Flat flat;
        bool possible = false;
        TRY(flatten(g, 2, false, &matrix, 1, &flat, &possible, error));
        if (possible)
            form->outputs[FORM_RISK] =
                graph_add(g, form->outputs[FORM_RISK],
                          cancellation_risk(g, &flat, m == 0 ? graph_multiply(g, h, h) : h));
    }
    return MSS_OK;
}

mss_status closed_form_plan(const Analysis *analysis, ClosedForm *form, mss_error *error) {
    Graph *g = analysis->equation.graph;
    const size_t d = analysis->equation.dimension, factors = analysis->factor_count;
    *form = (ClosedForm){.entry_count = d == 1 ? 1 : 9};
    if (d > LARGEST_CLOSED_FORM || analysis->width > 1)
        return MSS_OK;
    /* The factors, the step, and then the two operands of each exponential that is not random. */
    const bool *needed = graph_needed(g, g->arena, analysis->factors, factors);
    Node *nodes = NEW(g->arena, Node, factors + 1 + 2 * g->count);
    if (!needed || !nodes)
        return NO_MEMORY(error);
    size_t count = 0;
    for (; count < factors; count++)
        nodes[count] = analysis->factors[count];
    nodes[count++] = analysis->equation.step;
    for (Node node = 0; node < g->count; node++) {
        const Cell *cell = &g->cells[node];
        if (needed[node] && cell->op == OP_EXPONENTIAL && !(cell->uses & USES_INCREMENTS))
            for (size_t i = 0; i < 2; i++)
                nodes[count++] = cell->operand[i];
    }
    Flat *flat = NEW(g->arena, Flat, count);
    if (!flat)
        return NO_MEMORY(error);
    TRY(flatten(g, d, false, nodes, count, flat, &form->possible, error));
    form->possible &= flat[factors].part[1] == ZERO;
    form->outputs[FORM_STEP] = flat[factors].part[0];
    for (size_t k = factors + 1; form->possible && k < count; k += 2)
        form->outputs[FORM_RISK] =
            graph_add(g, form->outputs[FORM_RISK], backward_risk(g, &flat[k], flat[k + 1].part[0]));
    for (size_t j = 0; form->possible && j < factors; j++)
        add_factor(g, d, analysis->kind == BY_GENERATOR && j == 0, &flat[j],
                   form->outputs + FORM_ENTRIES);
    if (form->possible)
        TRY(add_cancellation_risks(analysis, form, error));
    return graph_status(g, error);
}

void closed_form_roots(const ClosedForm *form, const double *entries, double *root,
                       double *uncertainty) {
    if (form->entry_count > 1) {
        kernels()->rightmost(entries, root, uncertainty);
        return;
    }
    memcpy(root, entries, LANES * sizeof *root);
    memset(uncertainty, 0, LANES * sizeof *uncertainty);
}
