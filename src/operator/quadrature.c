#include "operator/quadrature.h"

#include "base/wide.h"
#include "linalg/factor.h"
#include "operator/poles.h"

#include <string.h>

/* As log2: a weight below the first adds nothing to the mean, and the second keeps a factor finite.
 */
static const double NO_WEIGHT = -600, LARGEST_SCALE = 1000;

/* Of a step in an increment, which few schemes pass. */
static const double HIGH_DEGREE = 8;

/* Nodes times the cube of a tensor power's order: about a minute in all. */
static const double MOST_POWER_WORK = 2e9;

/* A few seconds, and 2 GB. */
static const double MOST_NODES = 2e6, MOST_DOUBLES = 2.5e8;

/* Whether it is a dW or a normal variable of the scheme's own, times something that is not random.
 */
static bool vanishes_with_variable(const Graph *graph, Node node) {
    const Cell *cell = &graph->cells[node];
    const bool first_is_fixed = !node_uses(graph, cell->operand[0], USES_INCREMENTS),
               second_is_fixed = !node_uses(graph, cell->operand[1], USES_INCREMENTS);
    if (cell->op == OP_MULTIPLY && first_is_fixed)
        return vanishes_with_variable(graph, cell->operand[1]);
    if ((cell->op == OP_MULTIPLY || cell->op == OP_DIVIDE || cell->op == OP_NEGATE) &&
        second_is_fixed)
        return vanishes_with_variable(graph, cell->operand[0]);
    return cell->op == OP_VARIABLE && (cell->kind == VAR_DW || cell->kind == VAR_OWN);
}

Kinks kinks_of(const Evaluator *evaluator) {
    Kinks kinks = NO_KINKS;
    for (size_t k = 0; k < evaluator->scalar_count && kinks != KINKS_ANYWHERE; k++) {
        const Cell *cell = &evaluator->graph->cells[evaluator->scalar_nodes[k]];
        if ((cell->op == OP_SELECT || cell->op == OP_ABS || cell->op == OP_FLOOR) &&
            node_uses(evaluator->graph, cell->operand[0], USES_INCREMENTS))
            kinks =
                cell->op != OP_FLOOR && vanishes_with_variable(evaluator->graph, cell->operand[0])
                    ? KINKS_AT_ZERO
                    : KINKS_ANYWHERE;
    }
    return kinks;
}

/* The integration at one point. */
typedef struct Integral {
    Integrand *q;
    RuleCache *cache;
    Kinks kinks;
    Arena *scratch;
    FactorList *list;
    const TensorPower *power;
    double clip, reach;
    double disagreement; /* of the settled rules with the next finer ones */
    size_t *levels;
    Rule *rules;
    double *probe, *term, *work; /* a positive definite X, and room for R X R' */
} Integral;

static Distribution distribution_of(const Integrand *q, size_t variable) {
    return basic_distribution(&q->analysis->method.step.variables, q->basic[variable]);
}

static mss_status no_convergence(const Integral *integral, mss_error *error) {
    if (integral->kinks == KINKS_ANYWHERE)
        return FAIL(error, MSS_NO_CONVERGENCE,
                    "the quadrature does not converge, as the scheme has a kink or a jump in an "
                    "increment; to bound the increments, use the option ':clip=3' instead");
    if (integral->q->analysis->system_count > 0)
        return FAIL(
            error, MSS_NO_CONVERGENCE,
            "the quadrature does not converge: the step has a pole at or near real increments, and "
            "its %smoment may be infinite; clip the increments, as in ':clip=3'",
            integral->power ? "" : "second ");
    if (integral->power)
        return FAIL(
            error, MSS_NO_CONVERGENCE,
            "this moment needs a quadrature over %zu random variables, past the limit of %g "
            "nodes; 'verify' estimates it by simulation",
            integral->q->variables, MOST_NODES);
    return FAIL(error, MSS_NO_CONVERGENCE,
                "the quadrature over %zu random variables does not converge within the limit of %g "
                "nodes; take a smaller step, or a scheme whose step is a polynomial in them, as "
                "most plain and -dsl forms without clipping are",
                integral->q->variables, MOST_NODES);
}

static mss_status choose_rules(Integral *integral, size_t *nodes, mss_error *error) {
    Integrand *q = integral->q;
    double count = 1;
    for (size_t v = 0; v < q->variables; v++) {
        if (integral->levels[v] == RULE_LEVELS)
            return no_convergence(integral, error);
        const Weight weight = {.distribution = distribution_of(q, v),
                               .reach = integral->reach,
                               .clip = v < q->wieners ? integral->clip : INFINITY,
                               .folded = integral->kinks == KINKS_AT_ZERO && !q->analysis->rough};
        TRY(rule_at(integral->cache, integral->scratch, integral->levels[v], &weight,
                    &integral->rules[v], error));
        count *= (double)integral->rules[v].count;
    }
    if (integral->power && count * pow((double)integral->power->order, 3) > MOST_POWER_WORK)
        return BAD_INPUT(error,
                         "this moment needs a quadrature over %zu random variables, which passes "
                         "the limit for so many states; 'verify' estimates it by simulation",
                         q->variables);
    if (count > MOST_NODES)
        return no_convergence(integral, error);
    *nodes = (size_t)count;
    return MSS_OK;
}

