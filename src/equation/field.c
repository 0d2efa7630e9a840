#include "equation/field.h"

#include "equation/entries.h"
#include "expr/scalar.h"

#include <float.h>
#include <math.h>

/* Of the terms in a sum. */
static const double ROUNDING = 2 * DBL_EPSILON;

/* The terms inside a C function are unknown, and may be so much larger than those of its slopes. */
static const double HIDDEN_TERMS = 256;

/* Of an argument: the change that shows how a function passes rounding on. */
static const double NUDGE = 1e-8;

/* Leaves out what is `done`, which may be NULL. */
static mss_status list_nodes(const Graph *graph, const Node *outputs, size_t count,
                             const Program *done, Program *program, mss_error *error) {
    bool *needed = graph_needed(graph, graph->arena, outputs, count);
    *program = (Program){.nodes = NEW(graph->arena, Node, graph->count)};
    if (!needed || !program->nodes)
        return NO_MEMORY(error);
    for (size_t k = 0; done && k < done->count; k++)
        needed[done->nodes[k]] = false;
    for (Node node = 0; node < graph->count; node++)
        if (needed[node] && node_uses(graph, node, USES_COMPLEX - 1))
            program->nodes[program->count++] = node;
    return MSS_OK;
}

mss_status field_create(const Equation *copy, bool force_complex, DriftField *field,
                        mss_error *error) {
    Graph *g = copy->graph;
    const size_t d = copy->dimension;
    Node *states = NEW(g->arena, Node, d), *drift = NEW(g->arena, Node, d);
    if (!states || !drift)
        return NO_MEMORY(error);
    *field = (DriftField){.graph = g,
                          .dimension = d,
                          .drift = drift,
                          .guess = copy->equilibrium,
                          .callback = copy->terms->callback};
    for (size_t i = 0; i < d; i++) {
        states[i] = graph_variable(g, VAR_STATE, i);
        drift[i] = copy->terms->function ? copy->terms->function[i] : ZERO;
    }
    Entries matrix;
    TRY(entries_of(g, graph_add(g, term_matrix(g, copy->terms), copy->terms->delayed), d, &matrix,
                   error));
    entries_apply(g, matrix, states, drift);
    for (size_t i = 0; i < d; i++)
        field->uses |= g->cells[drift[i]].uses | g->cells[field->guess[i]].uses;
    field->order = force_complex || (field->uses & USES_COMPLEX) ? 2 * d : d;
    TRY(graph_jacobian(g, drift, d, &field->jacobian, error));
    Node *slopes = NEW(g->arena, Node, field->jacobian.count);
    if (!slopes)
        return NO_MEMORY(error);
    for (size_t k = 0; k < field->jacobian.count; k++)
        slopes[k] = field->jacobian.partials[k].node;
    TRY(list_nodes(g, drift, d, NULL, &field->for_drift, error));
    TRY(list_nodes(g, field->guess, d, NULL, &field->for_guess, error));
    return list_nodes(g, slopes, field->jacobian.count, &field->for_drift, &field->for_jacobian,
                      error);
}

static double size_of(Complex value) {
    return fabs(creal(value)) + fabs(cimag(value));
}

mss_status field_values_create(Arena *arena, const DriftField *field, FieldValues *v,
                               mss_error *error) {
    const Graph *graph = field->graph;
    const size_t d = field->callback.function ? field->dimension : 0;
    *v = (FieldValues){.field = field,
                       .values = NEW(arena, Complex, graph->count),
                       .terms = NEW(arena, double, graph->count),
                       .calls = NEW(arena, double, d),
                       .slopes = NEW(arena, double, d *d)};
    if (!v->values || !v->terms || !v->calls || !v->slopes)
        return NO_MEMORY(error);
    for (Node node = 0; node < graph->count; node++)
        v->values[node] = node_value(graph, node);
    return MSS_OK;
}

static Complex variable_value(const FieldValues *v, const Cell *cell, const double *state) {
    const size_t i = cell->index;
    switch (cell->kind) {
    case VAR_AXIS: return v->parameters[i];
    case VAR_CALL: return v->calls[i];
    case VAR_SLOPE: return v->slopes[i];
    case VAR_STATE:
        return !state ? 0
               : v->field->order > v->field->dimension
                   ? complex_from(state[2 * i], state[2 * i + 1])
                   : state[i];
    default: return 0;
    }
}

