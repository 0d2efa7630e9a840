#include "operator/quadrature.h"

#include "base/wide.h"
#include "linalg/factor.h"
#include "operator/poles.h"

#include <string.h>

static const double TOLERANCE = 1e-12;
static const double MOST_NODES = 2e6, MOST_DOUBLES = 2.5e8;

static bool has_kinks(const Evaluator *evaluator) {
    for (size_t k = 0; k < evaluator->scalar_count; k++) {
        const Cell *cell = &evaluator->graph->cells[evaluator->scalar_nodes[k]];
        if ((cell->op == OP_SELECT || cell->op == OP_ABS || cell->op == OP_FLOOR) &&
            node_uses(evaluator->graph, cell->operand[0], USES_INCREMENTS))
            return true;
    }
    return false;
}

mss_status quadrature_create(Quadrature *q, Arena *arena, const Analysis *analysis,
                             Evaluator *evaluator, mss_error *error) {
    const size_t noises = analysis->equation.term_count - 1;
    *q = (Quadrature){.analysis = analysis,
                      .evaluator = evaluator,
                      .noises = noises,
                      .kinked = has_kinks(evaluator),
                      .cache = {.arena = arena},
                      .variables =
                          node_uses(analysis->equation.graph, analysis->factors[0], 1U << VAR_DZ)
                              ? 2 * noises
                              : noises,
                      .normals = NEW(arena, double, 2 * noises),
                      .dw = NEW(arena, double, noises),
                      .dz = NEW(arena, double, noises)};
    evaluator->variables[VAR_DW] = q->dw;
    evaluator->variables[VAR_DZ] = q->dz;
    return q->normals && q->dw && q->dz ? MSS_OK : NO_MEMORY(error);
}

static void set_increments(Quadrature *q, double h) {
    const double root = sqrt(h);
    for (size_t m = 0; m < q->noises; m++) {
        q->dw[m] = root * q->normals[m];
        q->dz[m] = h * root * (q->normals[m] / 2 + q->normals[q->noises + m] / sqrt(12));
    }
}

void quadrature_set(Quadrature *q, double h, double normal) {
    for (size_t v = 0; v < q->variables; v++)
        q->normals[v] = normal;
    set_increments(q, h);
}

mss_status quadrature_evaluate(Quadrature *q, double h, mss_error *error) {
    set_increments(q, h);
    return evaluator_rerun(q->evaluator, error);
}

/* The integration at one point. */
typedef struct Integral {
    Quadrature *q;
    Arena *scratch;
    Operator *op;
    double clip, reach;
    size_t *levels;
    Rule *rules;
    double *probe, *term, *work; /* a positive definite X, and room for R X R' */
} Integral;

static mss_status no_convergence(const Integral *integral, mss_error *error) {
    if (integral->q->kinked)
        return FAIL(error, MSS_NO_CONVERGENCE,
                    "the quadrature does not converge, as the tableau has a kink or a jump in an "
                    "increment; to bound the increments, use the option ':clip=3' instead");
    if (integral->q->analysis->system_count > 0)
        return FAIL(
            error, MSS_NO_CONVERGENCE,
            "the quadrature does not converge: the step has a pole at or near real increments, and "
            "its second moment may be infinite; clip the increments, as in ':clip=3'");
    return FAIL(error, MSS_NO_CONVERGENCE,
                "the quadrature over %zu random variables does not converge within the limit of %g "
                "nodes; take a smaller step, or the scheme's plain or -dsl form without clipping",
                integral->q->variables, MOST_NODES);
}

static mss_status choose_rules(Integral *integral, size_t *nodes, mss_error *error) {
    Quadrature *q = integral->q;
    double count = 1;
    for (size_t v = 0; v < q->variables; v++) {
        if (integral->levels[v] == RULE_LEVELS)
            return no_convergence(integral, error);
        TRY(rule_at(&q->cache, integral->scratch, integral->levels[v], integral->reach,
                    v < q->noises ? integral->clip : INFINITY, &integral->rules[v], error));
        count *= (double)integral->rules[v].count;
    }
    if (count > MOST_NODES)
        return no_convergence(integral, error);
    *nodes = (size_t)count;
    return MSS_OK;
}

/* R at one node, with the node's weight. */
static mss_status visit(const Integral *integral, size_t node, ScaledMatrix *step,
                        double *log2_weight, mss_error *error) {
    Quadrature *q = integral->q;
    *log2_weight = 0;
    for (size_t v = 0; v < q->variables; v++) {
        const Rule *rule = &integral->rules[v];
        q->normals[v] = rule->nodes[node % rule->count];
        *log2_weight += rule->log2_weights[node % rule->count];
        node /= rule->count;
    }
    TRY(quadrature_evaluate(q, integral->op->step, error));
    *step = evaluator_matrix(q->evaluator, q->analysis->factors[0]);
    return q->evaluator->singular ? no_convergence(integral, error) : MSS_OK;
}