/* R at one node, with the node's weight. */
static mss_status visit(const Integral *integral, size_t node, ScaledMatrix *step,
                        double *log2_weight, mss_error *error) {
    Integrand *q = integral->q;
    *log2_weight = 0;
    for (size_t v = 0; v < q->variables; v++) {
        const Rule *rule = &integral->rules[v];
        q->point[v] = rule->nodes[node % rule->count];
        *log2_weight += rule->log2_weights[node % rule->count];
        node /= rule->count;
    }
    TRY(integrand_evaluate(q, integral->list->op.step, error));
    *step = integrand_step(q, integral->work);
    if (integral->power)
        *step = tensor_power_of_step(integral->power, *step);
    return q->evaluator->singular ? no_convergence(integral, error) : MSS_OK;
}

/* S(probe) by the current levels. */
static mss_status integrate_probe(Integral *integral, ScaledMatrix *sum, mss_error *error) {
    const size_t n = integral->list->op.n;
    const ArenaBlock *mark = integral->scratch->used;
    size_t nodes = 0;
    TRY(choose_rules(integral, &nodes, error));
    memset(sum->entries, 0, n * n * sizeof *sum->entries);
    sum->exponent = -INFINITY;
    for (size_t node = 0; node < nodes; node++) {
        ScaledMatrix step;
        double log2_weight = 0;
        TRY(visit(integral, node, &step, &log2_weight, error));
        if (vector_largest(n * n, step.entries) == 0)
            continue;
        matrix_sandwich(n, step.entries, integral->probe, 0, integral->term, integral->work);
        const double size = ceil(2 * step.exponent + log2_weight);
        if (size > sum->exponent) {
            vector_shift(n * n, sum->exponent - size, sum->entries);
            sum->exponent = size;
        }
        vector_add(n * n, exp2((2 * step.exponent - sum->exponent) + log2_weight), integral->term,
                   sum->entries);
    }
    sum->exponent = isfinite(sum->exponent) ? sum->exponent : 0;
    arena_release(integral->scratch, mark);
    return MSS_OK;
}

/* Refines one variable after the other until none changes the result. */
static mss_status settle_levels(Integral *integral, mss_error *error) {
    const size_t size = integral->list->op.n * integral->list->op.n, count = integral->q->variables;
    ScaledMatrix best = {.entries = NEW(integral->scratch, double, size)},
                 trial = {.entries = NEW(integral->scratch, double, size)};
    if (!best.entries || !trial.entries)
        return NO_MEMORY(error);
    TRY(integrate_probe(integral, &best, error));
    for (size_t v = 0, settled = integral->q->analysis->rough ? count : 0; settled < count;
         v = (v + 1) % count) {
        integral->levels[v]++;
        TRY(integrate_probe(integral, &trial, error));
        vector_copy(size, best.entries, integral->work);
        vector_shift(size, best.exponent - trial.exponent, integral->work);
        const double distance = vector_distance(size, integral->work, trial.entries),
                     largest = vector_largest(size, trial.entries);
        if (distance <= RULES_AGREE * largest) {
            integral->disagreement += distance > 0 ? distance / largest : 0;
            integral->levels[v]--;
            settled++;
        } else {
            const ScaledMatrix spare = best;
            best = trial;
            trial = spare;
            settled = 0;
            integral->disagreement = 0;
        }
    }
    integral->list->exponent = ceil(best.exponent / 2);
    return MSS_OK;
}

/* Welford's update splits the sum of w R (x) R into the mean's square and one factor per node. No
 * more than n^2 factors are independent, so a long list is compressed. */
