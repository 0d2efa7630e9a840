#include "equation/survey.h"

#include "base/text.h"
#include "base/wide.h"
#include "equation/timing.h"
#include "expr/evaluate.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Of its own swing, and of its size: how far an entry may differ a period later. The first lets a
 * period be typed to seven digits. */
static const double OF_SWING = 1e-6, OF_SIZE = 1e-11;

/* Its multiples fill a period evenly, and hit no time at which anyone puts a jump. */
static const double GOLDEN_SECTION = 0.6180339887498949;

/* The times at which the period is checked: in a quick survey, and in any other. */
static const size_t COMPARISONS[] = {4, 512};

/* A pulse is narrower than the period over the first, and a piece holds so many of its widths. Away
 * from it, pieces are as long as so many times their distance. */
static const double LEAST_SHARPNESS = 64, WIDTHS_IN_A_PIECE = 8, GRADING = 2;

/* Sums and products of waves have no pulse unless a wave is fast, which fewer times show. It is a
 * prime, so that no round frequency passes for a slow one. */
enum { SCAN_OF_WAVES = 1021 };

/* Of the period: breaks this close are one. A scan hits a piece between others so many times. */
static const double ONE_BREAK = 1e-9, HITS = 4;

/* The first is of the period. A second difference has four errors, and they were only sampled. */
static const double INSTANT = 1e-12, ROUNDINGS_IN_A_BEND = 8;

enum { MOST_BREAKS = 4096, PARTS = 3 };

typedef struct Sampler {
    Arena *arena;
    Evaluator evaluator;
    Node *nodes; /* the parts of each term, and then the period and the delay */
    size_t count;
    double time, period;
    TermSurvey *survey;
} Sampler;

