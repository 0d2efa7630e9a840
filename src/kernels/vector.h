/* A vector as wide as the variant's registers. Nothing else in this folder knows that width, and
 * no result may depend on it: a sum across lanes has a fixed order. */
#ifndef MSS_KERNELS_VECTOR_H
#define MSS_KERNELS_VECTOR_H

#include "kernels/variant.h"

/* Compilers do not find the instruction for MULTIPLY_HALVES, and fuse a product only at times. */
#if defined __AVX512F__
#include <immintrin.h>
#define WIDTH ((size_t)8)
#define MULTIPLY_HALVES(a, b) _mm512_mul_epu32((__m512i)(a), (__m512i)(b))
#define MULTIPLY_ADD(a, b, c) _mm512_fmadd_pd(a, b, c)
#elif defined __AVX2__ && defined __FMA__
#include <immintrin.h>
#define WIDTH ((size_t)4)
#define MULTIPLY_HALVES(a, b) _mm256_mul_epu32((__m256i)(a), (__m256i)(b))
#define MULTIPLY_ADD(a, b, c) _mm256_fmadd_pd(a, b, c)
#elif defined __SSE2__
#include <emmintrin.h>
#define WIDTH ((size_t)2)
#define MULTIPLY_HALVES(a, b) _mm_mul_epu32((__m128i)(a), (__m128i)(b))
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#elif defined __aarch64__
#include <arm_neon.h>
#define WIDTH ((size_t)2)
#define MULTIPLY_HALVES(a, b) vmull_u32(vmovn_u64((uint64x2_t)(a)), vmovn_u64((uint64x2_t)(b)))
#define MULTIPLY_ADD(a, b, c) vfmaq_f64(c, a, b)
#else
#define WIDTH ((size_t)2)
#define MULTIPLY_HALVES(a, b) (((a)&UINT32_MAX) * ((b)&UINT32_MAX))
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#endif

/* Half of the registers: enough sums at a time to hide the latency of their additions. */
#if defined __AVX512F__ || defined __aarch64__
#define HELD ((size_t)16)
#else
#define HELD ((size_t)8)
#endif
#define EACH_HELD UNROLLED for (size_t v = 0; v < HELD; v++)

typedef double Vector __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef uint64_t Words __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));

ALWAYS_INLINE Vector everywhere(double value) {
    return value - (Vector){0};
}

/* The whole product of the words' lower halves. */
ALWAYS_INLINE Words multiply_halves(Words a, Words b) {
    return (Words)MULTIPLY_HALVES(a, b);
}

#endif
