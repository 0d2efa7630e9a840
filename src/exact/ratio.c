#include "exact/ratio.h"

/* In words of 8 bytes: one polynomial, and all. The third counts pairs of terms in a product. They
 * keep any scheme's algebra to about a second. */
enum { MOST_WORDS_EACH = 1 << 16, MOST_WORDS = 1 << 24, MOST_PAIRS = 1 << 22 };

/* Radicands are split into so many primes, and what is left counts as one more. */
enum { TRIED_PRIMES = 3000 };

typedef struct Kept {
    struct Kept *next;
    void *memory;
    bool is_poly;
} Kept;

void *algebra_keep(Algebra *a, size_t count, size_t size) {
    Kept *kept = FLINT_NEW(Kept, 1);
    *kept = (Kept){.next = a->kept, .memory = fl.flint_calloc(larger(count, 1), size)};
    a->kept = kept;
    return kept->memory;
}

Poly *poly_new(Algebra *a) {
    Poly *p = algebra_keep(a, 1, sizeof *p);
    a->kept->is_poly = true;
    fl.fmpq_mpoly_init(p, a->context);
    return p;
}

void algebra_init(Algebra *a) {
    *a = (Algebra){.generators = {[X].name = "x",
                                  [Y].name = "y",
                                  [U].name = "u",
                                  [X_IMAGINARY].name = "xi",
                                  [Y_IMAGINARY].name = "yi",
                                  [INCREMENT].name = "dW"},
                   .generator_count = IMAGINARY_UNIT + 1};
    fl.fmpq_mpoly_ctx_init(a->context, GENERATORS, ORD_LEX);
    Poly *one = poly_new(a);
    fl.fmpq_mpoly_set_si(one, 1, a->context);
    a->one = (Ratio){one, one};
    a->zero = (Ratio){poly_new(a), one};
    a->generators[IMAGINARY_UNIT] =
        (Generator){.name = "i", .degree = 2, .operands = {ratio_fraction(a, -1, 1)}};
}

void algebra_clear(Algebra *a) {
    for (Kept *kept = a->kept; kept; kept = a->kept) {
        a->kept = kept->next;
        if (kept->is_poly)
            fl.fmpq_mpoly_clear(kept->memory, a->context);
        fl.flint_free(kept->memory);
        fl.flint_free(kept);
    }
    fl.fmpq_mpoly_ctx_clear(a->context);
}

Ratio algebra_give_up(Algebra *a, const char *obstacle) {
    a->obstacle = a->obstacle ? a->obstacle : obstacle;
    return a->zero;
}

static const Poly *counted(Algebra *a, const Poly *p) {
    enum { OVERHEAD = 16 };
    size_t words = OVERHEAD + (size_t)(fl.fmpz_size(fmpq_numref(p->content)) +
                                       fl.fmpz_size(fmpq_denref(p->content)));
    for (slong k = 0; k < p->zpoly->length; k++)
        words += GENERATORS / 8 + (size_t)fl.fmpz_size(p->zpoly->coeffs + k);
    a->words += words;
    return words > MOST_WORDS_EACH || a->words > MOST_WORDS ? algebra_give_up(a, TOO_LARGE).top : p;
}

static const Poly *sum_of(Algebra *a, const Poly *p, const Poly *q) {
    if (a->obstacle || poly_is_zero(a, p))
        return q;
    Poly *sum = poly_new(a);
    fl.fmpq_mpoly_add(sum, p, q, a->context);
    return counted(a, sum);
}

static const Poly *product_of(Algebra *a, const Poly *p, const Poly *q) {
    if (p == a->one.top || q == a->one.top)
        return p == a->one.top ? q : p;
    if (a->obstacle || p->zpoly->length * q->zpoly->length > MOST_PAIRS)
        return algebra_give_up(a, TOO_LARGE).top;
    Poly *product = poly_new(a);
    fl.fmpq_mpoly_mul(product, p, q, a->context);
    return counted(a, product);
}

bool poly_is_zero(const Algebra *a, const Poly *p) {
    return fl.fmpq_mpoly_is_zero(p, a->context);
}

slong poly_degree(const Algebra *a, const Poly *p, slong generator) {
    return fl.fmpq_mpoly_degree_si(p, generator, a->context);
}

const Poly *poly_coefficient(Algebra *a, const Poly *p, slong generator, slong power) {
    Poly *coefficient = poly_new(a);
    fl.fmpq_mpoly_get_coeff_vars_ui(coefficient, p, &generator, &(ulong){(ulong)power}, 1,
                                    a->context);
    return coefficient;
}

