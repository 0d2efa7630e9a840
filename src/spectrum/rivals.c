/* Lanczos's vector k is p_k(G) times the start, and has length 1. So if no root of p_k lies above a
 * level, the start holds at most 1/p_k(level) of any eigenvector above it. */
#include "spectrum/rivals.h"

#include "base/watch.h"

#include <math.h>

/* A random start holds less than 1/(ODDS sqrt(n)) of a given vector once in about ODDS times. */
static const double ODDS = 1e6;

/* It takes about the root of the stiffness, so as many steps as a mesh has points along a side. */
enum { MOST_STEPS = 50000, STEPS_PER_STATE = 8, STEPS_FOR_BOUND = 400 };

typedef struct Lanczos {
    const SparseOperator *op;
    const Basis *explored;
    double *before, *vector, *next;
    double alpha, beta; /* of the last step */
} Lanczos;

static void normalise(Lanczos *l) {
    double *spare = l->before;
    basis_remove(l->explored, 1, l->next);
    l->beta = sqrt(long_dot(l->op->n, l->next, l->next));
    vector_scale(l->op->n, l->beta > 0 ? 1 / l->beta : 0, l->next);
    l->before = l->vector;
    l->vector = l->next;
    l->next = spare;
}

static mss_status lanczos_start(const SparseOperator *op, const Basis *explored, Lanczos *l,
                                mss_error *error) {
    const size_t n = op->n;
    double *room = NEW(op->scratch, double, 3 * n);
    if (!room)
        return NO_MEMORY(error);
    *l = (Lanczos){op, explored, room, room + n, room + 2 * n, 0, 0};
    fill_scattered(n, &(uint64_t){UINT64_MAX - explored->rank}, l->next);
    normalise(l);
    return MSS_OK;
}

static mss_status lanczos_step(Lanczos *l, mss_error *error) {
    const size_t n = l->op->n;
    TRY(watch_poll(error));
    TRY(sparse_operator_growth(l->op, l->vector, l->next, error));
    long_add(n, -l->beta, l->before, l->next);
    l->alpha = long_dot(n, l->vector, l->next);
    long_add(n, -l->alpha, l->vector, l->next);
    normalise(l);
    return MSS_OK;
}

/* p_k at a level, and beta_k p_(k-1). */
typedef struct Recurrence {
    double level, value, behind;
} Recurrence;

static Rivalry advance(Recurrence *p, size_t n, double alpha, double beta) {
    const double next = (p->level - alpha) * p->value - p->behind;
    p->behind = beta * p->value;
    p->value = next / beta;
    return !(next > 0) ? RIVAL_FOUND : p->value > ODDS * sqrt((double)n) ? NO_RIVAL : RIVAL_UNKNOWN;
}

mss_status seek_rival(const SparseOperator *op, const Basis *explored, double level,
                      Rivalry *outcome, double *rival, mss_error *error) {
    const size_t n = op->n;
    const ArenaBlock *mark = op->scratch->used;
    Recurrence p = {.level = level, .value = 1};
    Lanczos l;
    TRY(lanczos_start(op, explored, &l, error));
    *outcome = RIVAL_UNKNOWN;
    vector_copy(n, l.vector, rival);
    for (size_t k = 0; *outcome == RIVAL_UNKNOWN && k < smaller(MOST_STEPS, STEPS_PER_STATE * n);
         k++) {
        if (k > 0) /* where the level is a root, this sum is its Ritz vector */
            long_add(n, p.value, l.vector, rival);
        TRY(lanczos_step(&l, error));
        *outcome = advance(&p, n, l.alpha, l.beta);
    }
    arena_release(op->scratch, mark);
    return MSS_OK;
}

static bool is_bound(size_t n, const double *alphas, const double *betas, double level) {
    Recurrence p = {.level = level, .value = 1};
    Rivalry outcome = RIVAL_UNKNOWN;
    for (size_t k = 0; outcome == RIVAL_UNKNOWN && k < STEPS_FOR_BOUND; k++)
        outcome = advance(&p, n, alphas[k], betas[k]);
    return outcome == NO_RIVAL;
}

mss_status bound_growth(const SparseOperator *op, double *bound, mss_error *error) {
    enum { HALVINGS = 60 };
    const ArenaBlock *mark = op->scratch->used;
    const Basis nothing = {.n = op->n};
    double alphas[STEPS_FOR_BOUND], betas[STEPS_FOR_BOUND];
    Lanczos l;
    TRY(lanczos_start(op, &nothing, &l, error));
    for (size_t k = 0; k < STEPS_FOR_BOUND; k++) {
        TRY(lanczos_step(&l, error));
        alphas[k] = l.alpha;
        betas[k] = l.beta;
    }
    arena_release(op->scratch, mark);
    /* At this level each step doubles p_k. */
    *bound =
        2 * vector_largest(STEPS_FOR_BOUND, alphas) + 3 * vector_largest(STEPS_FOR_BOUND, betas);
    double low = alphas[0];
    for (int k = 0; k < HALVINGS; k++) {
        const double middle = (low + *bound) / 2;
        *(is_bound(op->n, alphas, betas, middle) ? bound : &low) = middle;
    }
    return MSS_OK;
}
