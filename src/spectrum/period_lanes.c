#include "spectrum/period_lanes.h"

#include "base/limits.h"
#include "equation/survey.h"

#include <math.h>
#include <string.h>

/* Gragg's midpoint rule with 2, 4, ... steps, extrapolated over so many columns, on meshes of so
 * many intervals that double. */
enum { COLUMNS = 8, FEWEST_INTERVALS = 8, MOST_INTERVALS = 64 };

/* The last two columns must give roots this close. The last is some thirty times better. */
static const double COLUMNS_AGREE = 1e-9;

/* Nothing is rescaled along the period, and a cubic's terms must stay in range. */
static const double LARGEST_ROOT = 1e40;

/* Of an entry's swing and of its size, as in survey.c. */
static const double OF_SWING = 1e-6, OF_SIZE = 1e-14;

enum { PRODUCT, ROUGHER_PRODUCT, SPARE, OLDER, NEWER, TABLE, MATRICES = TABLE + COLUMNS };

mss_status suits_period_lanes(const Analysis *analysis, bool *suits, mss_error *error) {
    const Graph *graph = analysis->equation.graph;
    const bool *needed =
        graph_needed(graph, graph->arena, analysis->factors, analysis->factor_count);
    if (!needed)
        return NO_MEMORY(error);
    *suits = analysis->kind != BY_QUADRATURE &&
             !node_uses(graph, analysis->equation.period, USES_COMPLEX);
    for (Node node = 0; analysis->kind == BY_GENERATOR && node < graph->count; node++)
        *suits &= !needed[node] || !is_switch(graph, node);
    return MSS_OK;
}

mss_status period_runner_create(PeriodRunner *r, Arena *arena, const Analysis *analysis,
                                const ClosedForm *form, const double *axes, mss_error *error) {
    const size_t count = FORM_ENTRIES + form->entry_count;
    Node nodes[FORM_OUTPUTS + 1];
    *r = (PeriodRunner){.form = form,
                        .continuous = analysis->kind == BY_GENERATOR,
                        .order = form->entry_count > 1 ? 3 : 1,
                        .tape = {.arena = arena},
                        .time = NEW(arena, double, LANES),
                        .outputs = NEW(arena, double, (count + 1) * LANES),
                        .matrices = NEW(arena, double, MATRICES * form->entry_count * LANES)};
    if (!r->time || !r->outputs || !r->matrices)
        return NO_MEMORY(error);
    r->period = r->outputs + count * LANES;
    memcpy(nodes, form->outputs, count * sizeof *nodes);
    nodes[count] = analysis->equation.period;
    tape_compile(&r->tape, analysis->equation.graph,
                 &(TapeInputs){.rows = {[VAR_AXIS] = axes, [VAR_TIME] = r->time}}, nodes, count + 1,
                 r->outputs);
    return r->tape.failed ? NO_MEMORY(error) : MSS_OK;
}

static size_t cells_of(const PeriodRunner *r) {
    return r->form->entry_count * LANES;
}

static double *matrix_of(const PeriodRunner *r, size_t which) {
    return r->matrices + which * cells_of(r);
}

/* The entries at so many times the row. */
static const double *entries_at(const PeriodRunner *r, double multiple, const double *row) {
    kernels()->combine(r->time, 0, &(Product){multiple, row, NULL}, 1);
    tape_run(&r->tape);
    return r->outputs + FORM_ENTRIES * LANES;
}

static void set_identity(const PeriodRunner *r, double *out) {
    for (size_t k = 0; k < r->form->entry_count; k++)
        kernels()->combine(out + k * LANES, k % (r->order + 1) == 0, NULL, 0);
}

/* out = scale a b, plus out if `adds`. */
static void multiply(const PeriodRunner *r, double scale, const double *a, const double *b,
                     bool adds, double *out) {
    const size_t n = r->order;
    const Kernels *kernel = kernels();
    for (size_t cell = 0; cell < n * n; cell++) {
        Product terms[4];
        for (size_t k = 0; k < n; k++)
            terms[k] =
                (Product){scale, a + (cell / n * n + k) * LANES, b + (k * n + cell % n) * LANES};
        terms[n] = (Product){1, out + cell * LANES, NULL};
        kernel->combine(out + cell * LANES, 0, terms, n + adds);
    }
}

static void multiply_onto(const PeriodRunner *r, const double *factor, size_t which) {
    multiply(r, 1, factor, matrix_of(r, which), false, matrix_of(r, SPARE));
    vector_copy(cells_of(r), matrix_of(r, SPARE), matrix_of(r, which));
}

/* With NaN for those that are in doubt. */
static void find_roots_of(const PeriodRunner *r, const double *matrix, const double *risk,
                          double *roots) {
    _Alignas(64) double root[LANES], uncertainty[LANES];
    closed_form_roots(r->form, matrix, root, uncertainty);
    kernels()->screen(roots, false, root, uncertainty, r->outputs + FORM_STEP * LANES, risk);
    for (size_t i = 0; i < LANES; i++)
        roots[i] = roots[i] < LARGEST_ROOT && roots[i] > 1 / LARGEST_ROOT ? roots[i] : NAN;
}

