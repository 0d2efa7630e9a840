/* Turns consecutive combinations into links for Kernels.chain. Each sum keeps its order, and so the
 * rounding that Kernels.combine gives it. */
#ifndef MSS_EXPR_CHAIN_H
#define MSS_EXPR_CHAIN_H

#include "base/arena.h"
#include "kernels/kernels.h"

typedef struct Chain {
    Link *links;
    size_t count;
    bool arranged;
} Chain;

/* Appends out = constant + the sum of at least one term. False if memory ran out. */
bool chain_add(Arena *arena, Chain *chain, double *out, double constant, const Product *terms,
               size_t count);

/* The first run arranges the links, after which none may be added. */
void chain_run(Chain *chain, const Kernels *k);

#endif