/* A root's radicand has only earlier generators. */
const Poly *poly_reduced(Algebra *a, const Poly *p) {
    for (slong k = a->generator_count; k-- > IMAGINARY_UNIT;) {
        const slong n = (slong)a->generators[k].degree, degree = n > 0 ? poly_degree(a, p, k) : -1;
        if (degree < n)
            continue;
        const Poly *sum = a->zero.top, *whole = a->one.top, *power = whole;
        for (slong j = 0; j <= degree; j++) {
            sum = sum_of(a, sum, product_of(a, poly_coefficient(a, p, k, j), power));
            if ((j + 1) % n == 0)
                power = whole = product_of(a, whole, a->generators[k].operands[0].top);
            else
                power = product_of(a, power, ratio_generator(a, k).top);
        }
        p = sum;
    }
    return p;
}

bool poly_varies(const Algebra *a, const Poly *p) {
    for (slong k = 0; k < IMAGINARY_UNIT; k++)
        if (poly_degree(a, p, k) > 0)
            return true;
    return false;
}

static bool has_roots(const Algebra *a, const Poly *p) {
    for (slong k = IMAGINARY_UNIT; k < a->generator_count; k++)
        if (a->generators[k].degree > 0 && poly_degree(a, p, k) > 0)
            return true;
    return false;
}

/* Multiplies both by the bottom's conjugates. */
static Ratio without_square_roots(Algebra *a, Ratio r) {
    r.bottom = poly_reduced(a, r.bottom);
    for (slong k = a->generator_count; k-- > IMAGINARY_UNIT;) {
        if (a->generators[k].degree != 2 || poly_degree(a, r.bottom, k) < 1)
            continue;
        const Poly *even = poly_coefficient(a, r.bottom, k, 0);
        Poly *conjugate = poly_new(a);
        fl.fmpq_mpoly_sub(conjugate, sum_of(a, even, even), r.bottom, a->context);
        r = (Ratio){product_of(a, r.top, conjugate),
                    poly_reduced(a, product_of(a, r.bottom, conjugate))};
    }
    return r;
}

/* Roots in a bottom such as 1 - x/sqrt(2) are left as they are. Its conjugate would add a false
 * pole, and reducing them would hide its factors. */
static Ratio normalised(Algebra *a, Ratio r) {
    if (r.bottom == a->one.top)
        return (Ratio){poly_reduced(a, r.top), r.bottom};
    if (!poly_varies(a, r.bottom))
        r = without_square_roots(a, r);
    if (!has_roots(a, r.bottom))
        r.top = poly_reduced(a, r.top);
    Poly *common = poly_new(a), *top = poly_new(a), *bottom = poly_new(a);
    if (poly_is_zero(a, r.bottom))
        return algebra_give_up(a, "it divides by zero");
    if (a->obstacle || !fl.fmpq_mpoly_gcd(common, r.top, r.bottom, a->context))
        return algebra_give_up(a, TOO_LARGE);
    fl.fmpq_mpoly_divides(top, r.top, common, a->context);
    fl.fmpq_mpoly_divides(bottom, r.bottom, common, a->context);
    fmpq_t lowest;
    fl.fmpq_init(lowest);
    fl.fmpq_mpoly_get_term_coeff_fmpq(lowest, bottom, bottom->zpoly->length - 1, a->context);
    fl.fmpq_mpoly_scalar_div_fmpq(top, top, lowest, a->context);
    fl.fmpq_mpoly_scalar_div_fmpq(bottom, bottom, lowest, a->context);
    fl.fmpq_clear(lowest);
    return (Ratio){counted(a, top), fl.fmpq_mpoly_is_one(bottom, a->context) ? a->one.top : bottom};
}

Ratio ratio_of(Algebra *a, const Poly *p) {
    return (Ratio){p, a->one.top};
}

Ratio ratio_number(Algebra *a, const fmpq_t value) {
    Poly *p = poly_new(a);
    fl.fmpq_mpoly_set_fmpq(p, value, a->context);
    return ratio_of(a, p);
}

Ratio ratio_fraction(Algebra *a, slong top, ulong bottom) {
    Poly *p = poly_new(a);
    fl.fmpq_mpoly_set_si(p, top, a->context);
    fl.fmpq_mpoly_scalar_div_ui(p, p, bottom, a->context);
    return ratio_of(a, p);
}

Ratio ratio_generator(Algebra *a, slong generator) {
    Poly *p = poly_new(a);
    fl.fmpq_mpoly_gen(p, generator, a->context);
    return ratio_of(a, p);
}

static bool same_generator(Algebra *a, const Generator *g, const Generator *h) {
    bool same = g->name == h->name && g->degree == h->degree && g->op == h->op;
    for (size_t k = 0; same && k < COUNT(g->operands) && g->operands[k].top; k++)
        same = ratio_equal(a, g->operands[k], h->operands[k]);
    return same;
}

