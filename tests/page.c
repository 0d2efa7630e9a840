/* What the page says of a study that calls of the API have made. */
#include "report/page_equation.h"
#include "study/restate.h"
#include "support.h"

static const char *shown(const mss_study *study,
                         void (*add)(Text *, const mss_study *, const Problem *)) {
    Problem problem;
    Text text = {0};
    SUCCEEDS(problem_read(&test_arena, study, &MSS_OPTIONS, &problem, &test_error));
    add(&text, study, &problem);
    const char *kept = FORMAT("%s", text.bytes);
    text_free(&text);
    return kept;
}

static void assert_restated(const mss_study *study) {
    const mss_options *options = SCHEMES("exact", "em-dsl");
    const mss_table *own = table_of(mss_radius, study, options),
                    *again = run(mss_radius, shown(study, add_study_text), options);
    for (size_t row = 0; row < rows_of(own); row++)
        ASSERT_CLOSE(number(again, row, "radius"), number(own, row, "radius"), 1e-13);
}

static const char *const STUDIES[] = {
    "parameters: {a: 2}\ndrift: [-a 1; 0 -a]\nnoise: [[[0, 'max(1, a)'], [0.5, 0]], 0.1*I]",
    "drift:\n  -2  1\n   0 -3\nnoise:\n  - linear: [1 0\n      0 2]\n    rest: \"0.1*I\"",
    "states: [S, v]\ndrift: {function: [-S + v, \"-2*v\"]}\nnoise: [{diagonal: 0.3*I}, [0 1; 1 0]]",
    "drift: |\n  -2 1\n  0 -3\nnoise:\n  - - [0, 1]\n    - [1, 0]\ntitle: \"a\\\\b \\\"c\\\"\\n#\"",
    "drift: \"-2 1\n  0 -3\"\nnoise: 0.5*I\nmass: [2 0; 0 1]"};

TEST_EACH(a_changed_study_is_restated_with_the_same_radius, COUNT(STUDIES)) {
    mss_study *study = study_of(STUDIES[item]);
    ck_assert_str_eq(shown(study, add_study_text), STUDIES[item]);
    SUCCEEDS(mss_study_update(study, "step: 0.5", &test_error));
    SUCCEEDS(mss_study_update(study, "step: 0.1\ncalculus: stratonovich", &test_error));
    assert_restated(study);
    seed_random(item);
    SUCCEEDS(mss_study_set_matrix(study, 0, MSS_REST, random_matrix(2, 1), random_matrix(2, 1),
                                  &test_error));
    SUCCEEDS(mss_study_set_matrix(study, study->noises, MSS_LINEAR, random_matrix(2, 1), NULL,
                                  &test_error));
    assert_restated(study);
    ASSERT_CONTAINS(shown(study, add_equation), "A Stratonovich equation with 2 states");
}

static void decay(double t, const double *x, double *out, void *context) {
    (void)t, (void)context;
    out[0] = -x[0];
}

TEST(a_created_study_shows_its_matrices_or_sums_them_up) {
    mss_study *small = NULL, *large = NULL;
    SUCCEEDS(mss_study_create(1, 2, &small, &test_error));
    SUCCEEDS(mss_study_set_matrix(small, 2, MSS_LINEAR, (double[]){0.25}, NULL, &test_error));
    assert_restated(small);
    SUCCEEDS(mss_study_set_function(small, 0, decay, NULL, NULL, &test_error));
    ASSERT_CONTAINS(shown(small, add_equation), "<td>0.25</td>");
    ASSERT_CONTAINS(shown(small, add_equation), "<i>g</i><sub>0</sub> = a function of the calling");
    ASSERT_CONTAINS(shown(small, add_study_text), "function: # left out here");
    SUCCEEDS(mss_study_create(500, 0, &large, &test_error));
    SUCCEEDS(mss_study_set_sparse(large, 0, MSS_LINEAR, 2, (size_t[]){0, 7}, (size_t[]){0, 3},
                                  (double[]){-1, 2}, NULL, &test_error));
    ASSERT_CONTAINS(shown(large, add_equation), "a real 500 × 500 matrix with 2 nonzero entries");
    ASSERT_CONTAINS(shown(large, add_study_text), "a real 500 × 500 matrix with 2 nonzero entries");
    mss_study_free(small);
    mss_study_free(large);
}

TEST(typeset_expressions_keep_their_meaning) {
    const char *page =
        shown(study_of("parameters: {mu: 2, a: 2^-mu^2, b: mu^(1/2)*3e-1, c: 2^sqrt(mu)}\n"
                       "drift: {function: [-x1^3*x2, x1**2]}\nnoise: {diagonal: mu*I}"),
              add_equation);
    for (const char *const *part =
             LIST("a = 2^−μ<sup>2</sup> = 0.0625", "b = μ<sup>1/2</sup>·3e-1", "c = 2^sqrt(μ)",
                  "<td>−x<sub>1</sub><sup>3</sup>·x<sub>2</sub></td>", "x<sub>1</sub>^2",
                  "= (μ·I) <i>X</i>");
         *part; part++)
        ASSERT_CONTAINS(page, *part);
}
