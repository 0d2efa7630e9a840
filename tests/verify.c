#include "support.h"

#include "api/verify.h"
#include "cli/commands.h"

static const struct {
    const char *equation;
    double lambda, coupling, sigma2;
} POINTS[] = {{"nonnormal", -1, 1, 2.5},
              {"nonnormal", -2, 1, 2.5},
              {"oscillator", -0.3, M_PI, 0.4},
              {"oscillator", -0.1, M_PI, 0.4},
              {"nonnormal", -0.5, 5, 0.01}};

static const char *study_at(size_t k) {
    return paper_study(POINTS[k].equation, POINTS[k].lambda, POINTS[k].coupling, POINTS[k].sigma2);
}

/* The first with the default settings. The others meet the same bounds with fewer paths. */
TEST_EACH(the_papers_marks_are_confirmed, 4) {
    const mss_table *t = run(mss_verify, study_at(item), item ? OPTIONS(.paths = 16384) : NULL);
    ck_assert_uint_eq(mss_table_rows(t), 4);
    for (size_t row = 0; row < 4; row++) {
        ck_assert_str_eq(word(t, row, "verdict"), "confirmed");
        ASSERT_CLOSE(number(t, row, "estimate"), number(t, row, "radius"), row == 0 ? 1e-10 : 0.01);
    }
}

/* With few paths, which is harder for the interval and quick. `make coverage` uses the defaults. */
TEST_EACH(the_interval_holds_the_radius, 2) {
    const mss_study *study = study_of(study_at(4 * item));
    int held = 0;
    for (uint64_t seed = 1; seed <= 200; seed++) {
        const mss_table *t = table_of(
            mss_verify, study,
            OPTIONS(.schemes = LIST("platen-dsl"), .seed = &seed, .paths = 4096, .time = 64));
        held += number(t, 0, "low") <= number(t, 0, "radius") &&
                number(t, 0, "radius") <= number(t, 0, "high");
        ck_assert_str_ne(word(t, 0, "verdict"), "contradicted");
    }
    ck_assert_int_ge(held, 190);
}

TEST(the_preprints_radius_is_contradicted_and_exits_3) {
    Problem problem;
    Equation here;
    StepPlan plan;
    CheckResult result = {
        .stability = {.radius = 2.4888, .log_radius = log(2.4888), .verdict = UNSTABLE}};
    SUCCEEDS(problem_read(&test_arena, study_of(study_at(0)), SCHEMES("platen-dsl"), &problem,
                          &test_error));
    SUCCEEDS(equation_at(&test_arena, &problem.equation, &HERE, &here, &test_error));
    SUCCEEDS(plan_create(&here, problem.schemes.schemes, false, &plan, &test_error));
    SUCCEEDS(estimate_growth(NULL, &plan,
                             &(GrowthRun){.paths = 16384, .steps = 256, .guided = true},
                             &result.estimate, &test_error));
    result.judgement = judge(&result.stability, &result.estimate, 1);
    mss_table table = {0};
    table_add_headings(&table, "radius estimate low high verdict");
    put_verdict(&table, &result);
    ck_assert_str_eq(word(&table, 0, "verdict"), "contradicted");
    ck_assert_int_eq(exit_status(MSS_OK, &table), 3);
    arena_free(&table.arena);
    ck_assert_int_eq(
        judge(&(Stability){.log_radius = log(1.393426), .verdict = UNSTABLE}, &result.estimate, 1)
            .outcome,
        CONFIRMED);
}

TEST(a_sample_lies_on_both_sides_of_every_boundary) {
    const mss_table *t =
        run(mss_verify, "regions/nonnormal.yaml", OPTIONS(.sample = 3, .paths = 4096, .time = 64));
    ck_assert_uint_eq(mss_table_rows(t), (size_t)16 * 6);
    ck_assert(strcmp(mss_table_heading(t, 1), "b") == 0 &&
              strcmp(mss_table_heading(t, 3), "sigma2") == 0);
    for (size_t row = 0; row < rows_of(t); row++) {
        ck_assert((number(t, row, "radius") < 1) == (row % 2 == 0));
        ck_assert_str_ne(word(t, row, "verdict"), "contradicted");
    }
}

static const char *const UNDECIDED[][3] = {
    {"drift: -3\nnoise: sqrt(3)\nstep: 0.33333", "em", "--paths"},
    {"drift: -3\nnoise: sqrt(3)\nstep: 1/3", "em", "too near 1"},
    {"drift: -1\nnoise: 1", "midpoint", "infinite"},
    {"drift: -1\nnoise: 4", "em-fsl", "rare increments"}};