static void multiply_steps(const PeriodRunner *r, double *roots) {
    const double *step = r->outputs + FORM_STEP * LANES, *risk = r->outputs + FORM_RISK * LANES;
    _Alignas(64) double counts[LANES], worst[LANES];
    double most = 0;
    for (size_t i = 0; i < LANES; i++) {
        counts[i] = round(r->period[i] / step[i]);
        worst[i] = counts[i] >= 1 && counts[i] <= MAX_PERIOD_STEPS ? 0 : INFINITY;
        most = worst[i] == 0 ? fmax(most, counts[i]) : most;
    }
    set_identity(r, matrix_of(r, PRODUCT));
    double *finished = matrix_of(r, OLDER);
    for (size_t k = 0; (double)k < most; k++) {
        multiply_onto(r, entries_at(r, (double)k, step), PRODUCT);
        for (size_t i = 0; i < LANES; i++) {
            worst[i] = (double)k >= counts[i] || risk[i] < 1 ? worst[i] : INFINITY;
            for (size_t cell = i; (double)(k + 1) == counts[i] && cell < cells_of(r); cell += LANES)
                finished[cell] = matrix_of(r, PRODUCT)[cell];
        }
    }
    find_roots_of(r, finished, worst, roots);
}

/* From the identity, in units of the period. */
static const double *midpoint_rule(const PeriodRunner *r, double start, double length,
                                   size_t steps) {
    const double h = length / (double)steps;
    double *older = matrix_of(r, OLDER), *newer = matrix_of(r, NEWER),
           *scaled = matrix_of(r, SPARE);
    set_identity(r, older);
    set_identity(r, newer);
    for (size_t k = 0; k < steps; k++) {
        const double *entries = entries_at(r, start + (double)k * h, r->period);
        for (size_t cell = 0; cell < cells_of(r); cell += LANES)
            kernels()->combine(scaled + cell, 0,
                               &(Product){k == 0 ? h : 2 * h, entries + cell, r->period}, 1);
        multiply(r, 1, scaled, newer, true, older);
        double *next = older;
        older = newer;
        newer = next;
    }
    return newer;
}

/* The limits of all columns, and of all but the first. */
static void cross_interval(const PeriodRunner *r, double start, double length) {
    for (size_t j = 0; j < COLUMNS; j++)
        vector_copy(cells_of(r), midpoint_rule(r, start, length, 2 * j + 2),
                    matrix_of(r, TABLE + j));
    for (size_t first = 0; first < 2; first++) {
        Product terms[COLUMNS];
        for (size_t j = first; j < COLUMNS; j++) {
            terms[j] = (Product){1, matrix_of(r, TABLE + j), NULL};
            for (size_t k = first; k < COLUMNS; k++)
                terms[j].scale *=
                    k == j ? 1
                           : (double)((j + 1) * (j + 1)) /
                                 ((double)((j + 1) * (j + 1)) - (double)((k + 1) * (k + 1)));
        }
        for (size_t cell = 0; cell < cells_of(r); cell += LANES) {
            kernels()->combine(matrix_of(r, OLDER) + cell, 0, terms + first, COLUMNS - first);
            for (size_t j = first; j < COLUMNS; j++)
                terms[j].first += LANES;
        }
        multiply_onto(r, matrix_of(r, OLDER), first == 0 ? PRODUCT : ROUGHER_PRODUCT);
    }
}

/* Each lane keeps the first mesh that suits it, whatever its neighbours need. */
static void integrate(const PeriodRunner *r, double *roots) {
    static const double NO_RISK[LANES];
    _Alignas(64) double fine[LANES], rough[LANES];
    bool open = true;
    for (size_t i = 0; i < LANES; i++)
        roots[i] = NAN;
    for (size_t intervals = FEWEST_INTERVALS; open && intervals <= MOST_INTERVALS; intervals *= 2) {
        set_identity(r, matrix_of(r, PRODUCT));
        set_identity(r, matrix_of(r, ROUGHER_PRODUCT));
        for (size_t k = 0; k < intervals; k++)
            cross_interval(r, (double)k / (double)intervals, 1 / (double)intervals);
        find_roots_of(r, matrix_of(r, PRODUCT), NO_RISK, fine);
        find_roots_of(r, matrix_of(r, ROUGHER_PRODUCT), NO_RISK, rough);
        open = false;
        for (size_t i = 0; i < LANES; i++) {
            if (isnan(roots[i]) && fabs(fine[i] - rough[i]) <= COLUMNS_AGREE * fine[i])
                roots[i] = fine[i];
            open |= isnan(roots[i]) &&
                    !(isnan(fine[i]) && isnan(rough[i]) && intervals > FEWEST_INTERVALS);
        }
    }
}

static void leave_out_aperiodic(const PeriodRunner *r, double *roots) {
    static const double PHASES_APART[] = {0.236, 0.618, 0.854};
    double *now = matrix_of(r, OLDER), *other = matrix_of(r, NEWER);
    for (size_t k = 0; k < COUNT(PHASES_APART); k++) {
        vector_copy(cells_of(r), entries_at(r, PHASES_APART[k] / 3, r->period), other);
        vector_copy(cells_of(r), entries_at(r, PHASES_APART[k], r->period), now);
        const double *later = entries_at(r, PHASES_APART[k] + 1, r->period);
        for (size_t cell = 0; cell < cells_of(r); cell++)
            if (!(fabs(later[cell] - now[cell]) <=
                  OF_SWING * fabs(other[cell] - now[cell]) + OF_SIZE * fabs(now[cell])))
                roots[cell % LANES] = NAN;
    }
}

void period_run(const PeriodRunner *r, double *logarithms) {
    _Alignas(64) double roots[LANES];
    memset(r->time, 0, LANES * sizeof *r->time);
    tape_run(&r->tape);
    (r->continuous ? integrate : multiply_steps)(r, roots);
    leave_out_aperiodic(r, roots);
    for (size_t i = 0; i < LANES; i++)
        logarithms[i] = log(roots[i]) * r->outputs[FORM_STEP * LANES + i] / r->period[i];
}
