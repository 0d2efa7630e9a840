/* A change of units changes no simulated result. */
#include "support.h"

/* New values are the old ones times these. */
typedef struct Units {
    double *states, time;
} Units;

static Units units_of(size_t n, double decades) {
    const Units units = {.states = NEW(&test_arena, double, n),
                         .time = pow(10, decades * random_between(-1, 1))};
    for (size_t i = 0; i < n; i++)
        units.states[i] = pow(10, decades * random_between(-1, 1));
    return units;
}

static const char *matrix_in(Units units, size_t n, const double *matrix, double time_power) {
    double *changed = NEW(&test_arena, double, n *n);
    for (size_t k = 0; k < n * n; k++)
        changed[k] =
            matrix[k] * units.states[k / n] / units.states[k % n] / pow(units.time, time_power);
    return matrix_text(n, changed);
}

static const char *linear_study(Units units, size_t n, const double *drift, const double *noise) {
    const char *initial = "";
    for (size_t i = 0; i < n; i++)
        initial = FORMAT("%s%s%.17g", initial, i ? ", " : "", i == 1 ? 0 : units.states[i]);
    return FORMAT("drift: %s\nnoise: [%s]\nstep: %.17g\nsimulation: {initial: [%s]}",
                  matrix_in(units, n, drift, 1), matrix_in(units, n, noise, 0.5), 0.25 * units.time,
                  initial);
}

/* Row k is of state k % n, and holds that power of it. */
static void assert_same(const mss_table *plain, const mss_table *changed,
                        const char *const *headings, Units units, size_t n, double power) {
    ck_assert_uint_eq(mss_table_rows(changed), mss_table_rows(plain));
    for (size_t row = 0; row < rows_of(plain); row++) {
        const double factor = pow(units.states[row % n], power),
                     size = fabs(number(plain, row, headings[0]));
        for (const char *const *heading = headings; *heading; heading++)
            if (isnan(number(plain, row, *heading)))
                ck_assert(isnan(number(changed, row, *heading)));
            else
                ASSERT_NEAR(number(changed, row, *heading) / factor, number(plain, row, *heading),
                            isinf(size) ? 0 : 1e-8 * size);
    }
}

/* Either side of the limits of the learned norm, of BLAS, and of the number of populations. */
static const size_t ORDERS[] = {2, 3, 8, 9, 15, 16, 100, 101};
enum { FULL, TRIANGULAR, IN_PAIRS, SHAPES };

TEST_EACH(random_units_change_no_estimate_or_error_bar, SHAPES *(COUNT(ORDERS) - 2) + 2) {
    const size_t small = COUNT(ORDERS) - 2, shape = item < SHAPES * small ? item / small : IN_PAIRS,
                 n = ORDERS[item < SHAPES * small ? item % small : item - (SHAPES - 1) * small];
    seed_random(item + 1);
    double *drift = random_matrix(n, 1), *noise = random_matrix(n, 0.5);
    for (size_t k = 0; k < n * n; k++) {
        if ((shape == TRIANGULAR && k / n > k % n) || (shape == IN_PAIRS && k / n / 2 != k % n / 2))
            drift[k] = noise[k] = 0;
        drift[k] -= k / n == k % n ? 1.5 : 0;
    }
    const Units both[] = {units_of(n, 0), units_of(n, 9)};
    const char *const *schemes = n > 16  ? LIST("em", "exact")
                                 : n > 3 ? LIST("exact", "em-dsl", "implicit-platen")
                                         : LIST("exact", "platen-dsl", "midpoint:clip=1");
    const mss_table *moments[2], *verdicts[2];
    for (size_t k = 0; k < 2; k++) {
        const char *study = linear_study(both[k], n, drift, noise);
        moments[k] = run(mss_moments, study,
                         OPTIONS(.schemes = schemes, .paths = 256, .time = 2 * both[k].time));
        verdicts[k] = run(mss_verify, study,
                          OPTIONS(.schemes = schemes, .paths = 256, .time = 12 * both[k].time));
    }
    assert_same(moments[0], moments[1], LIST("predicted", "estimate", "stderr"), both[1], n, 2);
    assert_same(verdicts[0], verdicts[1], LIST("estimate", "low", "high"), both[1], n, 0);
}

static const char SPRING[] =
    "parameters: {w: 1}\ndrift: [0 1; -w^2 -w/5]\nnoise: [0 0; w^1.5/2 0]\n"
    "step: 0.3/w\nschemes: [em-dsl]\n"
    "simulation: {initial: [1, 0], every: 100}";

