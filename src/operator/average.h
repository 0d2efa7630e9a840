/* The variables that the mean of a scalar step is over, at one point. */
#ifndef MSS_OPERATOR_AVERAGE_H
#define MSS_OPERATOR_AVERAGE_H

#include "operator/scalar_moment.h"

/* Each continuous variable multiplies the work by some hundreds, and each discrete one by 2 or 3.
 */
enum { MOST_CONTINUOUS = 3, MOST_VARIABLES = 24 };

/* One of the variables that the mean is over: a unit vector of basic ones. */
typedef struct Direction {
    Measure measure;
    double *vector;
} Direction;

typedef struct Average {
    ScalarMoment *owner;
    StepLine *line;
    Node step;
    double power, accuracy, runs;
    size_t basics, count, continuous;
    Direction directions[MOST_VARIABLES]; /* the innermost first */
    double *origins;                      /* a row of basic variables for each depth */
    double highest_order;                 /* of the poles that were met, real or not */
    bool irrational;
} Average;

/* Sets the directions and the outermost origin. `*lawson` is the level that the Lawson exponential
 * adds to their mean. */
mss_status average_choose_directions(Average *average, double *lawson, mss_error *error);

/* It fails once the work passes its limit. */
mss_status average_run_line(Average *average, const double *origin, const double *direction,
                            double side, mss_error *error);

/* R and its derivative along a direction; both NaN if the line has none. */
mss_status average_slope(Average *average, const double *point, const double *direction,
                         Complex *value, Complex *slope, mss_error *error);

#endif
