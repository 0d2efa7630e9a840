#include "operator/line.h"

#include "expr/scalar.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A few exponentials up to this have a product within the range of a double. */
static const double LARGEST_PLAIN_EXPONENT = 100;

/* Units that cancel to this are weights that add up to 0. */
static const double CANCELLED = 16 * DBL_EPSILON;

/* Of phi_k(z), for |z| up to k + 1, past which its recurrence is stable. */
enum { SERIES_TERMS = 60 };

mss_status line_create(Arena *arena, const Evaluator *e, const RandomVariables *variables,
                       StepLine *line, mss_error *error) {
    *line = (StepLine){
        .evaluator = e, .variables = variables, .place_of = NEW(arena, size_t, e->graph->count)};
    if (!line->place_of)
        return NO_MEMORY(error);
    size_t count = e->slot_count;
    for (size_t k = 0; k < e->matrix_count; k++)
        line->place_of[e->matrix_nodes[k]] = e->slot_of[e->matrix_nodes[k]];
    for (size_t k = 0; k < e->scalar_count; k++)
        if (node_uses(e->graph, e->scalar_nodes[k], USES_INCREMENTS))
            line->place_of[e->scalar_nodes[k]] = count++;
    line->values = NEW(arena, Ratio, count);
    return line->values ? MSS_OK : NO_MEMORY(error);
}

static void set(Ratio *out, Complex unit, Complex constant, Complex slope) {
    out->unit = unit;
    out->scale = 0;
    memset(out->powers, 0, sizeof out->powers);
    univariate_set(&out->top, constant, slope);
}

static bool has_divisors(const Ratio *a) {
    static const unsigned char none[MOST_DIVISORS];
    return memcmp(a->powers, none, sizeof none) != 0;
}

static bool is_fixed(const Ratio *a) {
    return a->top.count < 2 && !has_divisors(a);
}

Complex ratio_value(const Ratio *a) {
    const Complex value = a->unit + univariate_coefficient(&a->top, 0);
    return a->scale == 0 ? value : value * exp(a->scale);
}

/* sum += factor p, times the divisors to the powers that `wanted` has beyond `had`. */
static void add_over(StepLine *line, Univariate *sum, Complex factor, const Univariate *p,
                     const unsigned char *had, const unsigned char *wanted) {
    if (factor == 0 || p->count == 0)
        return;
    Univariate widened;
    for (size_t k = 0; k < line->divisor_count; k++) {
        for (size_t power = had ? had[k] : 0; power < wanted[k]; power++) {
            if (p != &widened)
                widened = *p;
            p = &widened;
            line->irrational |= !univariate_multiply(&widened, &line->divisors[k]);
        }
    }
    univariate_add(sum, factor, p);
}

static const Univariate UNITY = {.count = 1, .c = {1}};

Univariate ratio_bottom(StepLine *line, const Ratio *a) {
    Univariate bottom = {0};
    add_over(line, &bottom, 1, &UNITY, NULL, a->powers);
    return bottom;
}

static void settle(StepLine *line, Ratio *a) {
    if (a->top.count == 0) {
        memset(a->powers, 0, sizeof a->powers);
        return;
    }
    Complex beside = a->unit;
    for (size_t k = 0; k < line->divisor_count; k++)
        for (size_t power = 0; power < a->powers[k]; power++)
            beside *= line->divisors[k].c[0];
    if (2 * rough_abs(a->top.c[0]) < rough_abs(beside))
        return;
    add_over(line, &a->top, a->unit, &UNITY, NULL, a->powers);
    a->unit = 0;
}

static void add(StepLine *line, const Ratio *a, double sign, const Ratio *b, Ratio *out) {
    double first = 1, second = sign;
    set(out, 0, 0, 0);
    out->scale = a->scale;
    if (a->scale != b->scale) { /* a zero has no say in the scale */
        const double of_a = a->unit != 0 || a->top.count > 0 ? a->scale : b->scale,
                     of_b = b->unit != 0 || b->top.count > 0 ? b->scale : of_a;
        out->scale = fmax(of_a, of_b);
        first = exp(of_a - out->scale);
        second *= exp(of_b - out->scale);
    }
    out->unit = first * a->unit + second * b->unit;
    if (rough_abs(out->unit) < CANCELLED * first * rough_abs(a->unit))
        out->unit = 0;
    for (size_t k = 0; k < line->divisor_count; k++)
        out->powers[k] = (unsigned char)larger(a->powers[k], b->powers[k]);
    add_over(line, &out->top, first, &a->top, a->powers, out->powers);
    add_over(line, &out->top, second, &b->top, b->powers, out->powers);
}

