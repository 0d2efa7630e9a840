/* A scheme that keeps what its equation conserves has a radius of exactly 1 on a whole range, and
 * leaves it abruptly. One that gains a little in each step is as close to 1 at small steps, but
 * rises out of rounding as a power of h. A scan tells them apart by the values next to the ones. */
#ifndef MSS_SEARCH_PLATEAU_H
#define MSS_SEARCH_PLATEAU_H

#include <math.h>
#include <stdbool.h>

/* No power of h below 13 gains this factor between neighbours, which differ at most twofold. */
#define ABRUPT_RISE 1e4

typedef struct Plateau {
    double level; /* for the caller to set: logarithms of radii up to this size count as zero */
    bool flat, abrupt, gradual;
} Plateau;

static inline void plateau_see(Plateau *p, double value, double neighbour) {
    const double lower = fmin(value, neighbour), higher = fmax(value, neighbour);
    if (!(fabs(lower) <= p->level))
        return;
    p->flat |= higher <= p->level;
    p->gradual |= higher > p->level && higher <= ABRUPT_RISE * p->level;
    p->abrupt |= higher > ABRUPT_RISE * p->level;
}

static inline bool plateau_found(const Plateau *p) {
    return p->flat && (p->abrupt || !p->gradual);
}

#endif
