/* Each kernel, in every variant that runs here, against plain C and against the others. */
#include "support.h"

#include "expr/chain.h"
#include "kernels/philox.h"
#include "linalg/factor.h"

#include <float.h>

static size_t variant_count(void) {
    size_t count = 1;
    while (kernels_variant(count))
        count++;
    return count;
}

static size_t random_below(size_t count) {
    return (size_t)random_between(0, (double)count);
}

static double *random_rows(size_t count, double size) {
    double *rows = NEW(&test_arena, double, count *LANES);
    for (size_t k = 0; k < count * LANES; k++)
        rows[k] = random_between(-size, size);
    return rows;
}

TEST_EACH(combinations_of_every_pattern, variant_count()) {
    const double *rows = random_rows(10, 1);
    for (size_t count = 0; count <= 5; count++) {
        for (unsigned pairs = 0; pairs < 1U << count; pairs++) {
            Product terms[5];
            double out[LANES];
            for (size_t k = 0; k < count; k++)
                terms[k] = (Product){random_between(-2, 2), rows + 2 * k * LANES,
                                     pairs >> k & 1 ? rows + (2 * k + 1) * LANES : NULL};
            kernels_variant(item)->combine(out, 0.25, terms, count);
            for (size_t i = 0; i < LANES; i++) {
                double sum = 0.25;
                for (size_t k = 0; k < count; k++)
                    sum += terms[k].scale * terms[k].first[i] *
                           (terms[k].second ? terms[k].second[i] : 1);
                ASSERT_NEAR(out[i], sum, 4e-15);
            }
        }
    }
}

/* Random sums among a few rows, so that every form, move and omitted store comes up. */
TEST_EACH(a_chain_gives_the_bytes_of_its_combinations, variant_count()) {
    enum { MOST_TERMS = 4, SUMS = 20 };
    uint64_t forms = 0;
    size_t omitted = 0;
    for (size_t round = 0; round < 300; round++) {
        const size_t count = 2 + round % 11;
        double *plain = random_rows(count, 0.5),
               *chained = arena_copy(&test_arena, plain, count * LANES, sizeof *plain);
        Chain chain = {0};
        for (size_t sum = 0; sum < SUMS; sum++) {
            Product terms[MOST_TERMS], same[MOST_TERMS];
            const size_t used = 1 + random_below(MOST_TERMS), out = random_below(count) * LANES;
            const double constant = random_below(2) ? 0 : random_between(-0.1, 0.1);
            for (size_t k = 0; k < used; k++) {
                const size_t a = random_below(count) * LANES, b = random_below(count) * LANES;
                const double scale = random_below(3) ? random_between(-0.5, 0.5) : 1;
                const bool pair = random_below(2);
                terms[k] = (Product){scale, plain + a, pair ? plain + b : NULL};
                same[k] = (Product){scale, chained + a, pair ? chained + b : NULL};
            }
            kernels_variant(item)->combine(plain + out, constant, terms, used);
            ck_assert(chain_add(&test_arena, &chain, chained + out, constant, same, used));
        }
        chain_run(&chain, kernels_variant(item));
        ck_assert_mem_eq(chained, plain, count * LANES * sizeof *plain);
        for (size_t k = 0; k < chain.count; k++) {
            forms |= UINT64_C(1) << chain.links[k].form;
            omitted += chain.links[k].out && !chain.links[k].stored;
        }
    }
    ck_assert_int_eq(__builtin_popcountll(forms), 3 * 2 * 3 * 2); /* base, first, second, scale */
    ck_assert_uint_gt(omitted, 0);
}

TEST_EACH(the_largest_modulus_is_found_in_any_lane, variant_count()) {
    double *rows = random_rows(3, 1);
    for (size_t k = 0; k < 3 * LANES; k++) {
        const double kept = rows[k];
        rows[k] = -2;
        ck_assert_double_eq(kernels_variant(item)->largest(rows, 3), 2);
        rows[k] = k % 3 ? INFINITY : NAN;
        ck_assert_double_nan(kernels_variant(item)->largest(rows, 3));
        rows[k] = kept;
    }
}

