#include "exact/recursion.h"

#include "exact/exact.h"

/* The algebra of a characteristic polynomial grows like the fourth power of its degree. */
enum { HIGHEST_DEGREE = 16 };

static const char STEP_NAME[] = "h";

static Ratio complex_of(Algebra *a, slong real, slong imaginary, slong sign) {
    return ratio_add(a, ratio_generator(a, real),
                     ratio_times(a, sign,
                                 ratio_multiply(a, ratio_generator(a, imaginary),
                                                ratio_generator(a, IMAGINARY_UNIT))));
}

/* By node. With sign -1 they are the conjugates, as a scheme's coefficients are real. */
static const Expression *factors_of(Algebra *a, const Analysis *analysis,
                                    const char *const *symbols, slong sign) {
    Expression axes[FIRST_SYMBOL_AXIS + MAX_SCHEME_OPTIONS] = {0};
    const Ratio y = complex_of(a, Y, Y_IMAGINARY, sign),
                correction = ratio_fraction(a, analysis->equation.calculus == ITO ? 0 : -1, 2);
    const Ratio h = analysis->equation.step == ONE
                        ? a->one
                        : ratio_adjoin(a, (Generator){.name = STEP_NAME}),
                x = ratio_add(a, complex_of(a, X, X_IMAGINARY, sign),
                              ratio_multiply(a, correction, ratio_multiply(a, y, y)));
    axes[LAMBDA_AXIS] = expression_of(a, ratio_divide(a, x, h));
    axes[MU_AXIS] = expression_of(a, ratio_divide(a, y, ratio_root(a, h, 2)));
    axes[REST_AXIS] = expression_of(a, ratio_divide(a, ratio_generator(a, U), h));
    axes[STEP_AXIS] = expression_of(a, h);
    for (size_t k = 0; k < MAX_SCHEME_OPTIONS; k++)
        if (symbols[k])
            axes[FIRST_SYMBOL_AXIS + k] =
                expression_of(a, ratio_adjoin(a, (Generator){.name = symbols[k]}));
    return expressions_of(a, analysis->equation.graph, axes, analysis->factors,
                          analysis->factor_count * analysis->width * analysis->width);
}

/* E exp(b dW) */
static Expression mean_exponential(Algebra *a, Ratio b, Distribution distribution) {
    if (distribution == NORMAL)
        return expression_exp(a,
                              ratio_multiply(a, ratio_fraction(a, 1, 2), ratio_multiply(a, b, b)));
    const slong square = distribution == TWO_POINT ? 1 : 3; /* of the points that are not 0 */
    const Ratio point = ratio_multiply(a, b, ratio_root(a, ratio_fraction(a, square, 1), 2));
    const Expression both =
        expression_add(a, expression_exp(a, point), expression_exp(a, ratio_times(a, -1, point)));
    return expression_add(a, expression_of(a, ratio_fraction(a, square - 1, (ulong)square)),
                          expression_scale(a, ratio_fraction(a, 1, 2 * (ulong)square), both));
}

/* An FSL form has dW only in its exponential. */
static Expression mean_of(Algebra *a, Expression p, Distribution distribution) {
    Expression mean = {0};
    for (size_t k = 0; k < p.count; k++) {
        const Mode mode = p.modes[k];
        if (poly_degree(a, mode.factor.bottom, INCREMENT) > 0)
            algebra_give_up(a, "it is implicit in the noise, so its step has poles in dW");
        if (poly_degree(a, mode.factor.top, INCREMENT) > 0 ||
            poly_degree(a, mode.exponent.top, INCREMENT) > 1 || distribution == UNIFORM)
            algebra_give_up(a, "its step is no polynomial in the increments");
        const Mode sure = {mode.factor,
                           ratio_of(a, poly_coefficient(a, mode.exponent.top, INCREMENT, 0))};
        const Ratio b = ratio_of(a, poly_coefficient(a, mode.exponent.top, INCREMENT, 1));
        mean = expression_add(
            a, mean,
            expression_multiply(a, (Expression){&sure, 1}, mean_exponential(a, b, distribution)));
    }
    return mean;
}

/* The mean of R_ip conj(R_jq), where a place counts along the rows of R. */
static Expression mean_product(Algebra *a, const Analysis *analysis, const Expression *plain,
                               const Expression *conjugate, size_t ip, size_t jq) {
    const size_t blocks = analysis->width * analysis->width;
    const Node *factors = analysis->factors;
    Expression sum = {0};
    for (size_t k = 0; k < analysis->factor_count; k++) {
        const Expression left = plain[factors[k * blocks + ip]],
                         right = conjugate[factors[k * blocks + jq]];
        sum = expression_add(a, sum,
                             analysis->kind == BY_GENERATOR && k == 0
                                 ? expression_add(a, left, right)
                                 : expression_multiply(a, left, right));
    }
    return analysis->kind == BY_GENERATOR ? expression_exp(a, expression_ratio(a, sum))
           : analysis->kind == BY_QUADRATURE
               ? mean_of(a, sum, analysis->scheme->definition->increments)
               : sum;
}

