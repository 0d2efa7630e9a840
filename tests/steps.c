/* Which scheme and which step: intervals, findings and linearisations. */
#include "support.h"

TEST(every_resonance_of_the_reference_is_found) {
    const Reference *r = reference("resonance");
    const mss_table *t = run(mss_steps, "regions/resonance.yaml",
                             SCHEMES("em", "em-dsl", "platen-dsl", "implicit-platen"));
    size_t found = 0;
    for (size_t k = 0; k < 2 * rows_of(t); k++) {
        const double h = number(t, k / 2, k % 2 ? "to" : "from");
        if (k % 2)
            ck_assert_str_eq(word(t, k / 2, "limited_by"), h == 1.5 ? "range" : "stability");
        if (h == 1e-4 || h == 1.5)
            continue;
        ck_assert_uint_lt(found, r->rows);
        ck_assert_str_eq(word(t, k / 2, "scheme"), r->cells[found][0]);
        ASSERT_CLOSE(h, value_of(r->cells[found][1]), 1e-10);
        found++;
    }
    ck_assert_uint_eq(found, r->rows);
}

/* Away from resonance the radius is e^(-2ah) (1 + s^2 h/2), and at it e^(-2ah) (1 + s^2 h). */
TEST(gaps_far_narrower_than_the_scan_are_found) {
    const mss_table *t = run(mss_steps, "drift: [-3e-5 20; -20 -3e-5]\nnoise: [0.01 0; 0 0]",
                             OPTIONS(.schemes = LIST("em-dsl"), .step_from = 0.01, .step_to = 1));
    ck_assert_uint_eq(mss_table_rows(t), 7);
    for (size_t k = 1; k < 7; k++) {
        ck_assert(number(t, k - 1, "to") < (double)k * M_PI / 20 &&
                  (double)k * M_PI / 20 < number(t, k, "from"));
        ck_assert_double_lt(number(t, k, "from") - number(t, k - 1, "to"), 1e-5);
    }
}

TEST(known_limits_are_found_in_the_default_range) {
    const mss_table *higham = run(mss_steps, "drift: -3\nnoise: sqrt(3)", SCHEMES("em")),
                    *milstein = run(mss_steps, "drift: -1\nnoise: 1",
                                    SCHEMES("theta-milstein:theta=0.25", "split-step"));
    ck_assert(mss_table_rows(higham) == 1 && mss_table_rows(milstein) == 2);
    ASSERT_CLOSE(number(higham, 0, "to"), 1. / 3, 1e-11);
    ASSERT_CLOSE(number(milstein, 0, "to"), 1, 1e-11);
    ck_assert_str_eq(word(milstein, 1, "limited_by"), "range");
    ASSERT_CONTAINS(notes(milstein, MSS_FINDING), "split-step allows the largest stable step");
    const mss_table *stiff = run(mss_steps, "drift: [-1e-3 100; -100 -1e-3]", SCHEMES("em"));
    ASSERT_CLOSE(number(stiff, 0, "to"), 2e-3 / (1e4 + 1e-6), 1e-5);
}

TEST_EACH(a_rate_error_limits_the_steps_by_accuracy, 2) {
    const double a = item ? 1 : -1;
    const mss_table *t =
        run(mss_steps, FORMAT("drift: %g", a),
            OPTIONS(.schemes = LIST("em", "em-dsl"), .rate_error = 0.1, .step_to = 0.9));
    const double h = number(t, 0, "to");
    ck_assert(mss_table_rows(t) == 2 && number(t, 0, "from") == 0);
    ASSERT_CLOSE(log1p(a * h) / h, a > 0 ? 0.9 : -1.1, 1e-11);
    ck_assert_str_eq(word(t, 0, "limited_by"), "accuracy");
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "em-dsl allows the largest faithful step");
}

TEST_EACH(an_unstable_equation_is_called_so, 4) {
    const char *study =
        FORMAT("drift: -1\nnoise: 20\ncalculus: %s", item % 2 ? "stratonovich" : "ito");
    const char *said =
        notes(run(item / 2 ? mss_steps : mss_radius, study, SCHEMES("em")), MSS_FINDING);
    ASSERT_CONTAINS(said, "The equation itself is mean-square unstable, so no step will help");
    ASSERT_CONTAINS(said, item % 2 ? "rate 798" : "rate 398");
}

TEST_EACH(a_scheme_that_damps_a_growing_equation_is_named, 2) {
    const char *said = notes(run(item ? mss_steps : mss_radius, "regions/oscillator-moments.yaml",
                                 OPTIONS(.step_to = 0.1)),
                             MSS_FINDING);
    ASSERT_CONTAINS(said, "implicit-platen damps an equation that grows");
    ck_assert(!strstr(said, "dsl damps"));
}

TEST(a_nonlinear_model_has_the_radii_of_its_linearisation) {
    const char *linear =
        "drift: {linear: [0 1; 0 -1], rest: [0 0; -8 0]}\nnoise: [0 0; 0 0.8]\nstep: 0.02";
    for (const char *const *scheme = LIST("exact", "platen-dsl", "heun"); *scheme; scheme++)
        ASSERT_CLOSE(radius_of("regions/double-well.yaml", *scheme), radius_of(linear, *scheme),
                     1e-14);
    ASSERT_CLOSE(radius_of("drift: {function: -x1*abs(x1) - x1}", "exact"), exp(-2), 1e-14);
    ASSERT_CLOSE(radius_of("drift: {linear: i - 1, function: abs(x1)^2*x1}", "exact"), exp(-2),
                 1e-14);
}

