/* "Is there a point where the equation is stable and the scheme is not?", as a formula of real
 * arithmetic in SMT-LIB, and Z3's answer. */
#ifndef MSS_EXACT_QUESTION_H
#define MSS_EXACT_QUESTION_H

#include "base/text.h"
#include "exact/recursion.h"

/* A point's coordinates are x, y, xi and yi. Z3 gives them to so many decimals. */
enum { COORDINATES = 4, POINT_DIGITS = 60 };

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

typedef enum Answer { NO_SUCH_POINT, SOME_POINT, NO_ANSWER, NO_Z3 } Answer;

mss_status ask_z3(const Text *question, bool is_complex, double seconds, Answer *answer,
                  fmpq *point, mss_error *error);

#endif
