#include "exact/question.h"

#include "exact/balls.h"
#include "exact/notation.h"

/* exp(2 x) is written as the square of exp(x), up to this power. */
enum { HIGHEST_MULTIPLE = 12, BOUND_BITS = 128 };

static const slong VARIABLES[COORDINATES] = {X, Y, X_IMAGINARY, Y_IMAGINARY};

/* The arguments of exp, or of cos and sin, which each get a variable. */
typedef struct RatioList {
    Ratio *list;
    size_t count;
} RatioList;

typedef struct Script {
    Algebra *a;
    Text *text;
    RatioList growths, angles;
    bool odd[GENERATORS]; /* of the others, the unknown is the square, which Z3 finds far easier */
} Script;

static void write_number(Text *text, const fmpq_t value) {
    const bool negative = fl.fmpq_sgn(value) < 0, fraction = !fl.fmpz_is_one(fmpq_denref(value));
    text_add(text, "%s%s", negative ? "(- " : "", fraction ? "(/ " : "");
    write_whole(fmpq_numref(value), text);
    if (fraction) {
        text_add(text, " ");
        write_whole(fmpq_denref(value), text);
    }
    text_add(text, "%s%s", fraction ? ")" : "", negative ? ")" : "");
}

static void write_powers(const Script *s, slong generator, ulong power) {
    const bool squared = generator < IMAGINARY_UNIT && !s->odd[generator];
    if (squared && power % 2)
        algebra_give_up(s->a, "its denominator has factors that are not symmetric");
    for (ulong k = 0; k < power; k += squared ? 2 : 1)
        if (generator < IMAGINARY_UNIT)
            text_add(s->text, " %s%s", s->a->generators[generator].name, squared ? "^2" : "");
        else
            text_add(s->text, " k%ld", generator - IMAGINARY_UNIT);
}

static void note_powers(Script *s, const Poly *p) {
    for (slong k = 0; k < p->zpoly->length; k++) {
        ulong powers[GENERATORS];
        fl.fmpq_mpoly_get_term_exp_ui(powers, p, k, s->a->context);
        for (slong g = 0; g < GENERATORS; g++)
            s->odd[g] |= powers[g] % 2;
    }
}

static void write_poly(const Script *s, const Poly *p) {
    fmpq_t number;
    fl.fmpq_init(number);
    text_add(s->text, "%s", p->zpoly->length > 1 ? " (+" : p->zpoly->length == 0 ? " 0" : "");
    for (slong k = p->zpoly->length; k-- > 0;) {
        ulong powers[GENERATORS], degree = 0;
        fl.fmpq_mpoly_get_term_coeff_fmpq(number, p, k, s->a->context);
        fl.fmpq_mpoly_get_term_exp_ui(powers, p, k, s->a->context);
        for (slong g = 0; g < GENERATORS; g++)
            degree += powers[g];
        text_add(s->text, degree > 0 ? " (* " : " ");
        write_number(s->text, number);
        for (slong g = 0; g < GENERATORS; g++)
            write_powers(s, g, powers[g]);
        text_add(s->text, "%s", degree > 0 ? ")" : "");
    }
    text_add(s->text, "%s", p->zpoly->length > 1 ? ")" : "");
    fl.fmpq_clear(number);
}

static Ratio part_of(Algebra *a, Ratio r, bool imaginary) {
    return ratio_of(a, poly_coefficient(a, poly_reduced(a, r.top), IMAGINARY_UNIT, imaginary));
}

/* The k from 1 on with r = k base; else 0. */
static slong multiple_of(Algebra *a, Ratio r, Ratio base) {
    slong k = HIGHEST_MULTIPLE;
    while (k > 0 && !ratio_equal(a, r, ratio_times(a, k, base)))
        k--;
    return k;
}

static void note_growth(Script *s, Ratio r) {
    size_t kept = 0;
    for (size_t k = 0; k < s->growths.count; k++)
        if (multiple_of(s->a, r, s->growths.list[k]) > 0)
            return;
    for (size_t k = 0; k < s->growths.count; k++)
        if (multiple_of(s->a, s->growths.list[k], r) == 0)
            s->growths.list[kept++] = s->growths.list[k];
    s->growths.list[kept] = r;
    s->growths.count = kept + 1;
}

