/* The public interface, as a program uses it. */
#include "support.h"

#include <pthread.h>

static void drift(double t, const double *x, double *out, void *context) {
    out[0] = -*(double *)context * x[0] * x[0] * x[0] + x[1] * (1 + 0 * t);
    out[1] = -x[1];
}

static void drift_slopes(double t, const double *x, double *out, void *context) {
    memcpy(out, (double[]){-3 * *(double *)context * x[0] * x[0], 1 + 0 * t, 0, -1},
           4 * sizeof *out);
}

static void noise(double t, const double *x, double *out, void *context) {
    (void)t, (void)context;
    memcpy(out, (double[]){sin(x[1]) / 2, x[0] / 4}, 2 * sizeof *out);
}

static void noise_slopes(double t, const double *x, double *out, void *context) {
    (void)t, (void)context;
    memcpy(out, (double[]){0, cos(x[1]) / 2, 0.25, 0}, 4 * sizeof *out);
}

TEST(c_functions_give_what_expressions_give) {
    const mss_study *typed =
        study_of("drift: {linear: [-1 0; 2 -1], function: [-2*x1^3 + x2, -x2]}\nnoise: {rest: "
                 "0.1*I, function: [sin(x2)/2, x1/4]}\nstep: 0.1");
    mss_study *built = NULL;
    double strength = 2;
    SUCCEEDS(mss_study_create(2, 1, &built, &test_error));
    SUCCEEDS(mss_study_update(built, "step: 0.1", &test_error));
    SUCCEEDS(
        mss_study_set_matrix(built, 0, MSS_LINEAR, (double[]){-1, 0, 2, -1}, NULL, &test_error));
    SUCCEEDS(
        mss_study_set_matrix(built, 1, MSS_REST, (double[]){0.1, 0, 0, 0.1}, NULL, &test_error));
    SUCCEEDS(mss_study_set_function(built, 0, drift, drift_slopes, &strength, &test_error));
    SUCCEEDS(mss_study_set_function(built, 1, noise, noise_slopes, NULL, &test_error));
    for (const char *const *scheme =
             LIST("platen15-dsl", "heun", "midpoint-dsl:clip=3", "implicit-platen");
         *scheme; scheme++) {
        const mss_options *options = OPTIONS(.schemes = LIST(*scheme), .time = 1);
        ASSERT_CLOSE(last_number(table_of(mss_simulate, built, options), "x1"),
                     last_number(table_of(mss_simulate, typed, options), "x1"), 1e-11);
        ASSERT_CLOSE(last_number(table_of(mss_radius, built, options), "radius"),
                     last_number(table_of(mss_radius, typed, options), "radius"), 1e-14);
    }
    mss_table *table = NULL;
    SUCCEEDS(mss_study_set_function(built, 1, noise, NULL, NULL, &test_error));
    table_of(mss_simulate, built, SCHEMES("platen", "implicit-platen"));
    ck_assert(mss_simulate(built, SCHEMES("heun"), &table, &test_error) == MSS_BAD_INPUT &&
              mss_radius(built, NULL, &table, &test_error) == MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, "Jacobian");
    mss_study_free(built);
}

TEST(a_failed_change_leaves_the_study_as_it_was) {
    mss_study *study = study_of("drift: -1");
    ck_assert_int_eq(mss_study_update(study, "drift: oops\nstep: 3", NULL), MSS_BAD_INPUT);
    ck_assert_int_eq(mss_study_set_matrix(study, 0, MSS_LINEAR, &(double){NAN}, NULL, NULL),
                     MSS_BAD_INPUT);
    ck_assert_int_eq(mss_study_set_matrix(study, 1, MSS_LINEAR, &(double){1}, NULL, NULL),
                     MSS_BAD_INPUT);
    ASSERT_CLOSE(number(table_of(mss_radius, study, NULL), 0, "radius"), exp(-2), 1e-15);
    SUCCEEDS(mss_study_set_matrix(study, 0, MSS_LINEAR, &(double){-1}, &(double){2}, &test_error));
    ASSERT_CLOSE(number(table_of(mss_radius, study, SCHEMES("em")), 0, "radius"), 4, 1e-15);
}

TEST(misuse_is_an_error_or_an_empty_answer) {
    const mss_study *study = study_of("drift: -1");
    mss_table *table = NULL;
    struct {
        mss_options known;
        size_t later;
    } newer = {.known.size = sizeof newer};
    ck_assert(mss_radius(NULL, NULL, &table, NULL) == MSS_BAD_INPUT &&
              mss_radius(study, NULL, NULL, NULL) == MSS_BAD_INPUT);
    ck_assert_int_eq(mss_radius(study, &(mss_options){0}, &table, NULL), MSS_BAD_INPUT);
    ck_assert_int_eq(mss_moments(study, OPTIONS(.time = NAN), &table, NULL), MSS_BAD_INPUT);
    const mss_table *t = table_of(mss_radius, study, &newer.known);
    newer.later = 1;
    ck_assert_int_eq(mss_radius(study, &newer.known, &table, NULL), MSS_BAD_INPUT);
    ck_assert(isnan(mss_table_number(t, 9, 1)) && isnan(mss_table_number(t, 0, 0)) &&
              !mss_table_text(t, 0, 1) && !mss_table_heading(t, 5));
    ck_assert(mss_table_plot(t, "radius.svg", NULL) == MSS_BAD_INPUT &&
              mss_table_write(t, MSS_NPY, stdout, NULL) == MSS_BAD_INPUT);
}

