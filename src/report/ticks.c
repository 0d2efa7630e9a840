/* All lengths are inches on the page. Ticks say which side is stable, and the symbols at the ends
 * of some say for whom. Each curve shifts its ticks away from the earlier ones, so that all schemes
 * show where their curves coincide. */
#include "report/ticks.h"

#include "report/scales.h"

#include <math.h>

enum {
    TICKS_PER_SYMBOL = 4,
    SHIFTS = 20,      /* tried for each curve: five for each tick */
    SYMBOL_WEIGHT = 6 /* a symbol that is covered is worse than all the ticks between two */
};
static const double TICK_LENGTH = 0.055, SYMBOL_DISTANCE = 0.095, SYMBOL_RADIUS = 0.03;

/* Ink is counted in square cells, and up to this many cells away. */
static const double CELL = 0.0125;
enum { TICK_REACH = 4, SYMBOL_REACH = 12 };

typedef struct Spot {
    double x, y;
} Spot;

typedef struct Ticker {
    Figure *figure;
    Plot *plot;
    Spot *spots; /* the boundary in hand, with its gaps */
    size_t count, columns, rows;
    float *ink[2]; /* by cell: of ticks, and of symbols */
    Series *ticks, *symbols;
} Ticker;

static double fraction_of(const Scale *scale, double value) {
    return is_logarithmic(scale)
               ? (log(value) - log(scale->from)) / (log(scale->to) - log(scale->from))
               : (value - scale->from) / (scale->to - scale->from);
}

static double value_at(const Scale *scale, double fraction) {
    return is_logarithmic(scale)
               ? exp(log(scale->from) + fraction * (log(scale->to) - log(scale->from)))
               : scale->from + fraction * (scale->to - scale->from);
}

static void add_spot(Ticker *t, Series *series, Spot spot) {
    series_add(t->figure, series, value_at(&t->plot->x, spot.x / t->plot->box.width),
               value_at(&t->plot->y, spot.y / t->plot->box.height), 0, 0);
}

static Spot moved(Spot from, Spot direction, double distance) {
    return (Spot){from.x + distance * direction.x, from.y + distance * direction.y};
}

static Spot between(Spot from, Spot to) {
    return (Spot){to.x - from.x, to.y - from.y};
}

static double cross(Spot a, Spot b) {
    return a.x * b.y - a.y * b.x;
}

/* NULL outside the plot. */
static float *ink_at(const Ticker *t, bool symbol, Spot spot) {
    const double i = floor(spot.x / CELL), j = floor(spot.y / CELL);
    return i >= 0 && j >= 0 && i < (double)t->columns && j < (double)t->rows
               ? &t->ink[symbol][(size_t)j * t->columns + (size_t)i]
               : NULL;
}

static void leave_ink(Ticker *t, bool symbol, Spot spot) {
    const int reach = symbol ? SYMBOL_REACH : TICK_REACH;
    for (int j = -reach; j <= reach; j++) {
        for (int i = -reach; i <= reach; i++) {
            float *ink = ink_at(t, symbol, moved(spot, (Spot){i, j}, CELL));
            const double nearness = fmax(0, 1 - sqrt(i * i + j * j) / reach);
            if (ink)
                *ink += (float)(nearness * nearness);
        }
    }
}

/* How far the stable side reaches, up to where the boundary is next crossed outwards. */
static double room_from(const Ticker *t, Spot foot, Spot normal) {
    double room = INFINITY;
    for (size_t k = 0; k + 1 < t->count; k++) {
        const Spot side = between(t->spots[k], t->spots[k + 1]), way = between(foot, t->spots[k]);
        const double turn = cross(normal, side), along = cross(way, normal);
        if (turn > 0 && along >= 0 && along <= turn && cross(way, side) >= 0)
            room = fmin(room, cross(way, side) / turn);
    }
    return room;
}

/* In a narrow finger, a tick stops short of the middle, and a symbol of the other side. */
static void draw_tick(Ticker *t, Spot foot, Spot normal, bool symbol) {
    const double room = room_from(t, foot, normal);
    symbol = symbol && room > SYMBOL_DISTANCE + SYMBOL_RADIUS;
    add_spot(t, t->ticks, foot);
    add_spot(t, t->ticks,
             moved(foot, normal,
                   symbol ? SYMBOL_DISTANCE - SYMBOL_RADIUS : fmin(TICK_LENGTH, 0.4 * room)));
    series_add_gap(t->figure, t->ticks);
    leave_ink(t, false, moved(foot, normal, TICK_LENGTH / 2));
    if (symbol) {
        add_spot(t, t->symbols, moved(foot, normal, SYMBOL_DISTANCE));
        leave_ink(t, true, moved(foot, normal, SYMBOL_DISTANCE));
    }
}