static mss_status collect_factors(Integral *integral, mss_error *error) {
    FactorList *list = integral->list;
    const size_t size = list->op.n * list->op.n;
    size_t nodes = 0;
    TRY(choose_rules(integral, &nodes, error));
    const size_t capacity = smaller(nodes, 2 * size + 128);
    if ((double)capacity * (double)size > MOST_DOUBLES)
        return FAIL(error, MSS_NO_MEMORY,
                    "the quadrature needs %zu matrices of order %zu, past the limit of 2 GB; take "
                    "the scheme's plain or -dsl form",
                    capacity, list->op.n);
    double *mean = list->factors = NEW(integral->scratch, double, (capacity + 1) * size), mass = 0;
    if (!mean)
        return NO_MEMORY(error);
    list->count = 1;
    for (size_t node = 0; node < nodes; node++) {
        ScaledMatrix step;
        double log2_weight = 0, *factor = list_factor(list, list->count++);
        TRY(visit(integral, node, &step, &log2_weight, error));
        const double root = log2_weight < NO_WEIGHT ? 0 : exp2(log2_weight / 2), before = mass;
        vector_copy(size, step.entries, factor);
        vector_scale(size,
                     exp2(fmin(LARGEST_SCALE, (step.exponent - list->exponent) + log2_weight / 2)),
                     factor);
        if (root > 0) {
            mass += root * root;
            vector_add(size, -root, mean, factor);
            vector_add(size, root / mass, factor, mean);
            vector_scale(size, sqrt(before / mass), factor);
        }
        if (list->count - 1 > size && (list->count - 1 == capacity || node + 1 == nodes)) {
            TRY(compress_vectors(integral->scratch, size, list->count - 1, list_factor(list, 1),
                                 error));
            list->count = size + 1;
        }
    }
    vector_scale(size, sqrt(mass), mean);
    return MSS_OK;
}

/* The square of exp(x sqrt(h) A) grows at most like exp(x sqrt(h) |A + A'|). */
static double tail_rate(const Integral *integral, size_t variable) {
    const size_t noise = integral->q->basic[variable];
    const size_t n = integral->q->evaluator->order;
    const ScaledMatrix a = evaluator_matrix(integral->q->evaluator,
                                            integral->q->analysis->method.terms[noise + 1].given);
    vector_copy(n * n, a.entries, integral->work);
    matrix_transpose(n, integral->work);
    vector_add(n * n, 1, a.entries, integral->work);
    return times_power_of_two(matrix_norm(n, integral->work), a.exponent) *
           sqrt(integral->list->op.step) * (double)(integral->power ? integral->power->q : 1);
}

/* Coarse rules can agree with each other, and all miss a kink, or a mode whose mass is far out. */
static void choose_first_levels(Integral *integral) {
    const Integrand *q = integral->q;
    integral->reach = normal_reach(0);
    for (size_t m = 0; m < q->wieners; m++)
        integral->reach = fmax(integral->reach, normal_reach(tail_rate(integral, m)));
    if (integral->power) /* x^n peaks at sqrt(n) */
        integral->reach += sqrt(HIGH_DEGREE * 2 * (double)integral->power->q);
    for (size_t v = 0; v < q->variables; v++)
        integral->levels[v] =
            q->analysis->rough ? ROUGH_LEVEL
            : integral->kinks == KINKS_ANYWHERE
                ? rule_level_reaching(integral->reach)
                : larger(integral->kinks == KINKS_AT_ZERO ? FOLDED_LEVEL : 0,
                         rule_level_for_exponential(v < q->wieners ? tail_rate(integral, v) : 0,
                                                    integral->reach));
}

mss_status quadrature_run(Integrand *q, RuleCache *rules, Arena *scratch, const TensorPower *power,
                          FactorList *list, mss_error *error) {
    const Method *method = &q->analysis->method;
    const size_t n = list->op.n;
    Integral integral = {.q = q,
                         .cache = rules,
                         .kinks = kinks_of(q->evaluator),
                         .scratch = scratch,
                         .list = list,
                         .power = power,
                         .clip = method->clipped && !q->analysis->rough
                                     ? creal(q->evaluator->scalars[method->clip])
                                     : INFINITY,
                         .levels = NEW(scratch, size_t, q->variables),
                         .rules = NEW(scratch, Rule, q->variables),
                         .probe = NEW(scratch, double, n *n),
                         .term = NEW(scratch, double, n *n),
                         .work = NEW(scratch, double, n *n)};
    if (!integral.levels || !integral.rules || !integral.probe || !integral.term || !integral.work)
        return NO_MEMORY(error);
    if (!(integral.clip > 0))
        return BAD_INPUT(error, "'clip' is not positive here");
    choose_first_levels(&integral);
    bool may_have_pole = !q->analysis->rough;
    for (size_t v = 0; v < q->variables;
         v++) /* on other variables, a pole keeps the rules from agreeing */
        may_have_pole &= distribution_of(q, v) == NORMAL;
    for (size_t k = 0; may_have_pole && k < q->analysis->system_count && !list->op.infinite; k++) {
        TRY(find_pole(q, scratch, &q->analysis->systems[k], list->op.step, integral.clip,
                      &list->op.infinite, error));
        q->evaluator->singular = false;
    }
    if (list->op.infinite)
        return MSS_OK;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            integral.probe[i * n + j] = (i == j) + cos((double)i) * cos((double)j);
    TRY(settle_levels(&integral, error));
    /* The order of a power magnifies errors, so the bound on them must not be loose. */
    list->relative_error += power ? 2 * integral.disagreement : RULES_AGREE * (double)q->variables;
    return collect_factors(&integral, error);
}