/* By Faddeev and LeVerrier: M <- S (M + c I), and the next c is -trace(M)/k. */
static const Expression *characteristic(Algebra *a, size_t n, const Expression *s) {
    Expression *c = algebra_keep(a, n + 1, sizeof *c), *m = algebra_keep(a, n * n, sizeof *m);
    c[n] = expression_of(a, a->one);
    for (size_t k = 1; k <= n && !a->obstacle; k++) {
        Expression *next = algebra_keep(a, n * n, sizeof *next), trace = {0};
        for (size_t i = 0; i < n; i++)
            m[i * n + i] = expression_add(a, m[i * n + i], c[n - k + 1]);
        for (size_t cell = 0; cell < n * n; cell++)
            for (size_t j = 0; j < n; j++)
                next[cell] = expression_add(
                    a, next[cell],
                    expression_multiply(a, s[cell / n * n + j], m[j * n + cell % n]));
        for (size_t i = 0; i < n; i++)
            trace = expression_add(a, trace, next[i * n + i]);
        c[n - k] = expression_scale(a, ratio_fraction(a, -1, k), trace);
        m = next;
    }
    return c;
}

/* The unknowns are the X_ij; if all is real, only those with i <= j. */
Recursion recursion_of(Algebra *a, const Analysis *analysis, const char *const *symbols,
                       bool is_complex) {
    const size_t w = analysis->width, n = is_complex ? w * w : w * (w + 1) / 2;
    if (analysis->method.clipped)
        algebra_give_up(a, "clipped increments have no exact moments here");
    if (analysis->kind == BY_QUADRATURE && analysis->equation.step != ONE)
        algebra_give_up(a, "its step is no polynomial in the increments");
    if (n > HIGHEST_DEGREE)
        algebra_give_up(a, TOO_LARGE);
    if (a->obstacle)
        return (Recursion){0};
    const Expression *plain = factors_of(a, analysis, symbols, is_complex),
                     *conjugate = is_complex ? factors_of(a, analysis, symbols, -1) : plain;
    Expression *map = algebra_keep(a, n * n, sizeof *map);
    for (size_t cell = 0; cell < w * w * w * w && !a->obstacle; cell++) {
        const size_t i = cell / w / w / w, j = cell / w / w % w, p = cell / w % w, q = cell % w;
        if (!is_complex && i > j)
            continue;
        Expression *entry =
            is_complex
                ? &map[cell]
                : &map[(pair_index(i, j + 1)) * n + pair_index(smaller(p, q), larger(p, q) + 1)];
        *entry = expression_add(a, *entry,
                                mean_product(a, analysis, plain, conjugate, i * w + p, j * w + q));
    }
    return (Recursion){n, characteristic(a, n, map)};
}

const Expression *stability_conditions(Algebra *a, Recursion recursion) {
    const size_t n = recursion.degree;
    Expression *c = algebra_keep(a, n + 1, sizeof *c);
    for (size_t k = 0; k <= n; k++)
        c[k] = k < n ? recursion.coefficients[k] : expression_of(a, a->one);
    for (size_t from = 0; from < n; from++)
        for (size_t k = n; k-- > from;)
            c[k] = expression_add(a, c[k], c[k + 1]);
    return c;
}

static bool add_limit(Algebra *a, Mode mode, Expression *sum) {
    const Poly *top = poly_reduced(a, mode.factor.top),
               *bottom = poly_reduced(a, mode.factor.bottom);
    const Ratio slope = ratio_of(a, poly_coefficient(a, mode.exponent.top, X, 1));
    if (poly_degree(a, mode.exponent.top, X) > 1 || !ratio_is_number(a, slope, NULL))
        algebra_give_up(a, "an exponent is not plainly a multiple of x");
    if (!ratio_is_zero(a, slope))
        return fl.fmpq_sgn(slope.top->content) > 0;
    const slong degree = poly_degree(a, bottom, X);
    mode.factor = ratio_divide(a, ratio_of(a, poly_coefficient(a, top, X, degree)),
                               ratio_of(a, poly_coefficient(a, bottom, X, degree)));
    *sum =
        expression_add(a, *sum, expression_scale(a, mode.factor, expression_exp(a, mode.exponent)));
    return poly_degree(a, top, X) <= degree;
}

bool recursion_limit(Algebra *a, Recursion recursion, Recursion *limit) {
    Expression *limits = algebra_keep(a, recursion.degree, sizeof *limits);
    bool finite = true;
    for (size_t k = 0; k < recursion.degree; k++)
        for (size_t m = 0; m < recursion.coefficients[k].count; m++)
            finite &= add_limit(a, recursion.coefficients[k].modes[m], &limits[k]);
    *limit = (Recursion){recursion.degree, limits};
    return finite;
}
