#include "exact/patch.h"

#include "exact/balls.h"

#include <math.h>

enum { MOST_ENTRIES = 1 << 16, LARGEST_EXPONENT = 200 };

Patch patch_new(slong rows, slong columns) {
    return rows * columns > 0 && rows * columns <= MOST_ENTRIES
               ? (Patch){rows, columns, fl._arb_vec_init(rows * columns)}
               : (Patch){0};
}

void patch_clear(Patch *patch) {
    if (patch->at)
        fl._arb_vec_clear(patch->at, patch->rows * patch->columns);
    *patch = (Patch){0};
}

static Patch constant_patch(arb_srcptr value) {
    const Patch constant = patch_new(1, 1);
    fl.arb_set(constant.at, value);
    return constant;
}

static Patch sum_of(Patch p, slong factor, Patch q, slong precision) {
    const Patch sum = p.at && q.at
                          ? patch_new(FLINT_MAX(p.rows, q.rows), FLINT_MAX(p.columns, q.columns))
                          : (Patch){0};
    for (slong k = 0; sum.at && k < p.rows * p.columns; k++)
        fl.arb_set(patch_entry(sum, k / p.columns, k % p.columns), p.at + k);
    for (slong k = 0; sum.at && k < q.rows * q.columns; k++)
        fl.arb_addmul_si(patch_entry(sum, k / q.columns, k % q.columns), q.at + k, factor,
                         precision);
    return sum;
}

static Patch product_of(Patch p, Patch q, slong precision) {
    const Patch product =
        p.at && q.at ? patch_new(p.rows + q.rows - 1, p.columns + q.columns - 1) : (Patch){0};
    for (slong k = 0; product.at && k < p.rows * p.columns; k++)
        for (slong l = 0; !fl.arb_is_zero(p.at + k) && l < q.rows * q.columns; l++)
            if (!fl.arb_is_zero(q.at + l))
                fl.arb_addmul(patch_entry(product, k / p.columns + l / q.columns,
                                          k % p.columns + l % q.columns),
                              p.at + k, q.at + l, precision);
    return product;
}

/* Of a polynomial in u alone, by its series. With |z - z(0)| <= size u, what follows n terms is at
 * most u^n size^n e^size/n!. */
static Patch exponential_of(Patch z, slong precision) {
    double size = 0;
    for (slong k = 1; k < z.rows * z.columns; k++)
        size += 1.001 * fabs(fl.arf_get_d(arb_midref(z.at + k), ARF_RND_UP));
    if (z.columns != 1 || !(size <= LARGEST_EXPONENT))
        return (Patch){0};
    slong n = 32;
    double log2_rest = 0;
    while ((log2_rest = ((double)n * log(size) + size - lgamma_r((double)n + 1, &(int){0})) /
                        M_LN2) > -(double)precision / 2)
        n++;
    const Patch series = patch_new(n + 1, 1);
    arb_t term;
    fl.arb_init(term);
    fl.arb_one(series.at);
    for (slong i = 1; i < n; i++) { /* E' = z' E */
        for (slong k = 1; k <= i && k < z.rows; k++) {
            fl.arb_mul_si(term, z.at + k, k, precision);
            fl.arb_addmul(series.at + i, term, series.at + i - k, precision);
        }
        fl.arb_div_si(series.at + i, series.at + i, i, precision);
    }
    fl.arb_add_error_2exp_si(series.at + n, (slong)fmax(log2_rest, -(double)precision) + 2);
    fl.arb_exp(term, z.at, precision);
    fl._arb_vec_scalar_mul(series.at, series.at, n + 1, term, precision);
    fl.arb_clear(term);
    return series;
}

static Patch power_of(Patch base, double power, slong precision) {
    Patch result = patch_new(power >= 0 && power == floor(power), 1);
    if (result.at)
        fl.arb_one(result.at);
    for (slong k = 0; result.at && (double)k < power; k++) {
        Patch before = result;
        result = product_of(before, base, precision);
        patch_clear(&before);
    }
    return result;
}

