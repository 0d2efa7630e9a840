/* Many paths from one initial state. */
#ifndef MSS_SIMULATE_ENSEMBLE_H
#define MSS_SIMULATE_ENSEMBLE_H

#include "base/farm.h"
#include "simulate/stepper.h"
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

/* A block of those paths on its way. The true state is the stepper's times 2^exponent. */
typedef struct Walk {
    const Ensemble *ensemble;
    Worker *worker;
    Stepper *stepper;
    RandomRow name;
    double exponent;
    uint64_t rescale_at, rescale_every; /* in steps */
} Walk;

/* A copy with a plan of its own, whose sizes suit the initial state or are the user's units.
 * Independent paths of a linear equation need only those that their plan has. */
mss_status fit_sizes(Arena *arena, const Ensemble *given, bool as_released, const Ensemble **fitted,
                     mss_error *error);

/* The worker's `scratch` is the stepper. */
mss_status start_walk(const Ensemble *e, Worker *worker, size_t block, Walk *walk);

/* To the next look. The whole walk is `share` of its task, after `done`. */
mss_status walk_on(Walk *walk, double done, double share);

/* The paths of a block that have blown up. */
double count_lost(const Stepper *stepper);

/* Consecutive blocks of paths make a task. How many depends on the paths alone, so results do too.
 */
size_t blocks_per_task(uint64_t paths);

/* Long loops report their progress this often. */
enum { STEPS_BETWEEN_REPORTS = 1024 };

#endif
