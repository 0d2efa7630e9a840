/* Holds a radius against the growth that simulation finds. */
#ifndef MSS_VERIFY_JUDGE_H
#define MSS_VERIFY_JUDGE_H

#include "simulate/growth.h"
#include "spectrum/spectrum.h"

typedef enum Outcome { CONFIRMED, INCONCLUSIVE, CONTRADICTED } Outcome;

/* What keeps a check from being settled. Checkpoints hold these numbers. */
typedef enum Obstacle {
    NO_OBSTACLE,
    TOO_FEW_PATHS,
    TOO_FEW_STEPS,
    HEAVY_TAILS,
    NO_FINITE_RADIUS,
    RADIUS_OF_ONE,
    TOO_LARGE,       /* for the moment ODE */
    START_LINGERS,   /* confirmed, but the interval has not reached the radius yet */
    START_UNSEEN,    /* the run is too short for its start to fade */
    BY_OTHER_MODES,  /* confirmed, beside the neutral modes that make the radius 1 */
    NO_PREDICTION,   /* the moment is only estimated */
    NO_EXACT_PATHS,  /* which alone could check the equation's other moments */
    MAY_BE_INFINITE, /* a moment below the second, which is infinite */
    COARSE_MESH,     /* of the simulator or of the radius, with a period or a delay */
    OBSTACLES
} Obstacle;

typedef struct Judgement {
    Outcome outcome;
    Obstacle obstacle;
    double low, high; /* the 99% interval, in logarithms */
    double effort;    /* by what factor more paths or steps would settle it */
    bool suspicious;  /* only a mode that has yet to take over could explain the difference */
} Judgement;

/* A radius that is not known is NaN. `checks` is the number in the whole run, which shares one
 * chance in 10,000 of a false contradiction. */
Judgement judge(const Stability *stability, const GrowthEstimate *estimate, size_t checks);

/* The same, but it also allows for a start that the run was too short to show. */
Judgement judge_with_start(const Stability *stability, const GrowthEstimate *estimate,
                           size_t checks);

const char *outcome_name(Outcome outcome);

#endif
