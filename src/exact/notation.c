/* A numerator is written in rising powers of y, each with its coefficient's repeated factors drawn
 * out, as in (1 + x)^2 + y^2. */
#include "exact/notation.h"

#include "base/greek.h"
#include "expr/scalar.h"
#include "scheme/syntax.h"

#include <string.h>

typedef struct Pen {
    Algebra *a;
    Text *text;
    bool latex;
} Pen;

/* number * product of bases[k]^powers[k] * the generators' powers */
typedef struct Product {
    fmpq_t number;
    const Poly **bases;
    ulong *powers;
    size_t count;
    ulong monomial[GENERATORS];
} Product;

static void write_ratio(const Pen *pen, Ratio r);
static void write_poly(const Pen *pen, const Poly *p);

static void put(const Pen *pen, const char *plain, const char *latex) {
    text_add(pen->text, "%s", pen->latex ? latex : plain);
}

void write_whole(const fmpz_t value, Text *text) {
    char *digits = fl.fmpz_get_str(NULL, 10, value);
    text_add(text, "%s", digits + (*digits == '-'));
    fl.flint_free(digits);
}

static void write_power(const Pen *pen, ulong power) {
    if (power != 1)
        text_add(pen->text, pen->latex ? "^{%lu}" : "^%lu", power);
}

static void write_name(const Pen *pen, const char *name) {
    uint32_t code = 0;
    const bool single = !name[utf8_decode(name, &code)];
    for (size_t k = 0; pen->latex && k < COUNT(GREEK); k++) {
        if (GREEK[k][1] && (strcmp(name, GREEK[k]) == 0 || (single && code == SMALL_ALPHA + k))) {
            text_add(pen->text, "\\%s", GREEK[k]);
            return;
        }
    }
    put(pen, "", single ? "" : "\\mathit{");
    for (; *name; name++)
        text_add(pen->text, "%s%c", pen->latex && *name == '_' ? "\\" : "", *name);
    put(pen, "", single ? "" : "}");
}

static void write_bracketed(const Pen *pen, Ratio r) {
    put(pen, "(", "\\left(");
    write_ratio(pen, r);
    put(pen, ")", "\\right)");
}

static void write_root(const Pen *pen, Ratio radicand, ulong degree) {
    if (pen->latex && degree > 2)
        text_add(pen->text, "\\sqrt[%lu]{", degree);
    else
        put(pen, degree == 2 ? "sqrt(" : "pow(", "\\sqrt{");
    write_ratio(pen, radicand);
    if (!pen->latex && degree > 2)
        text_add(pen->text, ", 1/%lu", degree);
    put(pen, ")", "}");
}

static void write_generator(const Pen *pen, const Generator *g) {
    if (g->name) {
        write_name(pen, g->name);
    } else if (g->degree > 0) {
        write_root(pen, g->operands[0], g->degree);
    } else if (g->op == OP_ACOS &&
               ratio_equal(pen->a, g->operands[0], ratio_fraction(pen->a, -1, 1))) {
        put(pen, "pi", "\\pi");
    } else if (g->op == OP_POWER) {
        put(pen, "(", "{");
        write_bracketed(pen, g->operands[0]);
        put(pen, "^", "^{");
        write_bracketed(pen, g->operands[1]);
        put(pen, ")", "}}");
    } else {
        text_add(pen->text, pen->latex ? "\\mathrm{%s}" : "%s", scalar_function(g->op)->name);
        write_bracketed(pen, g->operands[0]);
    }
}

static void separate(const Pen *pen, size_t *written) {
    if ((*written)++ > 0)
        put(pen, "*", " ");
}

/* Constants come first, and the square roots of numbers as one. */
static void write_monomial(const Pen *pen, const ulong *powers, size_t *written) {
    Algebra *a = pen->a;
    Ratio radicand = a->one;
    bool merged[GENERATORS] = {false};
    for (slong k = IMAGINARY_UNIT + 1; k < a->generator_count; k++) {
        const Generator *g = &a->generators[k];
        merged[k] = powers[k] == 1 && g->degree == 2 && ratio_is_number(a, g->operands[0], NULL);
        radicand = merged[k] ? ratio_multiply(a, radicand, g->operands[0]) : radicand;
    }
    if (radicand.top != a->one.top) {
        separate(pen, written);
        write_root(pen, radicand, 2);
    }
    for (slong turn = 0; turn < a->generator_count; turn++) {
        const slong k = (turn + IMAGINARY_UNIT) % a->generator_count;
        if (powers[k] == 0 || merged[k])
            continue;
        separate(pen, written);
        write_generator(pen, &a->generators[k]);
        write_power(pen, powers[k]);
    }
}

