#include "operator/period.h"

#include "base/limits.h"
#include "linalg/monodromy.h"
#include "operator/kronecker.h"

#include <float.h>
#include <string.h>

/* For a sweep, and for one point: the tolerance of a step, of which a small part is its error, and
 * the fewest steps in a period. */
static const double TOLERANCES[] = {1e-9, 1e-12}, FEWEST_STEPS[] = {6, 64};

/* A stability matrix for more states takes too long to integrate. */
enum { MOST_STATES_OF_MATRIX = 16 };

/* What the matrix acts on: the mean, packed second moments, or all of them as in kronecker.h, where
 * a complex entry is a block of four. */
typedef enum Form { ON_MEANS, ON_PACKED_MOMENTS, ON_ALL_MOMENTS } Form;

typedef struct Period {
    Arena *arena;
    Route *route;
    Form form;
    size_t n;
    const double *units; /* zeros */
    FactorList list;     /* the last one, without its factors */
    ScaledMatrix matrix;
    double rounding;
} Period;

static mss_status real_kronecker(const Period *p, FactorList list, double *out, mss_error *error) {
    DataMatrix matrix;
    list.units = p->units;
    list.exponent = 0;
    TRY(kronecker_matrix(p->arena, &list, &matrix, error));
    const size_t parts = p->n / matrix.rows;
    for (size_t cell = 0; cell < p->n * p->n; cell++) {
        const size_t i = cell / p->n, j = cell % p->n;
        const Complex entry = data_entry(&matrix, i / parts * matrix.rows + j / parts);
        out[cell] = i % parts == j % parts ? creal(entry)
                    : i % parts            ? cimag(entry)
                                           : -cimag(entry);
    }
    return MSS_OK;
}

static mss_status matrix_at(void *context, double time, double *out, mss_error *error) {
    Period *p = context;
    const ArenaBlock *mark = p->arena->used;
    TRY(route_factors(p->arena, p->route, time, &p->list, error));
    if (p->list.op.infinite)
        return MSS_OK;
    if (p->form == ON_MEANS)
        vector_copy(p->n * p->n, p->list.factors, out);
    else if (p->form == ON_PACKED_MOMENTS)
        TRY(p->list.op.kind->packed(p->arena, &p->list.op, out, error));
    else
        TRY(real_kronecker(p, p->list, out, error));
    arena_release(p->arena, mark);
    return MSS_OK;
}

static mss_status multiply_steps(Period *p, mss_error *error) {
    const size_t cells = p->n * p->n;
    const double steps = round(p->route->survey->period / p->route->step);
    double *factor = NEW(p->arena, double, 2 * cells), *next = factor + cells;
    if (!factor)
        return NO_MEMORY(error);
    if (steps > MAX_PERIOD_STEPS)
        return BAD_INPUT(error,
                         "a period takes %.0f steps, past the limit of %d; take a larger step",
                         steps, MAX_PERIOD_STEPS);
    matrix_identity(p->n, p->matrix.entries);
    for (size_t k = 0; k < (size_t)steps && !p->list.op.infinite; k++) {
        memset(factor, 0, cells * sizeof *factor);
        TRY(matrix_at(p, (double)k * p->route->step, factor, error));
        matrix_multiply(p->n, factor, p->matrix.entries, next);
        p->matrix.exponent +=
            (p->form == ON_MEANS ? 1 : 2) * p->list.exponent + vector_normalise(cells, next);
        vector_copy(cells, next, p->matrix.entries);
        p->rounding += p->list.relative_error + p->list.norm_error;
    }
    return MSS_OK;
}

static mss_status cover_period(Period *p, bool closely, mss_error *error) {
    const TermSurvey *survey = p->route->survey;
    if (!(p->matrix.entries = NEW(p->arena, double, p->n * p->n)))
        return NO_MEMORY(error);
    if (p->route->assembler->analysis->kind != BY_GENERATOR)
        return multiply_steps(p, error);
    const LinearOde ode = {.n = p->n,
                           .matrix = matrix_at,
                           .context = p,
                           .end = survey->period,
                           .breaks = survey->cuts,
                           .break_count = survey->cut_count,
                           .tolerance = TOLERANCES[closely],
                           .longest_step = survey->period / FEWEST_STEPS[closely]};
    TRY(monodromy(p->arena, &ode, &p->matrix, &p->rounding, error));
    p->rounding = closely ? p->rounding : FEWEST_STEPS[0] * DBL_EPSILON;
    return MSS_OK;
}