/* The place of the angle or of its negative, which `*sign` tells. */
static size_t find_angle(const Script *s, Ratio r, slong *sign) {
    for (size_t k = 0; k < s->angles.count; k++)
        for (*sign = 1; *sign >= -1; *sign -= 2)
            if (ratio_equal(s->a, ratio_times(s->a, *sign, r), s->angles.list[k]))
                return k;
    return s->angles.count;
}

static void note_mode(Script *s, Mode mode) {
    note_powers(s, poly_reduced(s->a, mode.factor.top));
    note_powers(s, mode.exponent.top);
    const Ratio growth = part_of(s->a, mode.exponent, false),
                angle = part_of(s->a, mode.exponent, true);
    if (!ratio_is_zero(s->a, growth))
        note_growth(s, growth);
    if (!ratio_is_zero(s->a, angle) && find_angle(s, angle, &(slong){0}) == s->angles.count)
        s->angles.list[s->angles.count++] = angle;
}

/* Its real part: the imaginary parts of all modes cancel. */
static void write_mode(const Script *s, Mode mode) {
    Algebra *a = s->a;
    const Ratio growth = part_of(a, mode.exponent, false), angle = part_of(a, mode.exponent, true);
    text_add(s->text, "\n      (* 1");
    for (size_t k = 0; k < s->growths.count; k++) {
        const slong multiple = multiple_of(a, growth, s->growths.list[k]);
        for (slong j = 0; j < multiple; j++)
            text_add(s->text, " e%zu", k);
        if (multiple > 0)
            break;
    }
    slong sign = 1;
    const size_t k = find_angle(s, angle, &sign);
    if (k < s->angles.count)
        text_add(s->text, " (+ (* c%zu", k);
    write_poly(s, part_of(a, mode.factor, false).top);
    if (k < s->angles.count) {
        text_add(s->text, ") (* s%zu", k);
        write_poly(s, ratio_times(a, -sign, part_of(a, mode.factor, true)).top);
        text_add(s->text, "))");
    }
    text_add(s->text, ")");
}

/* Of a bottom, only the factors that can change its sign. */
static void write_sign_of(const Script *s, const Poly *bottom) {
    fmpq_mpoly_factor_t factors;
    fl.fmpq_mpoly_factor_init(factors, s->a->context);
    if (fl.fmpq_mpoly_factor_squarefree(factors, bottom, s->a->context)) {
        text_add(s->text, "%s", fl.fmpq_sgn(factors->constant) < 0 ? " (- 1)" : " 1");
        for (slong k = 0; k < factors->num; k++)
            if (fl.fmpz_get_ui(factors->exp + k) % 2)
                write_poly(s, factors->poly + k);
    } else {
        write_poly(s, bottom);
    }
    fl.fmpq_mpoly_factor_clear(factors, s->a->context);
}

static void write_bound(const Script *s, arb_srcptr ball, slong constant, bool upper) {
    arf_t end;
    fmpq_t bound;
    fl.arf_init(end);
    fl.fmpq_init(bound);
    (upper ? fl.arb_get_ubound_arf : fl.arb_get_lbound_arf)(end, ball, BOUND_BITS);
    fl.arf_get_fmpq(bound, end);
    text_add(s->text, "(assert (%s k%ld ", upper ? "<=" : ">=", constant);
    write_number(s->text, bound);
    text_add(s->text, "))\n");
    fl.arf_clear(end);
    fl.fmpq_clear(bound);
}

/* Returns whether one is only bounded. */
static bool write_constants(const Script *s, Graph *graph) {
    bool bounded = false;
    for (slong g = IMAGINARY_UNIT + 1, k = 1; g < s->a->generator_count; g++, k++) {
        const Generator *generator = &s->a->generators[g];
        text_add(s->text, "(declare-const k%ld Real)\n", k);
        if (generator->degree > 0) {
            text_add(s->text, "(assert (and (>= k%ld 0) (= (*", k);
            write_powers(s, g, generator->degree);
            text_add(s->text, ")");
            write_poly(s, generator->operands[0].top);
            text_add(s->text, ")))\n");
            continue;
        }
        const Node node = generator_node(s->a, g, graph);
        Balls balls = {.graph = graph, .order = 1, .precision = BOUND_BITS};
        balls_evaluate(&balls, &node, 1);
        arb_srcptr ball = acb_realref(balls_number(&balls, node));
        for (int upper = 0; upper < 2 && fl.arb_is_finite(ball); upper++)
            write_bound(s, ball, k, upper);
        balls_clear(&balls);
        bounded = true;
    }
    return bounded;
}