static void multiply(StepLine *line, const Ratio *a, const Ratio *b, Ratio *out) {
    set(out, a->unit * b->unit, 0, 0);
    out->scale = a->scale + b->scale;
    for (size_t k = 0; k < line->divisor_count; k++) {
        out->powers[k] = (unsigned char)(a->powers[k] + b->powers[k]);
        line->irrational |= out->powers[k] >= MOST_COEFFICIENTS;
    }
    if (b->top.count > 0) {
        univariate_add(&out->top, 1, &a->top);
        line->irrational |= !univariate_multiply(&out->top, &b->top);
    }
    add_over(line, &out->top, a->unit, &b->top, b->powers, out->powers);
    add_over(line, &out->top, b->unit, &a->top, a->powers, out->powers);
}

/* Elimination divides by pivots that are no poles of its result. */
static Ratio lowest_terms(const StepLine *line, const Ratio *a) {
    Ratio reduced = *a;
    for (size_t k = 0; k < line->divisor_count; k++)
        while (reduced.powers[k] > 0 && univariate_divide(&reduced.top, &line->divisors[k]))
            reduced.powers[k]--;
    return reduced;
}

static void divide_by(StepLine *line, const Univariate *divisor, Ratio *out) {
    size_t k = 0;
    while (k < line->divisor_count &&
           (line->divisors[k].count != divisor->count ||
            memcmp(line->divisors[k].c, divisor->c, divisor->count * sizeof(Complex)) != 0))
        k++;
    line->irrational |= k == MOST_DIVISORS;
    if (k == MOST_DIVISORS)
        return;
    line->divisor_count = larger(line->divisor_count, k + 1);
    line->divisors[k] = *divisor;
    out->powers[k] = 1;
}

/* 1/(u + n/d) = 1/u - (n/u)/(u d + n), or d/n without a unit. */
static void invert(StepLine *line, const Ratio *given, Ratio *out) {
    const Ratio a = lowest_terms(line, given);
    const Univariate bottom = ratio_bottom(line, &a);
    Univariate whole = a.top;
    univariate_add(&whole, a.unit, &bottom);
    set(out, a.unit != 0 ? 1 / a.unit : 0, 0, 0);
    out->scale = -a.scale;
    line->singular |= whole.count == 0;
    const Complex factor = whole.count == 1 ? 1 / whole.c[0] : 1;
    univariate_add(&out->top, a.unit != 0 ? -factor / a.unit : factor,
                   a.unit != 0 ? &a.top : &bottom);
    if (whole.count > 1)
        divide_by(line, &whole, out);
}

/* phi_order(z), of which the 0th is exp. */
static void exponentiate(Complex z, size_t order, Ratio *out) {
    double factorial = 1;
    if (cabs(z) < (order > 0 ? (double)order + 1 : 0.5)) {
        for (size_t k = 2; k <= order; k++)
            factorial *= (double)k;
        Complex rest = 0;
        for (size_t k = SERIES_TERMS; k > 0; k--)
            rest = (1 + rest) * z / (double)(order + k);
        set(out, 1 / factorial, rest / factorial, 0);
        return;
    }
    const double real = creal(z),
                 scale = (order > 0 ? real : fabs(real)) > LARGEST_PLAIN_EXPONENT ? real : 0;
    Complex value = cexp(z - scale);
    for (size_t k = 0; k < order; k++) {
        value = (value - exp(-scale) / factorial) / z;
        factorial *= (double)(k + 1);
    }
    set(out, 0, value, 0);
    out->scale = scale;
}

static void set_variable(const StepLine *line, const Cell *cell, Ratio *out) {
    const double root = sqrt(line->h), powers[] = {1, root, line->h, line->h * root};
    BasicTerm terms[MOST_BASIC_TERMS];
    const size_t count = cell->kind == VAR_AREA ? 0 : variable_terms(line->variables, cell, terms);
    double constant = 0, slope = 0;
    for (const BasicTerm *t = terms; t < terms + count; t++) {
        const double weight = t->weight * powers[t->half_powers];
        constant += t->degree > 0 ? weight * line->origin[t->basic[0]] : weight;
        slope += t->degree > 0 && line->direction ? weight * line->direction[t->basic[0]] : 0;
    }
    set(out, 0, constant, slope);
}

