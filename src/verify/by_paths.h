/* The step up to which no path blows up. Every step takes the same random numbers. */
#ifndef MSS_VERIFY_BY_PATHS_H
#define MSS_VERIFY_BY_PATHS_H

#include "simulate/blow_up.h"
#include "verify/moments.h"

/* A state has blown up at this many times the largest size that it has at a small step. Runs with
 * heavy tails differ by a factor x with a chance of about 1/x. */
#define BLOW_UP_FACTOR 1e6

typedef struct PathSearch {
    MomentRequest paths;   /* without a place or times */
    double time, from, to; /* `from` may be 0 */
    size_t resolution;     /* samples in each factor e, or 0 */
} PathSearch;

typedef struct PathTrial {
    double step;
    BlowUp blow_up;
    const char *refusal; /* why the scheme cannot take this step at all, or NULL */
    double growth; /* of paths that survive: log2 of the largest state, by its small-step size */
} PathTrial;

static inline bool trial_is_good(const PathTrial *trial) {
    return !trial->refusal && trial->blow_up.fate == SURVIVES;
}

typedef struct PathLimit {
    double reference; /* the small step; 0 if none was found */
    double from, to;  /* no step tried between them fails; `to` is 0 if there is none */
    PathTrial next;   /* the smallest that fails; its step is 0 if none does */
    PathTrial *trials;
    size_t count;
} PathLimit;

mss_status find_path_limit(Arena *arena, const Farm *farm, const PathSearch *search,
                           const Scheme *scheme, PathLimit *limit, mss_error *error);

#endif
