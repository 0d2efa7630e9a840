/* What is known exactly: enclosures of a radius, and facts on the scalar test equation. This is all
 * that other folders see. In a build without FLINT, absent.c stands for the rest. */
#ifndef MSS_EXACT_EXACT_H
#define MSS_EXACT_EXACT_H

#include "base/text.h"
#include "operator/analysis.h"
#include "operator/operator.h"

/* Fails unless FLINT is there. `exact_end` follows the other calls. */
mss_status exact_begin(mss_error *error);
void exact_end(void);

typedef struct Enclosure {
    double low, high;         /* also their decimals enclose the radius */
    double log_low, log_high; /* to rounding */
    Verdict verdict;
    const char *obstacle; /* if there is no enclosure */
} Enclosure;

/* For an analysis of an exact graph, without axes. `estimate` is of the radius's logarithm. */
mss_status enclose_radius(const Analysis *analysis, double estimate, Enclosure *enclosure,
                          mss_error *error);

/* On dX = lambda X dt + mu X dW, the axes are lambda in the scheme's calculus, mu, a part of the
 * drift that is `rest`, h where that is not 1, and the options that stay symbols. */
enum { LAMBDA_AXIS, MU_AXIS, REST_AXIS, STEP_AXIS, FIRST_SYMBOL_AXIS };

typedef struct Inquiry {
    Graph *graph; /* exact; it has the scheme's options, and its arena takes the answers */
    const Scheme *scheme;
    bool latex;
    double seconds;    /* for each question to Z3 */
    Text *certificate; /* is added to */
} Inquiry;

typedef enum Property {
    FUNCTION,
    FUNCTION_WITH_REST,
    POLYNOMIAL,
    A_STABLE,
    COUNTEREXAMPLE,
    A_STABLE_COMPLEX,
    COUNTEREXAMPLE_COMPLEX,
    LENGTH,
    LENGTH_STRATONOVICH,
    LIMIT,
    PROPERTIES
} Property;

typedef struct Fact {
    const char *value;  /* NULL if the scheme has no such property */
    const char *caveat; /* why it is undecided, or what qualifies it; may be NULL */
} Fact;

#define UNDECIDED "undecided"

mss_status analyse_scheme(const Inquiry *inquiry, Fact facts[PROPERTIES], mss_error *error);

#endif
