#include "spectrum/low_rank.h"

#include "spectrum/projection.h"
#include "spectrum/rivals.h"
#include "spectrum/spectrum.h"

#include <float.h>

/* Directions that hold this part of a moment are resolved with it, and so hide no rival. */
static const double EXPLORED = 1e-7;

/* A rival within this part of the scale changes no digit that is promised. */
static const double TIE = 1e-10;

/* A verdict allows for so many times the likely error. */
static const double SAFETY = 8;

enum { START_VECTORS = 4, MOST_RIVALS = 12 };

/* With fewer states to a factor, as where each has its own noise, one step fills the rank. */
enum { STATES_PER_FACTOR = 4 };

typedef struct Search {
    const LowRankQuery *query;
    SparseOperator op;
    Projection projection;
    Basis explored;
    double *start; /* START_VECTORS of them */
    Moment best;
    Stability stability; /* of that */
} Search;

/* Each entry of the drift is rounded, and that moves a slow mode as much as a stiff one. */
static double log_rounding(const Search *s) {
    const double h = s->op.step;
    return DBL_EPSILON *
           (1 + h * s->op.fastest / (s->op.generator ? 1 : 1 + h * fabs(s->projection.drift)));
}

/* An eigenvector that is semidefinite is the dominant one within its range. Spoils `work`. */
static bool is_semidefinite(size_t n, const double *moment, double *work) {
    vector_copy(n * n, moment, work);
    for (size_t i = 0; i < n; i++)
        work[i * n + i] += EXPLORED;
    return cholesky(n, work);
}

/* For a verdict or in doubt, the solvers of small systems have the last word on the projected one.
 */
static mss_status take_moment(Search *s, mss_error *error) {
    Projection *p = &s->projection;
    const Moment *moment = &p->moment;
    const ArenaBlock *mark = s->op.scratch->used;
    const double to_log = s->op.generator ? s->op.step : 1 / moment->value,
                 own = s->op.generator ? s->op.step * moment->value : log(moment->value);
    FactorList list;
    TRY(projection_list(p, &list, error));
    list.relative_error = 4 * DBL_EPSILON;
    Stability *found = &s->stability;
    double *work = NEW(s->op.scratch, double, list.op.n *list.op.n);
    if (!work)
        return NO_MEMORY(error);
    if (!s->query->with_verdict && is_semidefinite(list.op.n, moment->matrix, work))
        *found = list.op.kind->stability(&list.op, &(Eigenvalue){.value = moment->value});
    else
        TRY(operator_stability(s->op.scratch, &list.op, AUTOMATIC_SOLVER, s->query->with_verdict,
                               found, error));
    arena_release(s->op.scratch, mark);
    found->uncertainty += to_log * p->doubt + log_rounding(s);
    p->settled &= fabs(found->log_radius - own) <=
                  SAFETY * (found->uncertainty + to_log * (TIE * moment->scale + moment->rounding));
    if (!(fabs(found->log_radius) > SAFETY * found->uncertainty))
        found->verdict = MARGINAL;
    s->best = *moment;
    return MSS_OK;
}

static mss_status mark_explored(Search *s, mss_error *error) {
    Projection *p = &s->projection;
    TRY(projection_compress(p, EXPLORED, p->basis.rank, error));
    for (size_t first = 0; first < p->basis.rank; first += STRIP)
        basis_extend(&s->explored, smaller(STRIP, p->basis.rank - first),
                     p->basis.vectors + first * p->basis.n, 0);
    return MSS_OK;
}

/* The rival, and its part at the end of the drift's spectrum where the last moment is not. */
static mss_status start_from_rival(Search *s, const double *rival, mss_error *error) {
    const size_t n = s->op.n;
    const bool was_stiff = 2 * s->projection.drift < s->op.drift.poles[STIFF_END];
    vector_copy(n, rival, s->start);
    vector_copy(n, rival, s->start + n);
    TRY(sparse_operator_filter(&s->op, was_stiff ? SLOW_END : STIFF_END, 1, s->start, error));
    for (double *v = s->start; v < s->start + 2 * n; v += n)
        vector_scale(n, 1 / sqrt(long_dot(n, v, v)), v);
    return MSS_OK;
}