TEST_EACH(an_inconclusive_check_says_what_would_settle_it, COUNT(UNDECIDED)) {
    const mss_table *t = run(mss_verify, UNDECIDED[item][0],
                             OPTIONS(.schemes = LIST(UNDECIDED[item][1]), .paths = 8192));
    ck_assert_str_eq(word(t, 0, "verdict"), "inconclusive");
    ASSERT_CONTAINS(notes(t, MSS_WARNING), UNDECIDED[item][2]);
}

/* Slow starts, modes that nearly tie, steps without variance, and growth past a double's range. */
static const char *const AWKWARD[] = {"drift: [-0.1 5; 0 -0.1]",
                                      "drift: [-0.05 5; 0 -0.05]\nnoise: [0 1e-3; -1e-3 0]",
                                      "drift: [-0.1 0; 0 -0.6]\nnoise: [0 0; 0 1.03]",
                                      "drift: [-0.1 30; -0.1 -0.1]",
                                      "drift: [-1 3; 0 -2]\nnoise: [0 1; 1 0]\nstep: 0.001",
                                      "drift: -2000\nnoise: 1",
                                      "drift: [-1 1; 0 -1]"};

TEST_EACH(awkward_equations_are_never_contradicted, COUNT(AWKWARD)) {
    const mss_table *t = run(mss_verify, AWKWARD[item],
                             OPTIONS(.schemes = LIST("exact", "em", "platen-dsl"), .paths = 4096));
    for (size_t row = 0; row < 3; row++)
        ck_assert_msg(strcmp(word(t, row, "verdict"), "contradicted") != 0, "%s",
                      word(t, row, "scheme"));
    ck_assert_str_eq(word(t, 0, "verdict"), "confirmed");
}

static const char SLOW_START[] = "drift: [-1 2; 0 -2]\nnoise: [0.5 1; -1 0.3]\nschemes: [em]";

static bool holds_radius(const mss_table *t) {
    return number(t, 0, "low") <= number(t, 0, "radius") &&
           number(t, 0, "radius") <= number(t, 0, "high");
}

TEST(a_small_step_gets_the_time_to_forget_the_start) {
    const mss_table *t = run(mss_verify, SLOW_START, OPTIONS(.settings = LIST("step=1e-4")));
    ck_assert(holds_radius(t));
    ck_assert_double_lt(number(t, 0, "high") - number(t, 0, "low"), 0.2 * 1e-4);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}

TEST_EACH(a_run_too_short_to_forget_its_start_says_so, 2) {
    const mss_table *t =
        run(mss_verify, SLOW_START,
            OPTIONS(.settings = LIST(item ? "step=1e-3" : "step=1e-5"), .time = item ? 0.1 : 0));
    ck_assert(holds_radius(t));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "before it can forget its start");
}

/* The fast state makes the run look long, while the slow ones have hardly moved. */
TEST(a_stiff_mode_does_not_hide_a_slow_start) {
    const mss_table *t =
        run(mss_verify, "drift: [-1 0 0; 0 -3 0; 0 0 -5000]\nnoise: 0.1*I\nstep: 1e-4",
            OPTIONS(.schemes = LIST("em"), .time = 0.01, .paths = 4096));
    ck_assert(!holds_radius(t));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "--time");
}

TEST(one_state_has_no_start_to_forget) {
    const mss_table *t = run(mss_verify, "drift: -1\nnoise: 0.5\nstep: 1e-5", SCHEMES("em"));
    ck_assert(holds_radius(t));
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}

TEST(every_simulation_keeps_the_limit_on_steps) {
    mss_job *const jobs[] = {mss_verify, mss_moments, mss_simulate, mss_converge};
    const char *study = FORMAT("%s\nconvergence: {weak: {steps: [1]}}", SLOW_START);
    for (size_t k = 0; k < COUNT(jobs); k++)
        ASSERT_CONTAINS(failure(jobs[k], study, OPTIONS(.time = 1e15), MSS_BAD_INPUT),
                        "limit of 1e+12");
    ASSERT_CONTAINS(failure(mss_verify, "regions/nonnormal.yaml",
                            OPTIONS(.time = 1e15, .sample = 1), MSS_BAD_INPUT),
                    "limit of 1e+12");
}
