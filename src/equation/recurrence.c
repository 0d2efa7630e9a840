#include "equation/recurrence.h"

#include <complex.h>
#include <math.h>

/* Stands for a change of sign. NaN is any other change that is no constant gain. */
#define FLIPS INFINITY

/* As in survey.c, a period may be typed to seven digits. */
static const double NEARLY_WHOLE = 1e-6;

/* Of two gains: what is left where they cancel. */
static const double ROUNDING = 1e-14;

/* The whole number other than 0 that it is, or NaN. */
static double whole(Complex number) {
    const double nearest = round(creal(number));
    return nearest != 0 && cabs(number - nearest) <= NEARLY_WHOLE ? nearest : NAN;
}

static double after_half_turns(Complex number) {
    const double turns = whole(number);
    return isnan(turns) ? NAN : fmod(turns, 2) == 0 ? 0 : FLIPS;
}

static bool flips(Complex gain) {
    return isinf(creal(gain));
}

static Complex of_sum(Complex a, Complex b) {
    if (flips(a) || flips(b))
        return flips(a) && flips(b) ? FLIPS : NAN;
    return cabs(a + b) <= ROUNDING * cabs(a) ? 0 : a + b;
}

static Complex gain_of(const Graph *graph, const Cell *cell, const Complex *gains) {
    const Complex a = gains[cell->operand[0]], b = gains[cell->operand[1]],
                  first = node_value(graph, cell->operand[0]),
                  second = node_value(graph, cell->operand[1]);
    if (a == 0 && b == 0 && gains[cell->operand[2]] == 0)
        return 0;
    switch (cell->op) {
    case OP_ADD: return of_sum(a, b);
    case OP_SUBTRACT: return of_sum(a, -b);
    case OP_NEGATE: return -a;
    case OP_MULTIPLY:
    case OP_DIVIDE:
        if (flips(a) || flips(b))
            return flips(a) && flips(b) ? 0 : a == 0 || b == 0 ? FLIPS : NAN;
        return cell->op == OP_DIVIDE ? a / second : a == 0 ? first * b : a * second;
    case OP_POWER:
        return flips(a) ? after_half_turns(second) : first == -1 ? after_half_turns(b) : NAN;
    case OP_EXP: return after_half_turns(a * I / M_PI);
    case OP_SIN:
    case OP_COS: return after_half_turns(a / M_PI);
    case OP_TAN: return 0 * whole(a / M_PI);
    case OP_ABS: return flips(a) ? 0 : NAN;
    case OP_FLOOR: return whole(a);
    default: return NAN;
    }
}

const Complex *gains_in_a_period(Arena *arena, const Equation *equation) {
    const Graph *graph = equation->graph;
    const Complex period = equation->period == ZERO ? NAN : node_value(graph, equation->period);
    Complex *gains = NEW(arena, Complex, graph->count);
    for (Node node = 0; gains && node < graph->count; node++) {
        const Cell *cell = &graph->cells[node];
        if (cell->uses & USES_TIME)
            gains[node] = cell->op == OP_VARIABLE ? period : gain_of(graph, cell, gains);
    }
    return gains;
}

bool functions_lack_period(const Equation *equation) {
    Arena arena = {0};
    const Complex *gains = gains_in_a_period(&arena, equation);
    bool lack = !gains;
    for (size_t m = 0; gains && m < equation->term_count; m++)
        for (size_t i = 0; equation->terms[m].function && i < equation->dimension; i++)
            lack |= gains[equation->terms[m].function[i]] != 0;
    arena_free(&arena);
    return lack;
}
