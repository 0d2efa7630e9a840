/* A "no" is a rational point, proved unstable in ball arithmetic. Simple points are tried first,
 * and then those that Z3 finds. A "yes" is Z3's proof that there is none. */
#include "exact/a_stability.h"

#include "exact/prover.h"
#include "exact/z3.h"

#include <math.h>

/* Of the radius's logarithm: a simple point must be this unstable, and below the second a point is
 * marginal in floating point. */
static const double CLEARLY = 1e-6, FAINTLY = 1e-11;

enum { HIGHEST_ORDER = 9, MOST_PRECISION = 2048 };

typedef struct Trial {
    const Subject *subject;
    fmpq *point, *found; /* the one in hand, and Z3's */
} Trial;

static void set_rounded(fmpq_t out, double value, double parts) {
    fl.fmpz_set_d(fmpq_numref(out), round(value * parts));
    fl.fmpz_set_d(fmpq_denref(out), parts);
    fl.fmpq_canonicalise(out);
}

static bool equation_is_stable(const fmpq *point) {
    fmpq_t rate;
    fl.fmpq_init(rate);
    fl.fmpq_add(rate, point, point);
    fl.fmpq_addmul(rate, point + 1, point + 1);
    fl.fmpq_addmul(rate, point + 3, point + 3);
    const bool stable = fl.fmpq_sgn(rate) < 0;
    fl.fmpq_clear(rate);
    return stable;
}

static Proof proof_at(const Subject *subject, const fmpq *point, double level) {
    const Analysis *analysis = &subject->analysis;
    fmpq *axes = fl._fmpq_vec_init(COORDINATES + 1), *half = axes + COORDINATES;
    for (size_t k = 0; k < COORDINATES; k++)
        fl.fmpq_set(axes + k, point + k);
    if (analysis->equation.calculus != ITO) { /* lambda - mu^2/2 */
        fl.fmpq_mul(half, point + 3, point + 3);
        fl.fmpq_submul(half, point + 1, point + 1);
        fl.fmpq_div_2exp(half, half, 1);
        fl.fmpq_add(axes, axes, half);
        fl.fmpq_submul(axes + 2, point + 1, point + 3);
    }
    Prover prover = {
        .analysis = analysis, .axes = axes, .axis_count = 2, .most_precision = MOST_PRECISION};
    const Proof proof = analysis->kind == BY_EXPANSION || analysis->kind == BY_GENERATOR
                            ? prover_side(&prover, level)
                            : NOT_PROVED;
    prover_clear(&prover);
    fl._fmpq_vec_clear(axes, COORDINATES + 1);
    return proof;
}

static bool refutes(const Trial *t, double level) {
    return equation_is_stable(t->point) &&
           proof_at(t->subject, t->point, level) == RADIUS_IS_NOT_BELOW;
}

bool is_stable_without_noise(const Subject *subject, double x) {
    fmpq *point = fl._fmpq_vec_init(COORDINATES);
    set_rounded(point, x, exp2(fmax(0, 8 - logb(x))));
    const bool stable = proof_at(subject, point, 0) == RADIUS_IS_BELOW;
    fl._fmpq_vec_clear(point, COORDINATES);
    return stable;
}

/* mu is just inside the equation's edge, on a lattice with so many parts to 1. */
static bool try_noises(const Trial *t, double x, double parts, bool is_complex) {
    const double mu = (ceil(sqrt(-2 * x) * parts) - 1) / parts;
    const double turns[] = {0, 1, -x, 1 / parts, -4 * x};
    for (size_t k = 0; k < (is_complex ? 2 * COUNT(turns) : 1); k++) {
        for (int sign = 1; sign >= -1; sign -= 2) {
            set_rounded(t->point + 1, k % 2 ? 0 : sign * mu, parts);
            set_rounded(t->point + 2, turns[k / 2], parts);
            set_rounded(t->point + 3, k % 2 ? sign * mu : 0, parts);
            if (refutes(t, CLEARLY))
                return true;
        }
    }
    return false;
}

/* Without noise first: that settles every explicit scheme. */
static bool try_simple_points(const Trial *t, bool is_complex) {
    enum { DOUBLINGS = 40 };
    static const double near[] = {-1, -2, -3, -4, -8, -0.5, -32, -0.125};
    for (int k = 0; k < DOUBLINGS && !is_complex; k++) {
        set_rounded(t->point, k < 2 ? -1 - 2 * k : -exp2(k), 1);
        if (refutes(t, CLEARLY))
            return true;
    }
    for (size_t k = 0; k < 2 * COUNT(near); k++) {
        set_rounded(t->point, near[k % COUNT(near)], 8);
        if (try_noises(t, near[k % COUNT(near)], k < COUNT(near) ? 2 : 100, is_complex))
            return true;
    }
    return false;
}

static void round_to_decimals(fmpq_t out, const fmpq_t value, ulong decimals) {
    fl.fmpz_set_si(fmpq_denref(out), 10);
    fl.fmpz_pow_ui(fmpq_denref(out), fmpq_denref(out), decimals);
    fl.fmpz_mul(fmpq_numref(out), fmpq_numref(value), fmpq_denref(out));
    fl.fmpz_tdiv_q(fmpq_numref(out), fmpq_numref(out), fmpq_denref(value));
    fl.fmpq_canonicalise(out);
}

