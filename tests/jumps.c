/* Jumps: closed forms, the same noise in Wiener form, and the simulator. */
#include "support.h"

#include "noise/poisson.h"
#include "scheme/definition.h"
#include "scheme/jumps.h"

static const char *scalar(double a, double b, double rate, double size, double h) {
    return FORMAT(
        "drift: %.17g\nnoise: %.17g\njumps: [{rate: %.17g, linear: %.17g}]\nstep: %.17g\n", a, b,
        rate, size, h);
}

static double rate_of(const char *study) {
    return number(run(mss_radius, study, SCHEMES("exact")), 0, "rate");
}

/* E (c + b dW + j dN)^2 */
static double mean_square(double c, double b, double rate, double size, double h) {
    return pow(c + rate * h * size, 2) + b * b * h + rate * h * size * size;
}

TEST(a_scalar_jump_has_its_known_values_and_is_confirmed) {
    const char *study = scalar(-3, 1, 2, 0.5, 0.25);
    ASSERT_CLOSE(rate_of(study), -6 + 1 + 2 * (1.5 * 1.5 - 1), 1e-14);
    ASSERT_CLOSE(radius_of(study, "em"), 0.625, 1e-14);
    ASSERT_CLOSE(number(run(mss_steps, study, SCHEMES("em")), 0, "to"), 2.5 / 4, 1e-9);
    const mss_table *t =
        run(mss_verify, study, OPTIONS(.schemes = LIST("exact", "em"), .paths = 4096));
    for (size_t row = 0; row < 2; row++) {
        ck_assert_str_eq(word(t, row, "verdict"), "confirmed");
        ASSERT_CLOSE(number(t, row, "estimate"), number(t, row, "radius"), 0.01);
    }
}

TEST_EACH(each_form_has_its_closed_radius, 12) {
    seed_random(item);
    const double a = random_between(-4, 0), b = random_between(0, 1), h = random_between(0.1, 1),
                 rate = pow(10, (double)item - 6), j = random_between(-2, 1) / fmax(1, rate);
    const char *study = scalar(a, b, rate, j, h);
    const double kick = mean_square(1, b, rate, j, h);
    ASSERT_CLOSE(rate_of(study), 2 * a + b * b + rate * j * (2 + j), 1e-12);
    ASSERT_CLOSE(radius_of(study, "em"), mean_square(1 + a * h, b, rate, j, h), 1e-12);
    ASSERT_CLOSE(radius_of(study, "theta-maruyama:theta=0.3"),
                 mean_square(1 + 0.7 * a * h, b, rate, j, h) / pow(1 - 0.3 * a * h, 2), 1e-12);
    ASSERT_CLOSE(radius_of(study, "split-step"), kick / pow(1 - a * h, 2), 1e-12);
    ASSERT_CLOSE(radius_of(study, "em-dsl"), kick * exp(2 * a * h), 1e-12);
    ASSERT_CLOSE(radius_of(study, "em-fsl"),
                 mean_square(1, 0, rate, j, h) * exp((2 * a + b * b) * h), 1e-11);
}

/* Euler's step sees only the mean and the variance of a count, and so does the moment equation. */
TEST_EACH(jumps_are_noises_with_a_share_in_the_drift, 6) {
    seed_random(100 + item);
    const size_t d = 1 + item;
    const char *a = matrix_text(d, random_matrix(d, 1)), *b = matrix_text(d, random_matrix(d, 0.5)),
               *j = matrix_text(d, random_matrix(d, 0.5)),
               *k = matrix_text(d, random_matrix(d, 0.5));
    const char *jumping = FORMAT("drift: %s\nnoise: [%s]\nstep: 0.3\n"
                                 "jumps: [{rate: 4, linear: %s}, {rate: 1, rest: %s}]\n",
                                 a, b, j, k),
               *diffusing =
                   FORMAT("drift: \"np.array(%s) + 4*np.array(%s) + np.array(%s)\"\nstep: 0.3\n"
                          "noise: [%s, \"2*np.array(%s)\", %s]\n",
                          a, j, k, b, j, k);
    ASSERT_CLOSE(radius_of(jumping, "exact"), radius_of(diffusing, "exact"), 1e-10);
    ASSERT_CLOSE(radius_of(jumping, "em"), radius_of(diffusing, "em"), 1e-10);
}