mss_status period_operator(Arena *arena, Route *route, bool closely, Operator **op,
                           mss_error *error) {
    const size_t n = route->shape.head;
    const bool noisy = route->noisy;
    Period p = {.arena = arena,
                .route = route,
                .form = noisy ? ON_PACKED_MOMENTS : ON_MEANS,
                .n = noisy ? packed_size(n) : n};
    FactorList *single = NEW(arena, FactorList, 1);
    Cycle *cycle = arena_copy(arena, &route->shape, 1, sizeof *cycle);
    Leg *leg = NEW(arena, Leg, 1);
    if (!single || !cycle || !leg)
        return NO_MEMORY(error);
    TRY(cover_period(&p, closely, error));
    *single = (FactorList){.op = {.kind = &STEP_MAP,
                                  .n = n,
                                  .step = route->survey->period,
                                  .infinite = p.list.op.infinite},
                           .count = 1,
                           .factors = p.matrix.entries,
                           .exponent = p.matrix.exponent,
                           .norm_error = p.rounding};
    *leg = (Leg){.moments = p.matrix.entries,
                 .exponent = p.matrix.exponent / 2,
                 .growth = p.matrix.exponent / 2};
    cycle->op = single->op;
    cycle->legs = leg;
    cycle->leg_count = 1;
    cycle->rounding = p.rounding;
    *op = noisy ? &cycle->op : &single->op;
    return noisy ? cycle_complete(arena, cycle, route->survey->period, error) : MSS_OK;
}

static mss_status kronecker_with(Arena *arena, Assembler *assembler, DataMatrix *matrix,
                                 mss_error *error) {
    const size_t d = assembler->analysis->equation.dimension,
                 order = d * assembler->analysis->width, size = order * order;
    double step = 0;
    Blocks whole;
    Route route;
    if (order > MOST_STATES_OF_MATRIX)
        return BAD_INPUT(
            error, "with a period, 'matrix' has a limit of %d states; 'radius' does without it",
            MOST_STATES_OF_MATRIX);
    TRY(assembler_step(assembler, &step, error));
    TRY(route_blocks(assembler, step, WHOLE_EQUATION, CLOSE_SURVEY, &whole, error));
    TRY(route_create(arena, assembler, &whole, whole.list, step, &route, error));
    const size_t parts = route.shape.head / order;
    Period p = {.arena = arena,
                .route = &route,
                .form = ON_ALL_MOMENTS,
                .n = parts * size,
                .units = NEW(arena, double, order)};
    *matrix = (DataMatrix){.rows = size,
                           .columns = size,
                           .real = NEW(arena, double, size *size),
                           .imaginary = parts > 1 ? NEW(arena, double, size *size) : NULL};
    if (!p.units || !matrix->real || (parts > 1 && !matrix->imaginary))
        return NO_MEMORY(error);
    TRY(cover_period(&p, true, error));
    for (size_t cell = 0; cell < size * size; cell++) {
        const size_t i = cell / size, j = cell % size;
        const double *block = p.matrix.entries + parts * (i * p.n + j), *units = whole.units,
                     exponent = p.matrix.exponent + units[i / order % d] + units[i % d] -
                                units[j / order % d] - units[j % d];
        matrix->real[cell] = p.list.op.infinite ? INFINITY : times_power_of_two(block[0], exponent);
        if (matrix->imaginary)
            matrix->imaginary[cell] = times_power_of_two(block[p.n], exponent);
    }
    return MSS_OK;
}

mss_status period_kronecker(Arena *arena, const Analysis *analysis, DataMatrix *matrix,
                            mss_error *error) {
    if (analysis->tap_count > 0)
        return BAD_INPUT(error,
                         "with a delay the operator acts on a whole history, and 'matrix' does "
                         "not write it out; 'radius' gives its radius");
    Arena own = {0}, scratch = {0};
    Assembler assembler;
    mss_status status = assembler_create(&assembler, &own, &scratch, analysis, error);
    if (status == MSS_OK)
        status = kronecker_with(arena, &assembler, matrix, error);
    arena_free(&own);
    arena_free(&scratch);
    return status;
}
