/* Many paths from one initial state. */
#ifndef MSS_SIMULATE_ENSEMBLE_H
#define MSS_SIMULATE_ENSEMBLE_H

#include "base/farm.h"
#include "simulate/plan.h"
#include "simulate/tally.h"

/* Looks at step 0 and after every `every` steps, `times` times in all. */
typedef struct Ensemble {
    const StepPlan *plan;
    const double *initial; /* plan->order values */
    uint64_t paths, seed, every;
    size_t times;
    bool as_released; /* the estimators set this, to resume a checkpoint of release 1.0 */
} Ensemble;

typedef struct MomentEstimate {
    Tally *tallies;    /* of |Y_i|^2: times x dimension */
    size_t trusted;    /* the number of times before a few paths carry the mean */
    double lost_paths; /* that blew up */
} MomentEstimate;

mss_status estimate_plainly(Arena *arena, const Farm *farm, const Ensemble *ensemble,
                            MomentEstimate *estimate, mss_error *error);

/* For linear equations. The tallies are over independent populations. */
mss_status estimate_by_resampling(Arena *arena, const Farm *farm, const Ensemble *ensemble,
                                  MomentEstimate *estimate, mss_error *error);

/* The paths of the plain estimator: paths x times x order values. */
mss_status sample_paths(Arena *arena, const Farm *farm, const Ensemble *ensemble, double **values,
                        mss_error *error);

/* Consecutive blocks of paths make a task. How many depends on the paths alone, so results do too.
 */
size_t blocks_per_task(uint64_t paths);

/* Long loops report their progress this often. */
enum { STEPS_BETWEEN_REPORTS = 1024 };

#endif