static const Ratio *operand(const StepLine *line, Node node, Ratio *room) {
    const Graph *graph = line->evaluator->graph;
    if (is_matrix(graph, node) || node_uses(graph, node, USES_INCREMENTS))
        return &line->values[line->place_of[node]];
    set(room, line->evaluator->scalars[node], 0, 0);
    return room;
}

static void apply_function(StepLine *line, const Cell *cell, const Ratio *a, const Ratio *b,
                           Ratio *out) {
    Ratio room, base;
    const Ratio *c = operand(line, cell->operand[2], &room);
    const Complex second = ratio_value(b);
    if (is_fixed(a) && is_fixed(b) && is_fixed(c)) {
        if (cell->op == OP_EXPONENTIAL || cell->op == OP_PHI)
            exponentiate(ratio_value(a) * second,
                         cell->op == OP_PHI ? (size_t)creal(ratio_value(c)) : 0, out);
        else
            set(out, 0, scalar_apply(cell->op, ratio_value(a), second, ratio_value(c)), 0);
    } else if (cell->op == OP_ABS && !has_divisors(a) && a->top.count == 2 && ratio_value(a) == 0) {
        set(out, 0, 0, line->side * cabs(a->top.c[1]));
        line->kinked = true;
    } else if (cell->op == OP_POWER && is_fixed(b) && second == floor(creal(second)) &&
               creal(second) >= 0 && creal(second) < MOST_COEFFICIENTS) {
        set(out, 1, 0, 0);
        for (int k = 0; k < (int)creal(second); k++) {
            base = *out;
            multiply(line, &base, a, out);
        }
    } else {
        line->irrational = true;
    }
}

static void run_node(StepLine *line, Node node) {
    const Cell *cell = &line->evaluator->graph->cells[node];
    Ratio rooms[3], *out = &line->values[line->place_of[node]];
    const Ratio *a = operand(line, cell->operand[0], &rooms[0]),
                *b = operand(line, cell->operand[1], &rooms[1]);
    switch (cell->op) {
    case OP_VARIABLE: set_variable(line, cell, out); break;
    case OP_ZERO_MATRIX:
    case OP_IDENTITY: set(out, cell->op == OP_IDENTITY, 0, 0); break;
    case OP_DATA: set(out, 0, cell->data->real ? data_entry(cell->data, 0) : 0, 0); break;
    case OP_ENTRIES: *out = *operand(line, cell->entries[0], &rooms[2]); break;
    case OP_ADD:
    case OP_SUM: add(line, a, 1, b, out); break;
    case OP_SUBTRACT: add(line, a, -1, b, out); break;
    case OP_NEGATE: add(line, b, -1, a, out); break;
    case OP_MULTIPLY:
    case OP_SCALE:
    case OP_PRODUCT: multiply(line, a, b, out); break;
    case OP_INVERSE: invert(line, a, out); break;
    case OP_DIVIDE:
        invert(line, b, &rooms[2]);
        multiply(line, a, &rooms[2], out);
        break;
    default: apply_function(line, cell, a, b, out);
    }
    settle(line, out);
    for (size_t k = 0; line->jitter && k < out->top.count; k++)
        out->top.c[k] *= 1 + (sin((double)node * node) > 0 ? 2 : -2) * DBL_EPSILON;
}

void line_run(StepLine *line) {
    const Evaluator *e = line->evaluator;
    line->divisor_count = 0;
    line->irrational = line->kinked = line->singular = false;
    for (size_t k = 0; k < e->scalar_count && !line->irrational; k++)
        if (node_uses(e->graph, e->scalar_nodes[k], USES_INCREMENTS))
            run_node(line, e->scalar_nodes[k]);
    for (size_t k = 0; k < e->matrix_count && !line->irrational; k++)
        run_node(line, e->matrix_nodes[k]);
}

Ratio line_result(StepLine *line, Node node) {
    return lowest_terms(line, &line->values[line->place_of[node]]);
}