TEST_EACH(elementary_functions_are_within_two_last_bits, variant_count()) {
    const Kernels *k = kernels_variant(item);
    RowFunction *const tuned[] = {k->exp, k->log, k->sin, k->cos, k->sqrt, k->abs};
    double (*const plain[])(double) = {exp, log, sin, cos, sqrt, fabs};
    for (int round = 0; round < 400; round++) {
        double *in = random_rows(1, pow(10, round % 12 - 4)), out[LANES];
        memcpy(in, (double[]){0, INFINITY, -INFINITY, NAN, 1e-310, 1, M_PI, 745, -745},
               9 * sizeof *in);
        for (size_t f = 0; f < COUNT(tuned); f++) {
            tuned[f](out, in);
            for (size_t i = 0; i < LANES; i++)
                if (!isnan(plain[f](in[i])) || !isnan(out[i]))
                    ASSERT_CLOSE(out[i], plain[f](in[i]), 2 * DBL_EPSILON);
        }
    }
}

TEST_EACH(normals_are_box_muller_on_random123, variant_count()) {
    const RandomRow name = {.seed = UINT64_C(0xfedcba9876543210),
                            .stream = 5,
                            .block = UINT64_C(1) << 40,
                            .step = UINT64_C(1) << 33,
                            .variate = 3};
    double out[LANES];
    kernels_variant(item)->normals(out, 2, &name);
    for (size_t pair = 0; pair < PAIRS; pair++) {
        uint64_t first = 0, second = 0;
        philox_pair(&name, pair, &first, &second);
        const double length = 2 * sqrt(-2 * log(1 - ((double)(first >> 12) + 0.5) * 0x1p-52));
        const double angle =
            ((double)(second >> 12) * 0x1p-52 - 0.5 + (double)(second & 3)) * M_PI_2;
        ASSERT_NEAR(out[pair], length * sin(angle), 1e-14);
        ASSERT_NEAR(out[PAIRS + pair], length * cos(angle), 1e-14);
    }
}

TEST(normals_have_their_moments_and_tails) {
    enum { ROWS = 80000 };
    const double n = ROWS * (double)LANES, moments[] = {0, 1, 0, 3, 0, 15},
                 spreads[] = {1, 2, 15, 96, 945, 10170};
    double sums[6] = {0}, beyond[5] = {0}, with_neighbour = 0, with_partner = 0, row[LANES];
    for (RandomRow name = {.seed = 7}; name.step < ROWS; name.step++) {
        kernels()->normals(row, 1, &name);
        for (size_t i = 0; i < LANES; i++) {
            double power = 1;
            for (size_t k = 0; k < 6; k++)
                sums[k] += power *= row[i];
            for (size_t k = 0; k < 5 && fabs(row[i]) > (double)k + 0.5; k++)
                beyond[k]++;
            with_neighbour += row[i] * row[(i + 1) % LANES];
            with_partner += (row[i] * row[i] - 1) * (row[i ^ PAIRS] * row[i ^ PAIRS] - 1);
        }
    }
    for (size_t k = 0; k < 6; k++)
        ASSERT_NEAR(sums[k] / n, moments[k], 4 * sqrt(spreads[k] / n));
    for (size_t k = 0; k < 5; k++) {
        const double expected = n * erfc(((double)k + 0.5) * M_SQRT1_2);
        ASSERT_NEAR(beyond[k], expected, 4 * sqrt(expected));
    }
    ASSERT_NEAR(with_neighbour / n, 0, 4 / sqrt(n));
    ASSERT_NEAR(with_partner / n, 0, 4 * sqrt(8 / n));
}

TEST_EACH(squares_are_summarised, variant_count()) {
    const double *row = random_rows(1, 3);
    const RowSummary summary = kernels_variant(item)->summarise_squares(row);
    double mean = 0, deviations = 0;
    for (size_t i = 0; i < LANES; i++)
        mean += row[i] * row[i] / LANES;
    for (size_t i = 0; i < LANES; i++)
        deviations += pow(row[i] * row[i] - mean, 2);
    ASSERT_CLOSE(summary.mean, mean, 1e-14);
    ASSERT_CLOSE(summary.squared_deviations, deviations, 1e-13);
    ASSERT_CLOSE(summary.largest, pow(vector_largest(LANES, row), 2), 1e-15);
}

