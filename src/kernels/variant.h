/* Gives each compilation of the kernels its own names. */
#ifndef MSS_KERNELS_VARIANT_H
#define MSS_KERNELS_VARIANT_H

#include "kernels/kernels.h"

#if defined KERNELS_FOR_avx512
#define VARIANT(name) name##_avx512
#elif defined KERNELS_FOR_avx2
#define VARIANT(name) name##_avx2
#else
#define VARIANT(name) name##_portable
#endif

/* With a sanitizer's checks at each access, unrolled loops take minutes to compile. */
#ifdef KERNELS_SANITIZED
#define UNROLLED
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

#define SIMD _Pragma("omp simd")
#define ALIGNED _Alignas(64) /* so that no vector straddles two lines of the cache */
#define ALWAYS_INLINE static inline __attribute__((always_inline))

RowFunction VARIANT(row_exp), VARIANT(row_log), VARIANT(row_sin), VARIANT(row_cos);
void VARIANT(row_chain)(const Link *links, size_t count);
void VARIANT(row_normals)(double *out, double deviation, const RandomRow *name);
void VARIANT(row_solve)(size_t n, double *matrix, double *right);
void VARIANT(row_rightmost)(const double *matrix, double *root, double *uncertainty);
void VARIANT(row_screen)(double *out, bool rates, const double *root, const double *uncertainty,
                         const double *step, const double *risk);
void VARIANT(row_dominant)(const MatrixProgram *program, const double *rows, size_t count,
                           double *room, double *root, double *uncertainty);

#endif
