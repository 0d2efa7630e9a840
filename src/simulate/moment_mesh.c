#include "simulate/moment_mesh.h"

#include "equation/survey.h"
#include "linalg/factor.h"
#include "simulate/moment_ode.h"

#include <string.h>

/* Interpolation takes four nodes of one cell. The second is for the coarsest mesh and a period. */
enum { LEAST_DIVISION = 3, STEPS_IN_A_PERIOD = 32 };

/* Enough for a square wave that switches at whole percents of its period. */
enum { MOST_ADDED_DIVISION = 100 };
static const double ON_A_NODE = 1e-9;

/* The second half of the noise depends on its own result. Each turn gains a factor 2 or more. */
enum { MOST_TURNS = 50 };
static const double SETTLED = 1e-12;

static size_t matrix_count(const MeshEquation *e) {
    return 2 * equation_all_terms(e->equation);
}

static mss_status evaluate_at(MeshEquation *e, double t, mss_error *error) {
    e->evaluator.variables[VAR_TIME] = &t;
    const mss_status status = evaluator_run(&e->evaluator, error);
    e->evaluator.variables[VAR_TIME] = NULL;
    TRY(status);
    if (e->evaluator.order != e->n)
        return BAD_INPUT(error, "a coefficient turns complex at t = %g; keep it real", t);
    for (size_t k = 0; k < matrix_count(e); k++) {
        if (!e->matrices[k])
            continue;
        TRY(evaluator_copy(&e->evaluator, e->nodes[k], e->matrices[k], error));
        balance_matrix(&e->sizes, 1, e->matrices[k]);
    }
    return MSS_OK;
}

/* A time in which no coefficient switches, within a span that it has a share of. */
typedef struct Piece {
    double start, length, end, share;
} Piece;

/* Moves on from the piece before, or from one that ends at the start. False after the last. */
static bool next_piece(const MeshEquation *e, Piece *piece) {
    const double from = piece->end, near = ON_A_NODE * piece->length,
                 last = piece->start + piece->length;
    if (from == last)
        return false;
    piece->end = last;
    if (e->break_count > 0) {
        const double origin = floor((from + near) / e->period) * e->period;
        size_t k = 0;
        while (k < e->break_count && origin + e->breaks[k] <= from + near)
            k++;
        const double next = origin + (k < e->break_count ? e->breaks[k] : e->period);
        piece->end = next > from && next < last - near ? next : last;
    }
    piece->share =
        from == piece->start && piece->end == last ? 1 : (piece->end - from) / piece->length;
    return true;
}

static Piece pieces_of(uint64_t step, double length) {
    return (Piece){.start = (double)step * length, .length = length, .end = (double)step * length};
}

static double middle_of(const Piece *piece) {
    return piece->end - piece->share * piece->length / 2;
}

/* A pulse takes a step for each of its widths, and one that the survey only glimpsed has none. */
static mss_status measure_stiffness(MeshEquation *e, double sharpness, mss_error *error) {
    const double steps = fmax(STEPS_IN_A_PERIOD, ceil(sharpness));
    for (size_t sample = 0; sample < (e->period > 0 ? (size_t)steps : 1); sample++) {
        for (Piece piece = pieces_of(sample, (e->period > 0 ? e->period : e->cell) / steps);
             next_piece(e, &piece);) {
            double sum = 0;
            TRY(evaluate_at(e, middle_of(&piece), error));
            for (size_t k = 0; k < matrix_count(e); k++)
                sum += e->matrices[k] ? pow(matrix_norm(e->n, e->matrices[k]), k < 2 ? 1 : 2) : 0;
            e->stiffness = fmax(e->stiffness, sum);
        }
    }
    const double division =
        sharpness >= CLOSE_SURVEY
            ? MAX_STEPS
            : e->cell * fmax(e->stiffness, e->period > 0 ? steps / e->period : 0);
    e->least_division = (size_t)fmin(MAX_STEPS, fmax(LEAST_DIVISION, whole_steps(division, 1)));
    return MSS_OK;
}

static bool is_whole(double number) {
    return fabs(number - round(number)) <= ON_A_NODE;
}

