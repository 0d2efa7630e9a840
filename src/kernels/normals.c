/* Philox and the Box-Muller transform. Each loop is kept short, as the processor overlaps only so
 * many operations, and a long chain of dependent ones would leave it idle. */
#include "kernels/elementary.h"
#include "kernels/philox.h"
#include "kernels/vector.h"

/* So many vectors at a time hide the latency of a round. */
#define CHAINS ((size_t)8)
#define EACH_CHAIN UNROLLED for (size_t c = 0; c < CHAINS; c++)

enum { ROUNDS = 10 };

/* The same bits as philox_pair, which compilers do not turn into good vector code. Each 32-bit word
 * stands in the lower half of a 64-bit lane; the multiplication ignores the upper half. */
static void fill_words(const RandomRow *name, uint64_t *words) {
    const philox4x32_ctr_t start = philox_counter(name, 0);
    const philox4x32_key_t key = philox_key(name);
    const Words zero = {0};
    Words lanes = zero, keys[ROUNDS][2];
    for (size_t i = 0; i < WIDTH; i++)
        lanes[i] = i;
    keys[0][0] = zero + key.v[0];
    keys[0][1] = zero + key.v[1];
    for (size_t round = 1; round < ROUNDS; round++) {
        keys[round][0] = keys[round - 1][0] + PHILOX_W32_0;
        keys[round][1] = keys[round - 1][1] + PHILOX_W32_1;
    }
    for (size_t pair = 0; pair < PAIRS; pair += CHAINS * WIDTH) {
        Words v[CHAINS][4];
        EACH_CHAIN {
            v[c][0] = lanes + (start.v[0] + pair + c * WIDTH);
            for (size_t k = 1; k < 4; k++)
                v[c][k] = zero + start.v[k];
        }
        UNROLLED for (size_t round = 0; round < ROUNDS; round++) {
            EACH_CHAIN {
                const Words first = multiply_halves(v[c][0], zero + PHILOX_M4x32_0),
                            second = multiply_halves(v[c][2], zero + PHILOX_M4x32_1);
                v[c][0] = second >> 32 ^ (v[c][1] ^ keys[round][0]);
                v[c][1] = second;
                v[c][2] = first >> 32 ^ (v[c][3] ^ keys[round][1]);
                v[c][3] = first;
            }
        }
        EACH_CHAIN {
            ((Words *)(words + pair))[c] = v[c][0] << 32 | (v[c][1] & UINT32_MAX);
            ((Words *)(words + PAIRS + pair))[c] = v[c][2] << 32 | (v[c][3] & UINT32_MAX);
        }
    }
}

/* In [1, 2), from the upper 52 bits. */
ALWAYS_INLINE double from_one_to_two(uint64_t word) {
    return from_bits(word >> 12 | to_bits(1));
}

void VARIANT(row_normals)(double *out, double deviation, const RandomRow *name) {
    ALIGNED uint64_t words[LANES];
    fill_words(name, words);
    ALIGNED double k[PAIRS], f[PAIRS], s[PAIRS], length[PAIRS], sine[PAIRS], cosine[PAIRS];
    /* The sines and cosines fill the wait for the logarithms' divisions. */
    SIMD for (size_t i = 0; i < PAIRS; i++) {
        const LogParts parts = log_parts((2 - 0x1p-52 - from_one_to_two(words[i])) + 0x1p-53);
        k[i] = parts.k;
        f[i] = parts.f;
        s[i] = parts.s;
        const double angle = (from_one_to_two(words[PAIRS + i]) - 1.5) * M_PI_2;
        sine[i] = series_sin(angle);
        cosine[i] = series_cos(angle);
    }
    SIMD for (size_t i = 0; i < PAIRS; i++) length[i] = -2 * series_log(k[i], f[i], s[i]);
    /* The upper bits gave an angle within a quarter turn, and the lowest two give the quarter. */
    SIMD for (size_t i = 0; i < PAIRS; i++) {
        length[i] = deviation * sqrt(length[i]);
        out[i] = length[i] * turn(sine[i], cosine[i], words[PAIRS + i]);
        out[PAIRS + i] = length[i] * turn(sine[i], cosine[i], words[PAIRS + i] + 1);
    }
}
