#include "exact/dimension.h"

#include "exact/exact.h"
#include "exact/flint.h"

#include <math.h>

/* A node is h^power times a function of x and y. The power of zero is infinite, as any will do, and
 * NaN stands for none. */
static double common(double a, double b) {
    return isinf(a) ? b : isinf(b) || a == b ? a : NAN;
}

static double power_of_variable(const Cell *cell) {
    switch (cell->kind) {
    case VAR_AXIS:
        return cell->index == STEP_AXIS          ? 1
               : cell->index == MU_AXIS          ? -0.5
               : cell->index < FIRST_SYMBOL_AXIS ? -1
                                                 : 0;
    case VAR_NORM: return cell->index == 0 ? -1 : -0.5;
    case VAR_DW: return 0.5;
    case VAR_DZ: return 1.5;
    case VAR_OWN: return 0;
    default: return NAN;
    }
}

static double power_of(const Graph *graph, Node node, const double *powers) {
    const Cell *cell = &graph->cells[node];
    const double a = powers[cell->operand[0]], b = powers[cell->operand[1]];
    if (is_zero(node) || !(cell->uses & ~(unsigned)USES_COMPLEX))
        return is_zero(node) ? INFINITY : 0;
    switch (cell->op) {
    case OP_VARIABLE: return power_of_variable(cell);
    case OP_ADD:
    case OP_SUBTRACT:
    case OP_SUM: return common(a, b);
    case OP_MULTIPLY:
    case OP_SCALE:
    case OP_PRODUCT: return a + b;
    case OP_DIVIDE: return a - b;
    case OP_INVERSE: return -a;
    case OP_SQRT: return a / 2;
    case OP_POWER:
        return b != 0 ? NAN : a == 0 ? 0 : a * creal(node_value(graph, cell->operand[1]));
    case OP_SELECT: return isnan(a) ? NAN : common(b, powers[cell->operand[2]]);
    case OP_NEGATE:
    case OP_ABS:
    case OP_REAL:
    case OP_IMAGINARY: return a;
    case OP_EXPONENTIAL:
    case OP_PHI: return common(0, a + b);
    default: return common(0, a);
    }
}

/* A carried value may have a power of its own, as f(Y) has. */
bool is_free_of_step(const Analysis *analysis) {
    const Graph *graph = analysis->equation.graph;
    const size_t w = analysis->width, count = analysis->factor_count * w * w;
    double *powers = FLINT_NEW(double, graph->count), own[MAX_CARRIED + 1];
    for (Node node = 0; node < graph->count; node++)
        powers[node] = power_of(graph, node, powers);
    for (size_t i = 0; i < w; i++)
        own[i] = i + 1 < w ? INFINITY : 0;
    bool free = true;
    for (size_t k = 0; k < w * count; k++) {
        const size_t cell = k % count, i = cell / w % w, j = cell % w;
        const double power = powers[analysis->factors[cell]];
        if (!isinf(power) && !isinf(own[j]))
            own[i] = common(own[i], own[j] + power);
        free &= !isnan(power) && !isnan(own[i]);
    }
    fl.flint_free(powers);
    return free;
}
