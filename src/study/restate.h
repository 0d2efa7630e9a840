/* A study as it was stated, for showing it to a reader. */
#ifndef MSS_STUDY_RESTATE_H
#define MSS_STUDY_RESTATE_H

#include "study/problem.h"

/* One part of a term: as it was typed, or what a C caller put in its place. */
typedef struct StatedPart {
    const Value *value;
    const DataMatrix *matrix;
    bool is_callback;
} StatedPart;

/* By its key, of one of the problem's `stated_terms`. All is zero if there is no such part. */
StatedPart stated_part(const mss_study *study, const Problem *problem, size_t term,
                       const char *key);

static inline bool is_stated(StatedPart part) {
    return part.value || part.matrix || part.is_callback;
}

/* Whether a C caller has replaced one of the terms that a stated `diagonal` stands for. */
bool is_diagonal_changed(const mss_study *study, const Problem *problem, size_t term);

/* Such as "a real 20 × 20 matrix with 58 nonzero entries". */
void add_matrix_summary(Text *out, const DataMatrix *matrix);

/* The study's own text. If calls of the API made it, a text that gives the same study, with
 * comments in place of C functions and large matrices. */
void add_study_text(Text *out, const mss_study *study, const Problem *problem);

#endif