static void write_sign(const Pen *pen, bool negative, bool first) {
    text_add(pen->text, "%s", first ? (negative ? "-" : "") : negative ? " - " : " + ");
}

static void write_product(const Pen *pen, const Product *p, bool first) {
    const bool fraction = !fl.fmpz_is_one(fmpq_denref(p->number));
    bool bare = p->count == 0;
    for (size_t k = 0; k < GENERATORS; k++)
        bare &= p->monomial[k] == 0;
    size_t written = 0;
    write_sign(pen, fl.fmpq_sgn(p->number) < 0, first);
    if (bare || !fl.fmpz_is_pm1(fmpq_numref(p->number)) || (fraction && pen->latex)) {
        put(pen, "", fraction ? "\\frac{" : "");
        write_whole(fmpq_numref(p->number), pen->text);
        written++;
    }
    if (fraction && pen->latex) {
        put(pen, "", "}{");
        write_whole(fmpq_denref(p->number), pen->text);
        put(pen, "", "}");
    }
    write_monomial(pen, p->monomial, &written);
    for (size_t k = 0; k < p->count; k++) {
        separate(pen, &written);
        put(pen, "(", "\\left(");
        write_poly(pen, p->bases[k]);
        put(pen, ")", "\\right)");
        write_power(pen, p->powers[k]);
    }
    if (fraction && !pen->latex) {
        put(pen, "/", "");
        write_whole(fmpq_denref(p->number), pen->text);
    }
}

/* In rising order, each times y^power_of_y. */
static void write_terms(const Pen *pen, const Poly *p, ulong power_of_y, bool first) {
    Product term = {0};
    fl.fmpq_init(term.number);
    for (slong k = p->zpoly->length; k-- > 0; first = false) {
        fl.fmpq_mpoly_get_term_coeff_fmpq(term.number, p, k, pen->a->context);
        fl.fmpq_mpoly_get_term_exp_ui(term.monomial, p, k, pen->a->context);
        term.monomial[Y] += power_of_y;
        write_product(pen, &term, first);
    }
    fl.fmpq_clear(term.number);
}

static void write_poly(const Pen *pen, const Poly *p) {
    if (poly_is_zero(pen->a, p))
        put(pen, "0", "0");
    write_terms(pen, p, 0, true);
}

/* Its lowest term becomes 1, unless it has no other. */
static void add_base(Algebra *a, Product *product, const Poly *given, ulong power) {
    const Poly *base = poly_reduced(a, given);
    Poly *scaled = poly_new(a);
    ulong monomial[GENERATORS] = {0};
    fmpq_t lowest;
    fl.fmpq_init(lowest);
    if (!poly_is_zero(a, base)) {
        fl.fmpq_mpoly_get_term_coeff_fmpq(lowest, base, base->zpoly->length - 1, a->context);
        fl.fmpq_mpoly_get_term_exp_ui(monomial, base, 0, a->context);
        fl.fmpq_mpoly_scalar_div_fmpq(scaled, base, lowest, a->context);
    }
    fl.fmpq_pow_si(lowest, lowest, (slong)power);
    fl.fmpq_mul(product->number, product->number, lowest);
    fl.fmpq_clear(lowest);
    for (size_t k = 0; base->zpoly->length == 1 && k < GENERATORS; k++)
        product->monomial[k] += power * monomial[k];
    product->bases[product->count] = scaled;
    product->powers[product->count] = power;
    product->count += base->zpoly->length > 1;
}

/* Returns whether it came out as a sum. */
static bool write_factored(const Pen *pen, const Poly *p, ulong power_of_y, bool first) {
    Algebra *a = pen->a;
    fmpq_mpoly_factor_t factors;
    fl.fmpq_mpoly_factor_init(factors, a->context);
    const bool split = fl.fmpq_mpoly_factor_squarefree(factors, p, a->context);
    const size_t most = (size_t)factors->num + 1;
    Product product = {.bases = algebra_keep(a, most, sizeof(Poly *)),
                       .powers = algebra_keep(a, most, sizeof(ulong)),
                       .monomial[Y] = power_of_y};
    fl.fmpq_init(product.number);
    fl.fmpq_set(product.number, factors->constant);
    for (slong k = 0; split && k < factors->num; k++)
        add_base(a, &product, factors->poly + k, fl.fmpz_get_ui(factors->exp + k));
    bool plain = product.count == 1 && product.powers[0] == 1;
    for (size_t k = 0; k < GENERATORS; k++)
        plain &= product.monomial[k] == 0;
    if (plain || !split)
        write_terms(pen, poly_reduced(a, p), power_of_y, first);
    else
        write_product(pen, &product, first);
    fl.fmpq_clear(product.number);
    fl.fmpq_mpoly_factor_clear(factors, a->context);
    return plain || !split;
}

