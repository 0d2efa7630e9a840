/* All that `analyse` says of one scheme. */
#include "exact/a_stability.h"
#include "exact/dimension.h"
#include "exact/length.h"
#include "exact/notation.h"
#include "scheme/formulas.h"

#include <float.h>
#include <math.h>
#include <string.h>

static mss_status analyse_with_step(const Inquiry *inquiry, bool with_rest, Node step,
                                    Analysis *analysis, mss_error *error) {
    Graph *g = inquiry->graph;
    const Definition *definition = inquiry->scheme->definition;
    Term terms[2];
    for (size_t m = 0; m < COUNT(terms); m++)
        terms[m] = (Term){
            .linear = graph_multiply(g, graph_variable(g, VAR_AXIS, m), IDENTITY),
            .rest = graph_multiply(
                g, with_rest && m == 0 ? graph_variable(g, VAR_AXIS, REST_AXIS) : ZERO, IDENTITY)};
    if (definition && (definition->noises == ADDITIVE_NOISES || definition->noises == NO_NOISE))
        return BAD_INPUT(
            error,
            "it has 'noises: %s', so it is not for the test equation, whose noise is mu X dW",
            NOISE_KINDS[definition->noises]);
    Equation copy;
    TRY(equation_at(g->arena,
                    &(Equation){.graph = g,
                                .dimension = 1,
                                .term_count = COUNT(terms),
                                .terms = terms,
                                .calculus = definition ? definition->calculus : ITO,
                                .step = step},
                    &(Place){0}, &copy, error));
    copy.original = NULL;
    return analysis_build(&copy, inquiry->scheme, LATER_STEP, analysis, error);
}

/* With h = 1, unless the scheme has h in it otherwise than by x and y. */
static mss_status analyse_test_equation(const Inquiry *inquiry, bool with_rest, Analysis *analysis,
                                        mss_error *error) {
    const Node h = graph_variable(inquiry->graph, VAR_AXIS, STEP_AXIS);
    if (inquiry->scheme->definition) {
        TRY(analyse_with_step(inquiry, with_rest, h, analysis, error));
        if (!is_free_of_step(analysis))
            return MSS_OK;
    }
    return analyse_with_step(inquiry, with_rest, ONE, analysis, error);
}

static bool has_huge_number(const char *text) {
    for (size_t digits = 0; *text; text++)
        if ((digits = is_digit(*text) ? digits + 1 : 0) > DBL_MAX_10_EXP)
            return true;
    return false;
}

static Fact formula_fact(const Inquiry *inquiry, Algebra *a, Recursion recursion) {
    Text text = {0};
    if (!a->obstacle)
        write_recursion(a, recursion, inquiry->latex, &text);
    Fact fact = {UNDECIDED, a->obstacle};
    if (!a->obstacle)
        fact.value = text.failed ? NULL : arena_format(inquiry->graph->arena, "%s", text.bytes);
    if (fact.value && has_huge_number(fact.value))
        fact.caveat = "it has numbers that no double holds, so only exact arithmetic can read it";
    inquiry->graph->failed |= !fact.value;
    text_free(&text);
    return fact;
}

static Fact limit_fact(const Subject *s, Algebra *a, Recursion recursion) {
    Recursion limit = {0};
    if (a->obstacle) /* a polynomial that is not constant */
        return strcmp(a->obstacle, TOO_LARGE) == 0 && s->analysis.drift_degree > 0 &&
                       s->inquiry->scheme->lawson == PLAIN &&
                       s->analysis.method.apart == ZERO_MATRIX
                   ? (Fact){"inf", NULL}
                   : (Fact){UNDECIDED, a->obstacle};
    return recursion_limit(a, recursion, &limit) || a->obstacle ? formula_fact(s->inquiry, a, limit)
                                                                : (Fact){"inf", NULL};
}

/* Of an explicit scheme of one step, 1 - E R^2 needs no algebra, which many stages would be past.
 * ZERO if there is no margin. */
static Node margin_of(const Subject *s, Algebra *a, Recursion recursion) {
    const Analysis *analysis = &s->analysis;
    Graph *g = analysis->equation.graph;
    if (a->obstacle) {
        Node margin = IDENTITY;
        for (size_t k = 0; k < analysis->factor_count; k++)
            margin = graph_subtract(g, margin,
                                    graph_multiply(g, analysis->factors[k], analysis->factors[k]));
        return analysis->width == 1 && analysis->kind == BY_EXPANSION ? margin : ZERO;
    }
    const Node mu = graph_variable(g, VAR_AXIS, MU_AXIS),
               x = graph_add(g, graph_variable(g, VAR_AXIS, LAMBDA_AXIS),
                             graph_times(g, conversion_factor(analysis->equation.calculus, ITO),
                                         graph_multiply(g, mu, mu)));
    const Expression top =
        expression_top(a, stability_conditions(a, recursion)[0], &(const Poly *){NULL});
    return a->obstacle ? ZERO : expression_node(a, top, g, x, mu);
}

