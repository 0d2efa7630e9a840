/* Follows an ensemble's paths until the first of them leaves given bounds. */
#ifndef MSS_SIMULATE_BLOW_UP_H
#define MSS_SIMULATE_BLOW_UP_H

#include "simulate/ensemble.h"

typedef enum Fate {
    SURVIVES,
    GROWS,      /* past its bound */
    IS_LOST,    /* it is not a number */
    IS_UNSOLVED /* an implicit equation; which path's or state's is not known */
} Fate;

/* The earliest failure; of those at one look, that of the first path. All count from 0. */
typedef struct BlowUp {
    Fate fate;
    uint64_t look, path;
    size_t state;
} BlowUp;

/* `bounds` and `reach` hold the log2 of a magnitude for each state. If all paths survive, `reach`
 * gets the largest that they met. Without bounds, paths need only stay finite. */
mss_status find_blow_up(Arena *arena, const Farm *farm, const Ensemble *ensemble,
                        const double *bounds, BlowUp *first, double *reach, mss_error *error);

#endif
