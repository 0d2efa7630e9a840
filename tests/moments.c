/* Predictions, estimators and sample paths. */
#include "support.h"

#include "base/file.h"

TEST(predictions_match_the_reference) {
    const Reference *r = reference("moments");
    for (size_t k = 0; k < r->rows; k++) {
        const char *const *cell = r->cells[k];
        const mss_table *t =
            run(mss_moments,
                paper_study(cell[0], value_of(cell[1]), value_of(cell[2]), value_of(cell[3])),
                OPTIONS(.schemes = LIST(cell[4]), .time = value_of(cell[5]), .paths = 1,
                        .estimator = MSS_PLAIN));
        ASSERT_CLOSE(number(t, mss_table_rows(t) - 2, "predicted"), value_of(cell[6]), 1e-9);
        ASSERT_CLOSE(last_number(t, "predicted"), value_of(cell[7]), 1e-9);
    }
}

static void assert_estimates_hold(const mss_table *t) {
    size_t compared = 0;
    for (size_t row = 0; row < rows_of(t); row++) {
        if (isinf(number(t, row, "t")) || strcmp(word(t, row, "scheme"), "exact") == 0)
            continue;
        ASSERT_NEAR(number(t, row, "estimate"), number(t, row, "predicted"),
                    4.5 * number(t, row, "stderr") + 1e-13 * number(t, row, "predicted"));
        compared++;
    }
    ck_assert_uint_gt(compared, 0);
}

TEST_EACH(both_estimators_agree_with_the_prediction, 6) {
    const char *const studies[] = {"drift: [-1 1; 0 -1]\nnoise: [0 0.5; -0.5 0]",
                                   "drift: [-1+i 1; 0 -2i]\nnoise: [0.3i 0.2; 0 0.1]",
                                   "drift: -1\nnoise: 0.4\nsimulation: {initial: 1+2i}"};
    const mss_table *t = run(mss_moments, studies[item / 2],
                             OPTIONS(.settings = LIST("step=0.2"), .time = 1, .paths = 20001,
                                     .estimator = item % 2 ? MSS_PLAIN : MSS_RESAMPLED));
    assert_estimates_hold(t);
    ck_assert(isnan(number(t, 0, "estimate")) &&
              last_number(t, "stderr") < 0.02 * last_number(t, "estimate"));
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}

TEST(resampling_gets_highams_example_right_and_plain_paths_warn) {
    const char *study =
        "drift: -3\nnoise: sqrt(3)\nstep: 1/4\nschemes: [em]\nsimulation: {time: 20}";
    const mss_table *resampled = run(mss_moments, study, NULL);
    ASSERT_CLOSE(last_number(resampled, "estimate"), 6.1e-8, 0.1);
    ck_assert_str_eq(notes(resampled, MSS_WARNING), "");
    ASSERT_CONTAINS(notes(run(mss_moments, study, OPTIONS(.estimator = MSS_PLAIN, .paths = 100000)),
                          MSS_WARNING),
                    "em: from t = ");
}

TEST(geometric_brownian_motion_has_a_mean_square_that_plain_paths_miss) {
    const mss_table *t =
        run(mss_moments, "drift: 0\nnoise: 0.3\nsimulation: {initial: 100, time: 300}",
            OPTIONS(.schemes = LIST("em", "exact"), .estimator = MSS_PLAIN, .paths = 20000));
    ASSERT_CLOSE(last_number(t, "predicted"), 1e4 * exp(27), 1e-11);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "a few paths carry the mean");
}

TEST(resampling_warns_when_rare_increments_carry_one_step) {
    ASSERT_CONTAINS(notes(run(mss_moments, "drift: -1\nnoise: 4",
                              OPTIONS(.schemes = LIST("em-fsl"), .time = 3, .paths = 10000)),
                          MSS_WARNING),
                    "cannot be trusted");
}

