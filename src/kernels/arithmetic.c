#include "kernels/vector.h"

#include <math.h>

static void combine(double *out, double constant, const Product *terms, size_t count) {
    for (size_t lane = 0; lane < LANES; lane += HELD * WIDTH) {
        Vector sum[HELD];
        EACH_HELD {
            sum[v] = everywhere(constant);
        }
        for (size_t k = 0; k < count; k++) {
            const Product *term = &terms[k];
            const Vector scale = everywhere(term->scale);
            const Vector *first = (const Vector *)(term->first + lane);
            if (term->second) {
                const Vector *second = (const Vector *)(term->second + lane);
                EACH_HELD {
                    sum[v] = MULTIPLY_ADD(scale * first[v], second[v], sum[v]);
                }
            } else {
                EACH_HELD {
                    sum[v] = MULTIPLY_ADD(scale, first[v], sum[v]);
                }
            }
        }
        EACH_HELD {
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

/* Lanes are reduced in this many interleaved parts and then by halves, at any width. */
#define PARTS ((size_t)8)
#define EACH_PART SIMD for (size_t j = 0; j < PARTS; j++)

ALWAYS_INLINE double greater(double a, double b) {
    return a > b ? a : b;
}

ALWAYS_INLINE double sum_of_parts(const double *p) {
    return ((p[0] + p[4]) + (p[2] + p[6])) + ((p[1] + p[5]) + (p[3] + p[7]));
}

ALWAYS_INLINE double greatest_of_parts(const double *p) {
    return greater(greater(greater(p[0], p[4]), greater(p[2], p[6])),
                   greater(greater(p[1], p[5]), greater(p[3], p[7])));
}

static double largest(const double *rows, size_t count) {
    ALIGNED double top[PARTS] = {0}, poison[PARTS] = {0};
    for (size_t i = 0; i < count * LANES; i += 2 * PARTS) {
        EACH_PART {
            const double a = rows[i + j], b = rows[i + PARTS + j];
            top[j] = greater(top[j], greater(fabs(a), fabs(b)));
            poison[j] += 0 * a + 0 * b;
        }
    }
    return greatest_of_parts(top) + sum_of_parts(poison);
}

/* One pass: measured from one of the values, the deviations do not cancel. */
static RowSummary summarise_squares(const double *row) {
    const double origin = row[0] * row[0];
    ALIGNED double sums[PARTS] = {0}, squares[PARTS] = {0}, top[PARTS] = {0};
    for (size_t i = 0; i < LANES; i += 2 * PARTS) {
        EACH_PART {
            const double a = row[i + j] * row[i + j], b = row[i + PARTS + j] * row[i + PARTS + j];
            sums[j] += (a - origin) + (b - origin);
            squares[j] += (a - origin) * (a - origin) + (b - origin) * (b - origin);
            top[j] = greater(top[j], greater(a, b));
        }
    }
    const double sum = sum_of_parts(sums), spread = sum_of_parts(squares) - sum * sum / LANES;
    return (RowSummary){.mean = origin + sum / LANES,
                        .squared_deviations = spread < 0 ? 0 : spread,
                        .largest = greatest_of_parts(top)};
}

const Kernels VARIANT(kernels) = {
    .combine = combine,
    .chain = VARIANT(row_chain),
    .divide = divide,
    .select = choose_by_sign,
    .sqrt = square_root,
    .abs = absolute,
    .exp = VARIANT(row_exp),
    .log = VARIANT(row_log),
    .sin = VARIANT(row_sin),
    .cos = VARIANT(row_cos),
    .normals = VARIANT(row_normals),
    .largest = largest,
    .summarise_squares = summarise_squares,
    .solve = VARIANT(row_solve),
    .rightmost = VARIANT(row_rightmost),
    .screen = VARIANT(row_screen),
    .dominant = VARIANT(row_dominant),
};
