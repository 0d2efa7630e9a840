/* Whether a scheme is stable wherever the scalar test equation is. */
#ifndef MSS_EXACT_A_STABILITY_H
#define MSS_EXACT_A_STABILITY_H

#include "exact/exact.h"
#include "exact/question.h"

/* What is known of a scheme so far. */
typedef struct Subject {
    const Inquiry *inquiry;
    Analysis analysis; /* with the axes lambda and mu */
    const char *symbols[MAX_SCHEME_OPTIONS];
} Subject;

typedef struct Decision {
    Fact answer, counterexample;
    double x; /* of the counterexample */
} Decision;

/* `a` holds the recursion, or the obstacle to it. */
mss_status decide_a_stability(const Subject *subject, Algebra *a, Recursion recursion,
                              bool is_complex, Decision *decision, mss_error *error);

/* Whether it is proved stable at the real point (x, 0). */
bool is_stable_without_noise(const Subject *subject, double x);

#endif