TEST_EACH(moments_far_beyond_a_double_keep_their_digits, 4) {
    const int sign = item % 2 ? 1 : -1;
    const mss_table *t = run(mss_moments, FORMAT("drift: [%d 0; 0 %d]", 900 * sign, 900 * sign),
                             OPTIONS(.schemes = LIST("exact", "em-dsl"), .time = 10, .paths = 200,
                                     .estimator = item / 2 ? MSS_PLAIN : MSS_RESAMPLED));
    const char *path = temporary_text("moments.csv", "");
    SUCCEEDS(mss_table_save(t, MSS_CSV, path, &test_error));
    /* e^18000 = 1.99836e7817 */
    const char *last = strstr(contents_of(path), "em-dsl,10,2,"),
               *digits = sign > 0 ? "1.9983" : "5.0040";
    ASSERT_CONTAINS(last, FORMAT("10,2,%s", digits));
    ASSERT_CONTAINS(last, FORMAT("%s,%s", sign > 0 ? "e+7817" : "e-7818", digits));
    ck_assert_double_eq(last_number(t, "estimate"), sign > 0 ? INFINITY : 0);
}

TEST(additive_noise_is_predicted_exactly) {
    const char *study = "drift: -3\nnoise: {function: 0.5}\nstep: 0.1\nsimulation: {initial: 5, "
                        "time: 1, paths: 20000}";
    const mss_table *t = run(mss_moments, study, SCHEMES("exact", "em"));
    ASSERT_CLOSE(number(t, 10, "predicted"), 25 * exp(-6) + (1 - exp(-6)) / 24, 1e-12);
    ck_assert(number(t, 11, "t") == INFINITY && last_number(t, "t") == INFINITY);
    ASSERT_CLOSE(number(t, 11, "predicted"), 1. / 24, 1e-13);
    ASSERT_CLOSE(last_number(t, "predicted"), 1 / (24 - 3.6), 1e-13);
    assert_estimates_hold(t);
    ck_assert_double_eq(last_number(run(mss_moments, study,
                                        OPTIONS(.schemes = LIST("em"), .settings = LIST("step=1"))),
                                    "t"),
                        1); /* unstable */
}

/* Past 32 states the stationary moments come by iteration. */
TEST_EACH(stationary_moments_are_the_limit_of_the_predictions, 2) {
    const size_t n = item ? 34 : 3;
    double *a = random_matrix(n, 0.5 / sqrt((double)n));
    const char *offsets = "x2/4 + 1";
    for (size_t i = 0; i < n; i++) {
        a[i * n + i] -= 2;
        offsets = i > 0 ? FORMAT("%s, %zu", offsets, i % 3) : offsets;
    }
    const char *study = FORMAT("drift: {linear: %s, function: [%s]}\nnoise: {linear: %s, function: "
                               "[%s]}\nstep: 0.25\ncalculus: stratonovich",
                               matrix_text(n, a), offsets,
                               matrix_text(n, random_matrix(n, 0.8 / sqrt((double)n))), offsets);
    const mss_table *t = run(
        mss_moments, study,
        OPTIONS(.schemes = LIST("exact", "platen-dsl"), .time = 30, .every = 120, .paths = 512));
    ck_assert_uint_eq(mss_table_rows(t), 6 * n);
    for (size_t row = n; row < 6 * n; row += (row + 1) % n ? 1 : 2 * n + 1)
        ASSERT_CLOSE(number(t, row + n, "predicted"), number(t, row, "predicted"), 1e-10);
    assert_estimates_hold(t);
}

TEST(functions_may_depend_on_time_and_complex_states) {
    const mss_options *options =
        OPTIONS(.schemes = LIST("platen15-dsl", "midpoint"), .settings = LIST("step=2^-10"),
                .time = 1, .every = 1024, .paths = 1);
    const mss_table *forced = run(mss_simulate,
                                  "drift: {linear: -1, function: sin(t)}\nsimulation: {initial: 0}",
                                  options),
                    *turning =
                        run(mss_simulate,
                            "drift: {function: i*abs(x1)^2*x1}\nsimulation: {initial: 2}", options);
    for (size_t row = 1; row < 4; row += 2) {
        ASSERT_NEAR(number(forced, row, "x1"), (sin(1) - cos(1) + exp(-1)) / 2, 1e-6);
        ASSERT_NEAR(mss_table_imaginary(turning, row, 3), 2 * sin(4), 1e-4);
    }
}

