/* The operator of an analysis at one point. */
#ifndef MSS_OPERATOR_ASSEMBLE_H
#define MSS_OPERATOR_ASSEMBLE_H

#include "operator/quadrature.h"
#include "operator/scalar_moment.h"

/* One thread's. */
typedef struct Assembler {
    const Analysis *analysis;
    Evaluator evaluator;
    DataMatrix *summands; /* what it reads: those of the block in hand */
    Integrand integrand;
    RuleCache rules;
    ScalarMoment *scalar; /* if the analysis is */
    Arena *scratch;
    double axes[2], *norms, time;
    bool refused; /* the last failure is the scheme's, not just the point's */
} Assembler;

/* The assembler must not move afterwards. */
mss_status assembler_create(Assembler *assembler, Arena *arena, Arena *scratch,
                            const Analysis *analysis, mss_error *error);

/* The step at the assembler's `axes`; it fails unless that is zero or positive. */
mss_status assembler_step(Assembler *assembler, double *step, mss_error *error);

/* Fails if the matrices in a scheme's exponentials do not commute there. */
mss_status assembler_check_exponents(Assembler *assembler, double step, mss_error *error);

/* For one block there, into the scratch arena. With `careful`, it measures what rounding does to
 * the factors. */
mss_status assemble(Assembler *assembler, const Block *block, bool careful, FactorList *list,
                    mss_error *error);

/* For all states of a periodic or delayed equation, in the evaluator's units, for the step that
 * starts at `time`. With `again`, only the time has changed since the last call. */
mss_status assemble_at(Assembler *assembler, double time, bool again, bool careful,
                       FactorList *list, mss_error *error);

/* In its place if the analysis is `scalar`, which needs no operator: the radius' logarithm. */
mss_status assemble_scalar(Assembler *assembler, const Block *block, bool careful, Level *growth,
                           mss_error *error);

/* For all states of an analysis without axes, period or delay. `force_complex` is as in Evaluator.
 */
mss_status assemble_whole(Arena *arena, const Analysis *analysis, bool force_complex,
                          FactorList *list, mss_error *error);

#endif
