/* Rest points that are solved for, refined and followed. */
#include "support.h"

static const char *const STARTS[] = {"{near: [0, 0]}", "[0.3047, 0]", "{near: [1.5, -3]}"};

/* The rest point is asin(0.3). */
TEST_EACH(a_pendulum_finds_its_rest_point, COUNT(STARTS)) {
    const char *study =
        FORMAT("states: [angle, speed]\ndrift: {function: [speed, 0.3 - sin(angle) - 0.5*speed]}\n"
               "noise: [{function: [0, 0.2*speed]}]\nstep: 0.1\nequilibrium: %s",
               STARTS[item]);
    const mss_table *t = run(mss_radius, study, SCHEMES("exact"));
    ASSERT_CLOSE(last_number(t, "rate"), -0.478714782073, 1e-11);
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "angle = 0.304692654, speed = 0.");
    ASSERT_CONTAINS(notes(t, MSS_FINDING), item == 1 ? "refined" : "found");
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
    ASSERT_CLOSE(last_number(run(mss_steps, study, SCHEMES("em")), "to"), 0.501709669422, 1e-9);
}

static const char *const HARD[][3] = {
    {"1 - x1^2", "0", "x1 = 1."}, /* no slope at the guess */
    {"-x1^3", "1", "x1 = 0."},    /* nor at the zero */
    {"2 - exp(x1)", "-50", "x1 = 0.6931471806."},
    {"-40 - log(x1)", "1", "x1 = 4.248354255e-18."},
    {"-atan(x1 - 3)", "100", "x1 = 3."},
    {"\"2 - x1 - 3*max(x1 - 1, 0)\"", "-5", "x1 = 1.25."},
    {"2i - x1^2", "1", "x1 = 1+1i."},
    /* The sums are conserved. */
    {"[0.1*x3 - 2*x1*x2, 2*x1*x2 - x2, x2 - 0.1*x3]", "[0.6, 0.2, 0.8]",
     "x1 = 0.5, x2 = 0.1, x3 = 1."},
    {"[0.5 + sin(x2 - x1), sin(x1 - x2) - 0.5]", "0", "x1 = 0.2617993878, x2 = -0.2617993878."},
    {"[1e4*x2*x3 - 0.04*x1, 0.04*x1 - 1e4*x2*x3 - 3e7*x2^2, 3e7*x2^2]", "[0.5, 1e-5, 0.49999]",
     "x1 = 0, x2 = 0, x3 = 1."},
};

TEST_EACH(a_rest_point_is_found_where_plain_newton_fails, COUNT(HARD)) {
    const mss_table *t =
        run(mss_radius,
            FORMAT("drift: {function: %s}\nequilibrium: {near: %s}", HARD[item][0], HARD[item][1]),
            SCHEMES("em"));
    ASSERT_CONTAINS(notes(t, MSS_FINDING), HARD[item][2]);
}

/* The angle is in units of 1/u, the speed in 1/v and the time in 1/r. A third state makes it take
 * the path for any dimension. */
static const char *driven(double u, double v, double r, bool third, const char *equilibrium) {
    return FORMAT(
        "parameters: {T: 0.3, s: 0.2, u: %g, v: %g, r: %g}\nstep: 0.1/r\nequilibrium: %s\n"
        "drift: {function: [r*u*x2/v, r*v*(T - sin(x1/u) - 0.5*x2/v)%s]}\n"
        "noise: [{function: [0, sqrt(r)*s*x2%s]}]\nschemes: [em]\n"
        "region: {x: {parameter: T, range: [-1.35, 1.35]}, y: {parameter: s, range: [0, 1.5]}}",
        u, v, r, equilibrium, third ? ", r*(x1^2/u^2 - x3)" : "", third ? ", 0" : "");
}

TEST_EACH(a_rest_point_is_followed_in_any_units_until_it_ceases_to_exist, 8) {
    const bool third = item & 1, typed = item & 2;
    const double u = item & 4 ? 1e-12 : 1, v = item & 4 ? 1e9 : 1, r = item & 4 ? 1e7 : 1;
    const mss_options *options = OPTIONS(.grid_x = 10, .grid_y = 3);
    const mss_table *t = run(mss_grid,
                             driven(u, v, r, third,
                                    !typed  ? "{near: 0}"
                                    : third ? "[0.3047*u, 0, 0.09284]"
                                            : "[0.3047*u, 0]"),
                             options),
                    *known =
                        run(mss_grid,
                            "parameters: {T: 0, s: 0}\ndrift: [0 1; -sqrt(abs(1 - T^2)) -0.5]\n"
                            "noise: [0 0; 0 s]\nstep: 0.1\nschemes: [em]\nregion: {x: {parameter: "
                            "T, range: [-1.35, 1.35]}, y: {parameter: s, range: [0, 1.5]}}",
                            options);
    for (size_t row = 0; row < rows_of(t); row++) {
        if (fabs(number(t, row, "T")) > 1)
            ck_assert(isnan(number(t, row, "radius")));
        else
            ASSERT_CLOSE(number(t, row, "radius"), number(known, row, "radius"), 1e-11);
    }
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "no radius at 12 of 30 points");
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "ceases to exist");
}