TEST(paths_that_blow_up_are_counted) {
    const char *study = "drift: {function: -x1^3}\nnoise: {function: 1}\nstep: 0.5\nschemes: "
                        "[em]\nsimulation: {time: 10, paths: 1000}\nconvergence: {strong: {steps: "
                        "[1/2], reference: {scheme: split-step, step: 1/8}}}";
    const mss_table *t = run(mss_moments, study, NULL);
    ck_assert_double_eq(last_number(t, "estimate"), INFINITY);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "of 1000 paths blew up");
    ASSERT_CONTAINS(notes(run(mss_simulate, study, NULL), MSS_WARNING), "of 1000 paths blew up");
    ASSERT_CONTAINS(notes(run(mss_converge, study, NULL), MSS_WARNING), "of 1000 paths blew up");
}

TEST(the_root_of_a_negative_state_is_explained) {
    const char *study = "drift: {function: 2*(0.04 - x1)}\nnoise: {function: 0.3*sqrt(%s)}\nstep: "
                        "0.1\nschemes: [em]\nsimulation: {initial: 0.04, time: 5, paths: 1000}";
    ASSERT_CONTAINS(notes(run(mss_moments, FORMAT(study, "x1"), NULL), MSS_WARNING),
                    "left the domain");
    ck_assert(
        isfinite(last_number(run(mss_moments, FORMAT(study, "max(x1, 0)"), NULL), "estimate")));
}

TEST(implicit_stages_converge_or_say_so) {
    const char *study = "drift: {function: -x1^3}\nsimulation: {initial: 10, time: 1}";
    ASSERT_CLOSE(last_number(run(mss_simulate, study, SCHEMES("theta-maruyama")), "x1"), 2, 1e-14);
    ASSERT_CLOSE(last_number(run(mss_simulate, study, SCHEMES("theta-maruyama:newton=1")), "x1"),
                 10 - 1000. / 301, 1e-14);
    ASSERT_CONTAINS(failure(mss_simulate, "drift: {function: x1^2}\nsimulation: {initial: 3}",
                            SCHEMES("split-step"), MSS_NO_CONVERGENCE),
                    "Newton's method did not converge");
}

/* Undamped, Newton's method jumps between -45 and 55 for ever. */
TEST(implicit_stages_converge_on_a_saturating_drift) {
    const double y = last_number(
        run(mss_simulate, "drift: {function: -50*tanh(x1)}\nsimulation: {initial: 5, time: 1}",
            SCHEMES("theta-maruyama")),
        "x1");
    ASSERT_CLOSE(y + 50 * tanh(y), 5, 1e-13);
}

static const char *bytes_of(mss_job *job, const char *study, mss_options options) {
    const char *path = temporary_text("table.csv", "");
    options.size = sizeof options;
    SUCCEEDS(mss_table_save(run(job, study, &options), MSS_CSV, path, &test_error));
    return contents_of(path);
}

TEST_EACH(one_seed_gives_the_same_bytes_on_any_threads, 6) {
    mss_job *const jobs[] = {mss_moments,  mss_moments,  mss_verify,
                             mss_simulate, mss_boundary, mss_grid};
    mss_options options = {.schemes = LIST("platen-dsl"),
                           .paths = item == 3 ? 700 : 70000,
                           .time = 16,
                           .estimator = item == 1 ? MSS_PLAIN : 0,
                           .threads = 1};
    const char *alone = bytes_of(jobs[item], "regions/oscillator.yaml", options);
    options.threads = 5;
    ck_assert(strcmp(alone, bytes_of(jobs[item], "regions/oscillator.yaml", options)) == 0);
    options.seed = &(uint64_t){2};
    ck_assert((strcmp(alone, bytes_of(jobs[item], "regions/oscillator.yaml", options)) == 0) ==
              (item > 3));
}

