#include "kernels/variant.h"

#include <math.h>
#include <string.h>

#ifdef __AVX__
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif

typedef double Vector __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));

/* Eight sums at a time stay in registers and hide the latency of the additions. */
#define SUMS 8
#define FEW 3
#define WIDTH (sizeof(Vector) / sizeof(double))
#define EACH_SUM _Pragma("GCC unroll 8") for (size_t v = 0; v < SUMS; v++)

static void combine_many(double *out, double constant, const Product *terms, size_t count) {
    for (size_t lane = 0; lane < LANES; lane += SUMS * WIDTH) {
        Vector sum[SUMS];
        EACH_SUM {
            sum[v] = constant - (Vector){0};
        }
        for (size_t k = 0; k < count; k++) {
            const Product *term = &terms[k];
            const double scale = term->scale;
            const Vector *first = (const Vector *)(term->first + lane);
            if (term->second) {
                const Vector *second = (const Vector *)(term->second + lane);
                EACH_SUM {
                    sum[v] += scale * first[v] * second[v];
                }
            } else {
                EACH_SUM {
                    sum[v] += scale * first[v];
                }
            }
        }
        EACH_SUM {
            ((Vector *)(out + lane))[v] = sum[v];
        }
    }
}

/* A few terms stay in registers for the whole row. Bit k of `pairs` says that term k has a second
 * factor; with it and the count known, each use of this becomes a loop of its own. */
ALWAYS_INLINE void combine_few(double *out, double constant, const Product *terms, size_t count,
                               unsigned pairs) {
    Product held[FEW];
    for (size_t k = 0; k < count; k++)
        held[k] = terms[k];
#pragma GCC unroll 8
    for (size_t lane = 0; lane < LANES; lane += WIDTH) {
        Vector sum = constant - (Vector){0};
#pragma GCC unroll 4
        for (size_t k = 0; k < count; k++) {
            const Vector scaled = held[k].scale * *(const Vector *)(held[k].first + lane);
            if (pairs >> k & 1)
                sum += scaled * *(const Vector *)(held[k].second + lane);
            else
                sum += scaled;
        }
        *(Vector *)(out + lane) = sum;
    }
}

/* A pattern is a 1 and then the bits of `pairs`. */
#define PATTERN(count, pairs)                                                                      \
    case 1 << (count) | (pairs):                                                                   \
        combine_few(out, constant, terms, count, pairs);                                           \
        break;
#define PATTERNS_2(count, first) PATTERN(count, first) PATTERN(count, (first) + 1)
#define PATTERNS_4(count, first) PATTERNS_2(count, first) PATTERNS_2(count, (first) + 2)

static void combine(double *out, double constant, const Product *terms, size_t count) {
    unsigned pattern = count <= FEW;
    for (size_t k = count; pattern > 0 && k-- > 0;)
        pattern = pattern << 1 | (terms[k].second != NULL);
    switch (pattern) {
        PATTERNS_2(1, 0)
        PATTERNS_4(2, 0)
        PATTERNS_4(3, 0)
        PATTERNS_4(3, 4)
    default: combine_many(out, constant, terms, count);
    }
}

static void divide(double *out, const double *numerator, const double *denominator) {
    SIMD for (size_t i = 0; i < LANES; i++) out[i] = numerator[i] / denominator[i];
}

static void choose_by_sign(double *out, const double *test, const double *positive,
                           const double *otherwise) {
    SIMD for (size_t i = 0; i < LANES; i++) {
        const double sign = test[i], yes = positive[i], no = otherwise[i];
        const double unless_positive = sign <= 0 ? no : sign;
        out[i] = sign > 0 ? yes : unless_positive;
    }
}

static void square_root(double *restrict out, const double *restrict in) {
    SIMD for (size_t i = 0; i < LANES; i++) out[i] = sqrt(in[i]);
}

static void absolute(double *restrict out, const double *restrict in) {
    SIMD for (size_t i = 0; i < LANES; i++) out[i] = fabs(in[i]);
}

/* One pass: measured from one of the values, the deviations do not cancel. */
static RowSummary summarise_squares(const double *row) {
    const double origin = row[0] * row[0];
    double sum = 0, squares = 0, top = 0;
#pragma omp simd reduction(+ : sum, squares) reduction(max : top)
    for (size_t i = 0; i < LANES / 2; i++) {
        const double a = row[i] * row[i], b = row[LANES / 2 + i] * row[LANES / 2 + i],
                     both = a > b ? a : b;
        sum += (a - origin) + (b - origin);
        squares += (a - origin) * (a - origin) + (b - origin) * (b - origin);
        top = top > both ? top : both;
    }
    const double spread = squares - sum * sum / LANES;
    return (RowSummary){.mean = origin + sum / LANES,
                        .squared_deviations = spread < 0 ? 0 : spread,
                        .largest = top};
}

const Kernels VARIANT(kernels) = {
    .combine = combine,
    .divide = divide,
    .select = choose_by_sign,
    .sqrt = square_root,
    .abs = absolute,
    .exp = VARIANT(row_exp),
    .log = VARIANT(row_log),
    .sin = VARIANT(row_sin),
    .cos = VARIANT(row_cos),
    .normals = VARIANT(row_normals),
    .summarise_squares = summarise_squares,
    .solve = VARIANT(row_solve),
    .rightmost = VARIANT(row_rightmost),
};
