#include "spectrum/projection.h"

#include <math.h>
#include <string.h>

/* A moment is accepted with a residual below the first, if the last enlargement has also moved its
 * eigenvalue by less than the second. That error is about the square of the residual where the
 * equation is symmetric in its natural units, and the residual itself at worst. The third is
 * rounding. */
static const double LARGEST_RESIDUAL = 1e-5, LARGEST_CHANGE = 1e-10, LEAST_RESIDUAL = 1e-12;

/* Corrections shorter than this part of the longest wait for a later round. */
static const double WORTH_ADDING = 1e-2;

/* A change between two rounds may be so many times the rounding of one. */
static const double ROUNDINGS = 8;

/* A moment whose drift grows by this factor in so many rounds is on its way to the stiffest modes.
 */
static const double CLIMB = 1.15;
enum { CLIMBS_BEFORE_LEAP = 2 };

/* The rank has not settled if so many other rounds do not halve the residual. */
enum { PATIENCE = 6, MOST_ROUNDS = 80 };

/* The basis and its images get this many numbers, 640 MiB, but not fewer vectors than this. */
enum { MOST_NUMBERS = 80 << 20, LEAST_CAPACITY = 64, MOST_CAPACITY = 160 };

mss_status projection_create(Arena *arena, SparseOperator *op, Projection *p, mss_error *error) {
    const size_t n = op->n, count = op->factors.count,
                 capacity = smaller(smaller(n / 2, MOST_CAPACITY),
                                    larger(LEAST_CAPACITY, MOST_NUMBERS / (n * (count + 1))));
    *p = (Projection){.op = op,
                      .images = NEW(arena, double, count *capacity *n),
                      .small = NEW(arena, double, count *capacity *capacity),
                      .spare = NEW(arena, double, n *STRIP * 2),
                      .moment.matrix = NEW(arena, double, capacity *capacity),
                      .random = 1,
                      .effort = INFINITY};
    if (!p->images || !p->small || !p->spare || !p->moment.matrix)
        return NO_MEMORY(error);
    return basis_create(arena, n, capacity, &p->basis, error);
}

static double *images_of(const Projection *p, size_t factor) {
    return p->images + factor * p->basis.capacity * p->basis.n;
}

static double *small_of(const Projection *p, size_t factor) {
    return p->small + factor * p->basis.capacity * p->basis.capacity;
}

/* Also borders the moment with zeros. */
static mss_status enlarge(Projection *p, size_t count, double *vectors, double tolerance,
                          mss_error *error) {
    const size_t n = p->basis.n, old = p->basis.rank, stride = p->basis.capacity;
    basis_extend(&p->basis, count, vectors, tolerance);
    const size_t rank = p->basis.rank, added = rank - old;
    const double *all = p->basis.vectors, *fresh = all + old * n;
    if (added == 0)
        return MSS_OK;
    TRY(sparse_operator_apply(p->op, added, fresh, p->images + old * n, stride * n, error));
    for (size_t j = 0; j < p->op->factors.count; j++) {
        double *small = small_of(p, j);
        if (old > 0)
            inner_products(n, old, all, added, images_of(p, j) + old * n, small + old, stride);
        inner_products(n, added, fresh, rank, images_of(p, j), small + old * stride, stride);
    }
    double *y = p->moment.matrix;
    for (size_t i = rank; i-- > 0;) {
        const size_t kept = i < old ? old : 0;
        memmove(y + i * rank, y + i * old, kept * sizeof *y);
        memset(y + i * rank + kept, 0, (rank - kept) * sizeof *y);
    }
    return MSS_OK;
}

mss_status projection_list(const Projection *p, FactorList *list, mss_error *error) {
    const size_t rank = p->basis.rank, count = p->op->factors.count;
    *list = (FactorList){
        .op = {.kind = p->op->generator ? &GENERATOR : &STEP_MAP, .n = rank, .step = p->op->step},
        .count = count,
        .factors = NEW(p->op->scratch, double, count *rank *rank)};
    if (!list->factors)
        return NO_MEMORY(error);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < rank; i++)
            vector_copy(rank, small_of(p, j) + i * p->basis.capacity,
                        list_factor(list, j) + i * rank);
    return MSS_OK;
}

/* Replaces vectors by `count` combinations of them, a stretch of their entries at a time. */
static void recombine(const Projection *p, size_t count, const double *weights, double *vectors) {
    const size_t n = p->basis.n, rank = p->basis.rank, stretch = n * STRIP / count;
    for (size_t first = 0; first < n; first += stretch) {
        const size_t length = smaller(stretch, n - first);
        matrix_product(count, rank, length, 1, view(weights, rank), view(vectors + first, n), 0,
                       p->spare, length);
        for (size_t i = 0; i < count; i++)
            vector_copy(length, p->spare + i * length, vectors + i * n + first);
    }
}

mss_status projection_compress(Projection *p, double tolerance, size_t most, mss_error *error) {
    Arena *scratch = p->op->scratch;
    const ArenaBlock *mark = scratch->used;
    const size_t rank = p->basis.rank, count = p->op->factors.count;
    double *q = arena_copy(scratch, p->moment.matrix, rank * rank, sizeof *q),
           *work = NEW(scratch, double, rank *rank);
    if (!q || !work)
        return NO_MEMORY(error);
    size_t kept = 0;
    TRY(orthonormal_basis(scratch, rank, rank, q, tolerance, &kept, error));
    kept = smaller(kept, most);
    for (size_t j = 0; j <= count; j++) {
        double *small = j < count ? small_of(p, j) : p->moment.matrix;
        matrix_product(kept, rank, rank, 1, view(q, rank),
                       view(small, j < count ? p->basis.capacity : rank), 0, work, rank);
        matrix_product(kept, rank, kept, 1, view(work, rank), transposed(q, rank), 0, small,
                       j < count ? p->basis.capacity : kept);
        recombine(p, kept, q, j < count ? images_of(p, j) : p->basis.vectors);
    }
    p->basis.rank = kept;
    arena_release(scratch, mark);
    return MSS_OK;
}

