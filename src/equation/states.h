/* The states as the user counts and names them. Constraints take some out of the equation. */
#ifndef MSS_EQUATION_STATES_H
#define MSS_EQUATION_STATES_H

#include "equation/equation.h"
#include "expr/parse.h"

typedef struct States {
    size_t count;
    const char **names; /* NULL if the study has none */
    Node *values;       /* each in the equation's states and t; NULL past the dense limit */
    size_t *kept;       /* by state of the equation: which of these it is */
} States;

typedef struct Word {
    char text[LONGEST_NAME];
} Word;

/* Its own name, or else x1, x2, ... */
Word name_of_state(const States *states, size_t state);

/* To ten digits. */
Word value_text(Complex value);

/* "angle = 0.3, speed = 0", for a state of a copy without axes; cut short after a few. */
enum { STATE_TEXT_SIZE = 512 };
mss_status state_text(const States *states, const Equation *copy, const Complex *state,
                      char text[STATE_TEXT_SIZE], mss_error *error);

/* Rows of the states of a copy without axes become rows of all the user's states. `*order` is the
 * length of a row, in which a complex state counts twice. Row k is at `times[k % time_count]`. */
mss_status complete_states(Arena *arena, const States *states, const Equation *copy,
                           const double *times, size_t time_count, size_t rows, size_t *order,
                           double **values, mss_error *error);

#endif
