#include "exact/balls.h"

#include "base/text.h"

#include <float.h>
#include <math.h>

/* The decimal of up to 15 digits that rounds to the double, or else all numbers that do. */
static void set_stored(Balls *balls, arb_t ball, double value) {
    Digits digits;
    double back = 0;
    format_into(digits.text, sizeof digits.text, "%.*g", DBL_DIG, value);
    number_scan(digits.text + (value < 0), &back);
    if (back == fabs(value) && fl.arb_set_str(ball, digits.text, balls->precision) == 0)
        return;
    balls->met_wide = true;
    fl.arb_set_d(ball, value);
    fl.arb_add_error_2exp_si(ball, ilogb(fmax(fabs(value), DBL_MIN)) - DBL_MANT_DIG);
}

static void set_stored_complex(Balls *balls, acb_t ball, Complex value) {
    set_stored(balls, acb_realref(ball), creal(value) + 0.0);
    set_stored(balls, acb_imagref(ball), cimag(value) + 0.0);
}

static void choose(acb_t out, const arb_t test, const acb_t positive, const acb_t otherwise,
                   slong precision) {
    if (fl.arb_is_positive(test) || fl.arb_is_nonpositive(test)) {
        fl.acb_set(out, fl.arb_is_positive(test) ? positive : otherwise);
        return;
    }
    fl.arb_union(acb_realref(out), acb_realref(positive), acb_realref(otherwise), precision);
    fl.arb_union(acb_imagref(out), acb_imagref(positive), acb_imagref(otherwise), precision);
}

static void apply_function(acb_t out, Op op, const acb_t a, slong precision) {
    void (*const general[OP_ZERO_MATRIX])(acb_ptr, acb_srcptr, slong) = {
        [OP_EXP] = fl.acb_exp,   [OP_LOG] = fl.acb_log,  [OP_SIN] = fl.acb_sin,
        [OP_COS] = fl.acb_cos,   [OP_TAN] = fl.acb_tan,  [OP_SINH] = fl.acb_sinh,
        [OP_COSH] = fl.acb_cosh, [OP_TANH] = fl.acb_tanh};
    /* On their branch cuts, C and Arb take different sides. */
    void (*const real[OP_ZERO_MATRIX])(arb_ptr, arb_srcptr, slong) = {[OP_ASIN] = fl.arb_asin,
                                                                      [OP_ACOS] = fl.arb_acos,
                                                                      [OP_ATAN] = fl.arb_atan,
                                                                      [OP_FLOOR] = fl.arb_floor};
    if (general[op])
        general[op](out, a, precision);
    else if (real[op] && fl.acb_is_real(a))
        real[op](acb_realref(out), acb_realref(a), precision);
    else
        fl.acb_indeterminate(out);
}

static void evaluate_number(Balls *balls, const Cell *cell, acb_t out) {
    const slong precision = balls->precision;
    const Op op = exact_op(cell);
    if (op == OP_CONSTANT) {
        fl.acb_set_d_d(out, creal(cell->value), cimag(cell->value));
        return;
    }
    acb_srcptr a = balls_number(balls, cell->operand[0]), b = balls_number(balls, cell->operand[1]);
    switch (op) {
    case OP_DATA: set_stored_complex(balls, out, cell->value); break;
    case OP_VARIABLE:
        balls->met_rounded |= cell->op == OP_CONSTANT;
        if (cell->op == OP_VARIABLE && cell->kind == VAR_AXIS && cell->index < balls->axis_count)
            fl.acb_set(out, balls->axes + cell->index);
        else
            fl.acb_indeterminate(out);
        break;
    case OP_PARAMETER: fl.acb_set(out, a); break;
    case OP_ADD: fl.acb_add(out, a, b, precision); break;
    case OP_SUBTRACT: fl.acb_sub(out, a, b, precision); break;
    case OP_MULTIPLY: fl.acb_mul(out, a, b, precision); break;
    case OP_DIVIDE: fl.acb_div(out, a, b, precision); break;
    case OP_POWER: fl.acb_pow(out, a, b, precision); break;
    case OP_NEGATE: fl.acb_neg(out, a); break;
    case OP_ABS: fl.acb_abs(acb_realref(out), a, precision); break;
    case OP_SQRT: /* a modulus that is near 0 has a ball that reaches below it */
        if (exact_op(&balls->graph->cells[cell->operand[0]]) == OP_ABS)
            fl.arb_sqrtpos(acb_realref(out), acb_realref(a), precision);
        else
            fl.acb_sqrt(out, a, precision);
        break;
    case OP_REAL: fl.arb_set(acb_realref(out), acb_realref(a)); break;
    case OP_IMAGINARY: fl.arb_set(acb_realref(out), acb_imagref(a)); break;
    case OP_SELECT:
        choose(out, acb_realref(a), b, balls_number(balls, cell->operand[2]), precision);
        break;
    default: apply_function(out, op, a, precision);
    }
}