static const char *const PLANE = "drift: [-2 1; -0.5 -1]\nnoise: [0.4*I]\nstep: 0.2\n";

/* With a Wiener process and without. */
static void try_form(size_t item) {
    const char *name = scheme_form_definition(item)->name, *form = scheme_form(item),
               *jump = "jumps: {rate: 3, linear: [0 0.5; -0.3 -0.4]}\n",
               *study = item % 2 ? FORMAT("%s%s", PLANE, jump)
                                 : FORMAT("drift: [-2 1; -0.5 -1]\nstep: 0.2\n%s", jump);
    if (!strstr(" " SCHEMES_WITH_JUMPS ",", FORMAT(" %s,", name)) &&
        !strstr(SCHEMES_WITH_JUMPS, FORMAT(" %s and", name))) {
        ASSERT_CONTAINS(failure(mss_radius, study, SCHEMES(form), MSS_BAD_INPUT),
                        SCHEMES_WITH_JUMPS);
        return;
    }
    const mss_table *t =
        run(mss_moments, study, OPTIONS(.schemes = LIST(form), .time = 0.6, .paths = 8192));
    for (size_t row = 2; row < rows_of(t); row++)
        ASSERT_NEAR(number(t, row, "estimate"), number(t, row, "predicted"),
                    5 * number(t, row, "stderr"));
    ASSERT_CLOSE(
        number(run(mss_radius, FORMAT("%s%s", "drift: [-2 1; -0.5 -1]\nstep: 1e-5\n", jump),
                   SCHEMES(form)),
               0, "rate"),
        rate_of(FORMAT("drift: [-2 1; -0.5 -1]\n%s", jump)), 1e-3);
}

TEST(the_schemes_that_the_refusal_names_are_those_that_work) {
    for (size_t form = 0; form < scheme_form_count(); form++)
        try_form(form);
}

TEST(a_rate_of_0_changes_neither_a_radius_nor_a_path) {
    const char *study = FORMAT("%sjumps: [{rate: 0, linear: 5*I}]\n", PLANE);
    const char *const *schemes = LIST("exact", "em", "platen-dsl", "balanced");
    for (size_t k = 0; schemes[k]; k++)
        ASSERT_CLOSE(radius_of(study, schemes[k]), radius_of(PLANE, schemes[k]), 1e-12);
    ck_assert_double_eq(last_number(run(mss_simulate, study, SCHEMES("em")), "x2"),
                        last_number(run(mss_simulate, PLANE, SCHEMES("em")), "x2"));
}

TEST(a_scheme_file_takes_jumps_as_it_takes_its_noise) {
    const char *file = temporary_text("own.yaml", "name: own\noptions: {dN: 2}\nstep: |\n"
                                                  "  J = Y + h*f(Y)\n"
                                                  "  Y' = J + (g(Y) + g(J))*dW/dN\n");
    const mss_table *t =
        run(mss_radius,
            "parameters: {J: 0.5, dN: 2, jumps: -3}\ndrift: jumps\nnoise: 1\nstep: 0.25\n"
            "jumps: [{rate: dN, linear: J}]\n",
            OPTIONS(.scheme_files = LIST(file), .schemes = LIST("own")));
    ASSERT_CLOSE(number(t, 0, "radius"), mean_square(0.25, 0.625, 2, 0.625 * 0.5, 0.25), 1e-14);
}

TEST_EACH(rate_and_size_are_axes, 2) {
    const char *study =
        FORMAT("parameters: {R: 1, j: 1}\ndrift: -2*eye(%d)\nnoise: [0.5*I]\nstep: 0.5\n"
               "jumps: [{rate: R, linear: j*I}]\nregion:\n"
               "  x: {parameter: R, range: [-1, 3]}\n  y: {parameter: j, range: [-3, 1]}\n",
               item ? 3 : 1);
    const mss_table *t =
        run(mss_grid, study, OPTIONS(.schemes = LIST("em"), .grid_x = 5, .grid_y = 5));
    for (size_t row = 0; row < rows_of(t); row++) {
        const double rate = number(t, row, "R");
        if (rate < 0)
            ck_assert(isnan(number(t, row, "radius")));
        else
            ASSERT_CLOSE(number(t, row, "radius"),
                         mean_square(0, 0.5, rate, number(t, row, "j"), 0.5), 1e-12);
    }
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "not negative");
    t = run(mss_boundary, study, OPTIONS(.schemes = LIST("exact"), .resolution = 16));
    for (size_t row = 0; row < rows_of(t); row++)
        if (number(t, row, "R") > 0 && fabs(number(t, row, "j") + 1) < 2) /* off the edges */
            ASSERT_CLOSE(number(t, row, "R") * (pow(1 + number(t, row, "j"), 2) - 1), 3.75, 1e-7);
}