static Patch evaluate(const Graph *graph, const Cell *cell, const Patch *values,
                      const Patch axes[2], slong precision) {
    const Patch p = values[cell->operand[0]], q = values[cell->operand[1]];
    switch (cell->op) {
    case OP_VARIABLE: return sum_of(values[ZERO], 1, axes[cell->index % 2], precision);
    case OP_ADD:
    case OP_SUM: return sum_of(p, 1, q, precision);
    case OP_SUBTRACT: return sum_of(p, -1, q, precision);
    case OP_NEGATE: return sum_of(values[ZERO], -1, p, precision);
    case OP_MULTIPLY:
    case OP_SCALE:
    case OP_PRODUCT: return product_of(p, q, precision);
    case OP_POWER: return power_of(p, creal(node_value(graph, cell->operand[1])), precision);
    case OP_EXP: return exponential_of(p, precision);
    default: return (Patch){0};
    }
}

/* What has no axis comes from the balls. A value is freed after its last use. */
Patch patch_of(const Graph *graph, Node node, const Patch axes[2], slong precision) {
    Balls balls = {.graph = graph, .order = 1, .precision = precision};
    balls_evaluate(&balls, (Node[]){node, ZERO}, 2);
    Patch *values = FLINT_NEW(Patch, (size_t)node + 1);
    Node *last_use = FLINT_NEW(Node, (size_t)node + 1);
    for (Node k = 0; k <= node; k++)
        for (size_t i = 0; acb_mat_nrows(&balls.values[k]) > 0 && i < 2; i++)
            last_use[graph->cells[k].operand[i]] = k;
    for (Node k = 0; k <= node; k++) {
        const Cell *cell = &graph->cells[k];
        if (acb_mat_nrows(&balls.values[k]) == 0)
            continue;
        values[k] = cell->uses & ~(unsigned)USES_COMPLEX
                        ? evaluate(graph, cell, values, axes, precision)
                        : constant_patch(acb_realref(balls_number(&balls, k)));
        for (size_t i = 0; i < 2; i++)
            if (cell->operand[i] != ZERO && last_use[cell->operand[i]] == k)
                patch_clear(&values[cell->operand[i]]);
    }
    const Patch result = values[node];
    for (Node k = 0; k < node; k++)
        patch_clear(&values[k]);
    fl.flint_free(values);
    fl.flint_free(last_use);
    balls_clear(&balls);
    return result;
}

static bool is_negligible(Patch patch, slong row, slong negligible) {
    for (slong j = 0; j < patch.columns; j++)
        if (fl.arf_cmpabs_2exp_si(arb_midref(patch_entry(patch, row, j)), negligible) > 0)
            return false;
    return true;
}

static Patch without_small_rows(Patch patch, slong negligible) {
    slong rows = patch.rows;
    while (rows > 1 && is_negligible(patch, rows - 1, negligible))
        rows--;
    const Patch kept = patch_new(rows, patch.columns);
    for (slong k = 0; k < patch.rows * patch.columns; k++)
        if (k < rows * patch.columns)
            fl.arb_swap(kept.at + k, patch.at + k);
        else
            fl.arb_add_error(kept.at + k % patch.columns, patch.at + k);
    patch_clear(&patch);
    return kept;
}

/* p(v/2), and then by Horner's rule p((v + 1)/2). */
Patch patch_half(Patch patch, bool in_s, bool upper, slong negligible, slong precision) {
    const slong length = in_s ? patch.columns : patch.rows,
                lines = in_s ? patch.rows : patch.columns, stride = in_s ? 1 : patch.columns,
                between = in_s ? patch.columns : 1;
    const Patch half = patch_new(patch.rows, patch.columns);
    for (slong line = 0; line < lines; line++) {
        arb_ptr c = half.at + line * between;
        for (slong k = 0; k < length; k++)
            fl.arb_mul_2exp_si(c + k * stride, patch.at + line * between + k * stride, -k);
        for (slong from = 0; upper && from + 1 < length; from++)
            for (slong k = length - 1; k-- > from;)
                fl.arb_add(c + k * stride, c + k * stride, c + (k + 1) * stride, precision);
    }
    return without_small_rows(half, negligible);
}