static void write_lemmas(const Script *s, unsigned order) {
    if (s->growths.count > 0) {
        text_add(s->text, "; For all t, exp(t) is at least its Taylor polynomial of odd degree.\n"
                          "(define-fun taylor ((t Real)) Real");
        for (unsigned k = 1; k <= order; k++)
            text_add(s->text, " (+ 1 (* (/ t %u)", k);
        text_add(s->text, " 1");
        for (unsigned k = 1; k <= order; k++)
            text_add(s->text, "))");
        text_add(s->text, ")\n");
    }
    for (size_t k = 0; k < s->growths.count; k++) {
        text_add(s->text, "(declare-const e%zu Real) ; exp(t)\n(assert (let ((t", k);
        write_poly(s, s->growths.list[k].top);
        text_add(s->text,
                 ")) (and (> e%zu 0) (>= e%zu (taylor t)) (<= (* e%zu (taylor (- t))) 1))))\n", k,
                 k, k);
    }
    for (size_t k = 0; k < s->angles.count; k++) {
        text_add(s->text,
                 "(declare-const c%zu Real) ; cos(t)\n(declare-const s%zu Real) ; sin(t)\n"
                 "(assert (let ((t",
                 k, k);
        write_poly(s, s->angles.list[k].top);
        text_add(s->text,
                 ")) (and (<= (- 1) c%zu 1) (<= (- 1) s%zu 1) (>= c%zu (- 1 (/ (* t t) 2))))))\n",
                 k, k, k);
    }
}

static void declare(const Script *s, slong variable, const fmpq *value) {
    const char *name = s->a->generators[variable].name, *square = s->odd[variable] ? "" : "^2";
    text_add(s->text, "(declare-const %s%s Real)\n", name, square);
    if (*square)
        text_add(s->text, "(assert (>= %s^2 0))\n", name);
    if (!value)
        return;
    text_add(s->text, "(assert (= %s%s (* 1", name, square);
    for (int k = 0; k < (*square ? 2 : 1); k++) {
        text_add(s->text, " ");
        write_number(s->text, value);
    }
    text_add(s->text, ")))\n");
}

bool write_question(const Question *q, Text *text) {
    Algebra *a = q->a;
    const size_t n = q->recursion.degree;
    const Expression *conditions = stability_conditions(a, q->recursion);
    Expression *tops = algebra_keep(a, n, sizeof *tops);
    const Poly **bottoms = algebra_keep(a, n, sizeof(Poly *));
    size_t modes = 0;
    for (size_t k = 0; k < n; k++)
        modes += (tops[k] = expression_top(a, conditions[k], &bottoms[k])).count;
    Script s = {.a = a,
                .text = text,
                .growths.list = algebra_keep(a, modes, sizeof(Ratio)),
                .angles.list = algebra_keep(a, modes, sizeof(Ratio)),
                .odd[X] = true};
    for (size_t k = 0; k < n; k++) {
        note_powers(&s, bottoms[k]);
        for (size_t m = 0; m < tops[k].count; m++)
            note_mode(&s, tops[k].modes[m]);
    }
    text_add(text, "(set-logic QF_NRA)\n");
    for (size_t k = 0; k < (q->is_complex ? COORDINATES : 2); k++)
        declare(&s, VARIABLES[k], q->point ? q->point + k : NULL);
    const bool bounded = write_constants(&s, q->graph);
    write_lemmas(&s, q->order);
    text_add(text, "; The equation is stable.\n(assert (> 0 (+ (* 2 x) (* 1");
    write_powers(&s, Y, 2);
    if (q->is_complex) {
        text_add(text, ") (* 1");
        write_powers(&s, Y_IMAGINARY, 2);
    }
    text_add(text, "))))\n; The scheme is not: %s is not positive.\n(assert (or false",
             n == 1 ? "1 - E|R|^2"
                    : "in powers of z - 1, a coefficient of its characteristic polynomial");
    for (size_t k = 0; k < n; k++) {
        text_add(text, "\n  (%s 0 (*", q->strict ? ">" : ">=");
        write_sign_of(&s, bottoms[k]);
        text_add(text, " (+ 0 0");
        for (size_t m = 0; m < tops[k].count; m++)
            write_mode(&s, tops[k].modes[m]);
        text_add(text, ")))");
    }
    text_add(text, "))\n(check-sat)\n");
    return bounded || s.growths.count + s.angles.count > 0;
}
