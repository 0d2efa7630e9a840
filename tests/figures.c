/* Ticks on the stable side, mathematics in labels, and the rates of a grid. */
#include "report/grid.h"
#include "report/latex.h"
#include "report/layout.h"
#include "report/lettering.h"
#include "report/table.h"
#include "study/markup.h"
#include "support.h"

static Figure laid_out(const mss_table *table) {
    Figure figure = {0};
    SUCCEEDS(table->draw(table->subject, &figure, &test_error));
    figure_lay_out(&figure);
    ck_assert(!figure.failed);
    arena_adopt(&test_arena, &figure.arena);
    return figure;
}

static const Series *series_of(const Plot *plot, SeriesKind look, size_t style) {
    size_t k = 0;
    while (k + 1 < plot->count &&
           (plot->series[k]->look != look || plot->series[k]->style != style))
        k++;
    ck_assert(plot->series[k]->look == look && plot->series[k]->style == style);
    return plot->series[k];
}

static double inches(const Scale *scale, double size, double from, double to) {
    return size * (scale->kind == LOG_10 ? log(to / from) / log(scale->to / scale->from)
                                         : (to - from) / (scale->to - scale->from));
}

static double apart(const Plot *plot, const double *a, const double *b) {
    return hypot(inches(&plot->x, plot->box.width, a[0], b[0]),
                 inches(&plot->y, plot->box.height, a[1], b[1]));
}

/* Euler-Maruyama is stable where (1 + x)^2 + y < 1. A tick is its foot, its tip and a gap. */
TEST_EACH(ticks_are_even_and_on_the_stable_side_in_any_units, 8) {
    seed_random(item);
    const double u = pow(10, random_between(-12, 12)), v = pow(10, random_between(-12, 12));
    const Figure figure = laid_out(
        run(mss_boundary,
            FORMAT("parameters: {a: 1, b: 1}\ndrift: -a/%.17g\nnoise: sqrt(b/%.17g)\nregion:\n"
                   "  x: {parameter: a, range: [%.17g, %.17g], scale: %s}\n"
                   "  y: {parameter: b, range: [%.17g, %.17g], scale: %s}",
                   u, v, 0.2 * u, 3 * u, item & 1 ? "log" : "linear", 0.1 * v, 2 * v,
                   item & 2 ? "log" : "linear"),
            SCHEMES("em")));
    const Plot *plot = figure.plots[0];
    const Series *ticks = series_of(plot, TICKS, 1);
    ck_assert_uint_gt(ticks->count / 3, 25);
    for (size_t k = 0; k < ticks->count; k += 3) {
        const double *foot = ticks->points[k], *tip = ticks->points[k + 1];
        ASSERT_NEAR(pow(1 - foot[0] / u, 2) + foot[1] / v, 1, 0.005);
        ck_assert_double_lt(pow(1 - tip[0] / u, 2) + tip[1] / v, 1);
        ASSERT_NEAR(apart(plot, foot, tip), 0.06, 0.0051);
        if (k > 0)
            ASSERT_CLOSE(apart(plot, ticks->points[k - 3], foot), 0.12, 0.01);
    }
}

/* The Lawson forms are exact without noise, so all five have the curve a + b = 0. */
TEST(symbols_stand_apart_where_five_curves_coincide) {
    const Figure figure =
        laid_out(run(mss_boundary,
                     "parameters: {a: 0, b: 0}\ndrift: a + b\nregion: {x: {parameter: a, range: "
                     "[-1, 1.1]}, y: {parameter: b, range: [-1, 1.2]}}",
                     SCHEMES("em-dsl", "platen-dsl", "heun-dsl", "milstein-dsl", "platen2-dsl")));
    for (size_t style = 1; style <= 5; style++) {
        const Series *own = series_of(figure.plots[0], DOTS, style);
        ck_assert_uint_gt(own->count, 5);
        for (size_t other = 1; other < style; other++) {
            const Series *others = series_of(figure.plots[0], DOTS, other);
            for (size_t k = 0; k < own->count * others->count; k++)
                ck_assert_double_gt(apart(figure.plots[0], own->points[k % own->count],
                                          others->points[k / own->count]),
                                    0.045);
        }
    }
}

TEST(ticks_stay_within_a_narrow_finger) {
    const Figure figure =
        laid_out(run(mss_boundary,
                     "parameters: {a: 0, b: 0}\ndrift: a^2 - 1e-4\nregion: {x: {parameter: a, "
                     "range: [-1, 1]}, y: {parameter: b, range: [0, 1]}}",
                     SCHEMES("em")));
    const Series *ticks = series_of(figure.plots[0], TICKS, 1);
    ck_assert_uint_gt(ticks->count / 3, 40);
    for (size_t k = 1; k < ticks->count; k += 3)
        ck_assert_double_lt(fabs(ticks->points[k][0]), 0.01);
}

TEST(the_legend_tells_of_a_scheme_without_a_curve) {
    const Figure figure =
        laid_out(run(mss_boundary,
                     "parameters: {a: 0, b: 0}\ndrift: a\nnoise: b\nregion: {x: {parameter: a, "
                     "range: [-4, -3]}, "
                     "y: {parameter: b, range: [0, 1]}, panels: {step: [0.1, 1, 2]}}",
                     SCHEMES("exact", "em")));
    ck_assert_str_eq(figure.legend[0].text, "Exact solution, stable throughout");
    ck_assert_str_eq(figure.legend[1].text,
                     "Euler–Maruyama, stable throughout in (a), nowhere stable in (b) (c)");
    ck_assert_uint_gt(series_of(figure.plots[0], TICKS, 1)->count, 100);
    ck_assert(series_of(figure.plots[1], TICKED_LINE, 1)->count == 0);
}

