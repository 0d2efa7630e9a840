/* Ever finer rules for the mean over one standard normal variable. */
#ifndef MSS_NOISE_RULES_H
#define MSS_NOISE_RULES_H

#include "base/arena.h"

enum { RULE_LEVELS = 19 };

typedef struct Rule {
    size_t count;
    double *nodes, *log2_weights;
} Rule;

typedef struct RuleCache {
    Arena *arena;
    Rule gauss[2][RULE_LEVELS]; /* Hermite's and Legendre's */
} RuleCache;

/* The first level that samples all of the reach closely, and the first that suits exp(rate x). */
size_t rule_level_reaching(double reach);
size_t rule_level_for_exponential(double rate, double reach);

/* The integrand is negligible beyond `reach`. If `clip` is finite, the variable is clipped to it.
 */
mss_status rule_at(RuleCache *cache, Arena *scratch, size_t level, double reach, double clip,
                   Rule *rule, mss_error *error);

#endif
