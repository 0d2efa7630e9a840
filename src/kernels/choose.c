/* The part of this folder that is compiled only once. */
#include "kernels/philox.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

extern const Kernels kernels_portable, kernels_avx2, kernels_avx512;

static const char *const NAMES[] = {"portable", "avx2", "avx512"};

const Kernels *kernels_variant(size_t index) {
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (index == 1 && avx2)
        return &kernels_avx2;
    if (index == 2 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return &kernels_avx512;
#endif
    return index == 0 ? &kernels_portable : NULL;
}

/* COUNT(NAMES) for an unknown name. */
static size_t widest_allowed(void) {
    const char *wanted = getenv("MSSTAB_KERNELS");
    if (!wanted || !*wanted)
        return COUNT(NAMES) - 1;
    size_t index = 0;
    while (index < COUNT(NAMES) && strcmp(wanted, NAMES[index]) != 0)
        index++;
    return index;
}

mss_status kernels_check_choice(mss_error *error) {
    return widest_allowed() < COUNT(NAMES)
               ? MSS_OK
               : BAD_INPUT(error, "MSSTAB_KERNELS in the environment must be portable, avx2 or "
                                  "avx512; unset it for the widest that the processor has");
}

/* Threads that come at once all make the same choice. */
const Kernels *kernels(void) {
    static _Atomic(const Kernels *) chosen;
    const Kernels *found = atomic_load_explicit(&chosen, memory_order_relaxed);
    if (found)
        return found;
    for (size_t index = widest_allowed(); !found; index--)
        found = kernels_variant(index);
    atomic_store_explicit(&chosen, found, memory_order_relaxed);
    return found;
}

double random_uniform(const RandomRow *name) {
    RandomRow spare = *name;
    uint64_t word = 0, unused = 0;
    spare.variate = UINT16_MAX; /* which no normal variate has */
    philox_pair(&spare, 0, &word, &unused);
    return (double)(word >> 11) * 0x1p-53;
}