Ratio ratio_adjoin(Algebra *a, Generator generator) {
    slong k = IMAGINARY_UNIT + 1;
    while (k < a->generator_count && !same_generator(a, &generator, &a->generators[k]))
        k++;
    if (k == GENERATORS)
        return algebra_give_up(a, "it has too many roots, symbols and functions of numbers");
    if (k == a->generator_count)
        a->generators[a->generator_count++] = generator;
    return ratio_generator(a, k);
}

Ratio ratio_add(Algebra *a, Ratio p, Ratio q) {
    if (fl.fmpq_mpoly_equal(p.bottom, q.bottom, a->context))
        return normalised(a, (Ratio){sum_of(a, p.top, q.top), p.bottom});
    return normalised(
        a, (Ratio){sum_of(a, product_of(a, p.top, q.bottom), product_of(a, q.top, p.bottom)),
                   product_of(a, p.bottom, q.bottom)});
}

Ratio ratio_multiply(Algebra *a, Ratio p, Ratio q) {
    return normalised(a, (Ratio){product_of(a, p.top, q.top), product_of(a, p.bottom, q.bottom)});
}

Ratio ratio_divide(Algebra *a, Ratio p, Ratio q) {
    return ratio_multiply(a, p, (Ratio){q.bottom, q.top});
}

Ratio ratio_times(Algebra *a, slong factor, Ratio p) {
    return ratio_multiply(a, ratio_fraction(a, factor, 1), p);
}

static Ratio whole_number(Algebra *a, const fmpz_t value) {
    Poly *p = poly_new(a);
    fl.fmpq_mpoly_set_fmpz(p, value, a->context);
    return ratio_of(a, p);
}

/* Roots of different primes are independent, so equal values get one form. */
static Ratio root_of_whole(Algebra *a, const fmpz_t value, ulong degree) {
    Ratio root = a->one;
    fmpz_factor_t primes;
    fmpz_t part;
    fl.fmpz_factor_init(primes);
    fl.fmpz_init(part);
    fl.fmpz_factor_trial(primes, value, TRIED_PRIMES);
    for (slong k = 0; k < primes->num; k++) {
        const Ratio prime = whole_number(a, primes->p + k);
        fl.fmpz_root(part, primes->p + k, (slong)degree);
        const Ratio near = whole_number(a, part);
        fl.fmpz_pow_ui(part, part, degree);
        const bool perfect = fl.fmpz_equal(part, primes->p + k);
        for (ulong j = 0; j < primes->exp[k] / degree; j++)
            root = ratio_multiply(a, root, prime);
        for (ulong j = 0; j < primes->exp[k] % degree; j++)
            root = ratio_multiply(
                a, root,
                perfect ? near
                        : ratio_adjoin(a, (Generator){.degree = degree, .operands = {prime}}));
    }
    fl.fmpz_clear(part);
    fl.fmpz_factor_clear(primes);
    return root;
}

Ratio ratio_root(Algebra *a, Ratio p, ulong degree) {
    if (poly_is_zero(a, p.top))
        return p;
    if (!ratio_is_number(a, p, NULL))
        return p.bottom == a->one.top
                   ? ratio_adjoin(a, (Generator){.degree = degree, .operands = {p}})
                   : ratio_adjoin(a, (Generator){.op = OP_POWER,
                                                 .operands = {p, ratio_fraction(a, 1, degree)}});
    /* (n/d)^(1/k) = (n d^(k-1))^(1/k)/d */
    const fmpq *value = p.top->content;
    if (fl.fmpq_sgn(value) < 0)
        return algebra_give_up(a, "it has complex coefficients");
    fmpz_t whole;
    fl.fmpz_init(whole);
    fl.fmpz_pow_ui(whole, fmpq_denref(value), degree - 1);
    fl.fmpz_mul(whole, whole, fmpq_numref(value));
    const Ratio root = root_of_whole(a, whole, degree);
    fl.fmpz_clear(whole);
    return ratio_divide(a, root, whole_number(a, fmpq_denref(value)));
}

bool ratio_is_zero(Algebra *a, Ratio p) {
    return poly_is_zero(a, poly_reduced(a, p.top));
}

bool ratio_equal(Algebra *a, Ratio p, Ratio q) {
    return fl.fmpq_mpoly_equal(poly_reduced(a, product_of(a, p.top, q.bottom)),
                               poly_reduced(a, product_of(a, q.top, p.bottom)), a->context);
}

bool ratio_is_number(const Algebra *a, Ratio p, fmpq_t value) {
    const bool number = p.bottom == a->one.top && fl.fmpq_mpoly_is_fmpq(p.top, a->context);
    if (number && value)
        fl.fmpq_mpoly_get_fmpq(value, p.top, a->context);
    return number;
}
