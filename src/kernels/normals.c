/* Threefry4x64-20 and the Box-Muller transform. */
#include "kernels/elementary.h"
#include "kernels/variant.h"

#include <Random123/threefry.h>

/* In [1, 2), from the upper 52 bits. */
ALWAYS_INLINE double from_one_to_two(uint64_t word) {
    return from_bits(word >> 12 | to_bits(1));
}

void VARIANT(row_normals)(double *out, const RandomRow *name) {
    const size_t quarter = LANES / 4, half = LANES / 2;
    const threefry4x64_key_t key = {{name->seed, name->stream, 0, 0}};
    uint64_t words[LANES];
    for (size_t i = 0; i < quarter; i++) {
        const threefry4x64_ctr_t counter = {{i, name->block, name->step, name->variate}};
        const threefry4x64_ctr_t random = threefry4x64_R(20, counter, key);
        words[i] = random.v[0];
        words[i + quarter] = random.v[1];
        words[i + 2 * quarter] = random.v[2];
        words[i + 3 * quarter] = random.v[3];
    }
    double radius[LANES / 2];
    SIMD for (size_t i = 0; i < half; i++) radius[i] =
        -2 * series_log((2 - 0x1p-52 - from_one_to_two(words[i])) + 0x1p-53);
    SIMD for (size_t i = 0; i < half; i++) {
        /* The upper bits give an angle within a quarter turn, and the lowest two the quarter. */
        const uint64_t word = words[half + i];
        const double angle = (from_one_to_two(word) - 1.5) * M_PI_2, length = sqrt(radius[i]);
        const double sine = length * series_sin(angle), cosine = length * series_cos(angle);
        out[i] = turn(sine, cosine, word);
        out[half + i] = turn(sine, cosine, word + 1);
    }
}
