/* Ever finer rules for the mean over one basic variable. */
#ifndef MSS_NOISE_RULES_H
#define MSS_NOISE_RULES_H

#include "noise/variables.h"

/* Four nodes are exact up to degree 7. Half a normal density needs about 25 for twelve digits. */
enum { RULE_LEVELS = 19, ROUGH_LEVEL = 1, FOLDED_LEVEL = 6 };

typedef struct Rule {
    size_t count;
    double *nodes, *log2_weights;
} Rule;

typedef struct RuleCache {
    Arena *arena;
    Rule gauss[2][RULE_LEVELS]; /* Hermite's and Legendre's */
} RuleCache;

/* In standard deviations, for exp(rate x): the peak is at the rate, which stages can double, and
 * the density has fallen by 1e-31 twelve further on. */
static inline double normal_reach(double rate) {
    return 12 + 2 * rate;
}

/* Up to which the level suits exp(rate x); infinite for those that only need the reach. */
double rule_largest_rate(size_t level);

/* The first level that samples all of the reach closely, and the first that suits exp(rate x). */
size_t rule_level_reaching(double reach);
size_t rule_level_for_exponential(double rate, double reach);

typedef struct Weight {
    Distribution distribution;
    double reach, clip; /* of a normal one: the integrand is negligible beyond the first */
    bool folded;        /* the integrand has a kink at 0 */
} Weight;

mss_status rule_at(RuleCache *cache, Arena *scratch, size_t level, const Weight *weight, Rule *rule,
                   mss_error *error);

#endif