TEST(jumps_go_with_the_other_keys) {
    const char *jump = "jumps: [{rate: 2, linear: 0.5}]\n";
    ASSERT_CLOSE(rate_of(FORMAT("calculus: stratonovich\ndrift: -3\nnoise: 1\n%s", jump)), -1.5,
                 1e-13);
    ASSERT_CLOSE(rate_of(FORMAT("drift: -3\nnoise: [1, 1]\ncorrelation: -0.5\n%s", jump)), -2.5,
                 1e-13);
    ASSERT_CLOSE(rate_of(FORMAT("drift: {function: -3*sin(x1)}\nnoise: 1\n%s", jump)), -2.5, 1e-13);
    ASSERT_CLOSE(rate_of("mass: 2\ndrift: -6\nnoise: 2\njumps: {rate: 2, linear: 1}"), -2.5, 1e-13);
    ASSERT_CLOSE(
        rate_of("mass: [1 0; 0 0]\ndrift: [-2 -1; 1 -1]\njumps: {rate: 2, linear: [0 0.5; 0 0]}"),
        -3.5, 1e-13);
    ASSERT_CLOSE(rate_of("drift: -3 + 2i\njumps: {rate: 2, linear: 3i - 1}"), -6 + 2 * (9 - 1),
                 1e-13);
    ASSERT_CLOSE(rate_of("drift: {function: x1*(1 - x1)}\nequilibrium: {near: 0.9}\n"
                         "jumps: {rate: 2, function: (1 - x1)/2}"),
                 -2 + 2 * (0.25 - 1), 1e-9);
    /* A jump that swaps the states keeps their sum, and their difference only changes its sign. */
    const mss_table *t =
        run(mss_radius, "drift: [-1 1; 1 -1]\njumps: {rate: 5, linear: [-1 1; 1 -1]}",
            SCHEMES("exact"));
    ck_assert_str_eq(word(t, 0, "verdict"), "marginal");
    /* In other units. */
    ASSERT_CLOSE(
        radius_of("drift: [-2 1e9; -5e-10 -1]\njumps: {rate: 3, linear: [0 5e8; -3e-10 0]}",
                  "em-dsl"),
        radius_of("drift: [-2 1; -0.5 -1]\njumps: {rate: 3, linear: [0 0.5; -0.3 0]}", "em-dsl"),
        1e-12);
}

/* Shot noise has the mean R c/a and the variance R c^2/(2a), by Campbell's theorem. */
TEST(additive_jumps_have_campbells_moments) {
    const char *study = "drift: -2\njumps: {rate: 3, function: 0.5}\nstep: 0.05\n";
    const mss_table *t =
        run(mss_expect, study, OPTIONS(.schemes = LIST("exact"), .time = 20, .every = 400));
    ASSERT_CLOSE(number(t, 2, "predicted"), 0.75, 1e-12);
    ASSERT_CLOSE(number(t, 3, "predicted"), 0.1875, 1e-12);
    t = run(mss_expect, study,
            OPTIONS(.schemes = LIST("em"), .time = 2, .every = 40, .paths = 8192));
    for (size_t row = 2; row < 4; row++)
        ASSERT_NEAR(number(t, row, "estimate"), number(t, row, "predicted"),
                    4 * number(t, row, "stderr"));
    ASSERT_CONTAINS(notes(run(mss_radius, study, NULL), MSS_WARNING), "a jump does not vanish");
}

TEST(moments_still_close_beside_a_root) {
    const char *root =
        "drift: {function: 2*(1 - x1)}\nnoise: {function: 0.5*sqrt(x1)}\nstep: 0.01\n";
    const mss_table *t =
        run(mss_moments, FORMAT("%sjumps: {rate: 1, function: 0.5}", root), SCHEMES("exact"));
    ASSERT_CLOSE(last_number(t, "predicted"), 1.25 * 1.25 + (0.25 * 1.25 + 0.25) / 4, 1e-12);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "nothing shows that it must");
}