static mss_status sampler_create(Arena *arena, Arena *own, const Equation *equation,
                                 const double *axes, Sampler *s, mss_error *error) {
    *s = (Sampler){.arena = arena, .count = PARTS * equation_all_terms(equation)};
    if (!(s->nodes = NEW(own, Node, s->count + 2)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < s->count; k++) {
        const Term *term = &equation->terms[k / PARTS];
        s->nodes[k] = k % PARTS == 0 ? term->linear : k % PARTS == 1 ? term->rest : term->delayed;
    }
    s->nodes[s->count] = equation->period;
    s->nodes[s->count + 1] = equation->delay;
    TRY(evaluator_create(&s->evaluator, own, arena, equation->graph, equation->dimension, s->nodes,
                         s->count + 2, error));
    s->evaluator.variables[VAR_AXIS] = axes;
    s->evaluator.variables[VAR_TIME] = &s->time;
    evaluator_run_scalars(&s->evaluator);
    s->period = equation_is_periodic(equation) ? creal(s->evaluator.scalars[equation->period]) : 0;
    return s->period > 0 || !equation_is_periodic(equation)
               ? MSS_OK
               : BAD_INPUT(error, "the period is not positive here");
}

static const Complex *scalars_at(Sampler *s, double time) {
    s->time = time;
    evaluator_run_scalars(&s->evaluator);
    return s->evaluator.scalars;
}

bool is_switch(const Graph *graph, Node node) {
    const Cell *cell = &graph->cells[node];
    return (cell->op == OP_SELECT || cell->op == OP_FLOOR || cell->op == OP_ABS) &&
           node_uses(graph, cell->operand[0], USES_TIME);
}

/* A time, with a hash of the side that each switch is on. */
typedef struct Sides {
    double time;
    uint64_t hash;
} Sides;

static Sides sides_at(Sampler *s, double time) {
    const Evaluator *e = &s->evaluator;
    const Complex *values = scalars_at(s, time);
    Sides sides = {.time = time, .hash = HASH_START};
    for (size_t k = 0; k < e->scalar_count; k++) {
        const Cell *cell = &e->graph->cells[e->scalar_nodes[k]];
        if (!is_switch(e->graph, e->scalar_nodes[k]))
            continue;
        const double argument = creal(values[cell->operand[0]]),
                     side = cell->op == OP_FLOOR ? floor(argument) + 0.0 : argument > 0;
        sides.hash = hash_bytes(sides.hash, &side, sizeof side);
    }
    return sides;
}

static mss_status bisect_switches(Sampler *s, Sides from, Sides to, mss_error *error) {
    TermSurvey *survey = s->survey;
    if (from.hash == to.hash)
        return MSS_OK;
    if (to.time - from.time > 4 * DBL_EPSILON * s->period) {
        const Sides middle = sides_at(s, (from.time + to.time) / 2);
        TRY(bisect_switches(s, from, middle, error));
        return bisect_switches(s, middle, to, error);
    }
    if (survey->break_count == MOST_BREAKS)
        return BAD_INPUT(error, "the coefficients jump more often in a period than the limit of %d",
                         MOST_BREAKS);
    if (!GROW(s->arena, double, survey->breaks, survey->break_count))
        return NO_MEMORY(error);
    survey->breaks[survey->break_count++] = to.time;
    return MSS_OK;
}

static mss_status find_breaks(Sampler *s, size_t cells, mss_error *error) {
    bool any = false;
    for (size_t k = 0; k < s->evaluator.scalar_count; k++)
        any |= is_switch(s->evaluator.graph, s->evaluator.scalar_nodes[k]);
    Sides last = any ? sides_at(s, 0) : (Sides){0};
    for (size_t k = 0; any && k <= cells; k++) {
        const Sides next =
            sides_at(s, s->period * fmin(1, ((double)k + GOLDEN_SECTION) / (double)cells));
        TRY(bisect_switches(s, last, next, error));
        last = next;
    }
    return MSS_OK;
}

static mss_status note_weighted(Sampler *s, double time, double weight, mss_error *error) {
    const Evaluator *e = &s->evaluator;
    TermSurvey *survey = s->survey;
    const size_t d = e->dimension;
    s->time = time;
    TRY(evaluator_run(&s->evaluator, error));
    survey->is_complex |= e->order > d;
    for (size_t k = 0; k < s->count; k++) {
        if (is_zero(s->nodes[k]))
            continue;
        const ScaledMatrix matrix = evaluator_matrix(e, s->nodes[k]);
        const double scale = times_power_of_two(weight, matrix.exponent);
        const size_t parts = e->order / d;
        double *largest = survey->magnitudes[k >= PARTS].real;
        for (size_t i = 0; i < d; i++) {
            for (size_t j = 0; j < d; j++) {
                const double *entry = matrix.entries + parts * (i * e->order + j),
                             size = scale * (parts > 1 ? hypot(entry[0], entry[1]) : fabs(*entry));
                largest[i * d + j] = size > largest[i * d + j] ? size : largest[i * d + j];
                survey->has_noise |= k >= PARTS && size > 0;
                survey->delayed[i * d + j] |= k % PARTS == 2 && size > 0;
            }
        }
    }
    return MSS_OK;
}

static mss_status note_magnitudes(Sampler *s, double time, mss_error *error) {
    return note_weighted(s, time, 1, error);
}

static double size_of(Complex value) {
    return fabs(creal(value)) + fabs(cimag(value));
}

static bool has_only_waves(const Evaluator *e) {
    for (size_t k = 0; k < e->scalar_count; k++) {
        const Cell *cell = &e->graph->cells[e->scalar_nodes[k]];
        const bool mild =
            cell->op <= OP_MULTIPLY || cell->op == OP_NEGATE || cell->op == OP_SIN ||
            cell->op == OP_COS || is_switch(e->graph, e->scalar_nodes[k]) ||
            (cell->op == OP_DIVIDE && !node_uses(e->graph, cell->operand[1], USES_TIME));
        if ((cell->uses & USES_TIME) && !mild)
            return false;
    }
    return true;
}

/* Of one part of a coefficient. */
typedef struct Trace {
    Complex first, older, newer;
    double swing, rounding;
} Trace;

static double time_of_cell(const Sampler *s, size_t cell, size_t cells) {
    return s->period * (((double)cell + GOLDEN_SECTION) / (double)cells);
}

/* What changes in an instant is rounding, which is all that is left where two waves cancel. */
static void measure_swings(Sampler *s, size_t cells, Trace *traces) {
    const Evaluator *e = &s->evaluator;
    for (size_t k = 0; k < 2 * cells; k++) {
        const Complex *values =
            scalars_at(s, time_of_cell(s, k / 2, cells) + (k % 2 ? INSTANT * s->period : 0));
        for (size_t i = 0; i < e->scalar_count; i++) {
            const Complex value = values[e->scalar_nodes[i]];
            Trace *t = &traces[i];
            t->first = k == 0 ? value : t->first;
            const double swing = size_of(value - t->first),
                         rounding = k % 2 ? size_of(value - t->newer) : OF_SIZE * size_of(value);
            t->swing = swing > t->swing ? swing : t->swing;
            t->rounding = rounding > t->rounding ? rounding : t->rounding;
            t->newer = value;
        }
    }
}

/* By cell: the largest second difference of any part of a coefficient, over that part's own swing.
 * So a pulse shows however low it is, and even if only its far tail is hit. */
static void find_bends(Sampler *s, size_t cells, Trace *traces, double *bends) {
    const Evaluator *e = &s->evaluator;
    uint64_t hash = 0;
    for (size_t k = 0, smooth = 0; k < cells + 2; k++) {
        const uint64_t sides = sides_at(s, time_of_cell(s, k, cells)).hash;
        smooth = k > 0 && sides == hash ? smooth + 1 : 0;
        hash = sides;
        for (size_t i = 0; i < e->scalar_count; i++) {
            const Complex value = e->scalars[e->scalar_nodes[i]];
            Trace *t = &traces[i];
            const double bend =
                size_of(value - 2 * t->newer + t->older) - ROUNDINGS_IN_A_BEND * t->rounding;
            if (smooth >= 2 && t->swing > 0 && bend > t->swing * bends[(k - 1) % cells])
                bends[(k - 1) % cells] = fmin(1, bend / t->swing);
            t->older = t->newer;
            t->newer = value;
        }
    }
}

static int compare_times(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static mss_status add_cut(const Sampler *s, double time, mss_error *error) {
    if (!GROW(s->arena, double, s->survey->cuts, s->survey->cut_count))
        return NO_MEMORY(error);
    s->survey->cuts[s->survey->cut_count++] = time;
    return MSS_OK;
}

/* `room` is by cell: the cells that a piece which holds it may have. */
static mss_status cut_by_room(const Sampler *s, size_t cells, double *room, mss_error *error) {
    for (size_t k = 1; k < 2 * cells; k++)
        room[k % cells] = fmin(room[k % cells], room[(k - 1) % cells] + GRADING);
    for (size_t k = 2 * cells; k-- > 1;)
        room[(k - 1) % cells] = fmin(room[(k - 1) % cells], room[k % cells] + GRADING);
    double least = INFINITY;
    for (size_t k = 0, start = 0; k < cells; k++) {
        least = fmin(least, room[k]);
        if ((double)(k + 1 - start) <= least)
            continue;
        TRY(add_cut(s, s->period * (double)k / (double)cells, error));
        start = k;
        least = room[k];
    }
    for (size_t k = 0; k < s->survey->break_count; k++)
        TRY(add_cut(s, s->survey->breaks[k], error));
    if (s->survey->cuts)
        qsort(s->survey->cuts, s->survey->cut_count, sizeof(double), compare_times);
    return MSS_OK;
}

static mss_status find_pulses(Arena *own, Sampler *s, SurveyEffort effort, mss_error *error) {
    const size_t cells = has_only_waves(&s->evaluator) ? SCAN_OF_WAVES : effort;
    Trace *traces = NEW(own, Trace, s->evaluator.scalar_count);
    double *bends = NEW(own, double, 2 * cells), *room = bends + cells;
    if (!traces || !bends)
        return NO_MEMORY(error);
    measure_swings(s, cells, traces);
    find_bends(s, cells, traces, bends);
    for (size_t k = 0; k < cells; k++) {
        const double sharpness = sqrt(bends[k]) * (double)cells;
        room[k] = INFINITY;
        if (sharpness <= LEAST_SHARPNESS)
            continue;
        room[k] = 1 + WIDTHS_IN_A_PIECE * ((double)cells / sharpness - 1);
        s->survey->sharpness = fmax(s->survey->sharpness, sharpness);
        /* By its area, since its height would set units that suit no other time. */
        if (bends[k] >= fmax(bends[(k + 1) % cells], bends[(k + cells - 1) % cells]))
            TRY(note_weighted(s, time_of_cell(s, k, cells), 1 / sharpness, error));
    }
    return s->survey->sharpness > 0 ? cut_by_room(s, cells, room, error) : MSS_OK;
}

static mss_status survey_with(Arena *arena, Arena *own, const Equation *equation,
                              const double *axes, SurveyEffort effort, TermSurvey *survey,
                              mss_error *error) {
    const size_t d = equation->dimension;
    Sampler s;
    TRY(require_dense_size(d, "a period or a delay", error));
    TRY(sampler_create(arena, own, equation, axes, &s, error));
    s.survey = survey;
    *survey = (TermSurvey){
        .period = s.period,
        .delay = equation_is_delayed(equation) ? creal(s.evaluator.scalars[equation->delay]) : 0,
        .magnitudes = {{.rows = d, .columns = d, .real = NEW(arena, double, d *d)},
                       {.rows = d, .columns = d, .real = NEW(arena, double, d *d)}},
        .delayed = NEW(arena, bool, d *d)};
    if (!survey->magnitudes[0].real || !survey->magnitudes[1].real || !survey->delayed)
        return NO_MEMORY(error);
    TRY(find_breaks(&s, effort, error));
    if (s.period > 0 && effort > QUICK_SURVEY)
        TRY(find_pulses(own, &s, effort, error));
    if (!survey->cuts) {
        survey->cuts = survey->breaks;
        survey->cut_count = survey->break_count;
    }
    const size_t times = s.period == 0 ? 1 : effort == CLOSE_SURVEY ? PHASES * PHASES : PHASES;
    for (size_t k = 0; k < times; k++)
        TRY(note_magnitudes(&s, s.period * fmod((double)(k + 1) * GOLDEN_SECTION, 1), error));
    for (size_t k = 0; k < survey->break_count; k++)
        TRY(note_magnitudes(&s, (survey->breaks[k] + (k > 0 ? survey->breaks[k - 1] : 0)) / 2,
                            error));
    return survey->break_count > 0
               ? note_magnitudes(&s, (survey->breaks[survey->break_count - 1] + s.period) / 2,
                                 error)
               : MSS_OK;
}

mss_status survey_terms(Arena *arena, const Equation *equation, const double *axes,
                        SurveyEffort effort, TermSurvey *survey, mss_error *error) {
    Arena own = {0};
    const mss_status status = survey_with(arena, &own, equation, axes, effort, survey, error);
    arena_free(&own);
    return status;
}

SurveyEffort effort_needed(const TermSurvey *survey) {
    double times = QUICK_SURVEY + survey->sharpness;
    for (size_t k = 0, count = survey->break_count; k < count; k++) {
        const double share =
            (survey->breaks[(k + 1) % count] - survey->breaks[k]) / survey->period +
            (k + 1 == count);
        times = share > ONE_BREAK ? fmax(times, HITS / share) : times;
    }
    return (SurveyEffort)fmin(times, CLOSE_SURVEY);
}

/* One of the numbers that the matrices are made of. */
typedef struct Coefficient {
    Node node;
    Complex first, now;
    double swing, size, gap, where;
} Coefficient;

static mss_status list_coefficients(Sampler *s, Coefficient **list, size_t *count,
                                    mss_error *error) {
    const Graph *graph = s->evaluator.graph;
    for (size_t k = 0; k < s->evaluator.matrix_count; k++) {
        const Node *operands = NULL;
        for (size_t i = cell_operands(&graph->cells[s->evaluator.matrix_nodes[k]], &operands);
             i-- > 0;) {
            if (is_matrix(graph, operands[i]) || !node_uses(graph, operands[i], USES_TIME))
                continue;
            if (!GROW(s->arena, Coefficient, *list, *count))
                return NO_MEMORY(error);
            (*list)[(*count)++] = (Coefficient){.node = operands[i]};
        }
    }
    return MSS_OK;
}

static mss_status compare_periods(Sampler *s, size_t times, mss_error *error) {
    Coefficient *list = NULL;
    size_t count = 0;
    TRY(list_coefficients(s, &list, &count, error));
    for (size_t k = 0; k < times; k++) {
        /* Every fourth time lies in a later period. */
        const double time =
            s->period * (fmod((double)(k + 1) * GOLDEN_SECTION, 1) + (double)(k % 4 == 3 ? k : 0));
        const Complex *values = scalars_at(s, time);
        for (size_t i = 0; i < count; i++)
            list[i].now = values[list[i].node];
        values = scalars_at(s, time + s->period);
        for (size_t i = 0; i < count; i++) {
            Coefficient *c = &list[i];
            const double gap = size_of(values[c->node] - c->now);
            c->first = k == 0 ? c->now : c->first;
            c->swing = fmax(c->swing, size_of(c->now - c->first));
            c->size = fmax(c->size, size_of(c->now));
            c->where = gap > c->gap ? time : c->where;
            c->gap = fmax(c->gap, gap);
        }
    }
    for (size_t i = 0; i < count; i++)
        if (list[i].gap > OF_SWING * list[i].swing + OF_SIZE * list[i].size)
            return BAD_INPUT(error,
                             "a coefficient does not have the period %.10g: from t = %.4g it "
                             "changes by %.2g in that time; give a period of all coefficients, "
                             "exactly, as in  period: 2*pi/omega",
                             s->period, list[i].where, list[i].gap);
    return MSS_OK;
}

mss_status check_period(Arena *scratch, const Equation *equation, const double *axes,
                        SurveyEffort effort, mss_error *error) {
    if (!equation_is_periodic(equation))
        return MSS_OK;
    Arena own = {0};
    const ArenaBlock *mark = scratch->used;
    Sampler s;
    mss_status status = sampler_create(scratch, &own, equation, axes, &s, error);
    /* A few times can miss most of the swing, so only a close look refuses. */
    if (status == MSS_OK && compare_periods(&s, COMPARISONS[effort > QUICK_SURVEY], NULL) != MSS_OK)
        status = compare_periods(&s, COMPARISONS[1], error);
    arena_release(scratch, mark);
    arena_free(&own);
    return status;
}
