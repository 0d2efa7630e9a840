#include "equation/rest_point.h"

#include "equation/closure.h"
#include "equation/follow.h"
#include "equation/linearise.h"
#include "equation/timing.h"
#include "equation/units.h"
#include "expr/evaluate.h"
#include "expr/scalar.h"

#include <math.h>

/* The residual that an equilibrium may have: of the terms that cancel in it, or of what the states
 * would add at their natural sizes, as a solver leaves 1e-17 for a zero. */
static const double OF_CANCELLING_TERMS = 1e-6, OF_NATURAL_SIZES = 1e-14;

/* An equilibrium that is off by less was given with all its digits. */
static const double OF_ALL_DIGITS = 1e-15;

/* Of a state: a step that rounding does not swallow, and one so much longer that whatever is
 * continuous changes more over it. A state that has no size is moved as if it had a tiny one. */
static const double SHORT_STEP = 1e-13, LONG_STEP = 1e-9, NO_SIZE = 1e-70;

/* The equation around its equilibrium. */
typedef struct Neighbourhood {
    const Equation *equation;
    double time;
    Jacobian *jacobians;
    const Node *there;
    DataMatrix *matrices; /* of the terms */
} Neighbourhood;

/* The size of each state, or of a constant that is added to it. */
static double *sizes_of_states(const Equation *equation) {
    const Graph *graph = equation->graph;
    double *sizes = NEW(graph->arena, double, equation->dimension);
    for (size_t i = 0; sizes && i < equation->dimension; i++)
        sizes[i] = fmax(NO_SIZE, cabs(node_value(graph, equation->equilibrium[i])));
    for (const Cell *cell = graph->cells; sizes && cell < graph->cells + graph->count; cell++) {
        for (size_t side = 0; (cell->op == OP_ADD || cell->op == OP_SUBTRACT) && side < 2; side++) {
            const Cell *own = &graph->cells[cell->operand[side]];
            if (own->op == OP_VARIABLE && own->kind == VAR_STATE &&
                own->index < equation->dimension)
                sizes[own->index] =
                    fmax(sizes[own->index], cabs(node_value(graph, cell->operand[1 - side])));
        }
    }
    return sizes;
}

static mss_status look_beside(const Neighbourhood *near, const double *sizes, double step,
                              const Node **map, mss_error *error) {
    const Equation *equation = near->equation;
    Graph *graph = equation->graph;
    Node *state = NEW(graph->arena, Node, equation->dimension);
    if (!state)
        return NO_MEMORY(error);
    for (size_t i = 0; i < equation->dimension; i++)
        state[i] = graph_constant(graph, node_value(graph, equation->equilibrium[i]) +
                                             step * (1 + 1 / (double)(i + 1)) * sizes[i]);
    return equation_substitute_at(equation, near->time, state, map, error);
}

/* A jump is as large over the short step as over the long one. */
static bool jumps_beside(const Neighbourhood *near, const Node *const beside[2], Node node) {
    const Graph *graph = near->equation->graph;
    const Complex here = node_value(graph, near->there[node]);
    const double close = cabs(node_value(graph, beside[0][node]) - here),
                 further = cabs(node_value(graph, beside[1][node]) - here),
                 rounding = node_rounding(graph, near->there[node]) +
                            node_rounding(graph, beside[0][node]);
    return !is_finite(here) || !(close <= further / 2 + 2 * rounding);
}

static mss_status check_side(const Neighbourhood *near, double side, mss_error *error) {
    const Equation *equation = near->equation;
    const double *sizes = sizes_of_states(equation);
    if (!sizes)
        return NO_MEMORY(error);
    const Node *beside[2] = {NULL};
    TRY(look_beside(near, sizes, side * SHORT_STEP, &beside[0], error));
    TRY(look_beside(near, sizes, side * LONG_STEP, &beside[1], error));
    for (size_t m = 0; m < equation->term_count; m++) {
        bool rough = false;
        for (size_t k = 0; k < near->jacobians[m].count; k++)
            rough |= jumps_beside(near, beside, near->jacobians[m].partials[k].node);
        for (size_t i = 0; equation->terms[m].function && i < equation->dimension; i++)
            rough |= jumps_beside(near, beside, equation->terms[m].function[i]);
        if (rough)
            return BAD_INPUT(error,
                             "the %s has no derivative at the equilibrium, so there is no "
                             "linearisation; give another 'equilibrium'",
                             m == 0                        ? "drift"
                             : m <= wiener_count(equation) ? "noise"
                                                           : "jump");
    }
    return MSS_OK;
}

