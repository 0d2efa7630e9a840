/* Random bits by Random123's Philox4x32-10. Each name has its own key and counters. */
#ifndef MSS_KERNELS_PHILOX_H
#define MSS_KERNELS_PHILOX_H

#include "kernels/kernels.h"

#include <Random123/philox.h>

/* One counter gives two words of 64 bits, and so a pair of variates. */
#define PAIRS (LANES / 2)

/* The factor is odd, so the streams of one seed have different keys. */
static inline philox4x32_key_t philox_key(const RandomRow *name) {
    const uint64_t key = name->seed + name->stream * UINT64_C(0x9e3779b97f4a7c15);
    return (philox4x32_key_t){{(uint32_t)key, (uint32_t)(key >> 32)}};
}

/* There is room for 2^58 blocks, 2^48 steps and 2^16 variates. */
static inline philox4x32_ctr_t philox_counter(const RandomRow *name, size_t pair) {
    const uint64_t where = name->block * PAIRS + pair, when = name->step << 16 | name->variate;
    return (philox4x32_ctr_t){
        {(uint32_t)where, (uint32_t)(where >> 32), (uint32_t)when, (uint32_t)(when >> 32)}};
}

static inline void philox_pair(const RandomRow *name, size_t pair, uint64_t *first,
                               uint64_t *second) {
    const philox4x32_ctr_t bits = philox4x32_R(10, philox_counter(name, pair), philox_key(name));
    *first = (uint64_t)bits.v[0] << 32 | bits.v[1];
    *second = (uint64_t)bits.v[2] << 32 | bits.v[3];
}

#endif