/* The position's mean square after 100 steps is 0.0567, however fast the spring. */
TEST(a_springs_error_bars_cover_at_any_frequency) {
    const mss_table *slow = run(mss_verify, SPRING, OPTIONS(.paths = 4096));
    for (const char *const *w = LIST("w=1e-7", "w=1e3", "w=1e7"); *w; w++) {
        const mss_table *t =
            run(mss_moments, SPRING, OPTIONS(.settings = LIST(*w), .paths = 65536));
        ASSERT_NEAR(number(t, 2, "estimate"), 0.0567, 3 * number(t, 2, "stderr"));
        ck_assert_double_lt(number(t, 2, "stderr"), 0.002);
        t = run(mss_verify, SPRING, OPTIONS(.settings = LIST(*w), .paths = 4096));
        ASSERT_CLOSE(number(t, 0, "low"), number(slow, 0, "low"), 1e-9);
    }
}

/* u and v are the units of two states, and s is that of time. */
static const char *const TWO_STATES[][2] = {
    /* Newton's method needs many steps for the second state, and one for the first. */
    {"drift: {function: [-x1/s, -400*x2^3/v^2/s]}\nnoise: {function: [u/sqrt(s), v/sqrt(s)]}",
     "theta-maruyama"},
    {"drift: {function: [x2*u/v/s, -40*v*atan(9*x1/u)/s]}\nnoise: {function: [0, v/sqrt(s)]}",
     "split-step"},
    /* The feedback would be a poor pivot. */
    {"drift: [-1/s u/v/s; 1e-13*v/u/s -1/s]\nnoise: [0 u/v/sqrt(s); 0 0]", "midpoint:clip=1"},
    {"drift: {rest: [-1/s 0; 0 0]}\nnoise: [0 u/v/sqrt(s); -v/u/sqrt(s) 0]", "platen-fsl"},
    {"drift: [-1/s u/v/s; -v/u/s -1/s]\nnoise: [0 1i*u/v/sqrt(s); 0 0]", "sriw1-dsl"},
    /* It blows up, by a factor of 1e20 in each step. */
    {"drift: {function: [4e20*x1/s, -x2/s]}\nnoise: [1e20/sqrt(s) 0; 0 0]", "em"}};

static const char *two_states(const char *equation, Units units) {
    return FORMAT(
        "parameters: {u: %.17g, v: %.17g, s: %.17g}\n%s\nstep: s/4\nsimulation: {initial: "
        "[u, 2*v], time: 5*s, paths: 3}\nconvergence: {weak: {steps: [s/4, s/8], "
        "functional: abs(x2/v), reference: {scheme: split-step, step: s/16}}}",
        units.states[0], units.states[1], units.time, equation);
}

TEST_EACH(paths_and_weak_errors_follow_their_units, 2 * COUNT(TWO_STATES)) {
    const char *const *example = TWO_STATES[item / 2];
    const double unit = item % 2 ? 1e9 : 1e-9;
    const Units both[] = {units_of(2, 0), {.states = (double[]){unit, 1 / unit}, .time = unit}};
    const mss_table *paths[2], *errors[2];
    for (size_t k = 0; k < 2; k++) {
        paths[k] = run(mss_simulate, two_states(example[0], both[k]), SCHEMES(example[1]));
        errors[k] = run(mss_converge, two_states(example[0], both[k]), SCHEMES(example[1]));
    }
    assert_same(paths[0], paths[1], LIST("x1"), both[1], 1, 1);
    assert_same(paths[0], paths[1], LIST("x2"), (Units){.states = both[1].states + 1}, 1, 1);
    assert_same(errors[0], errors[1], LIST("error", "stderr"), both[1], 1, 0);
}

TEST(no_units_make_matrices_commute) {
    ASSERT_CONTAINS(failure(mss_simulate, "drift: [-1 1e18; 1e-18 -1]\nnoise: [1 1e18; 0 1]",
                            SCHEMES("em-fsl"), MSS_BAD_INPUT),
                    "do not commute");
}

/* The second state's natural size is 1e20 times the first's, for the weak feedback. One implicit
 * step from 10 solves y + y^3 = 10 + 1e-40. */
TEST(newtons_method_settles_a_state_far_below_its_natural_size) {
    const mss_table *t = run(mss_simulate,
                             "drift: {function: [-x1 + 1e-80*x2, 1e-40*x1 - x2^3]}\nsimulation: "
                             "{initial: [2, 10], time: 1, paths: 1}",
                             SCHEMES("split-step"));
    ASSERT_CLOSE(last_number(t, "x2"), 2, 1e-13);
}

/* The first state is quiet, and ends far the larger. Rare paths carry the second, whose mean square
 * each step multiplies by 2^2 h. */
TEST_EACH(a_small_state_has_its_rare_paths_kept, 2) {
    const char *study =
        FORMAT("drift: [%d 0; 0 -5]\nnoise: [0.2 0; 0 2]\nstep: 0.2\nschemes: [em]\n"
               "simulation: {time: 8, every: 40}",
               item ? 200 : -1);
    const mss_table *t = run(mss_moments, study, OPTIONS(.paths = 65536));
    ASSERT_NEAR(last_number(t, "estimate"), pow(0.8, 40), 3 * last_number(t, "stderr"));
    ck_assert_double_lt(last_number(t, "stderr"), 0.1 * pow(0.8, 40));
}
