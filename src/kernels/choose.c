/* The part of this folder that is compiled only once. */
#include "kernels/philox.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static const Kernels *chosen = &kernels_portable;

static void choose(void) {
#ifdef __x86_64__
    extern const Kernels kernels_avx2;
    const char *wanted = getenv("MSSTAB_KERNELS");
    const int portable = wanted && strcmp(wanted, "portable") == 0;
    if (!portable && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        chosen = &kernels_avx2;
#endif
}

const Kernels *kernels(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, choose);
    return chosen;
}

double random_uniform(const RandomRow *name) {
    RandomRow spare = *name;
    uint64_t word = 0, unused = 0;
    spare.variate = UINT16_MAX; /* which no normal variate has */
    philox_pair(&spare, 0, &word, &unused);
    return (double)(word >> 11) * 0x1p-53;
}
