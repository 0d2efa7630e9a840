/* An analysis as one matrix program for each block of states, which a kernel runs across lanes. */
#ifndef MSS_SPECTRUM_PROGRAMS_H
#define MSS_SPECTRUM_PROGRAMS_H

#include "kernels/program.h"
#include "operator/analysis.h"

typedef struct Programs {
    MatrixProgram *list;
    size_t count;         /* 0 if the analysis has none */
    size_t largest, room; /* of any: the order of its factors, and its working memory */
    Node *rows;           /* the real scalars that they read; see PROGRAM_STEP */
    size_t row_count;
} Programs;

/* The first rows. */
enum { PROGRAM_ONE, PROGRAM_STEP };

/* `fixed` are the blocks if they are the same at all points. Without them, the blocks are those of
 * the entries that are not zero everywhere. */
mss_status programs_plan(const Analysis *analysis, const Blocks *fixed, Programs *programs,
                         mss_error *error);

#endif
