/* A linear equation at one point, as the analysis takes it: in natural units, and cut into the
 * blocks of states that feed each other. In their order every matrix that a scheme forms is block
 * triangular, so the diagonal blocks alone decide its radius. */
#ifndef MSS_EQUATION_BLOCKS_H
#define MSS_EQUATION_BLOCKS_H

#include "equation/survey.h"

/* The terms' matrices are sums of multiples of I and of these summands. A change of units or of
 * basis is linear, so it can be made on those. */
typedef struct Summands {
    Node *nodes; /* `linear` and `rest` of each term, and then the summands */
    size_t first, count;
} Summands;

mss_status find_summands(const Equation *equation, Summands *summands, mss_error *error);

typedef struct Block {
    size_t dimension;
    const DataMatrix *summands;
    double rate;          /* a bound on its rates; 0 for the whole equation */
    const size_t *states; /* only if the equation is periodic or delayed; it then has no summands */
} Block;

typedef struct Blocks {
    Block *list;
    size_t count, neutral_modes;
    double *units;     /* of the whole equation: the log2 of each state's, a whole number */
    TermSurvey survey; /* if it is periodic or delayed */
} Blocks;

typedef enum Cut {
    WHOLE_EQUATION,
    INTO_BLOCKS,
    WITHOUT_NEUTRAL_MODES /* into blocks too; see linalg/neutral.h */
} Cut;

/* At the values of the axes (NULL if the matrices have none), where the step is `step`. */
mss_status equation_blocks(Arena *arena, const Equation *equation, const Summands *summands,
                           const double *axes, double step, Cut cut, Blocks *blocks,
                           mss_error *error);

/* The same if it is periodic or delayed, from `blocks->survey`. Such blocks keep their neutral
 * modes. */
mss_status blocks_of_survey(Arena *arena, double step, Cut cut, Blocks *blocks, mss_error *error);

/* A block of a linear copy without axes, as a copy of its own. */
mss_status equation_of_block(Arena *arena, const Equation *equation, const Summands *summands,
                             const Block *block, Equation *part, mss_error *error);

/* For a copy without axes: a bound on all its rates and frequencies, whatever its units. */
mss_status equation_fastest_rate(Arena *arena, const Equation *equation, const Summands *summands,
                                 double *rate, mss_error *error);

#endif