/* The ink that a tick would meet. A symbol on the frame or beyond counts as covered. */
static double ink_under(const Ticker *t, Spot foot, Spot normal, bool symbol) {
    const Spot tip = moved(foot, normal, SYMBOL_DISTANCE);
    const float *tick = ink_at(t, false, moved(foot, normal, TICK_LENGTH / 2)),
                *end = ink_at(t, true, tip);
    const bool clear = fmin(fmin(tip.x, t->plot->box.width - tip.x),
                            fmin(tip.y, t->plot->box.height - tip.y)) > SYMBOL_RADIUS;
    return (tick ? *tick : 0) + (symbol ? SYMBOL_WEIGHT * (end && clear ? *end : 1) : 0);
}

/* Draws a curve's ticks, or only adds up the ink under them. Shift 0 has a symbol in the middle of
 * each spacing. */
static double walk(Ticker *t, const Spot *curve, size_t count, double spacing, size_t shift,
                   bool draws) {
    const double start = fmod(0.5 + (double)shift / SHIFTS, 1) * TICKS_PER_SYMBOL;
    double ink = 0, next = fmod(start, 1) * spacing;
    size_t tick = TICKS_PER_SYMBOL - (size_t)start;
    for (size_t k = 0; k + 1 < count; k++) {
        const Spot side = between(curve[k], curve[k + 1]);
        const double length = hypot(side.x, side.y);
        for (; next < length; tick++) {
            const Spot foot = moved(curve[k], side, next / length),
                       normal = {-side.y / length, side.x / length};
            const bool symbol = t->symbols && tick % TICKS_PER_SYMBOL == 0;
            if (draws)
                draw_tick(t, foot, normal, symbol);
            else
                ink += ink_under(t, foot, normal, symbol);
            next += spacing;
        }
        next -= length;
    }
    return ink;
}

/* A closed curve gets a whole number of symbols, and every curve at least one. */
static void tick_curve(Ticker *t, const Spot *curve, size_t count) {
    double length = 0, least = INFINITY;
    for (size_t k = 0; k + 1 < count; k++)
        length += hypot(curve[k + 1].x - curve[k].x, curve[k + 1].y - curve[k].y);
    if (!(length > 0) || isinf(length))
        return;
    const bool closed = curve[0].x == curve[count - 1].x && curve[0].y == curve[count - 1].y;
    const double period = closed ? length / fmax(1, round(length / SYMBOL_SPACING))
                                 : fmin(length, SYMBOL_SPACING),
                 spacing = period / TICKS_PER_SYMBOL;
    size_t best = 0;
    for (size_t shift = 0; shift < SHIFTS; shift++) {
        const double ink = walk(t, curve, count, spacing, shift, false);
        best = ink < least ? shift : best;
        least = fmin(least, ink);
    }
    walk(t, curve, count, spacing, best, true);
}

static void tick_boundary(Ticker *t, const Series *boundary) {
    t->count = boundary->count;
    t->spots = NEW(&t->figure->arena, Spot, t->count);
    t->ticks = plot_add_series(t->figure, t->plot, TICKS, boundary->style,
                               figure_text(t->figure, "%s, ticks", boundary->name));
    t->symbols = boundary->style == 0
                     ? NULL
                     : plot_add_series(t->figure, t->plot, DOTS, boundary->style,
                                       figure_text(t->figure, "%s, symbols", boundary->name));
    t->figure->failed |= !t->spots;
    if (t->figure->failed || !t->spots)
        return;
    for (size_t k = 0; k < t->count; k++)
        t->spots[k] =
            (Spot){t->plot->box.width * fraction_of(&t->plot->x, boundary->points[k][0]),
                   t->plot->box.height * fraction_of(&t->plot->y, boundary->points[k][1])};
    for (size_t k = 0, first = 0; k <= t->count; k++) {
        if (k == t->count || isnan(t->spots[k].x)) {
            tick_curve(t, t->spots + first, k - first);
            first = k + 1;
        }
    }
}

void plot_add_ticks(Figure *figure, Plot *plot) {
    Arena scratch = {0};
    Ticker t = {.figure = figure,
                .plot = plot,
                .columns = (size_t)(plot->box.width / CELL) + 1,
                .rows = (size_t)(plot->box.height / CELL) + 1};
    for (size_t k = 0; !figure->failed && k < plot->count; k++) {
        if (plot->series[k]->look != TICKED_LINE || plot->series[k]->count == 0)
            continue;
        for (size_t i = 0; i < COUNT(t.ink); i++)
            t.ink[i] = t.ink[i] ? t.ink[i] : NEW(&scratch, float, t.columns *t.rows);
        figure->failed = !t.ink[0] || !t.ink[1];
        if (!figure->failed)
            tick_boundary(&t, plot->series[k]);
    }
    arena_free(&scratch);
}
