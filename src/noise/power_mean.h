/* The power mean (E f^P)^(1/P) over one basic variable, which is exp(E log f) for P = 0. Both f and
 * the mean go by their logarithms, called levels, so that means over several variables nest. */
#ifndef MSS_NOISE_POWER_MEAN_H
#define MSS_NOISE_POWER_MEAN_H

#include "kernels/kernels.h"
#include "noise/rules.h"

/* The tanh-sinh rule on [0, 1], which a singularity at an end does not slow. It fills one row. */
typedef struct PanelRule {
    double offset[LANES]; /* from the nearer end */
    double log_weight[LANES];
} PanelRule;

void panel_rule_create(PanelRule *rule);

/* Where f is not smooth, or nearly so. There f^P grows like distance^-strength. */
typedef struct Breakpoint {
    double at, strength;
} Breakpoint;

/* More than the zeros and poles of a step on both sides of a kink. */
enum { MOST_BREAKPOINTS = 80 };

/* The variable is anchor + offset, which stay apart to keep the distance from a pole. The lanes
 * past `count` repeat a node. */
typedef struct Nodes {
    size_t count;
    _Alignas(64) double anchor[LANES], offset[LANES];
} Nodes;

/* A variable's distribution, and a factor exp(slope x) of f. */
typedef struct Measure {
    Distribution distribution;
    double centre, clip; /* of a normal one; only one that is not clipped has a centre */
    double slope;
    Rule atoms; /* the values that have a chance of their own */
} Measure;

typedef struct PowerMean {
    const PanelRule *rule;
    const Measure *measure;
    double power, accuracy;
    mss_status (*levels)(void *context, const Nodes *nodes, double *levels, mss_error *error);
    void *context;
    double degree;   /* f grows no faster than a polynomial of this one... */
    bool is_a_guess; /* ...or else the tails must show it */
    double rounding; /* of a level; `levels` may raise it */
    size_t breakpoint_count;
    Breakpoint breakpoints[MOST_BREAKPOINTS];
} PowerMean;

/* From the centre, beyond which nothing counts. */
double power_mean_reach(const PowerMean *mean);

typedef struct Level {
    double value;
    double error, rounding; /* the first includes the second */
} Level;

mss_status power_mean(const PowerMean *mean, Level *level, mss_error *error);

#endif
