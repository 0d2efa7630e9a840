#include "noise/rules.h"

#include "linalg/factor.h"

#include <math.h>

/* A first rule may miss the mean of an exponential by this: the refinement goes on from there. */
static const double GOOD_START = 1e-11;

/* Gauss-Hermite rules are the shortest for gentle integrands. Past them the trapezoidal rule takes
 * over, which copes with poles near the axis and with mass far out in the tail. */
enum { HERMITE_LEVELS = 10 };
static const size_t SIZES[RULE_LEVELS] = {3,   4,   6,   9,    13,   18,   25,   34,    46,   62,
                                          129, 257, 513, 1025, 2049, 4097, 8193, 16385, 32769};

size_t rule_level_reaching(double reach) {
    size_t level = HERMITE_LEVELS;
    while (level + 2 < RULE_LEVELS && (double)SIZES[level] < 4 * reach)
        level++;
    return level;
}

/* With n Gauss-Hermite nodes, the relative error is about rate^2n n!/(2n)!. */
double rule_largest_rate(size_t level) {
    if (level >= HERMITE_LEVELS)
        return INFINITY;
    double power = GOOD_START;
    for (size_t k = 1; k <= SIZES[level]; k++)
        power *= (double)(SIZES[level] + k);
    return pow(power, 0.5 / (double)SIZES[level]);
}

size_t rule_level_for_exponential(double rate, double reach) {
    for (size_t level = 0; level < HERMITE_LEVELS; level++)
        if (rate < rule_largest_rate(level))
            return level;
    return rule_level_reaching(reach);
}

static mss_status allocate(Arena *arena, size_t count, Rule *rule, mss_error *error) {
    *rule = (Rule){.count = count,
                   .nodes = NEW(arena, double, count),
                   .log2_weights = NEW(arena, double, count)};
    return rule->nodes && rule->log2_weights ? MSS_OK : NO_MEMORY(error);
}

static mss_status cached_gauss(RuleCache *cache, bool legendre, size_t level, Rule *rule,
                               mss_error *error) {
    if (cache->gauss[legendre][level].count == 0) {
        const size_t n = SIZES[level];
        double *beta = NEW(cache->arena, double, n);
        if (!beta)
            return NO_MEMORY(error);
        for (size_t i = 0; i < n; i++) {
            const double k = (double)(i + 1);
            beta[i] = legendre ? k / sqrt(4 * k * k - 1) : sqrt(k);
        }
        TRY(allocate(cache->arena, n, rule, error));
        TRY(gauss_rule(cache->arena, n, beta, rule->nodes, rule->log2_weights, error));
        for (size_t i = 0; i < n; i++)
            rule->log2_weights[i] = log2(rule->log2_weights[i]);
        cache->gauss[legendre][level] = *rule;
    }
    *rule = cache->gauss[legendre][level];
    return MSS_OK;
}

static double log2_density(double x) {
    return -0.5 * (x * x * M_LOG2E + log2(2 * M_PI));
}

/* Gauss-Legendre panels between the bounds, and the clipped mass on them. */
static mss_status clipped_rule(RuleCache *cache, Arena *scratch, size_t level, double bound,
                               bool folded, Rule *rule, mss_error *error) {
    const size_t panel_level = smaller(level, HERMITE_LEVELS - 1),
                 panels = (size_t)(folded ? 2 : 1) << (level - panel_level);
    Rule panel;
    TRY(cached_gauss(cache, true, panel_level, &panel, error));
    TRY(allocate(scratch, panels * panel.count + 2, rule, error));
    const double width = 2 * bound / (double)panels;
    for (size_t p = 0, k = 1; p < panels; p++) {
        for (size_t i = 0; i < panel.count; i++, k++) {
            rule->nodes[k] = -bound + width * ((double)p + 0.5 + 0.5 * panel.nodes[i]);
            rule->log2_weights[k] =
                panel.log2_weights[i] + log2(width) + log2_density(rule->nodes[k]);
        }
    }
    rule->nodes[0] = -bound;
    rule->nodes[rule->count - 1] = bound;
    rule->log2_weights[0] = rule->log2_weights[rule->count - 1] =
        bound < 37 ? log2(0.5 * erfc(bound * M_SQRT1_2))
                   : log2_density(bound) -
                         log2(bound + 1 / (bound + 2 / (bound + 3 / (bound + 4 / bound))));
    return MSS_OK;
}

/* A distribution on a few points is its own rule. */
static mss_status bounded_rule(RuleCache *cache, Arena *scratch, size_t level,
                               Distribution distribution, Rule *rule, mss_error *error) {
    Rule gauss;
    TRY(cached_gauss(cache, distribution == UNIFORM,
                     distribution == UNIFORM ? smaller(level, HERMITE_LEVELS + 2) : 0, &gauss,
                     error));
    TRY(allocate(scratch, distribution == TWO_POINT ? 2 : gauss.count, rule, error));
    for (size_t k = 0; k < rule->count; k++) {
        rule->nodes[k] = distribution == TWO_POINT
                             ? (k ? 1 : -1)
                             : gauss.nodes[k] * (distribution == UNIFORM ? sqrt(3) : 1);
        rule->log2_weights[k] = distribution == TWO_POINT ? -1 : gauss.log2_weights[k];
    }
    return distribution == UNIFORM && level > HERMITE_LEVELS + 2
               ? FAIL(error, MSS_NO_CONVERGENCE,
                      "the quadrature over a uniform variable does not converge; the step may have "
                      "a kink or a pole in it")
               : MSS_OK;
}

mss_status rule_at(RuleCache *cache, Arena *scratch, size_t level, const Weight *weight, Rule *rule,
                   mss_error *error) {
    const double reach = weight->reach;
    if (weight->distribution != NORMAL)
        return bounded_rule(cache, scratch, level, weight->distribution, rule, error);
    if (isfinite(weight->clip) || weight->folded)
        return clipped_rule(cache, scratch, level, fmin(weight->clip, reach), weight->folded, rule,
                            error);
    if (level < HERMITE_LEVELS)
        return cached_gauss(cache, false, level, rule, error);
    TRY(allocate(scratch, SIZES[level], rule, error));
    const double spacing = 2 * reach / (double)(rule->count - 1);
    for (size_t k = 0; k < rule->count; k++) {
        rule->nodes[k] = spacing * (double)k - reach;
        rule->log2_weights[k] = log2(spacing) + log2_density(rule->nodes[k]);
    }
    return MSS_OK;
}