/* The rate is 2a, whatever the step: also at 0, and where the radius is past a double. */
TEST(a_grid_has_the_rate_at_each_step) {
    const mss_table *table =
        run(mss_grid,
            "parameters: {a: 0, n: 1}\nstep: 3*n\ndrift: a\nregion: {x: {parameter: n, range: [0, "
            "2]}, y: {parameter: a, range: [-200, 100]}}",
            OPTIONS(.schemes = LIST("exact", "em"), .grid_x = 3, .grid_y = 3, .plot_rate = 1));
    const GridResult *result = table->subject;
    for (size_t k = 0; k < 9; k++) {
        const double a = result->grid.y[k / 3], h = 3 * result->grid.x[k % 3];
        ASSERT_CLOSE(result->rates[k], 2 * a, 1e-9);
        if (h > 0)
            ASSERT_CLOSE(result->rates[9 + k], 2 * log(fabs(1 + a * h)) / h, 1e-12);
    }
    ck_assert_str_eq(mss_table_heading(table, mss_table_columns(table) - 1), "radius");
    ck_assert_double_eq(laid_out(table).colour.from, -laid_out(table).colour.to);
}

static mss_status read_math(const char *typed, const char **label) {
    const Value key = {.text = "math"}, source = {.text = typed, .file = "study", .quoted = true};
    const Value mapping = {.kind = MAPPING,
                           .text = "",
                           .file = "study",
                           .count = 2,
                           .items = (const Value *[]){&key, &source}};
    return read_label(&test_arena, &mapping, "a label", label, &test_error);
}

static const char *written(const char *label, bool latex) {
    Text text = {0};
    text_add(&text, "%s", "");
    if (latex)
        add_latex(&text, label);
    else
        add_in_markup(&text, label, &NO_MARKUP);
    const char *kept = FORMAT("%s", text.bytes);
    text_free(&text);
    return kept;
}

static const char *const LABELS[][3] = {
    {"\\sigma^2 h", "$\\sigma ^{2} h$", "σ2 h"},
    {"\\Delta t_{n-1}", "$\\Delta t_{n- 1}$",
     "Δt"
     "n−1"},
    {"rate in s$^{-1}$, 5\\$", "rate in s$^{- 1}$, 5\\$", "rate in s−1, 5$"},
    {"\\frac{a+b}{2}", "$\\frac{a+b}{2}$", "(a+b)/2"},
    {"\\frac12 x", "$\\frac{1}{2} x$", "(1/2) x"},
    {"\\sqrt{2h}", "$\\sqrt{2h}$", "√(2h)"},
    {"\\text{a_b 5%}", "$\\mathrm{a\\mbox{\\_}b\\mbox{~}5\\mbox{\\%}}$", "a_b\u00a05%"}};

TEST_EACH(mathematics_is_written_anew_for_each_medium, COUNT(LABELS)) {
    const char *label = NULL;
    SUCCEEDS(read_math(LABELS[item][0], &label));
    ck_assert_str_eq(written(label, true), LABELS[item][1]);
    ck_assert_str_eq(written(label, false), LABELS[item][2]);
    ck_assert_str_eq(written(LABELS[item][0], false), LABELS[item][0]);
}

static const char *const BAD_LABELS[][2] = {{"{math: '\\input{x}'}", "\\input is not known"},
                                            {"{math: 'a^{2'}", "a } is missing"},
                                            {"{math: 'a $b'}", "a $ is missing"},
                                            {"{math: 'a^b^c'}", "twice"},
                                            {"{math: 'a_'}", "argument is missing"},
                                            {"{math: \"\\beta\"}", "single quotes"},
                                            {"{math: '\\\\mu'}", "write one, not two"},
                                            {"{math: '\\mu $a$'}", "outside the dollar"},
                                            {"{latex: a}", "{math: "},
                                            {"[a, b]", "single value"}};

TEST_EACH(bad_mathematics_is_refused_with_its_line, COUNT(BAD_LABELS)) {
    const char *message = failure(mss_radius, FORMAT("drift: -1\ntitle: %s", BAD_LABELS[item][0]),
                                  NULL, MSS_BAD_INPUT);
    ASSERT_CONTAINS(message, "study:2");
    ASSERT_CONTAINS(message, BAD_LABELS[item][1]);
}

TEST(any_label_that_is_taken_gives_balanced_latex_without_its_own_commands) {
    static const char *const words[] = {
        "\\", "input", "{", "}", "^",  "_", "$", "%",      "#",      "&",    "`",
        "\"", "~",     " ", "x", "5c", "²", "'", "\\frac", "\\text", "\\mu", "\\left"};
    const size_t count = COUNT(words);
    size_t taken = 0;
    seed_random(1);
    for (size_t trial = 0; trial < 3000; trial++) {
        char typed[128] = "";
        const char *label = NULL;
        for (size_t k = 0; k <= trial % 8; k++)
            format_append(typed, sizeof typed, "%s",
                          words[(size_t)random_between(0, (double)count)]);
        if (read_math(typed, &label) != MSS_OK)
            continue;
        const char *latex = written(label, true);
        int depth = 0, dollars = 0;
        bool harmless = !strstr(latex, "\\input") && !strstr(latex, "^^");
        for (const char *at = latex; *at; at += *at == '\\' ? 2 : 1) {
            depth += (*at == '{') - (*at == '}');
            dollars += *at == '$';
            harmless &= depth >= 0 && !strchr("%#&", *at);
        }
        ck_assert_msg(harmless && depth == 0 && dollars % 2 == 0, "%s gives %s", typed, latex);
        taken++;
    }
    ck_assert_uint_gt(taken, 500);
}
