/* Second moments of a linear equation are carried by rare paths. A population keeps those in view:
 * it holds unit vectors, steps each, weights it by its new squared length, and draws the next
 * generation by those weights. The product of the mean weights estimates E|Y|^2 without bias. */
#ifndef MSS_SIMULATE_POPULATION_H
#define MSS_SIMULATE_POPULATION_H

#include "base/farm.h"
#include "simulate/stepper.h"

typedef struct Population {
    Stepper *stepper;
    const double *guide; /* the length of y is |guide y| in natural units; NULL for the identity */
    /* For the caller to set: lengths give every state the same mean share, so that none has rare
     * paths that go unseen. A length may depend on the generation without causing bias. */
    bool equal_shares;
    /* Likewise. The weights are then |Y|^P, over 2^weight_exponent. For P = 0 all are 1, and
     * `log_mean` is the mean of log |Y|. */
    MomentOrder moment;
    double weight_exponent;
    size_t size; /* a multiple of LANES */
    double *members, *offspring, *weights, *lengths;
    struct Share *shares; /* by state */
    uint32_t *parents;
    RandomRow name;
    double log_mean; /* of the squared length, as if nothing had been resampled */
    /* Of the last step's weights, without the plan's power of two. */
    double mean_weight, largest_weight;
} Population;

/* How a number of paths is shared out. */
typedef struct PopulationSizes {
    size_t populations, size;
} PopulationSizes;

PopulationSizes population_sizes(uint64_t paths, const StepPlan *plan);

/* Release 1.0 took lengths in the user's units, and its checkpoints are resumed so. A later one
 * that holds populations opens with an empty batch. Call this before a job's first batch. */
mss_status resumes_first_release(const Farm *farm, bool *as_released, mss_error *error);

mss_status population_create(Arena *arena, const StepPlan *plan, const double *guide, size_t size,
                             Population **population, mss_error *error);

/* From one state or, for NULL, from random directions. `name.block` numbers the population. */
void population_start(Population *population, RandomRow name, const double *initial);

mss_status population_step(Population *population, mss_error *error);

/* The mean square of one component, as a fraction of the mean weight. */
double population_share(const Population *population, size_t component);

#endif