/* Where a coefficient switches between two nodes, the error is no series. */
static void fit_to_switches(MeshEquation *e) {
    for (size_t division = e->least_division;
         e->break_count > 0 && division < e->least_division + MOST_ADDED_DIVISION; division++) {
        const double spacing = e->cell / (double)division;
        bool fits = is_whole(e->period / spacing);
        for (size_t k = 0; fits && k < e->break_count; k++)
            fits = is_whole(e->breaks[k] / spacing);
        if (fits) {
            e->least_division = division;
            return;
        }
    }
}

mss_status mesh_equation_create(Arena *arena, Arena *scratch, const Equation *equation,
                                bool force_complex, MeshEquation *e, mss_error *error) {
    Graph *g = equation->graph;
    TermSurvey survey;
    *e = (MeshEquation){.equation = equation, .scratch = scratch};
    if (equation->dimension > LARGEST_ODE_ORDER)
        return MSS_OK;
    TRY(survey_terms(arena, equation, NULL, CLOSE_SURVEY, &survey, error));
    e->period = survey.period;
    e->delay = survey.delay;
    e->breaks = survey.breaks;
    e->break_count = survey.break_count;
    e->cell = e->delay > 0 ? e->delay : creal(node_value(g, equation->period));
    force_complex |= survey.is_complex;
    const size_t count = matrix_count(e);
    e->nodes = NEW(arena, Node, count);
    e->matrices = NEW(arena, double *, count);
    if (!e->nodes || !e->matrices)
        return NO_MEMORY(error);
    const Term drift = drift_in_calculus(equation, ITO);
    for (size_t k = 0; k < count; k++) {
        const Term *term = k < 2 ? &drift : &equation->terms[k / 2];
        e->nodes[k] = k % 2 ? term->delayed : term_matrix(g, term);
    }
    const size_t n = equation->dimension * (force_complex ? 2 : 1);
    if (n > LARGEST_ODE_ORDER)
        return MSS_OK;
    e->n = n;
    TRY(state_sizes(arena, equation, n, NULL, &e->sizes, error));
    if (!(e->work = NEW(arena, double, (count + 3) * n * n)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < count; k++)
        e->matrices[k] = is_zero(e->nodes[k]) ? NULL : e->work + (k + 3) * n * n;
    TRY(graph_status(g, error));
    TRY(evaluator_create(&e->evaluator, arena, scratch, g, equation->dimension, e->nodes, count,
                         error));
    e->evaluator.force_complex = force_complex;
    TRY(measure_stiffness(e, survey.sharpness, error));
    fit_to_switches(e);
    return MSS_OK;
}

static size_t slots_for(const MeshEquation *e, size_t division) {
    return 1 + (e->delay > 0 ? division : LEAST_DIVISION);
}

double meshes_cost(const MeshEquation *e, size_t division, double time) {
    const double n = (double)e->n, calls = 200; /* what a small product costs besides its sums */
    if (e->n == 0 || e->n * slots_for(e, division << (MESHES - 1)) > LARGEST_LAGGED_ORDER)
        return INFINITY;
    double cost = 0;
    for (size_t k = 0; k < MESHES; k++)
        cost += time / e->cell * (double)(division << k) *
                ((calls + n * n * n) *
                     (double)(equation_all_terms(e->equation) + (e->period > 0 ? 3 : 0)) +
                 n * n * (n + 4) / 4 * (double)slots_for(e, division << k));
    return cost;
}

/* With S = (I - A s/2)^-1, the step is Y' = (2 S - I) Y + S B (s/2) (the two delayed values). */
static mss_status prepare_drift(MomentMesh *mesh, mss_error *error) {
    MeshEquation *e = mesh->equation;
    const size_t n = e->n;
    const ArenaBlock *mark = e->scratch->used;
    bool singular = false;
    double *delayed = e->work + n * n;
    matrix_identity(n, e->work);
    memset(delayed, 0, n * n * sizeof *delayed);
    for (Piece piece = pieces_of(mesh->steps, mesh->spacing); next_piece(e, &piece);) {
        TRY(evaluate_at(e, middle_of(&piece), error));
        for (size_t k = 0; k < 2; k++)
            if (e->matrices[k])
                vector_add(n * n, (k ? 1 : -1) * piece.share * mesh->spacing / 2, e->matrices[k],
                           e->work + k * n * n);
    }
    TRY(matrix_invert(e->scratch, n, e->work, mesh->now, &singular, error));
    arena_release(e->scratch, mark);
    if (singular)
        return FAIL(error, MSS_OVERFLOW, "the moment equation overflows");
    if (e->matrices[1])
        matrix_multiply(n, mesh->now, delayed, mesh->delayed);
    for (size_t k = 0; k < n * n; k++)
        mesh->now[k] = 2 * mesh->now[k] - (k % (n + 1) == 0);
    return MSS_OK;
}

mss_status moment_mesh_create(Arena *arena, MeshEquation *e, size_t division, const double *initial,
                              MomentMesh *mesh, mss_error *error) {
    *mesh = (MomentMesh){.equation = e,
                         .division = division,
                         .spacing = e->cell / (double)division,
                         .now = NEW(arena, double, e->n * e->n),
                         .delayed = e->matrices[1] ? NEW(arena, double, e->n * e->n) : NULL};
    if (!mesh->now || (e->matrices[1] && !mesh->delayed))
        return NO_MEMORY(error);
    return lagged_law_create(arena, e->n, slots_for(e, division), initial, &mesh->law, error);
}

/* What the noises add to the covariance in a time. A cross term a b' + b a' is the square of a + b
 * less those of a and b. */
static void add_noises(const MomentMesh *mesh, double time, double *sum) {
    const MeshEquation *e = mesh->equation;
    for (size_t m = 1; m < equation_all_terms(e->equation); m++) {
        double *const *own = e->matrices + 2 * m;
        const bool cross = m >= e->equation->term_count;
        lagged_add_square(&mesh->law, (LaggedTerm[]){{0, own[0]}, {mesh->division, own[1]}}, 2,
                          cross ? -time : time, sum);
        if (cross && (m - e->equation->term_count) % 2 == 0)
            lagged_add_square(&mesh->law, (LaggedTerm[]){{0, own[0]}, {0, own[2]}}, 2, time, sum);
    }
}

/* The matrices of a step that is all one piece are there already. */
static mss_status half_of_noise(const MomentMesh *mesh, double *out, mss_error *error) {
    MeshEquation *e = mesh->equation;
    memset(out, 0, e->n * e->n * sizeof *out);
    for (Piece piece = pieces_of(mesh->steps, mesh->spacing); next_piece(e, &piece);) {
        if (piece.share < 1)
            TRY(evaluate_at(e, middle_of(&piece), error));
        add_noises(mesh, piece.share * mesh->spacing / 2, out);
    }
    return MSS_OK;
}

/* `added` and `next` are room for it. */
static mss_status add_second_half(const MomentMesh *mesh, double *added, double *next,
                                  mss_error *error) {
    const size_t n = mesh->law.n, stride = n * mesh->law.slots;
    double *covariance = lagged_covariance(&mesh->law, 0, 0);
    bool settled = false;
    memset(added, 0, n * n * sizeof *added);
    for (int turn = 0; turn < MOST_TURNS && !settled; turn++) {
        TRY(half_of_noise(mesh, next, error));
        settled = true;
        for (size_t k = 0; k < n * n; k++) {
            const double change = next[k] - added[k];
            settled &= k % (n + 1) != 0 || fabs(change) <= SETTLED * fabs(next[k]);
            covariance[k / n * stride + k % n] += change;
            added[k] = next[k];
        }
    }
    return MSS_OK;
}

mss_status moment_mesh_step(MomentMesh *mesh, mss_error *error) {
    MeshEquation *e = mesh->equation;
    const size_t n = e->n;
    double *noise = e->work, *moved = noise + n * n, *work = moved + n * n;
    if (e->period > 0 || mesh->steps == 0)
        TRY(prepare_drift(mesh, error));
    TRY(half_of_noise(mesh, noise, error));
    matrix_sandwich(n, mesh->now, noise, 0, moved, work);
    const LaggedTerm terms[] = {
        {0, mesh->now}, {mesh->division - 1, mesh->delayed}, {mesh->division, mesh->delayed}};
    lagged_push(&mesh->law, terms, mesh->delayed ? COUNT(terms) : 1, moved);
    TRY(add_second_half(mesh, noise, work, error));
    mesh->steps++;
    return MSS_OK;
}

double extrapolate(double values[MESHES], double *change) {
    for (size_t turn = 1; turn < MESHES; turn++)
        for (size_t k = MESHES - 1; k >= turn; k--)
            values[k] += (values[k] - values[k - 1]) / (double)((1U << 2 * turn) - 1);
    *change = fabs(values[MESHES - 1] - values[MESHES - 2]);
    return values[MESHES - 1];
}
