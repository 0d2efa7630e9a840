#include "verify/samples.h"

/* Of the window: near enough to test the boundary's place, far enough to be decided. */
static const double NEAREST = 0.015, FARTHEST = 0.06, MARGIN = 0.002;
enum { TRIES = 5 };

typedef struct Picker {
    Arena *arena;
    const Window *window;
    Sweeper sweeper;
    Curve *points;
} Picker;

/* Takes the point if the logarithm of its radius has the sign; 0 accepts either. */
static mss_status offer(Picker *picker, Point point, double sign, bool *taken, mss_error *error) {
    point = (Point){.u = fmin(1 - MARGIN, fmax(MARGIN, point.u)),
                    .v = fmin(1 - MARGIN, fmax(MARGIN, point.v))};
    const double x = axis_value(&picker->window->x, point.u, 1),
                 y = axis_value(&picker->window->y, point.v, 1);
    double value = 0;
    TRY(sweeper_run(&picker->sweeper, 1, &x, &y, true, &value, error));
    *taken = sign == 0 ? !isnan(value) : sign * value > 0;
    return *taken ? curve_append(picker->arena, picker->points, point, error) : MSS_OK;
}

/* Fills the unit interval evenly. */
static double spread(size_t index, double irrational) {
    return fmod(((double)index + 0.5) * irrational, 1);
}

/* Comes closer while the point overshoots a narrow region. */
static mss_status sample_beside_chord(Picker *picker, Point a, Point b, double part, size_t index,
                                      mss_error *error) {
    const Point on = point_between(a, b, part);
    const double length = point_distance(a, b);
    for (int sign = -1; sign <= 1; sign += 2) {
        double distance = sign * (NEAREST + (FARTHEST - NEAREST) * spread(index, M_SQRT2)) / length;
        bool taken = false;
        for (int k = 0; k < TRIES && !taken; k++) {
            TRY(offer(
                picker,
                (Point){.u = on.u + distance * (b.v - a.v), .v = on.v + distance * (a.u - b.u)},
                k + 1 < TRIES ? sign : 0, &taken, error));
            distance /= 3;
        }
    }
    return MSS_OK;
}

static double curve_length(const Curve *curve) {
    double length = 0;
    for (size_t k = 1; k < curve->count; k++)
        length += point_distance(curve->vertices[k - 1], curve->vertices[k]);
    return length;
}

static mss_status sample_beside_curve(Picker *picker, const Curve *curve, size_t count,
                                      mss_error *error) {
    const double spacing = curve_length(curve) / (double)count;
    double walked = 0;
    for (size_t k = 1, placed = 0; k < curve->count; k++) {
        const Point a = curve->vertices[k - 1], b = curve->vertices[k];
        const double length = point_distance(a, b);
        for (; placed < count && ((double)placed + 0.5) * spacing < walked + length; placed++)
            TRY(sample_beside_chord(
                picker, a, b, (((double)placed + 0.5) * spacing - walked) / length, placed, error));
        walked += length;
    }
    return MSS_OK;
}

/* Each curve gets one pair if there are enough, and the rest go by length. */
static mss_status pick(Picker *picker, const Contour *contour, size_t count, mss_error *error) {
    for (size_t k = 0; contour->count == 0 && k < count; k++) {
        bool taken = false;
        TRY(offer(
            picker,
            (Point){.u = ((double)k + 0.5) / (double)count, .v = spread(k, (sqrt(5) - 1) / 2)}, 0,
            &taken, error));
    }
    double total = 0, walked = 0;
    for (size_t k = 0; k < contour->count; k++)
        total += curve_length(&contour->curves[k]);
    const size_t spare = count - smaller(count, contour->count);
    for (size_t k = 0, given = 0; k < contour->count; k++) {
        walked += curve_length(&contour->curves[k]);
        const size_t due = (size_t)round((double)spare * walked / total);
        TRY(sample_beside_curve(picker, &contour->curves[k], 1 + due - given, error));
        given = due;
    }
    return MSS_OK;
}

mss_status sample_beside_boundary(Arena *arena, const Window *window, const Boundary *boundary,
                                  size_t count, Curve *points, mss_error *error) {
    *points = (Curve){0};
    Picker picker = {
        .arena = arena, .window = window, .sweeper = {.sweep = &boundary->sweep}, .points = points};
    const mss_status status = pick(&picker, &boundary->contour, count, error);
    sweeper_free(&picker.sweeper);
    return status;
}
