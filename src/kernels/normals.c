/* Philox and the Box-Muller transform. Each loop is kept short, as the processor overlaps only so
 * many operations, and a long chain of dependent ones would leave it idle. */
#include "kernels/elementary.h"
#include "kernels/philox.h"

#ifdef __AVX2__
#include <immintrin.h>

#define CHAINS ((size_t)2)

/* The same bits as philox_pair, which compilers do not turn into good vector code. Each 32-bit word
 * stands in the lower half of a 64-bit lane; the multiplication ignores the upper half. */
static void fill_words(const RandomRow *name, uint64_t *words) {
    const philox4x32_ctr_t start = philox_counter(name, 0);
    const philox4x32_key_t key = philox_key(name);
    const __m256i first_factor = _mm256_set1_epi64x(PHILOX_M4x32_0),
                  second_factor = _mm256_set1_epi64x(PHILOX_M4x32_1);
    __m256i keys[10][2];
    for (uint32_t round = 0; round < 10; round++) {
        keys[round][0] = _mm256_set1_epi64x((uint32_t)(key.v[0] + round * PHILOX_W32_0));
        keys[round][1] = _mm256_set1_epi64x((uint32_t)(key.v[1] + round * PHILOX_W32_1));
    }
    for (size_t pair = 0; pair < PAIRS; pair += 4 * CHAINS) {
        __m256i v[CHAINS][4];
        for (size_t c = 0; c < CHAINS; c++) {
            v[c][0] = _mm256_set1_epi64x(start.v[0] + (uint32_t)(pair + 4 * c)) +
                      _mm256_set_epi64x(3, 2, 1, 0);
            for (size_t k = 1; k < 4; k++)
                v[c][k] = _mm256_set1_epi64x(start.v[k]);
        }
#pragma GCC unroll 10
        for (size_t round = 0; round < 10; round++) {
            for (size_t c = 0; c < CHAINS; c++) {
                const __m256i first = _mm256_mul_epu32(v[c][0], first_factor),
                              second = _mm256_mul_epu32(v[c][2], second_factor);
                v[c][0] = _mm256_srli_epi64(second, 32) ^ (v[c][1] ^ keys[round][0]);
                v[c][1] = second;
                v[c][2] = _mm256_srli_epi64(first, 32) ^ (v[c][3] ^ keys[round][1]);
                v[c][3] = first;
            }
        }
        for (size_t c = 0; c < CHAINS; c++)
            for (size_t half = 0; half < 2; half++)
                _mm256_storeu_si256((__m256i *)(words + half * PAIRS + pair + 4 * c),
                                    _mm256_blend_epi32(v[c][2 * half + 1],
                                                       _mm256_slli_epi64(v[c][2 * half], 32),
                                                       0xaa));
    }
}
#else
static void fill_words(const RandomRow *name, uint64_t *words) {
    for (size_t pair = 0; pair < PAIRS; pair++)
        philox_pair(name, pair, &words[pair], &words[PAIRS + pair]);
}
#endif

/* In [1, 2), from the upper 52 bits. */
ALWAYS_INLINE double from_one_to_two(uint64_t word) {
    return from_bits(word >> 12 | to_bits(1));
}

void VARIANT(row_normals)(double *out, double deviation, const RandomRow *name) {
    uint64_t words[LANES];
    fill_words(name, words);
    double length[PAIRS], sine[PAIRS], cosine[PAIRS];
    SIMD for (size_t i = 0; i < PAIRS; i++) length[i] =
        -2 * series_log((2 - 0x1p-52 - from_one_to_two(words[i])) + 0x1p-53);
    SIMD for (size_t i = 0; i < PAIRS; i++) {
        const double angle = (from_one_to_two(words[PAIRS + i]) - 1.5) * M_PI_2;
        sine[i] = series_sin(angle);
        cosine[i] = series_cos(angle);
        length[i] = deviation * sqrt(length[i]);
    }
    /* The upper bits gave an angle within a quarter turn, and the lowest two give the quarter. */
    SIMD for (size_t i = 0; i < PAIRS; i++) {
        out[i] = length[i] * turn(sine[i], cosine[i], words[PAIRS + i]);
        out[PAIRS + i] = length[i] * turn(sine[i], cosine[i], words[PAIRS + i] + 1);
    }
}