/* A count ends at the normal value that has the same chance below it. */
TEST_EACH(counts_have_poissons_distribution, 6) {
    static const double means[] = {1e-9, 0.3, 7, 999, 1001, 1e5};
    const double mean = means[item];
    Poisson poisson;
    SUCCEEDS(poisson_create(&test_arena, mean, &poisson, &test_error));
    double below = 0;
    for (long k = lround(fmax(0, mean - 12 * sqrt(mean))); below < 1 - 1e-6; k++) {
        below += exp((double)k * log(mean) - mean - lgamma((double)k + 1));
        double low = -8, high = 8;
        for (int halving = 0; below > 1e-6 && halving < 40; halving++) {
            double value = (low + high) / 2;
            poisson_from_normals(&poisson, 1, &value);
            *(round(value + mean) > (double)k ? &high : &low) = (low + high) / 2;
        }
        if (below > 1e-6)
            ASSERT_NEAR(erfc(-low * M_SQRT1_2) / 2, below, mean < 1000 ? 1e-10 : 1e-7);
    }
}

TEST(rare_jumps_are_not_taken_for_absent) {
    const char *study = scalar(-1, 0.3, 1e-9, 1e5, 0.1);
    const mss_options *options = OPTIONS(.schemes = LIST("em"), .paths = 4096, .time = 2);
    ck_assert_str_eq(word(run(mss_verify, study, options), 0, "verdict"), "inconclusive");
    ASSERT_CONTAINS(notes(run(mss_moments, study, options), MSS_WARNING), "jump 1 is expected");
}

/* Euler's scheme counts jumps exactly at any step. */
TEST(converge_gives_every_step_the_same_jumps) {
    const char *trial =
        "convergence: {strong: {steps: [2^-2, 2^-4], paths: 512%s}}\nschemes: [em]\n";
    const char *with_reference = FORMAT(trial, ", reference: {scheme: em, step: 2^-6}");
    const mss_table *t = run(
        mss_converge, FORMAT("drift: 0\njumps: {rate: 3, function: 1}\n%s", with_reference), NULL);
    for (size_t row = 0; row < rows_of(t); row++)
        ASSERT_NEAR(number(t, row, "error"), 0, 1e-13);
    ASSERT_CONTAINS(failure(mss_converge,
                            FORMAT("drift: 0\njumps: {rate: 3, linear: 1}\n%s", FORMAT(trial, "")),
                            NULL, MSS_BAD_INPUT),
                    "no jumps");
}

TEST_EACH(bad_jumps_are_refused, 7) {
    static const char *const cases[][2] = {
        {"[{rate: -1, linear: 1}]", "not negative"},
        {"[{rate: 2i, linear: 1}]", "real number"},
        {"[{linear: 1}]", "needs a rate"},
        {"[{rate: 1}]", "needs a rate and a size"},
        {"0.5", "needs a rate and a size"},
        {"[{rate: 1, size: 2}]", "size"},
        {"[{rate: 1, linear: [1 0; 0 1]}]", "sizes do not match"}};
    ASSERT_CONTAINS(failure(mss_radius, FORMAT("drift: [[-1]]\njumps: %s\n", cases[item][0]), NULL,
                            MSS_BAD_INPUT),
                    cases[item][1]);
}

/* Without a Wiener process, em multiplies by 1 + x + J N, with a Poisson count N. */
TEST(other_moments_are_left_to_verify) {
    const char *study = "drift: -3\njumps: [{rate: 2, linear: 0.5}]\nstep: 0.25\nschemes: [em]";
    const mss_options *first =
        OPTIONS(.moments = (const double[]){1}, .moment_count = 1, .paths = 4000);
    ASSERT_CONTAINS(failure(mss_radius, study, first, MSS_BAD_INPUT), "verify");
    const mss_table *table = run(mss_verify, study, first);
    ck_assert(isnan(number(table, 0, "radius")));
    ck_assert(number(table, 0, "low") < 0.5 && 0.5 < number(table, 0, "high"));
    ASSERT_CLOSE(number(table, 0, "estimate"), 0.5, 0.01);
}
