#include "exact/expression.h"

#include <string.h>

enum { MOST_MODES = 64 };

static Expression single(Algebra *a, Mode mode) {
    Mode *kept = algebra_keep(a, 1, sizeof *kept);
    *kept = mode;
    return (Expression){kept, !ratio_is_zero(a, mode.factor)};
}

Expression expression_of(Algebra *a, Ratio r) {
    return single(a, (Mode){r, a->zero});
}

Expression expression_exp(Algebra *a, Ratio exponent) {
    if (exponent.bottom != a->one.top)
        algebra_give_up(a, "it has the exponential of a quotient");
    return single(a, (Mode){a->one, exponent});
}

Expression expression_add(Algebra *a, Expression p, Expression q) {
    if (p.count + q.count > MOST_MODES)
        algebra_give_up(a, TOO_LARGE);
    if (a->obstacle)
        return (Expression){0};
    if (p.count == 0 || q.count == 0)
        return p.count == 0 ? q : p;
    Mode *sum = algebra_keep(a, p.count + q.count, sizeof *sum);
    size_t count = p.count;
    memcpy(sum, p.modes, p.count * sizeof *sum);
    for (const Mode *mode = q.modes; mode < q.modes + q.count; mode++) {
        size_t k = 0;
        while (k < count && !ratio_equal(a, sum[k].exponent, mode->exponent))
            k++;
        sum[k] =
            k < count ? (Mode){ratio_add(a, sum[k].factor, mode->factor), mode->exponent} : *mode;
        count += k == count;
        if (ratio_is_zero(a, sum[k].factor))
            sum[k] = sum[--count];
    }
    return (Expression){sum, count};
}

Expression expression_multiply(Algebra *a, Expression p, Expression q) {
    Expression product = {0};
    for (size_t i = 0; i < p.count && !a->obstacle; i++)
        for (size_t j = 0; j < q.count; j++)
            product = expression_add(
                a, product,
                single(a, (Mode){ratio_multiply(a, p.modes[i].factor, q.modes[j].factor),
                                 ratio_add(a, p.modes[i].exponent, q.modes[j].exponent)}));
    return product;
}

Expression expression_scale(Algebra *a, Ratio factor, Expression p) {
    return expression_multiply(a, expression_of(a, factor), p);
}

Expression expression_inverse(Algebra *a, Expression p) {
    if (p.count != 1)
        return expression_of(a, algebra_give_up(a, p.count == 0
                                                       ? "it divides by zero"
                                                       : "it divides by a sum of exponentials"));
    return single(
        a, (Mode){ratio_divide(a, a->one, p.modes->factor), ratio_times(a, -1, p.modes->exponent)});
}

bool has_exponentials(Algebra *a, Expression p) {
    return p.count > 1 || (p.count == 1 && !ratio_is_zero(a, p.modes->exponent));
}

Ratio expression_ratio(Algebra *a, Expression p) {
    return has_exponentials(a, p) ? algebra_give_up(a, "it has a function of an exponential")
           : p.count == 0         ? a->zero
                                  : p.modes->factor;
}

Expression expression_top(Algebra *a, Expression p, const Poly **bottom) {
    Poly *common = poly_new(a), *shared = poly_new(a), *rest = poly_new(a);
    fl.fmpq_mpoly_set_si(common, 1, a->context);
    for (size_t k = 0; k < p.count; k++) {
        if (!fl.fmpq_mpoly_gcd(shared, common, p.modes[k].factor.bottom, a->context))
            fl.fmpq_mpoly_set_si(shared, 1, a->context);
        fl.fmpq_mpoly_divides(rest, p.modes[k].factor.bottom, shared, a->context);
        fl.fmpq_mpoly_mul(common, common, rest, a->context);
    }
    *bottom = poly_reduced(a, common);
    Mode *modes = algebra_keep(a, p.count, sizeof *modes);
    for (size_t k = 0; k < p.count; k++) {
        Poly *other = poly_new(a);
        fl.fmpq_mpoly_divides(other, common, p.modes[k].factor.bottom, a->context);
        modes[k] = (Mode){ratio_multiply(a, ratio_of(a, p.modes[k].factor.top), ratio_of(a, other)),
                          p.modes[k].exponent};
    }
    return (Expression){modes, p.count};
}
