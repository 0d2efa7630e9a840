/* Grids and boundaries. */
#include "support.h"

#include "search/contour.h"

#define WINDOW "region: {x: {parameter: a, range: [%g, %g]}, y: {parameter: w, range: [%g, %g]}}\n"

static const char *complex_plane(const char *drift, double left, double right, double height) {
    return FORMAT("parameters: {a: 0.1, w: 0.2}\ndrift: %s\n" WINDOW, drift, left, right, -height,
                  height);
}

static const char *const SMALL_STUDIES[] = {
    "drift: [a 1; 0 a]\nnoise: [0 sqrt(abs(w)); -sqrt(abs(w)) 0]",
    "drift: {linear: [a 3*w; -2 -4], rest: [0.1 0; 0.3 w]}\nnoise: [0.5 0.3; w 0.4]\nstep: 0.7",
    "drift: [a-1 0; 0 -30]\nnoise: [0 1; w 0]\ncalculus: stratonovich",
    "drift: {linear: a + 2i, rest: w*(1+i)/(3+i)}\nnoise: 0.5 + w*i",
    "drift: a\nnoise: sqrt(w)\nstep: 2 + w/2"};

/* The fast path against the general one, which `radius` takes. */
TEST_EACH(grids_agree_with_single_radii, COUNT(SMALL_STUDIES)) {
    const mss_study *study =
        study_of(FORMAT("parameters: {a: 0, w: 1}\n%s\nschemes: [exact, em-dsl, platen-dsl, "
                        "implicit-platen, platen15-dsl, sriw1, sk-rock, heun]\n" WINDOW,
                        SMALL_STUDIES[item], -3.0, 0.4, -2.0, 2.0));
    const mss_table *t = table_of(mss_grid, study, OPTIONS(.grid_x = 6, .grid_y = 5));
    ck_assert_uint_eq(mss_table_rows(t), (size_t)8 * 30);
    for (size_t row = 0; row < mss_table_rows(t); row++) {
        const mss_options *point =
            OPTIONS(.schemes = LIST(word(t, row, "scheme")),
                    .settings = LIST(FORMAT("a=%.17g", number(t, row, "a")),
                                     FORMAT("w=%.17g", number(t, row, "w"))));
        ASSERT_CLOSE(number(t, row, "radius"),
                     number(table_of(mss_radius, study, point), 0, "radius"), 1e-11);
    }
}

TEST(a_grid_has_its_ends_poles_log_axes_and_options) {
    const char *study = "parameters: {a: 0, q: 1}\ndrift: 1\nschemes: ['theta-maruyama:theta=q']\n"
                        "region: {x: {parameter: q, range: [0, 1]}, y: {parameter: step, range: "
                        "[0.01, 1], scale: log}, panels: {a: [3, 4]}}";
    const mss_table *t = run(mss_grid, study, OPTIONS(.grid_x = 3, .grid_y = 3));
    ck_assert_str_eq(mss_table_heading(t, 1), "a");
    for (size_t row = 0; row < 18; row++) {
        const double q = (double)(row % 3) / 2, h = (double[]){0.01, 0.1, 1}[row / 3 % 3];
        ck_assert(number(t, row, "q") == q && number(t, row, "step") == h &&
                  number(t, row, "a") == 3 + (row >= 9));
        ASSERT_CLOSE(number(t, row, "radius"), pow((1 + (1 - q) * h) / (1 - q * h), 2), 1e-14);
    }
}

TEST(undefined_points_are_empty_and_reported) {
    const mss_table *t = run(mss_grid, complex_plane("1/a", -1, 1, 1),
                             OPTIONS(.schemes = LIST("em"), .grid_x = 3, .grid_y = 2));
    ck_assert(isnan(number(t, 1, "radius")) && number(t, 2, "radius") == 4);
    ASSERT_CONTAINS(notes(t, MSS_WARNING), "no radius at 2 of 6 points");
}

static double distance_to_chord(Point p, Point a, Point b) {
    const double along =
        ((p.u - a.u) * (b.u - a.u) + (p.v - a.v) * (b.v - a.v)) / pow(point_distance(a, b), 2);
    return point_distance(p, point_between(a, b, fmax(0, fmin(1, along))));
}