/* By state: how far the equilibrium may be off. */
static mss_status find_leeway(const Equation *equation, bool affine, double **leeway,
                              mss_error *error) {
    const Graph *graph = equation->graph;
    double *units = NULL, *state = *leeway = NEW(graph->arena, double, equation->dimension);
    if (!state)
        return NO_MEMORY(error);
    for (size_t i = 0; i < equation->dimension; i++)
        state[i] = creal(node_value(graph, equation->equilibrium[i]));
    if (!affine && vector_largest(equation->dimension, state) > 0)
        TRY(equation_units(graph->arena, equation, state, &units, error));
    for (size_t i = 0; i < equation->dimension; i++)
        state[i] = OF_CANCELLING_TERMS * cabs(node_value(graph, equation->equilibrium[i])) +
                   4 * node_rounding(graph, equation->equilibrium[i]) +
                   (units && state[i] != 0 ? OF_NATURAL_SIZES * exp2(units[i]) : 0);
    return MSS_OK;
}

/* The first component of a term at the equilibrium that is not just cancellation; else 0. */
static mss_status residual_of(const Neighbourhood *near, const double *leeway, size_t m,
                              double *residual, size_t *component, bool *rough, mss_error *error) {
    const Equation *equation = near->equation;
    const Graph *graph = equation->graph;
    const size_t d = equation->dimension;
    double *allowed = NEW(graph->arena, double, d);
    if (!allowed)
        return NO_MEMORY(error);
    for (const Partial *p = near->jacobians[m].partials;
         p && p < near->jacobians[m].partials + near->jacobians[m].count; p++)
        allowed[p->row] += cabs(node_value(graph, near->there[p->node])) * leeway[p->column];
    *residual = 0;
    for (size_t i = 0; i < d && *residual == 0; i++) {
        const Node value =
            equation->terms[m].function ? near->there[equation->terms[m].function[i]] : ZERO;
        Complex sum = node_value(graph, value);
        for (size_t j = 0; near->matrices[m].real && j < d; j++) {
            const Complex entry = data_entry(&near->matrices[m], i * d + j);
            sum += entry * node_value(graph, equation->equilibrium[j]);
            allowed[i] += leeway[j] > 0 ? cabs(entry) * leeway[j] : 0;
        }
        *residual = cabs(sum) > allowed[i] + 4 * node_rounding(graph, value) ? cabs(sum) : 0;
        *rough |= m == 0 && cabs(sum) > OF_ALL_DIGITS / OF_CANCELLING_TERMS * allowed[i] +
                                            4 * node_rounding(graph, value);
        *component = i;
    }
    return MSS_OK;
}

static mss_status evaluate_terms(Neighbourhood *near, mss_error *error) {
    const Equation *equation = near->equation;
    Arena *arena = equation->graph->arena;
    Node *nodes = NEW(arena, Node, equation->term_count);
    near->matrices = NEW(arena, DataMatrix, equation->term_count);
    if (!nodes || !near->matrices)
        return NO_MEMORY(error);
    Graph *g = equation->graph;
    for (size_t m = 0; m < equation->term_count; m++) {
        const Term *term = &equation->terms[m];
        nodes[m] = node_at_time(g, graph_add(g, term_matrix(g, term), term->delayed),
                                graph_constant(g, near->time));
    }
    return evaluate_data(arena, equation->graph, equation->dimension, NULL, nodes,
                         equation->term_count, near->matrices, error);
}

/* abs and conj have no complex derivative; it is enough that the Jacobians come out zero. */
static mss_status check_analytic(const Neighbourhood *near, mss_error *error) {
    const Equation *equation = near->equation;
    bool complex_found = functions_use(equation, USES_COMPLEX), moved = false, folding = false;
    for (size_t m = 0; m < equation->term_count; m++)
        complex_found |= near->matrices[m].imaginary != NULL;
    for (size_t i = 0; i < equation->dimension; i++) {
        complex_found |= node_uses(equation->graph, equation->equilibrium[i], USES_COMPLEX);
        moved |= equation->equilibrium[i] != ZERO;
    }
    TRY(functions_fold(equation, &folding, error));
    if (!complex_found || !folding)
        return MSS_OK;
    for (size_t m = 0; m < equation->term_count; m++)
        for (size_t k = 0; k < near->jacobians[m].count; k++)
            moved |= near->there[near->jacobians[m].partials[k].node] != ZERO;
    if (moved)
        return BAD_INPUT(error,
                         "abs, real, imag and conj of a complex state have no complex derivative; "
                         "write linear parts as matrices, or the equation in real components");
    return MSS_OK;
}

