/* "Is there a point where the equation is stable and the scheme is not?", as a formula of real
 * arithmetic in SMT-LIB. */
#ifndef MSS_EXACT_QUESTION_H
#define MSS_EXACT_QUESTION_H

#include "base/text.h"
#include "exact/recursion.h"

/* A point's coordinates are x, y, xi and yi. */
enum { COORDINATES = 4 };

typedef struct Question {
    Algebra *a;
    Graph *graph; /* exact, for the bounds of constants */
    Recursion recursion;
    bool is_complex;
    bool strict;       /* the scheme is to be unstable, and not just marginal */
    unsigned order;    /* odd: of the Taylor polynomials that bound exponentials */
    const fmpq *point; /* if it is only to be checked */
} Question;

/* Returns whether exponentials or constants are only bounded in it. "No" is then a proof all the
 * same, but a point that it finds may be stable. */
bool write_question(const Question *question, Text *text);

#endif
