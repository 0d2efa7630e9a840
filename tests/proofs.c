/* `radius --prove`. */
#include "support.h"

static mss_table *proved(const char *study, const char *scheme) {
    return run(mss_radius, study, OPTIONS(.schemes = LIST(scheme), .prove = 1));
}

static void assert_encloses(const mss_table *table, double radius, double tolerance) {
    const double low = number(table, 0, "low"), high = number(table, 0, "high");
    ck_assert_msg(low <= radius * (1 + tolerance) && radius * (1 - tolerance) <= high,
                  "%.17g is not in [%.17g, %.17g]", radius, low, high);
    ck_assert_double_lt(high - low, 1e-12 * fmax(1, high));
    ck_assert(low <= number(table, 0, "radius") && number(table, 0, "radius") <= high);
}

TEST_EACH(each_form_has_its_radius_inside_or_says_why_not, scheme_form_count()) {
    const char *scheme = scheme_form(item);
    seed_random(item);
    const size_t d = 1 + item % 3;
    const char *drift = matrix_text(d, random_matrix(d, 1)),
               *noise = matrix_text(d, random_matrix(d, 0.5));
    const char *study = strstr(scheme, "-fsl")
                            ? FORMAT("drift: %s\nnoise: [{rest: %s}]\nstep: 0.3", drift, noise)
                            : FORMAT("drift: %s\nnoise: [%s]\nstep: 0.3", drift, noise);
    const mss_table *table = proved(study, scheme);
    if (strstr(scheme, "midpoint") || strstr(scheme, "balanced")) {
        ck_assert(isnan(number(table, 0, "low")) && isnan(number(table, 0, "high")));
        ASSERT_CONTAINS(notes(table, MSS_WARNING), "nothing is proved");
    } else {
        assert_encloses(table, radius_of(study, scheme), 1e-12);
    }
}

TEST_EACH(random_systems_with_several_noises_have_their_radius_inside, 12) {
    static const char *const schemes[] = {"exact", "milstein", "platen-dsl", "ri1", "bdf2", "heun"};
    seed_random(100 + item);
    const size_t d = item < 3 ? 8 : 2 + item % 3;
    const char *study =
        FORMAT("drift: {linear: %s, rest: \"%s*%s\"}\nnoise: [%s, %s]\ncorrelation: 0.3\nstep: 0.2",
               matrix_text(d, random_matrix(d, 1)), item < 6 ? "1" : "i",
               matrix_text(d, random_matrix(d, 0.5)), matrix_text(d, random_matrix(d, 0.4)),
               matrix_text(d, random_matrix(d, 0.4)));
    assert_encloses(proved(study, schemes[item % 6]), radius_of(study, schemes[item % 6]), 1e-12);
}

/* -I + N in the basis of S = I + N'/10, with N the shift: one Jordan block, in exact decimals. */
TEST_EACH(a_defective_drift_costs_only_digits, 3) {
    enum { D = 8 };
    Text text = {0};
    for (int k = 0; k < D * D; k++) {
        const int i = k / D, j = k % D;
        double nilpotent = 0; /* (S N S^-1)_ij, where S^-1 has (-1/10)^(i - j) */
        for (int m = i; m <= i + 1 && m < D; m++)
            nilpotent += m >= j && m > 0 ? (m == i ? 0.1 : 1) * pow(-0.1, m - j) : 0;
        text_add(&text, "%s%.9f", k == 0 ? "" : j == 0 ? "; " : " ", nilpotent - (i == j));
    }
    const char *study = FORMAT("drift: \"[%s]\"\nnoise: 0.5*I\nstep: 0.1", text.bytes);
    text_free(&text);
    const char *const schemes[] = {"exact", "em", "em-dsl"};
    const double radii[] = {exp(-0.175), 0.835, exp(-0.2) * 1.025};
    assert_encloses(proved(study, schemes[item]), radii[item], 2e-16);
}

