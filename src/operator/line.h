/* The step of a scalar equation as a ratio of polynomials in t, while its basic variables follow a
 * line. With no direction, that is its value at a point, whatever functions the scheme has. */
#ifndef MSS_OPERATOR_LINE_H
#define MSS_OPERATOR_LINE_H

#include "expr/evaluate.h"
#include "linalg/univariate.h"
#include "noise/variables.h"

enum { MOST_DIVISORS = 8 };

/* (unit + top/(the product of the line's divisors, to these powers)) e^scale. The unit is the value
 * for dX = 0. It stays apart while the rest is smaller, so that a tiny step keeps its digits. */
typedef struct Ratio {
    Complex unit;
    double scale;
    unsigned char powers[MOST_DIVISORS];
    Univariate top;
} Ratio;

typedef struct StepLine {
    /* For the caller to set. The evaluator has run its scalars, and the areas count as 0. */
    const Evaluator *evaluator;
    const RandomVariables *variables;
    double h;
    const double *origin, *direction; /* by basic variable; the second may be NULL */
    double side;                      /* the sign of t, which settles abs(t) */
    bool jitter;                      /* as in Evaluator */

    /* Results. */
    Ratio *values; /* by the evaluator's slot, and then by scalar that is random */
    size_t *place_of;
    size_t divisor_count;
    Univariate divisors[MOST_DIVISORS];
    bool irrational; /* it is no such ratio, or too long a one: the values mean nothing */
    bool kinked;     /* they hold on one side only */
    bool singular;   /* it divides by 0 */
} StepLine;

mss_status line_create(Arena *arena, const Evaluator *evaluator, const RandomVariables *variables,
                       StepLine *line, mss_error *error);

void line_run(StepLine *line);

/* Of one of the evaluator's outputs, in lowest terms. */
Ratio line_result(StepLine *line, Node node);

/* The product of its divisors. */
Univariate ratio_bottom(StepLine *line, const Ratio *ratio);

/* Of one that does not depend on t. */
Complex ratio_value(const Ratio *ratio);

#endif