/* The roundest point near Z3's. */
static bool try_near(const Trial *t) {
    const double levels[] = {FAINTLY, 0};
    for (size_t level = 0; level < COUNT(levels); level++) {
        for (ulong decimals = 0; decimals <= POINT_DIGITS; decimals += 1 + decimals / 3) {
            for (size_t k = 0; k < COORDINATES; k++)
                round_to_decimals(t->point + k, t->found + k, decimals);
            if (refutes(t, levels[level]))
                return true;
        }
    }
    return false;
}

static void write_coordinate(Text *text, const char *name, const fmpq *real,
                             const fmpq *imaginary) {
    char *first = fl.fmpq_get_str(NULL, 10, real), *second = fl.fmpq_get_str(NULL, 10, imaginary);
    const bool has_real = *first != '0' || *second == '0';
    text_add(text, "%s=%s", name, has_real ? first : "");
    if (*second != '0')
        text_add(text, "%s%s*i", has_real && *second != '-' ? "+" : "", second);
    fl.flint_free(first);
    fl.flint_free(second);
}

static void note_counterexample(const Trial *t, Decision *decision) {
    Graph *graph = t->subject->inquiry->graph;
    Text text = {0};
    write_coordinate(&text, "x", t->point, t->point + 2);
    write_coordinate(&text, " y", t->point + 1, t->point + 3);
    *decision = (Decision){
        .answer.value = "no",
        .counterexample = {text.failed ? NULL : arena_format(graph->arena, "%s", text.bytes),
                           refutes(t, FAINTLY)
                               ? NULL
                               : "its radius is so near 1 that only 'radius --prove' "
                                 "confirms it; rounded coefficients can cause that"},
        .x = fl.fmpq_get_d(t->point)};
    graph->failed |= !decision->counterexample.value;
    text_free(&text);
}

/* Leaves the question at the last that was asked. Where exponentials are only bounded, a point that
 * turns out stable calls for closer bounds. */
static mss_status ask(const Trial *t, Question *q, Decision *decision, mss_error *error) {
    const Inquiry *inquiry = t->subject->inquiry;
    for (;;) {
        Text text = {0};
        Answer answer = NO_ANSWER;
        const bool bounded = write_question(q, &text);
        const mss_status status =
            q->a->obstacle ? MSS_OK : ask_z3(&text, inquiry->seconds, &answer, t->found, error);
        text_free(&text);
        TRY(status);
        if (answer == SOME_POINT && try_near(t)) {
            note_counterexample(t, decision);
        } else if (answer == NO_SUCH_POINT && !q->strict) {
            decision->answer.value = "yes";
        } else if (answer == SOME_POINT && (bounded ? q->order < HIGHEST_ORDER : !q->strict)) {
            q->order += 2;
            q->strict = !bounded;
            continue;
        } else {
            decision->answer.caveat =
                q->a->obstacle    ? q->a->obstacle
                : answer == NO_Z3 ? "a proof needs the program z3, which was not found; install it "
                                    "(on Debian: apt install z3)"
                : answer == NO_ANSWER ? "Z3 gave no answer in its time; raise --time-limit"
                : answer == NO_SUCH_POINT
                    ? "the radius never exceeds 1 where the equation is stable, but reaches it"
                    : "the points that Z3 found could not be proved unstable";
        }
        return MSS_OK;
    }
}

static void certify(const Subject *subject, const Question *q, const Decision *decision) {
    Text *text = subject->inquiry->certificate;
    text_add(text, "%s; Is ", text->length > 0 ? "(reset)\n\n" : "");
    for (const char *at = subject->inquiry->scheme->name; *at; at++)
        text_add(text, "%c", (unsigned char)*at < ' ' ? ' ' : *at);
    text_add(text,
             " A-stable in mean square on dX = lambda X dt + mu X dW (Ito), with\n; %s?\n"
             "; msstab's answer: %s. 'unsat' proves yes.\n",
             q->is_complex ? "lambda h = x + i xi and mu sqrt(h) = y + i yi"
                           : "lambda h = x and mu sqrt(h) = y, both real",
             decision->answer.value);
    text_add(text, write_question(q, text)
                       ? "; 'sat' alone proves nothing, as some values are only bounded.\n"
                       : "; 'sat' proves no.\n");
}

mss_status decide_a_stability(const Subject *subject, Algebra *a, Recursion recursion,
                              bool is_complex, Decision *decision, mss_error *error) {
    const Trial trial = {subject, fl._fmpq_vec_init(COORDINATES), fl._fmpq_vec_init(COORDINATES)};
    Question question = {.a = a,
                         .graph = subject->analysis.equation.graph,
                         .recursion = recursion,
                         .is_complex = is_complex,
                         .order = 1};
    mss_status status = MSS_OK;
    *decision = (Decision){.answer.value = UNDECIDED};
    if (try_simple_points(&trial, is_complex))
        note_counterexample(&trial, decision);
    else if (a->obstacle)
        decision->answer.caveat = a->obstacle;
    else
        status = ask(&trial, &question, decision, error);
    question.strict = false;
    question.point = decision->counterexample.value ? trial.point : NULL;
    if (subject->inquiry->certificate && !a->obstacle)
        certify(subject, &question, decision);
    fl._fmpq_vec_clear(trial.point, COORDINATES);
    fl._fmpq_vec_clear(trial.found, COORDINATES);
    return status;
}
