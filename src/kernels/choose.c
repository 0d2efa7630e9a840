/* The part of this folder that is compiled only once. */
#include "kernels/kernels.h"

#include <Random123/threefry.h>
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
    /* The key's third word keeps these apart from the normal variates. */
    const threefry4x64_key_t key = {{name->seed, name->stream, 1, 0}};
    const threefry4x64_ctr_t counter = {{0, name->block, name->step, name->variate}};
    return (double)(threefry4x64(counter, key).v[0] >> 11) * 0x1p-53;
}