/* phi_k(z) is the top right block of the exponential of [z I; 0 0 I; ...], with k + 1 blocks. */
static void phi_of(acb_mat_t z, slong k, slong precision) {
    const slong n = acb_mat_nrows(z), size = (k + 1) * n;
    acb_mat_t chain;
    fl.acb_mat_init(chain, size, size);
    for (slong i = 0; i < n * n; i++)
        fl.acb_set(acb_mat_entry(chain, i / n, i % n), acb_mat_entry(z, i / n, i % n));
    for (slong i = 0; i + n < size; i++)
        fl.acb_one(acb_mat_entry(chain, i, i + n));
    fl.acb_mat_exp(chain, chain, precision);
    for (slong i = 0; i < n * n; i++)
        fl.acb_set(acb_mat_entry(z, i / n, i % n), acb_mat_entry(chain, i / n, k * n + i % n));
    fl.acb_mat_clear(chain);
}

/* As (R a)^-1 R, with R the midpoints' inverse. Pivots that units chose would widen the balls. */
static bool invert(acb_mat_t out, const acb_mat_t a, slong precision) {
    acb_mat_t near_one;
    fl.acb_mat_init(near_one, acb_mat_nrows(a), acb_mat_nrows(a));
    bool regular = fl.acb_mat_approx_inv(out, a, precision);
    if (regular) {
        fl.acb_mat_mul_classical(near_one, out, a, precision);
        regular = fl.acb_mat_solve_lu(out, near_one, out, precision);
    }
    fl.acb_mat_clear(near_one);
    return regular;
}

static void evaluate_matrix(Balls *balls, const Cell *cell, acb_mat_t out) {
    const slong n = balls->order, precision = balls->precision;
    const acb_mat_struct *a = &balls->values[cell->operand[0]],
                         *b = &balls->values[cell->operand[1]];
    switch (cell->op) {
    case OP_ZERO_MATRIX: return;
    case OP_IDENTITY: fl.acb_mat_one(out); return;
    case OP_SUM: fl.acb_mat_add(out, a, b, precision); return;
    case OP_PRODUCT: fl.acb_mat_mul(out, a, b, precision); return;
    case OP_SCALE:
    case OP_EXPONENTIAL:
    case OP_PHI:
        fl.acb_mat_scalar_mul_acb(out, a, acb_mat_entry(b, 0, 0), precision);
        if (cell->op != OP_SCALE)
            phi_of(out, lround(creal(node_value(balls->graph, cell->operand[2]))), precision);
        return;
    case OP_INVERSE:
        if (invert(out, a, precision))
            return;
        break;
    default: balls->met_rounded |= cell->op == OP_DATA && cell->data->computed;
    }
    for (slong k = 0; k < n * n; k++) {
        acb_ptr entry = acb_mat_entry(out, k / n, k % n);
        if (cell->op == OP_ENTRIES)
            fl.acb_set(entry, balls_number(balls, cell->entries[k]));
        else if (cell->op == OP_DATA && !cell->data->computed)
            set_stored_complex(balls, entry, data_entry(cell->data, (size_t)k));
        else
            fl.acb_indeterminate(entry);
    }
}

void balls_evaluate(Balls *balls, const Node *outputs, size_t count) {
    const Graph *graph = balls->graph;
    bool *needed = FLINT_NEW(bool, graph->count);
    graph_mark_needed(graph, outputs, count, needed);
    balls->count = graph->count;
    balls->values = FLINT_NEW(acb_mat_struct, graph->count);
    for (Node node = 0; node < graph->count; node++) {
        const slong n = !needed[node] ? 0 : is_matrix(graph, node) ? balls->order : 1;
        fl.acb_mat_init(&balls->values[node], n, n);
        if (needed[node] && is_matrix(graph, node))
            evaluate_matrix(balls, &graph->cells[node], &balls->values[node]);
        else if (needed[node])
            evaluate_number(balls, &graph->cells[node], acb_mat_entry(&balls->values[node], 0, 0));
    }
    fl.flint_free(needed);
}

void balls_clear(Balls *balls) {
    for (size_t node = 0; node < balls->count; node++)
        fl.acb_mat_clear(&balls->values[node]);
    fl.flint_free(balls->values);
}