TEST_EACH(following_gives_the_same_bytes_on_any_number_of_threads, 2) {
    const char *study = driven(1, 1, 1, item, "{near: 0}");
    const mss_table *one = run(mss_grid, study, OPTIONS(.grid_x = 23, .grid_y = 13, .threads = 1)),
                    *three =
                        run(mss_grid, study, OPTIONS(.grid_x = 23, .grid_y = 13, .threads = 3));
    for (size_t row = 0; row < rows_of(one); row++)
        ck_assert_str_eq(FORMAT("%a", number(one, row, "radius")),
                         FORMAT("%a", number(three, row, "radius")));
}

TEST(verify_samples_where_the_rest_point_has_moved) {
    const mss_table *t = run(mss_verify, driven(1, 1, 1, false, "{near: 0}"),
                             OPTIONS(.sample = 2, .resolution = 8, .paths = 2048));
    for (size_t row = 0; row < rows_of(t); row++) {
        ASSERT_CLOSE(number(t, row, "radius"),
                     radius_of(FORMAT("drift: [0 1; -%.17g -0.5]\nnoise: [0 0; 0 %.17g]\nstep: 0.1",
                                      cos(asin(number(t, row, "T"))), number(t, row, "s")),
                               "em"),
                     1e-11);
        ck_assert_str_ne(word(t, row, "verdict"), "contradicted");
    }
}

/* The endemic state is stable for b N > 1, where it crosses the one without infection. */
TEST(a_conserved_total_follows_the_guess_and_a_branch_passes_another) {
    const mss_table *t = run(
        mss_boundary,
        "states: [S, I, R]\nparameters: {b: 2, N: 1}\nequilibrium: {near: [0.6*N, 0.1*N, 0.3*N]}\n"
        "drift: {function: [0.1*R - b*S*I, b*S*I - I, I - 0.1*R]}\nregion: {x: {parameter: b, "
        "range: [0.3, 3]}, y: {parameter: step, range: [1, 2]}, panels: {N: [1, 2]}}",
        OPTIONS(.schemes = LIST("exact"), .resolution = 3));
    for (size_t row = 0; row < rows_of(t); row++)
        ASSERT_CLOSE(number(t, row, "b") * number(t, row, "N"), 1, 1e-6);
    ck_assert(number(t, 0, "N") == 1 && last_number(t, "N") == 2);
}

/* The upper branch ends at a = -0.53, though a lower one goes on. */
TEST(a_rest_point_does_not_jump_to_another_branch) {
    const mss_table *t = run(
        mss_grid,
        "parameters: {a: 20, s: 0}\ndrift: {function: a - x1 + 2*tanh(x1)}\nequilibrium: {near: "
        "20}\nregion: {x: {parameter: s, range: [0, 1]}, y: {parameter: step, range: [1, 2]}, "
        "panels: {a: [-0.5, -0.55, -20]}}",
        OPTIONS(.schemes = LIST("exact"), .grid_x = 2, .grid_y = 2));
    for (size_t row = 0; row < rows_of(t); row++)
        ck_assert(isnan(number(t, row, "radius")) == (number(t, row, "a") < -0.53));
}

/* x = 1/sqrt(a), with the slope -2 sqrt(a). */
TEST(a_rest_point_is_followed_over_many_decades) {
    const mss_table *t =
        run(mss_grid,
            "parameters: {a: 1, s: 0}\ndrift: {function: 1 - a*x1^2}\nequilibrium: 1\nstep: "
            "1/sqrt(a)\nregion: {x: {parameter: a, range: [1e-12, 1e12], scale: log}, y: "
            "{parameter: s, range: [0, 1]}}",
            OPTIONS(.schemes = LIST("exact"), .grid_x = 7, .grid_y = 2));
    for (size_t row = 0; row < rows_of(t); row++)
        ASSERT_CLOSE(number(t, row, "radius"), exp(-4), 1e-12);
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "followed as the parameters move");
}

TEST(a_rest_point_shows_the_algebraic_states_too) {
    const mss_table *t =
        run(mss_radius,
            "states: [z, y]\nmass: [0 0; 0 1]\ndrift: {function: [y^2 - z, 4 - z]}\n"
            "equilibrium: {near: 1}",
            SCHEMES("exact"));
    ASSERT_CONTAINS(notes(t, MSS_FINDING), "z = 4, y = 2.");
    ASSERT_CLOSE(last_number(t, "rate"), -8, 1e-14);
}

static const char *const BAD[][2] = {
    {"drift: {function: 1 + x1^2}\nequilibrium: {near: 0}", "study:2: no rest point was found"},
    {"drift: {function: 1.3 - sin(x1)}\nequilibrium: {near: 0}", "no rest point was found"},
    {"drift: {function: -log(x1)}\nequilibrium: {near: 0}", "no rest point was found"},
    {"drift: {function: [1 + sinh(x2 - x1), sinh(x1 - x2)]}\nequilibrium: {near: 0}",
     "no rest point"},
    {"drift: {function: 1 - x1^2 + sin(t)}\nequilibrium: {near: 1}", "forced in time"},
    {"states: [v]\ndrift: {function: 2 - v^2}\nequilibrium: 1.2", "finds v = 1.414213562"},
    {"drift: -1\nequilibrium: {naer: 0}", "did you mean 'near'"},
    {"drift: -1\nequilibrium: {}", "needs 'near'"},
    {"drift: -1\nequilibrium: {near: [1, 2]}", "'near' has 2 entries"},
};

TEST_EACH(a_bad_guess_is_refused_with_its_cause, COUNT(BAD)) {
    ASSERT_CONTAINS(failure(mss_radius, BAD[item][0], NULL, MSS_BAD_INPUT), BAD[item][1]);
}
