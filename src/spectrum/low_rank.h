/* The radius of a large sparse equation at one point, by projection; see docs/large.md. */
#ifndef MSS_SPECTRUM_LOW_RANK_H
#define MSS_SPECTRUM_LOW_RANK_H

#include "operator/analysis.h"
#include "operator/operator.h"

typedef struct LowRankQuery {
    const Analysis *analysis;
    const double *const *variables; /* as in Evaluator */
    bool with_verdict;
    bool
        last_resort; /* then an answer that has not settled comes with a bound, and else it fails */
} LowRankQuery;

/* The result depends on the point alone. It takes no memory from the arena for good. */
mss_status low_rank_stability(Arena *arena, const LowRankQuery *query, Stability *stability,
                              mss_error *error);

#endif