static int rising(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

TEST(no_two_paths_repeat) {
    enum { PATHS = 100000 };
    const mss_table *t = run(mss_simulate, "drift: 0\nnoise: 1",
                             OPTIONS(.schemes = LIST("em"), .paths = PATHS, .time = 1));
    double *ends = NEW(&test_arena, double, PATHS);
    for (size_t path = 0; path < PATHS; path++)
        ends[path] = mss_table_number(t, 2 * path + 1, 3);
    qsort(ends, PATHS, sizeof *ends, rising);
    size_t repeats = 0;
    for (size_t path = 1; path < PATHS; path++)
        repeats += ends[path] == ends[path - 1];
    ck_assert_uint_eq(repeats, 0);
}

static int stop_halfway(double fraction, void *context) {
    *(double *)context = fmin(*(double *)context, fraction);
    return fraction > 0.6;
}

TEST(a_job_resumes_from_its_checkpoint_with_the_same_result) {
    const char *study = "regions/oscillator.yaml", *path = temporary_text("checkpoint", "");
    double earliest = 1;
    mss_options options = {.size = sizeof options,
                           .paths = 20000,
                           .threads = 1,
                           .checkpoint = path,
                           .progress = stop_halfway,
                           .progress_context = &earliest};
    ASSERT_CONTAINS(failure(mss_moments, study, &options, MSS_CANCELLED), "cancelled");
    earliest = 1;
    failure(mss_moments, study, &options, MSS_CANCELLED);
    ck_assert_double_gt(earliest, 0.5); /* the first half was not done again */
    options.progress = NULL;
    options.threads = 3;
    ck_assert(strcmp(bytes_of(mss_moments, study, options),
                     bytes_of(mss_moments, study, (mss_options){.paths = 20000})) == 0);
    ASSERT_CONTAINS(failure(mss_moments, "regions/nonnormal.yaml", &options, MSS_BAD_INPUT),
                    "different study");
    options.paths++;
    ASSERT_CONTAINS(failure(mss_moments, study, &options, MSS_BAD_INPUT), "different study");
}

TEST(other_files_are_not_taken_for_checkpoints) {
    const char later[] = "msstab checkpoint\n\2\0\0\0\0\0\0\0abcdefghabcdefgh",
               cut[] = "msstab checkpoint\n\1\0\0\0\0\0\0\0abcdefghabc";
    const char *thesis = temporary_text("thesis", "my thesis");
    ASSERT_CONTAINS(failure(mss_moments, "drift: -1", OPTIONS(.checkpoint = thesis), MSS_BAD_INPUT),
                    "not a checkpoint");
    ck_assert_str_eq(contents_of(thesis), "my thesis");
    ASSERT_CONTAINS(failure(mss_moments, "drift: -1",
                            OPTIONS(.checkpoint = temporary_file("later", later, sizeof later)),
                            MSS_BAD_INPUT),
                    "format 2");
    ASSERT_CONTAINS(failure(mss_moments, "drift: -1",
                            OPTIONS(.checkpoint = temporary_file("cut", cut, sizeof cut)),
                            MSS_BAD_INPUT),
                    "damaged");
}

/* The sample variance has n - 1 below it, so two squares a and b give the error |a - b|/2. */
TEST(the_standard_error_is_that_of_the_sample) {
    const char *study = "drift: -0.5\nnoise: 1";
    const mss_options *options =
        OPTIONS(.schemes = LIST("em"), .time = 1, .paths = 2, .estimator = MSS_PLAIN);
    const mss_table *paths = run(mss_simulate, study, options),
                    *t = run(mss_moments, study, options);
    const double a = pow(number(paths, 1, "x1"), 2), b = pow(number(paths, 3, "x1"), 2);
    ASSERT_CLOSE(last_number(t, "estimate"), (a + b) / 2, 1e-14);
    ASSERT_CLOSE(last_number(t, "stderr"), fabs(a - b) / 2, 1e-13);
}

/* Each state is dx = (1 - x) dt + (1 + x/2) dW, so Euler's mean is 1 and its mean square is
 * (4 - h)/(1.75 - h). The clip is too far out to matter, but it takes the way of quadrature. */
TEST_EACH(many_states_settle_where_one_does, 2) {
    const char *ones = "1";
    for (size_t state = 1; state < 34; state++)
        ones = FORMAT("%s, 1", ones);
    const double h = item ? 1.5 : 0.25;
    const mss_table *t = run(
        mss_moments,
        FORMAT(
            "drift: {linear: -I, function: [%s]}\nnoise: {linear: I/2, function: [%s]}\nstep: %g",
            ones, ones, h),
        OPTIONS(.schemes = LIST("em:clip=12"), .time = h, .paths = 128));
    ASSERT_CLOSE(last_number(t, "predicted"), (4 - h) / (1.75 - h), 1e-10);
}