static mss_status check_time(const Equation *equation, const Derivatives *derivatives, bool affine,
                             mss_error *error) {
    if (equation->period != ZERO)
        return MSS_OK;
    if (derivatives->uses & USES_TIME)
        return BAD_INPUT(error,
                         "the Jacobian of a function depends on t, so the equation has no single "
                         "stability matrix; give its 'period' if it has one, or see its growth by "
                         "'moments' and 'simulate'");
    for (size_t i = 0; !affine && equation->terms[0].function && i < equation->dimension; i++)
        if (node_uses(equation->graph, equation->terms[0].function[i], USES_TIME))
            return BAD_INPUT(error, "the drift is nonlinear and forced in time, so it has no "
                                    "equilibrium; 'moments' and 'simulate' can show its growth");
    return MSS_OK;
}

static mss_status check_presence(const Equation *equation, Linearity *linearity, mss_error *error) {
    const mss_status status = check_requirements(equation, error);
    linearity->absent = status == MSS_BAD_INPUT;
    return status;
}

static mss_status check_neighbourhood(Neighbourhood *near, bool affine, mss_error *error) {
    const Equation *equation = near->equation;
    TRY(equation_substitute_at(equation, near->time, equation->equilibrium, &near->there, error));
    TRY(evaluate_terms(near, error));
    TRY(check_analytic(near, error));
    for (int side = -1; !affine && side <= 1; side += 2)
        TRY(check_side(near, side, error));
    return MSS_OK;
}

/* Rest points are solved for at time 0. */
static mss_status check_residuals(const Neighbourhood *near, const double *leeway, bool is_solved,
                                  Linearity *linearity, mss_error *error) {
    for (size_t m = 0; m < near->equation->term_count; m++) {
        double residual = 0;
        size_t component = 0;
        TRY(residual_of(near, leeway, m, &residual, &component, &linearity->rough, error));
        const bool moves = m == 0 && residual > 0 && !linearity->affine;
        linearity->forced = moves && near->time > 0;
        if (linearity->forced)
            return BAD_INPUT(
                error,
                "the drift is nonlinear and does not vanish at the equilibrium at t = %g; "
                "for a periodic orbit, give the equation of the distance from it",
                near->time);
        if (moves && !is_solved) {
            linearity->residual = residual;
            linearity->component = component;
            return BAD_INPUT(error, "the drift does not vanish at the equilibrium");
        }
        linearity->noise_left_out |= m > 0 && residual > 0;
        linearity->jump_left_out |= m > wiener_count(near->equation) && residual > 0;
    }
    return MSS_OK;
}

mss_status check_equilibrium(Equation *equation, Linearity *linearity, mss_error *error) {
    *linearity = (Linearity){.affine = true};
    TRY(check_presence(equation, linearity, error));
    if (!equation_has_functions(equation))
        return MSS_OK;
    Closure closure;
    Derivatives derivatives;
    TRY(require_jacobians(equation, error));
    TRY(equation_close(equation, FOR_RATES, &closure, error));
    TRY(equation_differentiate(equation, &derivatives, error));
    TRY(equation_is_affine(equation, &derivatives, &linearity->affine, error));
    linearity->forced = check_time(equation, &derivatives, linearity->affine, error) != MSS_OK;
    if (linearity->forced)
        return MSS_BAD_INPUT;
    linearity->closed = closure.found;
    if (closure.found)
        return MSS_OK;
    const bool is_solved = equation->solved != NULL;
    TRY(equation_settle(equation, error));
    if (!linearity->affine)
        TRY(check_presence(equation, linearity, error));
    double *leeway = NULL;
    const size_t times = equation->period == ZERO ? 1 : PHASES;
    for (size_t k = 0; k < times; k++) {
        /* Unevenly spaced, so that no harmonic vanishes at all of them. */
        Neighbourhood near = {.equation = equation,
                              .time = creal(node_value(equation->graph, equation->period)) *
                                      sqrt((double)k / PHASES),
                              .jacobians = derivatives.jacobians};
        TRY(check_neighbourhood(&near, linearity->affine, error));
        if (k == 0)
            TRY(find_leeway(equation, linearity->affine, &leeway, error));
        TRY(check_residuals(&near, leeway, is_solved, linearity, error));
    }
    return MSS_OK;
}
