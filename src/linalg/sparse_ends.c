#include "linalg/sparse_ends.h"

#include "linalg/basis.h"

#include <math.h>

/* A bound that is positive by this much of the norm, as a fourth difference has, says nothing of
 * where the slow modes are. They are then looked for round zero. */
static const double LOOSE_BOUND = 0.05;

/* Of the norm. The bounds may be eigenvalues, so a pole keeps off by 1/n^2, the spacing of a
 * chain's modes, and by this for rounding. */
static const double LEAST_MARGIN = 1e-13;

mss_status ends_create(Arena *arena, const Sparse *a, Ends *ends, mss_error *error) {
    double left = 0, right = 0;
    TRY(sparse_bounds(arena, a, &left, &right, error));
    const double norm = sparse_norm(a),
                 margin = norm > 0 ? norm * (LEAST_MARGIN + 1 / (double)(a->n * a->n)) : 1;
    *ends = (Ends){.arena = arena,
                   .a = a,
                   .norm = norm,
                   .poles = {[SLOW_END] = (right > LOOSE_BOUND * norm ? 0 : right) + margin,
                             [STIFF_END] = left - margin}};
    return MSS_OK;
}

mss_status end_solver(Ends *ends, End end, const SparseLu **solver, mss_error *error) {
    Sparse shifted;
    *solver = &ends->solvers[end];
    if (ends->solvers[end].rows)
        return MSS_OK;
    TRY(sparse_shifted(ends->arena, ends->poles[end], -1, ends->a, &shifted, error));
    return sparse_lu_factor(ends->arena, &shifted, &ends->solvers[end], error);
}

/* From the Krylov space of the solver, or without one of the matrix. If that ends early, the first
 * value fills the other places. */
static mss_status ritz_values(Arena *arena, const Sparse *a, const SparseLu *solver, size_t count,
                              Eigenvalues modes, mss_error *error) {
    const size_t n = a->n;
    double *next = NEW(arena, double, 2 * n), *small = NEW(arena, double, count *count);
    Basis basis;
    TRY(basis_create(arena, n, count, &basis, error));
    if (!next || !small)
        return NO_MEMORY(error);
    fill_scattered(n, &(uint64_t){1}, next + n);
    for (size_t k = 0; k < count && basis.rank == k; k++) {
        const double *last = k > 0 ? basis.vectors + (k - 1) * n : next + n;
        if (solver)
            sparse_lu_solve(solver, false, 1, last, next, next + n);
        else
            sparse_apply(a, false, 1, last, next);
        basis_extend(&basis, 1, next, 0);
    }
    for (size_t k = 0; k < basis.rank; k++) {
        sparse_apply(a, false, 1, basis.vectors + k * n, next);
        inner_products(n, 1, next, basis.rank, basis.vectors, small + k * basis.rank, basis.rank);
    }
    Eigenvalues own;
    TRY(eigenvalues(arena, larger(1, basis.rank), small, &own, error));
    for (size_t k = 0; k < count; k++) {
        modes.real[k] = own.real[k < basis.rank ? k : 0];
        modes.imaginary[k] = own.imaginary[k < basis.rank ? k : 0];
    }
    return MSS_OK;
}

mss_status sketch_modes(Arena *arena, const Sparse *a, const Eigenvalues *modes, mss_error *error) {
    const size_t half = SKETCHED_MODES / 2;
    const SparseLu *solver = NULL;
    Ends ends;
    TRY(ends_create(arena, a, &ends, error));
    TRY(end_solver(&ends, SLOW_END, &solver, error));
    TRY(ritz_values(arena, a, solver, half, *modes, error));
    return ritz_values(arena, a, NULL, half,
                       (Eigenvalues){modes->real + half, modes->imaginary + half}, error);
}