static bool write_top(const Pen *pen, const Poly *p) {
    size_t written = 0;
    bool is_sum = false;
    for (slong power = 0; power <= poly_degree(pen->a, p, Y); power++) {
        const Poly *part = poly_coefficient(pen->a, p, Y, power);
        if (!poly_is_zero(pen->a, poly_reduced(pen->a, part)))
            is_sum |= write_factored(pen, part, (ulong)power, written++ == 0);
    }
    put(pen, written == 0 ? "0" : "", written == 0 ? "0" : "");
    return is_sum || written > 1;
}

static void append(const Pen *pen, Text *part, bool bracketed) {
    put(pen, bracketed ? "(" : "", bracketed ? "\\left(" : "");
    text_add_bytes(pen->text, part->bytes, part->length);
    put(pen, bracketed ? ")" : "", bracketed ? "\\right)" : "");
    pen->text->failed |= part->failed;
    text_free(part);
}

/* Into a text of its own; returns whether it is a sum. */
static bool draft_ratio(const Pen *pen, Ratio r, Text *text) {
    const Pen own = {pen->a, text, pen->latex};
    if (r.bottom == pen->a->one.top)
        return write_top(&own, r.top);
    Text top = {0}, bottom = {0};
    const bool top_is_sum = write_top(&(Pen){pen->a, &top, pen->latex}, r.top),
               bottom_is_sum =
                   write_factored(&(Pen){pen->a, &bottom, pen->latex}, r.bottom, 0, true);
    const bool bottom_is_power = !bottom_is_sum && !bottom.failed && *bottom.bytes != '-' &&
                                 !find_outside_brackets(bottom.bytes, "*") &&
                                 !find_outside_brackets(bottom.bytes, "/");
    put(&own, "", "\\frac{");
    append(&own, &top, top_is_sum && !pen->latex);
    put(&own, "/", "}{");
    append(&own, &bottom, !bottom_is_power && !pen->latex);
    put(&own, "", "}");
    return false;
}

static void write_ratio(const Pen *pen, Ratio r) {
    Text text = {0};
    draft_ratio(pen, r, &text);
    append(pen, &text, false);
}

/* mode * z^power, as the next summand. */
static void write_mode(const Pen *pen, Mode mode, size_t power, bool first) {
    Algebra *a = pen->a;
    const bool grows = !ratio_is_zero(a, mode.exponent);
    const Poly *top = mode.factor.top;
    const bool negative =
        (!first || grows) && top->zpoly->length > 0 &&
        fl.fmpq_sgn(top->content) * fl.fmpz_sgn(top->zpoly->coeffs + top->zpoly->length - 1) < 0;
    const Ratio size = ratio_times(a, negative ? -1 : 1, mode.factor);
    size_t written = 0;
    write_sign(pen, negative, first);
    Text factor = {0};
    const bool shown = !ratio_equal(a, size, a->one) || (!grows && power == 0),
               is_sum = shown && (draft_ratio(pen, size, &factor) ||
                                  (!factor.failed && *factor.bytes == '-'));
    if (shown && !is_sum) {
        separate(pen, &written);
        append(pen, &factor, false);
    }
    if (grows) {
        separate(pen, &written);
        put(pen, "exp(", "e^{");
        write_top(pen, mode.exponent.top);
        put(pen, ")", "}");
    }
    if (is_sum) {
        separate(pen, &written);
        append(pen, &factor, grows || !first);
    }
    if (power > 0) {
        separate(pen, &written);
        put(pen, "z", "z");
        write_power(pen, power);
    }
}

void write_recursion(Algebra *a, Recursion recursion, bool latex, Text *text) {
    const Pen pen = {a, text, latex};
    size_t written = 0;
    if (recursion.degree > 1)
        write_mode(&pen, (Mode){a->one, a->zero}, recursion.degree, written++ == 0);
    for (size_t power = recursion.degree; power-- > 0;) {
        const Expression c = expression_scale(
            a, ratio_fraction(a, recursion.degree > 1 ? 1 : -1, 1), recursion.coefficients[power]);
        for (size_t k = 0; k < c.count; k++)
            write_mode(&pen, c.modes[k], power, written++ == 0);
    }
    put(&pen, written == 0 ? "0" : "", written == 0 ? "0" : "");
}