/* From the slow modes first, and then from each direction that may lead to a larger moment: past an
 * explicit scheme's limit, the stiffest modes do. */
static mss_status search(Search *s, bool *settled, mss_error *error) {
    Projection *p = &s->projection;
    const size_t n = s->op.n;
    double *rival = s->start + (START_VECTORS - 1) * n;
    fill_scattered(START_VECTORS * n, &p->random, s->start);
    TRY(sparse_operator_filter(&s->op, SLOW_END, START_VECTORS, s->start, error));
    Rivalry rivalry = RIVAL_FOUND;
    for (size_t k = 0; rivalry == RIVAL_FOUND && k <= MOST_RIVALS; k++) {
        TRY(projection_run(p, k == 0 ? START_VECTORS : 2, s->start, error));
        if (!p->settled && !s->query->last_resort)
            return MSS_OK;
        if (k == 0 || p->moment.value > s->best.value)
            TRY(take_moment(s, error));
        if (!p->settled)
            return MSS_OK;
        TRY(mark_explored(s, error));
        if (k > 0)
            basis_extend(&s->explored, 1, rival, 0);
        const double size = s->op.generator ? s->op.fastest : s->best.value;
        TRY(seek_rival(&s->op, &s->explored,
                       s->best.value + TIE * s->best.scale + SAFETY * DBL_EPSILON * size + DBL_MIN,
                       &rivalry, rival, error));
        if (rivalry != RIVAL_FOUND)
            break;
        TRY(start_from_rival(s, rival, error));
    }
    *settled = rivalry == NO_RIVAL;
    return MSS_OK;
}

static mss_status give_bound(Search *s, mss_error *error) {
    Stability *found = &s->stability;
    double bound = 0;
    TRY(bound_growth(&s->op, &bound, error));
    found->unsettled = true;
    found->log_bound = s->op.generator ? bound * s->op.step : log(bound);
    found->uncertainty = fmax(found->uncertainty, fabs(found->log_bound - found->log_radius));
    found->verdict = found->log_bound < 0                     ? STABLE
                     : found->log_radius > found->uncertainty ? UNSTABLE
                                                              : MARGINAL;
    return MSS_OK;
}

static mss_status solve(Arena *arena, Arena *scratch, Search *s, mss_error *error) {
    const LowRankQuery *query = s->query;
    TRY(check_sparse_analysis(query->analysis, error));
    if (!query->last_resort &&
        STATES_PER_FACTOR * query->analysis->factor_count > query->analysis->equation.dimension)
        return FAIL(error, MSS_NO_CONVERGENCE, "the factors are too many for a low rank");
    TRY(sparse_operator_create(arena, scratch, query->analysis, query->variables, &s->op, error));
    if (!query->last_resort && !is_worth_sparse(s->op.largest_block, 0))
        return FAIL(error, MSS_NO_CONVERGENCE, "the blocks are small, and better taken one by one");
    TRY(projection_create(arena, &s->op, &s->projection, error));
    if (!query->last_resort) /* no more than the dense methods would take */
        s->projection.effort = pow((double)s->op.n, 3) / 4;
    TRY(basis_create(arena, s->op.n, s->projection.basis.capacity, &s->explored, error));
    if (!(s->start = NEW(arena, double, START_VECTORS * s->op.n)))
        return NO_MEMORY(error);
    bool settled = false;
    TRY(search(s, &settled, error));
    return settled              ? MSS_OK
           : query->last_resort ? give_bound(s, error)
                                : FAIL(error, MSS_NO_CONVERGENCE, "the rank does not settle");
}

mss_status low_rank_stability(Arena *arena, const LowRankQuery *query, Stability *stability,
                              mss_error *error) {
    const ArenaBlock *mark = arena->used;
    Arena scratch = {0};
    Search s = {.query = query};
    const mss_status status = solve(arena, &scratch, &s, error);
    if (status == MSS_OK)
        *stability = s.stability;
    arena_free(&scratch);
    arena_release(arena, mark);
    return status;
}