static mss_status solve_small(Projection *p, double tolerance, mss_error *error) {
    const ArenaBlock *mark = p->op->scratch->used;
    const size_t rank = p->basis.rank;
    const double *y = p->moment.matrix;
    FactorList list;
    TRY(projection_list(p, &list, error));
    TRY(dominant_moment(p->op->scratch, &list, tolerance, &p->moment, error));
    arena_release(p->op->scratch, mark);
    size_t leading = 0;
    for (size_t i = 0; i < rank; i++)
        leading = y[i * rank + i] > y[leading * rank + leading] ? i : leading;
    const double *row = y + leading * rank;
    combine_vectors(p->basis.n, 1, rank, 1 / sqrt(vector_dot(rank, row, row)), row,
                    p->basis.vectors, 0, p->spare);
    p->drift = sparse_operator_drift_at(p->op, p->spare);
    return MSS_OK;
}

/* Outside the basis, the residual is that of the sum of K_j X K_j', or of K_0 X and the noises'
 * sum. Its products with a strip of random vectors show its size and its leading directions. They
 * are left in `spare`, as corrections. */
static mss_status sample_residual(Projection *p, mss_error *error) {
    const size_t n = p->basis.n, rank = p->basis.rank;
    double *samples = p->spare, *probes = p->spare + STRIP * n;
    double parts[STRIP * MOST_CAPACITY], weights[STRIP * MOST_CAPACITY];
    fill_scattered(STRIP * n, &p->random, probes);
    for (size_t j = 0; j < p->op->factors.count; j++) {
        inner_products(n, STRIP, probes, rank,
                       j == 0 && p->op->generator ? p->basis.vectors : images_of(p, j), parts,
                       rank);
        combine_vectors(rank, STRIP, rank, 1, parts, p->moment.matrix, 0, weights);
        combine_vectors(n, STRIP, rank, 1, weights, images_of(p, j), j > 0, samples);
    }
    basis_remove(&p->basis, STRIP, samples);
    TRY(sparse_operator_correct(p->op, p->moment.value, p->drift, STRIP, samples, error));
    p->residual = sqrt(long_dot(STRIP * n, samples, samples) * 3 / STRIP); /* the variance is 1/3 */
    return MSS_OK;
}

/* After a round whose eigenvalue moved by `change`; the one before had the other two. */
static void judge(Projection *p, double change, double earlier_change, double earlier_residual) {
    const double rounding = ROUNDINGS * p->moment.rounding;
    /* One small change can be luck: it cannot fall faster than the square of the residual. */
    p->doubt = p->residual <= LEAST_RESIDUAL
                   ? p->residual * p->moment.scale
                   : fmax(change, earlier_change * pow(fmin(1, p->residual / earlier_residual), 2));
    p->settled = p->residual <= LARGEST_RESIDUAL + fmin(1e-2, rounding / p->moment.scale) &&
                 p->doubt <= LARGEST_CHANGE * p->moment.scale + rounding;
}

/* Adds the corrections, or with `leap` the stiffest modes in their place. */
static mss_status take_corrections(Projection *p, bool leap, mss_error *error) {
    const size_t size = STRIP * p->basis.n;
    if (p->basis.rank + STRIP > p->basis.capacity) {
        vector_copy(size, p->spare, p->spare + size);
        TRY(projection_compress(p, 0, p->basis.capacity * 2 / 3, error));
        vector_copy(size, p->spare + size, p->spare);
    }
    if (leap) {
        fill_scattered(size, &p->random, p->spare);
        TRY(sparse_operator_filter(p->op, STIFF_END, STRIP, p->spare, error));
    }
    return enlarge(p, STRIP, p->spare, WORTH_ADDING, error);
}

mss_status projection_run(Projection *p, size_t count, double *start, mss_error *error) {
    double best = INFINITY, change = INFINITY;
    p->basis.rank = 0;
    p->residual = 1;
    p->moment.value = p->drift = INFINITY;
    TRY(enlarge(p, count, start, LEAST_RESIDUAL, error));
    if (p->basis.rank == 0)
        return FAIL(error, MSS_OVERFLOW, "the matrices overflow; rescale the equation");
    for (size_t round = 0, gained = 0, climbs = 0;; round++) {
        const double value = p->moment.value, residual = p->residual, drift = p->drift,
                     earlier = change;
        TRY(solve_small(p, fmin(1e-4, fmax(1e-2 * residual * residual, LEAST_RESIDUAL)), error));
        TRY(sample_residual(p, error));
        change = fabs(p->moment.value - value);
        judge(p, change, earlier, residual);
        const bool climbed = drift < 0 && p->drift < CLIMB * drift;
        climbs += climbed;
        gained = p->residual < best / 2 || climbed ? round : gained;
        best = gained == round ? p->residual : best;
        p->effort -= pow((double)p->basis.rank, 3);
        if (p->settled || p->effort < 0 || !isfinite(p->residual) || round == gained + PATIENCE ||
            round == MOST_ROUNDS)
            return MSS_OK;
        TRY(take_corrections(p, climbed && climbs == CLIMBS_BEFORE_LEAP, error));
    }
}
