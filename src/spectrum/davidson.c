/* Davidson's method, in the Schur basis of the mean part S0, whose solves make the corrections. */
#include "spectrum/davidson.h"

#include "base/watch.h"
#include "linalg/basis.h"
#include "linalg/factor.h"

#include <float.h>
#include <math.h>

enum { MOST_VECTORS = 24, MOST_ROUNDS = 4 };

typedef struct Davidson {
    Arena *arena;
    const Operator *op;
    MeanPart mean;
    Basis basis;
    double *images, *residual, *work;
    double small[MOST_VECTORS * MOST_VECTORS]; /* the operator on the basis */
} Davidson;

static void symmetrise(size_t n, double *x) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            x[i * n + j] = x[j * n + i] = (x[i * n + j] + x[j * n + i]) / 2;
}

/* Returns whether `x` is a new direction. */
static bool extend(Davidson *d, double *x) {
    const size_t size = d->basis.n, k = d->basis.rank;
    symmetrise(d->op->n, x);
    vector_normalise(size, x);
    basis_extend(&d->basis, 1, x, 0);
    if (d->basis.rank == k)
        return false;
    const double *vectors = d->basis.vectors;
    d->op->kind->apply(d->op, BOTH_PARTS, vectors + k * size, d->images + k * size, d->work);
    for (size_t i = 0; i <= k; i++) {
        d->small[i * MOST_VECTORS + k] = long_dot(size, vectors + i * size, d->images + k * size);
        d->small[k * MOST_VECTORS + i] = long_dot(size, vectors + k * size, d->images + i * size);
    }
    return true;
}

static void copy_small(const Davidson *d, double shift, double *out) {
    const size_t m = d->basis.rank;
    for (size_t i = 0; i < m; i++) {
        vector_copy(m, d->small + i * MOST_VECTORS, out + i * m);
        out[i * m + i] -= shift;
    }
}

/* The rightmost Ritz pair, by inverse iteration at its value, and its residual. */
static mss_status extract(Davidson *d, Moment *moment, mss_error *error) {
    const size_t m = d->basis.rank, size = d->basis.n;
    const ArenaBlock *mark = d->arena->used;
    double copy[MOST_VECTORS * MOST_VECTORS], weights[MOST_VECTORS];
    Eigenvalues spectrum;
    Lu lu;
    copy_small(d, 0, copy);
    TRY(eigenvalues(d->arena, m, copy, &spectrum, error));
    moment->value = -INFINITY;
    for (size_t i = 0; i < m; i++) {
        moment->value = fmax(moment->value, spectrum.real[i]);
        weights[i] = 1 / (double)(i + 1);
    }
    copy_small(d, moment->value + moment->rounding, copy);
    TRY(lu_factor(d->arena, m, copy, &lu, error));
    for (int k = 0; k < 3; k++) {
        if (!lu.singular)
            lu_solve(&lu, 1, weights);
        vector_normalise(m, weights);
    }
    vector_scale(m, 1 / sqrt(vector_dot(m, weights, weights)), weights);
    combine_vectors(size, 1, m, 1, weights, d->basis.vectors, 0, moment->matrix);
    combine_vectors(size, 1, m, 1, weights, d->images, 0, d->residual);
    long_add(size, -moment->value, moment->matrix, d->residual);
    arena_release(d->arena, mark);
    return MSS_OK;
}

/* The noise's share of the eigenvalue, and how far that is from neither growing nor decaying. */
static double scale_of(const Davidson *d, double value) {
    const double noise = fabs(value - d->mean.dominant);
    return d->op->kind == &GENERATOR ? fabs(value) + noise
                                     : fmin(fabs(value), fabs(value - 1) + noise);
}

static mss_status iterate(Davidson *d, double tolerance, Moment *moment, mss_error *error) {
    const size_t size = d->basis.n;
    const double nearness = 1e-3; /* of a solve's shift to the eigenvalue */
    for (int round = 0; round < MOST_ROUNDS; round++) {
        while (d->basis.rank > 0) {
            TRY(watch_poll(error));
            TRY(extract(d, moment, error));
            moment->scale = scale_of(d, moment->value);
            if (sqrt(long_dot(size, d->residual, d->residual)) <=
                tolerance * moment->scale + moment->rounding)
                return MSS_OK;
            if (d->basis.rank == d->basis.capacity)
                break;
            d->op->kind->solve_mean(d->op,
                                    fmax(moment->value, d->mean.dominant) +
                                        nearness * moment->scale + moment->rounding,
                                    d->residual, d->work);
            if (!extend(d, d->residual))
                return MSS_OK;
        }
        d->basis.rank = 0;
        vector_copy(size, moment->matrix, d->residual);
        extend(d, d->residual);
    }
    return MSS_OK;
}

/* x = q x q', or q' x q */
static void turn(size_t n, const double *q, bool back, double *x, double *work) {
    matrix_product(n, n, n, 1, back ? view(q, n) : transposed(q, n), view(x, n), 0, work, n);
    matrix_product(n, n, n, 1, view(work, n), back ? transposed(q, n) : view(q, n), 0, x, n);
}

mss_status dominant_moment(Arena *arena, FactorList *list, double tolerance, Moment *moment,
                           mss_error *error) {
    const size_t n = list->op.n, size = n * n;
    const double whole = long_dot(list->count * size, list->factors, list->factors);
    if (!isfinite(whole))
        return FAIL(error, MSS_OVERFLOW, "the matrices overflow; rescale the equation");
    Davidson d = {
        .arena = arena, .op = &list->op, .images = NEW(arena, double, (MOST_VECTORS + 2) * size)};
    if (!d.images)
        return NO_MEMORY(error);
    d.residual = d.images + MOST_VECTORS * size;
    d.work = d.residual + size;
    TRY(basis_create(arena, size, MOST_VECTORS, &d.basis, error));
    TRY(list->op.kind->triangularise(arena, &list->op, false, &d.mean, error));
    moment->rounding = fmax(DBL_MIN, 4 * DBL_EPSILON * (d.mean.norm + d.mean.noise));
    turn(n, list->basis, false, moment->matrix, d.work);
    extend(&d, moment->matrix);
    /* A definite matrix, from which no better moment can hide. */
    matrix_identity(n, d.residual);
    list->op.kind->solve_mean(&list->op, d.mean.dominant + d.mean.noise + 1024 * moment->rounding,
                              d.residual, d.work);
    extend(&d, d.residual);
    TRY(iterate(&d, tolerance, moment, error));
    turn(n, list->basis, true, moment->matrix, d.work);
    vector_scale(size, copysign(1, matrix_trace(n, moment->matrix)), moment->matrix);
    return MSS_OK;
}