TEST(an_equilibrium_may_move_with_an_axis) {
    const char *study = "parameters: {r: 1, s: 1}\ndrift: {function: r*x1 - x1^2}\nnoise: "
                        "{function: s*(x1 - r)}\nequilibrium: r\nregion: {x: {parameter: r, range: "
                        "[1, 2]}, y: {parameter: s, range: [0, 1]}}";
    ASSERT_CLOSE(last_number(run(mss_grid, study, SCHEMES("exact")), "radius"), exp(-3), 1e-13);
}

static const char *const NO_LINEARISATION[][2] = {
    {"drift: {function: 1 - x1^2}\nequilibrium: 0.5",
     "study:2: the drift does not vanish at the equilibrium: the residual is 0.75"},
    {"drift: -1\nnoise: {function: x1^0.25}", "noise has no derivative"},
    {"drift: -1\nnoise: {function: abs(x1) + x1^2}", "noise has no derivative"},
    {"drift: {function: -sign(x1)}", "drift has no derivative"},
    {"drift: {function: sin(t)*x1}", "depends on t"},
    {"drift: {linear: i, function: conj(x1)}", "no complex derivative"}};

TEST_EACH(what_has_no_linearisation_is_refused, COUNT(NO_LINEARISATION)) {
    ASSERT_CONTAINS(failure(mss_radius, NO_LINEARISATION[item][0], NULL, MSS_BAD_INPUT),
                    NO_LINEARISATION[item][1]);
}

TEST(an_affine_equation_needs_no_equilibrium_and_its_noise_is_mentioned) {
    const mss_table *t =
        run(mss_radius, "drift: {function: 2*(3 - x1) + sin(t)}\nnoise: {function: 0.5}",
            SCHEMES("exact"));
    ASSERT_CLOSE(number(t, 0, "rate"), -4, 1e-15);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "additive part was left out");
}

/* The rate of em-dsl swings through a narrow band many times. A fine grid in h shows where. */
TEST_EACH(each_faithful_interval_is_found, 4) {
    enum { POINTS = 50000 };
    const double allowed = item % 2 ? 0.01 : 0.05;
    const char *study =
        FORMAT("drift: [%g 20; -20 %g]\nnoise: [%g 0; 0 0]\nparameters: {a: 0}\nregion: {x: "
               "{parameter: step, range: [0.001, 1]}, y: {parameter: a, range: [0, 1]}}",
               item < 2 ? -0.6 : -0.26, item < 2 ? -0.6 : -0.26, item < 2 ? 1.35 : 1);
    const double rate = number(run(mss_radius, study, SCHEMES("exact")), 0, "rate");
    const mss_table *found = run(mss_steps, study,
                                 OPTIONS(.schemes = LIST("em-dsl"), .step_from = 0.001,
                                         .step_to = 1, .rate_error = allowed)),
                    *grid = run(mss_grid, study,
                                OPTIONS(.schemes = LIST("em-dsl"), .grid_x = POINTS, .grid_y = 2));
    size_t wrong = 0;
    for (size_t k = 0, row = 0; k < POINTS; k++) {
        const double h = mss_table_number(grid, k, 1);
        while (row < mss_table_rows(found) && mss_table_number(found, row, 2) < h)
            row++;
        wrong += (row < mss_table_rows(found) && mss_table_number(found, row, 1) <= h) !=
                 (fabs(log(mss_table_number(grid, k, 3)) / h / rate - 1) < allowed);
    }
    ck_assert_uint_eq(wrong, 0);
}

TEST(quadratic_drag_vanishes_in_the_linearisation) {
    const char *study =
        "drift: {linear: -I, function: [-%s*sqrt(x1^2 + x2^2), -x2*sqrt(x1^2 + x2^2)]}";
    ASSERT_CLOSE(radius_of(FORMAT(study, "x1"), "exact"), exp(-2), 1e-15);
    ASSERT_CONTAINS(failure(mss_radius, FORMAT(study, "2"), NULL, MSS_BAD_INPUT), "no derivative");
}

TEST(findings_name_what_the_numbers_do_not_cover) {
    const char *study =
        "drift: {function: [x2, -x1 - 0.2*x2 - x1^3]}\nnoise: [0 0; 0.4 0]\nstep: 0.1";
    const char *findings =
        notes(run(mss_radius, study, SCHEMES("em-dsl", "theta-maruyama")), MSS_FINDING);
    for (const char *const *part =
             LIST("linearisation at 0", "no 'linear' part", "under-damps", "over-damps");
         *part; part++)
        ASSERT_CONTAINS(findings, *part);
    ASSERT_CONTAINS(notes(run(mss_verify, study, SCHEMES("exact")), MSS_WARNING),
                    "linearised equation only");
    ASSERT_CONTAINS(notes(run(mss_steps, study, OPTIONS(.rate_error = 10)), MSS_WARNING), "1000%");
}

TEST(a_kink_is_refused_on_either_side) {
    for (const char *const *kink = LIST("max(x1, 0)", "max(0, x1)", "min(x1, 0)", "min(0, x1)");
         *kink; kink++)
        ASSERT_CONTAINS(failure(mss_radius, FORMAT("drift: {function: '%s - 2*x1'}", *kink), NULL,
                                MSS_BAD_INPUT),
                        "drift has no derivative");
}

/* x - x^2 rests at 1 with the slope -1, and x + x^2 is 2 there. */
TEST(a_matrix_and_a_function_may_cancel_at_the_equilibrium) {
    ASSERT_CLOSE(radius_of("drift: {linear: 1, function: -x1^2}\nequilibrium: 1", "exact"), exp(-2),
                 1e-14);
    ASSERT_CONTAINS(failure(mss_radius, "drift: {linear: 1, function: x1^2}\nequilibrium: 1", NULL,
                            MSS_BAD_INPUT),
                    "the residual is 2 ");
}
