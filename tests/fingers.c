/* Schemes of many stages, whose regions have features far narrower than a scan. */
#include "support.h"

/* SK-ROCK's radius on dX = p X dt + q X dW at h = 1, by Abdulle, Almuslimani and Vilmart:
 * A = T_s(x)/T_s(w0) and B = (1 + w1 p/2) U_(s-1)(x)/U_(s-1)(w0), with x = w0 + w1 p. */
static void chebyshev(int s, double x, double *first_kind, double *second_kind) {
    double t[2] = {1, x}, u[2] = {0, 1};
    for (int k = 2; k <= s; k++) {
        t[k % 2] = 2 * x * t[(k + 1) % 2] - t[k % 2];
        u[k % 2] = 2 * x * u[(k + 1) % 2] - u[k % 2];
    }
    *first_kind = t[s % 2];
    *second_kind = u[s % 2];
}

static double sk_rock(int s, double p, double q2) {
    const double w0 = 1 + 0.05 / (s * s);
    double t0 = 0, u0 = 0, t = 0, u = 0;
    chebyshev(s, w0, &t0, &u0);
    const double w1 = t0 / (s * u0);
    chebyshev(s, w0 + w1 * p, &t, &u);
    return pow(t / t0, 2) + q2 * pow((1 + w1 * p / 2) * u / u0, 2);
}

TEST_EACH(a_boundary_has_every_finger, 4) {
    const int stages = (const int[]){7, 20, 20, 50}[item];
    const double width = (item == 2 ? 20 : 2) * stages * stages, top = 4 * stages * stages;
    size_t changes = 0, ends = 0;
    bool stable = false;
    for (int k = 0; k < 200000; k++) { /* closest where the fingers are */
        const bool now = sk_rock(stages, -width * pow(k / 2e5, 3), top) < 1;
        changes += now != stable;
        stable = now;
    }
    const mss_table *t =
        run(mss_boundary,
            FORMAT("parameters: {p: -1, q2: 1}\ndrift: p\nnoise: sqrt(q2)\nregion: {x: {parameter: "
                   "p, range: [%g, 0]}, y: {parameter: q2, range: [0, %g]}}",
                   -width, top),
            SCHEMES(FORMAT("sk-rock:stages=%d", stages)));
    for (size_t row = 0; row < rows_of(t); row++) {
        ends += number(t, row, "q2") == top;
        ASSERT_CLOSE(sk_rock(stages, number(t, row, "p"), number(t, row, "q2")), 1, 1e-5);
    }
    ck_assert_uint_eq(ends, changes);
    ck_assert_str_eq(notes(t, MSS_WARNING), "");
}

TEST(fingers_that_slant_across_the_scan_are_warned_of) {
    const mss_table *t = run(mss_boundary,
                             "parameters: {k: 1}\ndrift: -k\nnoise: 40\nregion: {x: {parameter: k, "
                             "range: [1, 400]}, y: {parameter: step, range: [0.5, 2]}}",
                             SCHEMES("sk-rock:stages=20"));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "unsure");
}

/* Undamped, the radius is T_s(1 - h/s^2)^2. */
TEST_EACH(a_radius_that_only_touches_one_splits_no_interval, 8) {
    const double stages = (const double[]){3, 20, 57, 120}[item / 2], length = 2 * stages * stages,
                 rate = item % 4 ? 1 : 3e7;
    const mss_table *t =
        run(mss_steps, FORMAT("drift: %g\nnoise: 0", -rate),
            OPTIONS(.schemes = LIST(FORMAT("sk-rock:stages=%g:damping=0", stages)),
                    .step_from = item % 2 ? 0.01 : 0, .step_to = item % 2 ? 1.125 * length : 0));
    ck_assert_uint_eq(mss_table_rows(t), 1);
    ASSERT_CLOSE(number(t, 0, "to"), length / rate, 1e-10);
    ck_assert_str_eq(word(t, 0, "limited_by"), "stability");
}

TEST(steps_finds_each_stable_island_between_the_fingers) {
    enum { STAGES = 30, POINTS = 200000 };
    size_t islands = 0;
    bool stable = false;
    for (int k = 1; k <= POINTS; k++) {
        const double h = 2000 * pow((double)k / POINTS, 2);
        const bool now = sk_rock(STAGES, -h, 400 * h) < 1;
        islands += now && !stable;
        stable = now;
    }
    ck_assert_uint_gt(islands, 20);
    ck_assert_uint_eq(
        mss_table_rows(run(mss_steps, "drift: -1\nnoise: 20", SCHEMES("sk-rock:stages=30"))),
        islands);
}

/* Five coupled states get at most 36 points on a line here, for some twenty fingers. */
TEST(a_scan_that_never_settles_is_warned_of) {
    const mss_table *t =
        run(mss_boundary,
            "parameters: {p: -1, q2: 1}\ndrift: p*I + 1e-3*[0 1 0 0 0; 0 0 1 0 0; 0 0 0 1 0; 0 0 0 "
            "0 1; 1 0 0 0 0]\nnoise: sqrt(q2)*I\nregion: {x: {parameter: p, range: [-800, 0]}, y: "
            "{parameter: q2, range: [0, 1600]}}",
            OPTIONS(.schemes = LIST("sk-rock:stages=20"), .resolution = 6));
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "unsure");
}
