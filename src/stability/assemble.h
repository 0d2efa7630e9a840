/* The operator of an analysis at one point. */
#ifndef MSS_STABILITY_ASSEMBLE_H
#define MSS_STABILITY_ASSEMBLE_H

#include "stability/operator.h"
#include "stability/quadrature.h"

/* One thread's. */
typedef struct Assembler {
    const Analysis *analysis;
    Evaluator evaluator;
    Quadrature quadrature;
    Arena *scratch;
    double axes[2];
    bool refused; /* the last failure is the scheme's, not just the point's */
} Assembler;

/* The assembler must not move afterwards. */
mss_status assembler_create(Assembler *assembler, Arena *arena, Arena *scratch,
                            const Analysis *analysis, mss_error *error);

/* At the assembler's `axes`, into its scratch arena. With `careful`, it measures what rounding does
 * to the factors. */
mss_status assemble(Assembler *assembler, bool careful, Operator *op, mss_error *error);

/* For an analysis without axes. `force_complex` is as in Evaluator. */
mss_status assemble_once(Arena *arena, const Analysis *analysis, bool force_complex, Operator *op,
                         mss_error *error);

#endif