TEST_EACH(each_lane_solves_its_own_system, variant_count()) {
    const size_t n = 5;
    double *matrix = random_rows(n * n, 1), *right = random_rows(n, 1);
    memset(matrix, 0, LANES * sizeof *matrix); /* no solution without pivoting */
    double *spoilt = arena_copy(&test_arena, matrix, n * n * LANES, sizeof *matrix),
           *x = arena_copy(&test_arena, right, n * LANES, sizeof *right);
    kernels_variant(item)->solve(n, spoilt, x);
    for (size_t k = 0; k < n * LANES; k++) {
        double sum = 0, size = 0;
        for (size_t j = 0; j < n; j++) {
            sum += matrix[(k / LANES * n + j) * LANES + k % LANES] * x[j * LANES + k % LANES];
            size += fabs(x[j * LANES + k % LANES]);
        }
        ASSERT_NEAR(sum, right[k], 1e-14 * size);
    }
}

TEST_EACH(the_cubic_finds_the_perron_root_within_its_doubt, variant_count()) {
    double *matrices = random_rows(9, 1), root[LANES], uncertainty[LANES];
    for (size_t k = 0; k < 9 * LANES; k++)
        matrices[k] = pow(matrices[k], 4);
    kernels_variant(item)->rightmost(matrices, root, uncertainty);
    for (size_t lane = 0; lane < LANES; lane++) {
        double matrix[9];
        Eigenvalues spectrum;
        for (size_t k = 0; k < 9; k++)
            matrix[k] = matrices[k * LANES + lane];
        SUCCEEDS(eigenvalues(&test_arena, 3, matrix, &spectrum, &test_error));
        ASSERT_NEAR(root[lane], fmax(spectrum.real[0], fmax(spectrum.real[1], spectrum.real[2])),
                    uncertainty[lane] + 4e-15);
        ck_assert_double_lt(uncertainty[lane], 1e-12);
    }
}

enum { RESULT_ROWS = 16 };

static const double *results_of(const Kernels *k, uint64_t seed) {
    seed_random(seed);
    double *in = random_rows(9, 3), *all = NEW(&test_arena, double, RESULT_ROWS *LANES), *out = all;
    const double *a = in, *b = in + LANES, *c = in + 2 * LANES;
    k->normals(out, 0.3, &(RandomRow){.seed = seed, .block = seed << 30, .step = seed});
    k->combine(out += LANES, 0.1, (Product[]){{0.3, a, b}, {0.7, c, NULL}, {1, b, c}}, 3);
    k->divide(out += LANES, a, b);
    k->select(out += LANES, a, b, c);
    k->exp(out += LANES, a);
    k->sin(out += LANES, a);
    k->cos(out += LANES, a);
    k->abs(out += LANES, a);
    k->log(out + LANES, out);
    k->sqrt(out + 2 * LANES, out);
    const RowSummary summary = k->summarise_squares(a);
    memcpy(out += 3 * LANES, &summary, sizeof summary);
    out[LANES - 1] = k->largest(in, 9);
    memcpy(out += LANES, in, 3 * LANES * sizeof *in);
    k->solve(3, random_rows(9, 1), out);
    for (size_t i = 0; i < 9 * LANES; i++)
        in[i] = fabs(in[i]);
    k->rightmost(in, out + 3 * LANES, out + 4 * LANES);
    return all;
}

/* The portable variant may lack fused multiplication, so it agrees only to rounding. */
TEST_EACH(the_variants_agree_and_the_wide_ones_to_the_bit, 40) {
    const double *widest = results_of(kernels_variant(variant_count() - 1), item);
    for (size_t index = 1; index < variant_count(); index++)
        ck_assert_mem_eq(results_of(kernels_variant(index), item), widest,
                         RESULT_ROWS * LANES * sizeof *widest);
    const double *portable = results_of(kernels_variant(0), item);
    for (size_t i = 0; i < RESULT_ROWS * LANES; i++)
        ASSERT_NEAR(portable[i], widest[i], 1e-13 * (1 + widest[i] * widest[i]));
}