TEST(boundaries_pass_through_the_reference_points) {
    const Reference *r = reference("boundary");
    const mss_table *tables[] = {run(mss_boundary, "regions/nonnormal.yaml", NULL),
                                 run(mss_boundary, "regions/oscillator.yaml", NULL)};
    for (size_t k = 0; k < r->rows; k++) {
        const char *const *cell = r->cells[k];
        const bool oscillator = strcmp(cell[0], "oscillator") == 0;
        const mss_table *t = tables[oscillator];
        const double width = oscillator ? 1 : 3, height = oscillator ? 3 : 4,
                     coupling = value_of(cell[1]);
        const Point p = {value_of(cell[3]) / width, value_of(cell[4]) / height};
        double nearest = INFINITY;
        for (size_t row = 1; row < mss_table_rows(t); row++) {
            if (strcmp(word(t, row, "scheme"), cell[2]) != 0 ||
                fabs(mss_table_number(t, row, 1) - coupling) > 1e-6 ||
                mss_table_number(t, row - 1, 1) != mss_table_number(t, row, 1))
                continue;
            ck_assert_double_eq(number(t, row, "curve"), 1);
            nearest =
                fmin(nearest, distance_to_chord(p,
                                                (Point){number(t, row - 1, "lambda") / width,
                                                        number(t, row - 1, "sigma2") / height},
                                                (Point){number(t, row, "lambda") / width,
                                                        number(t, row, "sigma2") / height}));
        }
        ck_assert_msg(nearest < 2e-4, "row %zu is %g away", k, nearest);
        ASSERT_NEAR(radius_of(paper_study(cell[0], value_of(cell[3]), coupling, value_of(cell[4])),
                              cell[2]),
                    1, 1e-10);
    }
}

TEST(vertices_lie_on_the_closed_form_curve) {
    const mss_table *t = run(mss_boundary, "regions/nonnormal.yaml",
                             OPTIONS(.schemes = LIST("em-dsl"), .settings = LIST("b=0")));
    ck_assert_uint_gt(mss_table_rows(t), 100);
    for (size_t row = 0; row < mss_table_rows(t); row++)
        ASSERT_NEAR(number(t, row, "lambda"), -log1p(number(t, row, "sigma2")) / 2, 1e-11);
}

/* Positive if the vertices from `first` up to `end` run anticlockwise. */
static double signed_area(const mss_table *t, size_t first, size_t end) {
    double area = 0;
    for (size_t row = first + 1; row < end; row++)
        area += (number(t, row - 1, "a") * number(t, row, "w") -
                 number(t, row, "a") * number(t, row - 1, "w")) /
                2;
    return area;
}

/* The window has the scheme's pole on a node of the scan. */
TEST(the_outside_of_a_circle_is_one_closed_curve) {
    const mss_table *t =
        run(mss_boundary, complex_plane("a + w*i", -1, 3, 2), SCHEMES("implicit-platen"));
    const size_t rows = mss_table_rows(t);
    ck_assert(last_number(t, "curve") == 1 && last_number(t, "a") == number(t, 0, "a") &&
              last_number(t, "w") == number(t, 0, "w"));
    for (size_t row = 1; row < rows; row++) {
        ASSERT_NEAR(hypot(number(t, row, "a") - 1, number(t, row, "w")), 1, 4e-10);
        ASSERT_NEAR(hypot((number(t, row, "a") + number(t, row - 1, "a")) / 2 - 1,
                          (number(t, row, "w") + number(t, row - 1, "w")) / 2),
                    1, 4 * 2e-4);
    }
    ASSERT_CLOSE(signed_area(t, 0, rows), -M_PI, 1e-3); /* the stable side is on the left */
}

static double ring(Point p) {
    return (hypot(p.u - 0.5, p.v - 0.5) - 0.1) * (hypot(p.u - 0.5, p.v - 0.5) - 0.3);
}
static double outside(Point p) {
    return 0.3 - hypot(p.u - 0.5, p.v - 0.5);
}
static double islands(Point p) {
    return fmin(hypot(p.u - 0.2, p.v - 0.3) - 0.1, hypot(p.u - 1, p.v - 1) - 0.4);
}
static double stripes(Point p) {
    return sin(3.5 * M_PI * p.u + 0.25 * M_PI);
}
static double diamond(Point p) {
    return fabs(p.u - 0.503) + 3 * fabs(p.v - 0.497) - 0.3;
}
static double saddle(Point p) {
    return (p.u - 0.51) * (p.v - 0.51) - 1e-9;
}
static double flat_edge(Point p) {
    return p.u * (p.v - 0.3);
}
static double everywhere(Point p) {
    return -1 - p.u;
}

