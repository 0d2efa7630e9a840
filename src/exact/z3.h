/* Puts a question to the program z3. */
#ifndef MSS_EXACT_Z3_H
#define MSS_EXACT_Z3_H

#include "exact/question.h"

/* The decimals of a point that it finds. */
enum { POINT_DIGITS = 60 };

typedef enum Answer { NO_SUCH_POINT, SOME_POINT, NO_ANSWER, NO_Z3 } Answer;

mss_status ask_z3(const Text *question, double seconds, Answer *answer, fmpq *point,
                  mss_error *error);

#endif
