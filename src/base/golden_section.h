/* Golden sections, which follow a dip of a function towards zero to its bottom. */
#ifndef MSS_BASE_GOLDEN_SECTION_H
#define MSS_BASE_GOLDEN_SECTION_H

#include <math.h>
#include <stdbool.h>

typedef struct Sample {
    double at, value;
} Sample;

/* Three samples of one sign, of which the middle one is nearest to zero. */
typedef struct Dip {
    Sample left, middle, right;
} Dip;

/* Where to sample next. */
static inline double dip_trial(const Dip *dip) {
    const double left = dip->left.at - dip->middle.at, right = dip->right.at - dip->middle.at;
    return dip->middle.at + 0.381966 * (right > -left ? right : left);
}

static inline void dip_narrow(Dip *dip, Sample trial) {
    const bool better = fabs(trial.value) < fabs(dip->middle.value);
    Sample *end = (trial.at > dip->middle.at) == better ? &dip->left : &dip->right;
    *end = better ? dip->middle : trial;
    if (better)
        dip->middle = trial;
}

#endif