static void run(const FieldValues *v, const Program *program, const double *state) {
    Complex *value = v->values;
    for (size_t k = 0; k < program->count; k++) {
        const Cell *cell = &v->field->graph->cells[program->nodes[k]];
        value[program->nodes[k]] =
            cell->op == OP_VARIABLE
                ? variable_value(v, cell, state)
                : scalar_apply(cell->op, value[cell->operand[0]], value[cell->operand[1]],
                               value[cell->operand[2]]);
    }
}

/* What a node takes over from its operands, to first order. What is the same for all states has
 * none: its rounding moves the rest point, and does not hide it. */
static double carried_terms(const FieldValues *v, const Cell *cell, Complex value,
                            const double *state) {
    const Complex a = v->values[cell->operand[0]], b = v->values[cell->operand[1]];
    const double of_a = v->terms[cell->operand[0]], of_b = v->terms[cell->operand[1]];
    double sum = 0;
    switch (cell->op) {
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_NEGATE: return of_a + of_b;
    case OP_MULTIPLY: return of_a * size_of(b) + size_of(a) * of_b;
    case OP_DIVIDE: return (of_a + size_of(value) * of_b) / size_of(b);
    case OP_SELECT: return creal(a) > 0 ? of_b : v->terms[cell->operand[2]];
    case OP_FLOOR: return 0;
    case OP_VARIABLE:
        for (size_t j = 0, d = v->field->dimension; cell->kind == VAR_CALL && j < d; j++)
            sum += HIDDEN_TERMS * fabs(v->slopes[cell->index * d + j] * state[j]);
        return sum;
    default:
        if (of_a > 0)
            sum = size_of(scalar_apply(cell->op, a + NUDGE * of_a, b, 0) - value);
        if (of_b > 0)
            sum += size_of(scalar_apply(cell->op, a, b + NUDGE * of_b, 0) - value);
        return sum / NUDGE;
    }
}

static bool put_parts(const DriftField *field, Complex value, size_t i, double *out) {
    if (field->order == field->dimension) {
        out[i] = creal(value);
        return isfinite(out[i]) && cimag(value) == 0;
    }
    out[2 * i] = creal(value);
    out[2 * i + 1] = cimag(value);
    return is_finite(value);
}

bool field_guess(const FieldValues *v, double *state) {
    bool fine = true;
    run(v, &v->field->for_guess, NULL);
    for (size_t i = 0; i < v->field->dimension; i++)
        fine &= put_parts(v->field, v->values[v->field->guess[i]], i, state);
    return fine;
}

bool field_drift(const FieldValues *v, const double *state, double *drift) {
    const DriftField *field = v->field;
    if (field->callback.function) {
        field->callback.function(0, state, v->calls, field->callback.context);
        field->callback.jacobian(0, state, v->slopes, field->callback.context);
    }
    run(v, &field->for_drift, state);
    for (size_t k = 0; k < field->for_drift.count; k++) {
        const Node node = field->for_drift.nodes[k];
        const Cell *cell = &field->graph->cells[node];
        if (cell->uses & USES_STATE)
            v->terms[node] =
                size_of(v->values[node]) + carried_terms(v, cell, v->values[node], state);
    }
    bool fine = true;
    for (size_t i = 0; i < field->dimension; i++) {
        const Complex value = v->values[field->drift[i]];
        const double rounding = ROUNDING * v->terms[field->drift[i]];
        fine &= put_parts(field, isfinite(rounding) && size_of(value) <= rounding ? 0 : value, i,
                          drift);
    }
    return fine;
}

bool field_jacobian(const FieldValues *v, double *out, size_t stride) {
    const DriftField *field = v->field;
    const size_t parts = field->order / field->dimension;
    bool fine = true;
    run(v, &field->for_jacobian, NULL);
    for (size_t k = 0; k < field->jacobian.count; k++) {
        const Partial *p = &field->jacobian.partials[k];
        const Complex slope = v->values[p->node];
        double *block = out + parts * (p->row * stride + p->column);
        fine &= is_finite(slope);
        block[0] += creal(slope);
        if (parts == 1)
            continue;
        block[1] -= cimag(slope);
        block[stride] += cimag(slope);
        block[stride + 1] += creal(slope);
    }
    return fine;
}

double field_size(const FieldValues *v, size_t component) {
    return v->terms[v->field->drift[component * v->field->dimension / v->field->order]];
}
