/* Which states of a linear equation feed each other, and how strongly. */
#ifndef MSS_LINALG_COUPLINGS_H
#define MSS_LINALG_COUPLINGS_H

#include "linalg/sparse.h"

/* State `from` feeds state `to`: the sum of |A_ij| over the drift's matrices, and the root of the
 * sum of |B_ij|^2 over the noises'. */
typedef struct Coupling {
    uint32_t to, from;
    double drift, noise;
} Coupling;

/* States that feed each other form a block. Blocks are numbered so that none feeds an earlier one.
 */
typedef struct Couplings {
    size_t n, count, block_count;
    Coupling *list;      /* off the diagonal, by rising `to` */
    size_t *row_start;   /* n + 1 places in `list` */
    double *own_rates;   /* |A_ii| + |B_ii|^2 */
    size_t *block_of;    /* by state */
    size_t *states;      /* block after block, each in rising order */
    size_t *block_start; /* block_count + 1 places in `states` */
} Couplings;

/* The first `drifts` of the matrices are the drift's. One without entries is zero. */
mss_status couplings_find(Arena *arena, size_t n, const DataMatrix *matrices, size_t count,
                          size_t drifts, Couplings *couplings, mss_error *error);

/* The same from sparse real forms, whose order is n or twice that. */
mss_status couplings_of_sparse(Arena *arena, size_t n, const Sparse *matrices, size_t count,
                               size_t drifts, Couplings *couplings, mss_error *error);

/* The same by hand: add the couplings by rising `to`, and then find the blocks. */
mss_status couplings_create(Arena *arena, size_t n, Couplings *couplings, mss_error *error);
mss_status couplings_add(Arena *arena, Couplings *couplings, Coupling coupling, mss_error *error);
mss_status couplings_find_blocks(Arena *arena, Couplings *couplings, mss_error *error);

#endif