static const struct {
    double (*value)(Point);
    size_t curves;
    double area;
} SHAPES[] = {{ring, 2, M_PI * 0.08},    {outside, 1, 1 - M_PI * 0.09},
              {islands, 2, M_PI * 0.05}, {stripes, 3, 0.5},
              {diamond, 1, 0.06},        {saddle, 2, 2 * 0.51 * 0.49},
              {flat_edge, 1, 0.3},       {everywhere, 0, 1}};

static mss_status evaluate_shape(void *context, size_t count, const Point *points, double *values,
                                 mss_error *error) {
    (void)error;
    for (size_t k = 0; k < count; k++)
        values[k] = SHAPES[*(size_t *)context].value(points[k]);
    return MSS_OK;
}

TEST_EACH(every_branch_is_found_and_the_inside_shaded, COUNT(SHAPES)) {
    const Field field = {.evaluate = evaluate_shape, .context = &item};
    Contour contour;
    Curve polygon;
    SUCCEEDS(contour_trace(&test_arena, &field, 32, 1e-13, &contour, &test_error));
    SUCCEEDS(contour_refine(&test_arena, &field, 32, NULL, &contour, &test_error));
    SUCCEEDS(contour_polygon(&test_arena, &contour, &polygon, &test_error));
    ck_assert_uint_eq(contour.count, SHAPES[item].curves);
    for (const Curve *curve = contour.curves; curve && curve < contour.curves + contour.count;
         curve++) {
        for (size_t k = 1; k < curve->count; k++) {
            ASSERT_NEAR(SHAPES[item].value(curve->vertices[k]), 0, 1e-11);
            for (int part = 1; part < 8; part++)
                ASSERT_NEAR(SHAPES[item].value(point_between(curve->vertices[k - 1],
                                                             curve->vertices[k], part / 8.0)),
                            0, 6e-4);
        }
    }
    double area = 0;
    for (size_t k = 1; k < polygon.count; k++)
        area += (polygon.vertices[k - 1].u * polygon.vertices[k].v -
                 polygon.vertices[k].u * polygon.vertices[k - 1].v) /
                2;
    ASSERT_NEAR(area, SHAPES[item].area, 2e-4);
}

TEST(a_finer_resolution_finds_a_smaller_island) {
    const char *study = complex_plane("300*(a - 0.01 + (w - 0.008)*i)", -1, 1, 1);
    ck_assert_uint_eq(mss_table_rows(run(mss_boundary, study, SCHEMES("em"))), 0);
    const mss_table *t =
        run(mss_boundary, study, OPTIONS(.schemes = LIST("em"), .resolution = 1000));
    ASSERT_CLOSE(signed_area(t, 0, mss_table_rows(t)), M_PI / 90000, 0.05);
}

TEST(overflow_in_the_window_does_not_derail_it) {
    const mss_table *t =
        run(mss_boundary,
            "parameters: {a: 0, w: 0}\ndrift: [a 1; -1 a]\nnoise: w*I\nregion: {x: {parameter: a, "
            "range: [-3000, 1000]}, y: {parameter: w, range: [0, 50]}}",
            OPTIONS(.schemes = LIST("exact", "em-dsl"), .resolution = 32));
    ck_assert_uint_gt(mss_table_rows(t), 60);
    for (size_t row = 0; row < mss_table_rows(t); row++) {
        const double square = pow(number(t, row, "w"), 2);
        ASSERT_NEAR(number(t, row, "a"),
                    strcmp(word(t, row, "scheme"), "exact") == 0 ? -square / 2 : -log1p(square) / 2,
                    4e-7);
    }
}

TEST(a_step_axis_may_start_at_zero) {
    const mss_table *t = run(mss_boundary,
                             "parameters: {s: 1}\ndrift: -3\nnoise: sqrt(s)\nregion: {x: "
                             "{parameter: step, range: [0, 1]}, y: {parameter: s, range: [0, 7]}}",
                             SCHEMES("em"));
    ck_assert(last_number(t, "curve") == 1 && last_number(t, "step") == 0 &&
              number(t, 0, "s") == 0);
    for (size_t row = 0; row + 1 < mss_table_rows(t); row++)
        ASSERT_NEAR(number(t, row, "step"), (6 - number(t, row, "s")) / 9, 1e-10);
}
