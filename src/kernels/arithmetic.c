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
#define WIDTH (sizeof(Vector) / sizeof(double))
#define EACH_SUM _Pragma("GCC unroll 8") for (size_t v = 0; v < SUMS; v++)

static void combine(double *out, double constant, const Product *terms, size_t count) {
    for (size_t lane = 0; lane < LANES; lane += SUMS * WIDTH) {
        Vector sum[SUMS];
        EACH_SUM {
            sum[v] = constant - (Vector){0};
        }
        for (const Product *term = terms; term < terms + count; term++) {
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

/* The sums run in sixteen strands, in an order that does not depend on the vector width. */
enum { STRANDS = 16 };

static double add_strands(double strand[STRANDS]) {
    for (size_t half = STRANDS / 2; half > 0; half /= 2)
        for (size_t i = 0; i < half; i++)
            strand[i] += strand[i + half];
    return strand[0];
}

static RowSummary summarise_squares(const double *row) {
    double sum[STRANDS] = {0}, deviations[STRANDS] = {0}, top[STRANDS] = {0};
    for (size_t lane = 0; lane < LANES; lane += STRANDS) {
        SIMD for (size_t i = 0; i < STRANDS; i++) {
            const double square = row[lane + i] * row[lane + i];
            sum[i] += square;
            top[i] = top[i] > square ? top[i] : square;
        }
    }
    const double mean = add_strands(sum) / LANES;
    for (size_t lane = 0; lane < LANES; lane += STRANDS) {
        SIMD for (size_t i = 0; i < STRANDS; i++) {
            const double deviation = row[lane + i] * row[lane + i] - mean;
            deviations[i] += deviation * deviation;
        }
    }
    for (size_t half = STRANDS / 2; half > 0; half /= 2)
        for (size_t i = 0; i < half; i++)
            top[i] = top[i] > top[i + half] ? top[i] : top[i + half];
    return (RowSummary){
        .mean = mean, .squared_deviations = add_strands(deviations), .largest = top[0]};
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