static mss_status length_fact(const Subject *s, const LengthQuery *query, Fact *fact,
                              mss_error *error) {
    enum { MOST_DIGITS = 13, FEWEST_DIGITS = 4 };
    double low = NAN, high = NAN;
    TRY(graph_status(query->graph, error));
    TRY(find_length(query, &low, &high, error));
    /* The margin is of the root nearest to 1; others may be beyond it from the start. */
    if (high > 0 && s->analysis.width > 1 && !is_stable_without_noise(s, -fmin(high, 1) / 4))
        low = high = 0;
    const double digits =
        high == low ? MOST_DIGITS : fmin(MOST_DIGITS, floor(log10(high / (high - low))));
    if (!(high >= 0) || !(digits >= FEWEST_DIGITS))
        *fact = (Fact){UNDECIDED, "the search for the first unstable point did not end"};
    else
        *fact = (Fact){arena_format(query->graph->arena, "%.*g", (int)digits, high), NULL};
    return fact->value ? MSS_OK : NO_MEMORY(error);
}

static mss_status find_lengths(const Subject *s, Algebra *a, Recursion recursion,
                               const Decision *real, Fact *facts, mss_error *error) {
    const Calculus calculus = s->analysis.equation.calculus;
    LengthQuery query = {.graph = s->analysis.equation.graph,
                         .margin = real->counterexample.value ? margin_of(s, a, recursion) : ZERO,
                         .degree = 2 * s->analysis.drift_degree,
                         .calculus = calculus,
                         .on_edge = s->inquiry->scheme->lawson != PLAIN,
                         .beyond = -real->x};
    for (query.measure = ITO; query.measure <= calculus; query.measure++) {
        Fact *fact = &facts[query.measure == ITO ? LENGTH : LENGTH_STRATONOVICH];
        if (real->counterexample.value)
            TRY(length_fact(s, &query, fact, error));
        else
            *fact = real->answer.caveat ? real->answer : (Fact){"inf", NULL};
    }
    return MSS_OK;
}

static mss_status decide_complex(const Subject *s, Decision *decision, mss_error *error) {
    Algebra a;
    algebra_init(&a);
    const Recursion recursion = recursion_of(&a, &s->analysis, s->symbols, true);
    const mss_status status = decide_a_stability(s, &a, recursion, true, decision, error);
    algebra_clear(&a);
    return status;
}

static mss_status decide_all(const Subject *s, Algebra *a, Recursion recursion, Fact *facts,
                             mss_error *error) {
    bool has_symbols = s->analysis.equation.step != ONE;
    Decision real = {
        .answer = {UNDECIDED, has_symbols
                                  ? "the scheme depends on h itself, and not only on x and y"
                                  : "an option has no value"}};
    for (size_t k = 0; k < MAX_SCHEME_OPTIONS; k++)
        has_symbols |= s->symbols[k] != NULL;
    if (!has_symbols)
        TRY(decide_a_stability(s, a, recursion, false, &real, error));
    Decision whole = real;
    if (!has_symbols && !real.counterexample.value)
        TRY(decide_complex(s, &whole, error));
    facts[A_STABLE] = real.answer;
    facts[COUNTEREXAMPLE] = real.counterexample;
    facts[A_STABLE_COMPLEX] = whole.answer;
    facts[COUNTEREXAMPLE_COMPLEX] = whole.counterexample;
    return find_lengths(s, a, recursion, &real, facts, error);
}

/* For a scheme that treats a `rest` otherwise than the linear part. */
static mss_status add_function_with_rest(const Subject *s, Fact *fact, mss_error *error) {
    const Scheme *scheme = s->inquiry->scheme;
    if (!scheme->definition || s->analysis.width > 1 ||
        (scheme->lawson == PLAIN && !splits_drift(scheme->definition)))
        return MSS_OK;
    Analysis analysis;
    Algebra a;
    TRY(analyse_test_equation(s->inquiry, true, &analysis, error));
    algebra_init(&a);
    const Fact found = formula_fact(s->inquiry, &a, recursion_of(&a, &analysis, s->symbols, false));
    *fact = a.obstacle ? (Fact){0} : found;
    algebra_clear(&a);
    return MSS_OK;
}

static mss_status find_symbols(Subject *s, mss_error *error) {
    const Scheme *scheme = s->inquiry->scheme;
    for (size_t k = 0; scheme->definition && k < option_count(scheme->definition); k++) {
        const char *name = scheme->definition->options[k].name;
        if (!node_uses(s->inquiry->graph, scheme->options[k], USES_AXIS))
            continue;
        if (!name[1] && strchr("xyzu", *name))
            return BAD_INPUT(error,
                             "the formulas have a variable %s of their own; give the option "
                             "a value, or rename it",
                             name);
        s->symbols[k] = name;
    }
    return MSS_OK;
}

mss_status analyse_scheme(const Inquiry *inquiry, Fact facts[PROPERTIES], mss_error *error) {
    Subject s = {.inquiry = inquiry};
    Algebra a;
    TRY(find_symbols(&s, error));
    TRY(analyse_test_equation(inquiry, false, &s.analysis, error));
    algebra_init(&a);
    const Recursion recursion = recursion_of(&a, &s.analysis, s.symbols, false);
    facts[s.analysis.width > 1 ? POLYNOMIAL : FUNCTION] = formula_fact(inquiry, &a, recursion);
    const bool has_function = !a.obstacle;
    mss_status status = decide_all(&s, &a, recursion, facts, error);
    facts[LIMIT] = limit_fact(&s, &a, recursion);
    algebra_clear(&a);
    if (status == MSS_OK && has_function)
        status = add_function_with_rest(&s, &facts[FUNCTION_WITH_REST], error);
    return status == MSS_OK ? graph_status(inquiry->graph, error) : status;
}
