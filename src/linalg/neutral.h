/* Modes that no term of an equation moves: conserved quantities, c'M = 0, and states of rest,
 * M v = 0. Every scheme keeps them as they are, so they only add eigenvalues 1 to its step. */
#ifndef MSS_LINALG_NEUTRAL_H
#define MSS_LINALG_NEUTRAL_H

#include "linalg/matrix.h"

/* Eliminates a state for each mode that the first `terms` of the matrices, of order `*n`, leave
 * alone to within rounding. All `count` are replaced by smaller ones, and `*n` may end as 0. They
 * should be in natural units. One without entries is zero. */
mss_status eliminate_neutral_modes(Arena *arena, DataMatrix *matrices, size_t terms, size_t count,
                                   size_t *n, mss_error *error);

#endif