TEST_EACH(a_table_draws_itself_after_its_study_is_gone, 7) {
    mss_job *const jobs[] = {mss_grid,   mss_boundary, mss_steps,   mss_moments,
                             mss_verify, mss_simulate, mss_converge};
    mss_study *study = NULL;
    SUCCEEDS(mss_study_load("regions/oscillator.yaml", &study, &test_error));
    SUCCEEDS(mss_study_update(study, "convergence: {strong: {steps: [1/2, 1/4]}}", &test_error));
    const mss_table *table =
        table_of(jobs[item], study,
                 OPTIONS(.paths = 256, .time = 2, .with_region = 1, .grid_x = 9, .grid_y = 7));
    mss_study_free(study);
    const char *path = temporary_text("figure.svg", "");
    SUCCEEDS(mss_table_plot(table, path, &test_error));
    ck_assert(strstr(contents_of(path), "Damped and driven oscillator") != NULL);
}

TEST(a_table_never_replaces_what_its_job_read) {
    const char *matrix = temporary_text("matrix.gp", "-1"),
               *checkpoint = temporary_text("saved", "");
    mss_study *study = NULL;
    SUCCEEDS(mss_study_create(1, 0, &study, &test_error));
    SUCCEEDS(mss_study_update(study, FORMAT("matrices: {A: %s}\ndrift: A", matrix), &test_error));
    mss_table *refused = NULL;
    ck_assert_int_eq(mss_radius(study, OPTIONS(.outputs = LIST(matrix)), &refused, NULL),
                     MSS_BAD_INPUT);
    const mss_table *table =
        table_of(mss_moments, study, OPTIONS(.paths = 128, .checkpoint = checkpoint));
    mss_study_free(study);
    ck_assert_int_eq(mss_table_save(table, MSS_CSV, checkpoint, NULL), MSS_BAD_INPUT);
    ck_assert_int_eq(mss_table_save(table, MSS_CSV, matrix, NULL), MSS_BAD_INPUT);
    ck_assert_int_eq(mss_table_plot(table, matrix, &test_error), MSS_BAD_INPUT);
    ASSERT_CONTAINS(test_error.message, "would destroy");
    ck_assert_str_eq(contents_of(matrix), "-1");
}

TEST(options_of_the_first_release_end_before_the_outputs) {
    const mss_options old = {.size = offsetof(mss_options, outputs), .outputs = LIST("")};
    ASSERT_CLOSE(number(run(mss_radius, "drift: -1", &old), 0, "radius"), exp(-2), 1e-15);
}

typedef struct Caller {
    const mss_study *study;
    double rate;
} Caller;

static void *call(void *context) {
    Caller *caller = context;
    mss_table *table = NULL;
    if (mss_radius(caller->study, NULL, &table, NULL) == MSS_OK)
        caller->rate = mss_table_number(table, 3, 3);
    mss_table_free(table);
    return NULL;
}

/* This study is large enough for the Krylov solvers. */
TEST(threads_may_share_a_study) {
    const mss_study *study = study_of("regions/heat.yaml");
    Caller callers[6];
    pthread_t threads[COUNT(callers)];
    for (size_t k = 0; k < COUNT(callers); k++) {
        callers[k] = (Caller){.study = study};
        ck_assert_int_eq(pthread_create(&threads[k], NULL, call, &callers[k]), 0);
    }
    for (size_t k = 0; k < COUNT(callers); k++) {
        pthread_join(threads[k], NULL);
        ASSERT_CLOSE(callers[k].rate, log(0.8096753485) / 0.01, 1e-9);
    }
}

TEST(a_whole_column_reads_at_once) {
    const mss_table *table = run(mss_radius, "drift: -3", SCHEMES("exact", "em"));
    double real[2], imaginary[2];
    const char *texts[2];
    SUCCEEDS(mss_table_numbers(table, 2, real, imaginary, &test_error));
    ASSERT_CLOSE(real[0], exp(-6), 1e-14);
    ASSERT_CLOSE(real[1], 4, 1e-14);
    SUCCEEDS(mss_table_texts(table, 4, texts, &test_error));
    ck_assert(imaginary[1] == 0 && strcmp(texts[1], "unstable") == 0);
    ck_assert_int_eq(mss_table_numbers(table, 5, real, NULL, NULL), MSS_BAD_INPUT);
    mss_table *refused = NULL;
    ck_assert_int_eq(mss_run(study_of("drift: -3"), NULL, &refused, NULL), MSS_BAD_INPUT);
}
