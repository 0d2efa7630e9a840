/* The legs of a periodic or delayed equation at one point, for a scheme or for `exact`. */
#ifndef MSS_OPERATOR_ROUTE_H
#define MSS_OPERATOR_ROUTE_H

#include "operator/assemble.h"
#include "operator/cycle.h"

/* One block, with the assembler at its point. */
typedef struct Route {
    Assembler *assembler;
    const TermSurvey *survey;
    double step, rate; /* the second is a bound on the block's rates */
    bool noisy, careful, started;
    Cycle shape;    /* the head and the taps */
    size_t *inputs; /* where the whole equation's factors have each */
    /* Over the legs that `exact` has made: the largest frequency of the drift, its rate on delayed
     * values, and the rate of the noise. */
    double frequency, feedback, noise;
} Route;

/* Surveys the equation, checks its period, and gives the assembler its units. */
mss_status route_blocks(Assembler *assembler, double step, Cut cut, SurveyEffort effort,
                        Blocks *blocks, mss_error *error);

mss_status route_create(Arena *arena, Assembler *assembler, const Blocks *blocks,
                        const Block *block, double step, Route *route, mss_error *error);

/* The factors on the inputs, for the step that starts at that time. `arena` is not the assembler's
 * scratch. */
mss_status route_factors(Arena *arena, Route *route, double time, FactorList *list,
                         mss_error *error);

/* A scheme's operator. */
mss_status route_of_scheme(Arena *arena, Route *route, Cycle *cycle, mss_error *error);

/* How `exact` is cut up: a period, or else the delay less half a step, into about so many steps,
 * each of which is cut by the factor. Steps end where a coefficient jumps. */
typedef struct Mesh {
    size_t steps, factor;
} Mesh;

/* The length of the longest step. */
double mesh_step(const Route *route, Mesh mesh);

/* Roughly, how many there are in a period. */
double mesh_legs(const Route *route, Mesh mesh);

/* An operator for `exact` whose error is a series in the square of the legs' length. Each leg is
 * the flow with the coefficients and the delayed value that hold at its middle. */
mss_status route_of_flow(Arena *arena, Route *route, Mesh mesh, Cycle *cycle, mss_error *error);

#endif