/* S(probe) by the current levels. */
static mss_status integrate_probe(Integral *integral, ScaledMatrix *sum, mss_error *error) {
    const size_t n = integral->op->n;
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
    const size_t size = integral->op->n * integral->op->n, count = integral->q->variables;
    ScaledMatrix best = {.entries = NEW(integral->scratch, double, size)},
                 trial = {.entries = NEW(integral->scratch, double, size)};
    if (!best.entries || !trial.entries)
        return NO_MEMORY(error);
    TRY(integrate_probe(integral, &best, error));
    for (size_t v = 0, settled = 0; settled < count; v = (v + 1) % count) {
        integral->levels[v]++;
        TRY(integrate_probe(integral, &trial, error));
        vector_copy(size, best.entries, integral->work);
        vector_shift(size, best.exponent - trial.exponent, integral->work);
        if (vector_distance(size, integral->work, trial.entries) <=
            TOLERANCE * vector_largest(size, trial.entries)) {
            integral->levels[v]--;
            settled++;
        } else {
            const ScaledMatrix spare = best;
            best = trial;
            trial = spare;
            settled = 0;
        }
    }
    integral->op->exponent = ceil(best.exponent / 2);
    return MSS_OK;
}

/* Welford's update splits the sum of w R (x) R into the mean's square and one factor per node. No
 * more than n^2 factors are independent, so a long list is compressed. */
static mss_status collect_factors(Integral *integral, mss_error *error) {
    Operator *op = integral->op;
    const size_t size = op->n * op->n;
    size_t nodes = 0;
    TRY(choose_rules(integral, &nodes, error));
    const size_t capacity = smaller(nodes, 2 * size + 128);
    if ((double)capacity * (double)size > MOST_DOUBLES)
        return FAIL(error, MSS_NO_MEMORY,
                    "the quadrature needs %zu matrices of order %zu, past the limit of 2 GB; take "
                    "the scheme's plain or -dsl form",
                    capacity, op->n);
    double *mean = op->factors = NEW(integral->scratch, double, (capacity + 1) * size), mass = 0;
    if (!mean)
        return NO_MEMORY(error);
    op->count = 1;
    for (size_t node = 0; node < nodes; node++) {
        ScaledMatrix step;
        double log2_weight = 0, *factor = operator_factor(op, op->count++);
        TRY(visit(integral, node, &step, &log2_weight, error));
        const double root = log2_weight < -600 ? 0 : exp2(log2_weight / 2), before = mass;
        vector_copy(size, step.entries, factor);
        vector_scale(size, exp2(fmin(1000, (step.exponent - op->exponent) + log2_weight / 2)),
                     factor);
        if (root > 0) {
            mass += root * root;
            vector_add(size, -root, mean, factor);
            vector_add(size, root / mass, factor, mean);
            vector_scale(size, sqrt(before / mass), factor);
        }
        if (op->count - 1 > size && (op->count - 1 == capacity || node + 1 == nodes)) {
            TRY(compress_vectors(integral->scratch, size, op->count - 1, operator_factor(op, 1),
                                 error));
            op->count = size + 1;
        }
    }
    vector_scale(size, sqrt(mass), mean);
    return MSS_OK;
}

/* The square of exp(x sqrt(h) A) grows at most like exp(x sqrt(h) |A + A'|). */
static double tail_rate(const Integral *integral, size_t noise) {
    const size_t n = integral->op->n;
    const ScaledMatrix a = evaluator_matrix(integral->q->evaluator,
                                            integral->q->analysis->method.terms[noise + 1].given);
    vector_copy(n * n, a.entries, integral->work);
    matrix_transpose(n, integral->work);
    vector_add(n * n, 1, a.entries, integral->work);
    return times_power_of_two(matrix_norm(n, integral->work), a.exponent) *
           sqrt(integral->op->step);
}

/* Coarse rules can agree with each other, and all miss a kink, or a mode whose mass is far out. */
static void choose_first_levels(Integral *integral) {
    const Quadrature *q = integral->q;
    integral->reach = 12;
    for (size_t m = 0; m < q->noises; m++) /* the peak is at the rate; stages can double that */
        integral->reach = fmax(integral->reach, 12 + 2 * tail_rate(integral, m));
    for (size_t v = 0; v < q->variables; v++)
        integral->levels[v] =
            q->kinked ? rule_level_reaching(integral->reach)
                      : rule_level_for_exponential(v < q->noises ? tail_rate(integral, v) : 0,
                                                   integral->reach);
}

mss_status quadrature_run(Quadrature *q, Arena *scratch, Operator *op, mss_error *error) {
    const Method *method = &q->analysis->method;
    const size_t n = op->n;
    Integral integral = {.q = q,
                         .scratch = scratch,
                         .op = op,
                         .clip = method->clipped ? creal(q->evaluator->scalars[method->clip])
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
    for (size_t k = 0; k < q->analysis->system_count && !op->infinite; k++) {
        TRY(find_pole(q, scratch, &q->analysis->systems[k], op->step, integral.clip, &op->infinite,
                      error));
        q->evaluator->singular = false;
    }
    if (op->infinite)
        return MSS_OK;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            integral.probe[i * n + j] = (i == j) + cos((double)i) * cos((double)j);
    op->relative_error += TOLERANCE * (double)q->variables;
    TRY(settle_levels(&integral, error));
    return collect_factors(&integral, error);
}