/* For em the radius is (1 + x)^2 + y^2. */
TEST(the_verdict_follows_from_the_numbers_as_typed) {
    static const char *const cases[][2] = {{"0.8", "marginal"},
                                           {"0.79999999999999999999999", "stable"},
                                           {"8.0000000000000000000001e-1", "unstable"},
                                           {"sqrt(0.64) - 1e-40", "stable"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        const char *study = FORMAT("drift: -0.4\nnoise: %s", cases[k][0]);
        const mss_table *table = proved(study, "em");
        ck_assert_str_eq(word(run(mss_radius, study, SCHEMES("em")), 0, "verdict"), "marginal");
        ck_assert_str_eq(word(table, 0, "verdict"), cases[k][1]);
        assert_encloses(table, 1, 0);
    }
}

TEST(units_masses_files_and_functions_leave_the_enclosure_as_it_is) {
    const char *file = temporary_text("a.csv", "-2,0.1\n0,-0.3\n");
    const char *const studies[] = {
        "drift: [[-2e9, 1e-4], [0, -3e8]]\nnoise: sqrt(1e8)*I\nstep: 1e-9",
        "mass: [[3, 1], [0, 7]]\ndrift: [[-6, 0], [0, -2.1]]\nnoise: [[[3*sqrt(0.1), sqrt(0.1)], "
        "[0, 7*sqrt(0.1)]]]",
        "drift: {function: [-2*sin(x1) + x2/10, -0.3*x2 + x1^2]}\nnoise: sqrt(0.1)*I",
        "calculus: stratonovich\ndrift: [[-2.05, 0.1], [0, -0.35]]\nnoise: sqrt(0.1)*I",
        FORMAT("matrices: {A: %s}\ndrift: A\nnoise: sqrt(0.1)*I", file)};
    for (size_t k = 0; k < COUNT(studies); k++) {
        assert_encloses(proved(studies[k], "exact"), exp(-0.5), 2e-16);
        assert_encloses(proved(studies[k], "em"), 1.1, 2e-16);
    }
}

/* Such entries are known only to half a unit in their last place. */
TEST_EACH(arrays_of_full_doubles_in_odd_units_have_narrow_enclosures, 3) {
    enum { D = 5 };
    const char *const schemes[] = {"exact", "platen-dsl", "bdf2"};
    mss_study *study = study_of("drift: eye(5)\nnoise: eye(5)\nstep: 0.1");
    seed_random(item);
    for (size_t term = 0; term < 2; term++) {
        double *matrix = random_matrix(D, 1);
        for (size_t i = 0; i < D; i++)
            for (size_t j = 0; j < D; j++)
                matrix[i * D + j] *= pow(1e4, (double)i - (double)j);
        SUCCEEDS(mss_study_set_matrix(study, term, MSS_LINEAR, matrix, NULL, &test_error));
    }
    assert_encloses(
        table_of(mss_radius, study, OPTIONS(.schemes = LIST(schemes[item]), .prove = 1)),
        number(table_of(mss_radius, study, SCHEMES(schemes[item])), 0, "radius"), 1e-12);
}

/* The three noises cancel. */
TEST(a_singular_correlation_and_an_exact_rest_point_are_proved) {
    assert_encloses(proved("drift: -1\nnoise: [1, 1, 1]\ncorrelation: -0.5\nstep: 0.5", "em"), 0.25,
                    0);
    assert_encloses(
        proved("drift: {function: [2 - x1^2]}\nequilibrium: sqrt(2)\nstep: 0.1", "exact"),
        exp(-0.4 * sqrt(2)), 2e-16);
}

TEST(a_radius_of_0_is_enclosed) {
    const mss_table *table = proved("drift: [[-1, 1], [0, -1]]", "em");
    assert_encloses(table, 0, 0);
    ck_assert_str_eq(word(table, 0, "verdict"), "stable");
}

TEST(what_cannot_be_proved_gets_no_enclosure) {
    const char *const cases[][3] = {
        {"drift: -1\nnoise: 0.5", "em-fsl", "quadrature"},
        {"drift: -1\nnoise: 0.5", "em:clip=3", "quadrature"},
        {"drift: -eye(30)", "em", "past the limit"},
        {"drift: 1", "theta-maruyama", "infinite"},
        {"mass: [[1, 0], [0, 0]]\ndrift: [[-1, 1], [1, -2]]", "em", "singular 'mass'"},
        {"drift: {function: x1*(1 - x1)}\nequilibrium: 0.9999999", "em", "only to some digits"},
        {FORMAT("matrices: {A: %s}\ndrift: A",
                temporary_text(
                    "a.mtx",
                    "%%MatrixMarket matrix coordinate real general\n1 1 2\n1 1 -16.4\n1 1 14.4\n")),
         "em", "repeated entries"},
        {"drift: {function: [2 - x1^2]}\nequilibrium: {near: [1]}", "em", "solved for"}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        const mss_table *table = proved(cases[k][0], cases[k][1]);
        ck_assert(isnan(number(table, 0, "low")) && isnan(number(table, 0, "high")));
        ASSERT_CONTAINS(notes(table, MSS_WARNING), cases[k][2]);
    }
}
