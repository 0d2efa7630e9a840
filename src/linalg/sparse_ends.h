/* The two ends of a stiff matrix's spectrum: its slowest modes and its stiffest. */
#ifndef MSS_LINALG_SPARSE_ENDS_H
#define MSS_LINALG_SPARSE_ENDS_H

#include "linalg/factor.h"
#include "linalg/sparse_lu.h"

typedef enum End { SLOW_END, STIFF_END } End;

typedef struct Ends {
    Arena *arena;
    const Sparse *a;
    double norm, poles[2]; /* by End: just beyond it */
    SparseLu solvers[2];   /* each is factored when it is first asked for */
} Ends;

mss_status ends_create(Arena *arena, const Sparse *a, Ends *ends, mss_error *error);

/* Of pole - a. Solving with it brings out the modes of that end. */
mss_status end_solver(Ends *ends, End end, const SparseLu **solver, mss_error *error);

/* Ritz values that stand for the spectrum: half from the slow end, and half from its outline. Fills
 * at most so many. */
enum { SKETCHED_MODES = 48 };
mss_status sketch_modes(Arena *arena, const Sparse *a, const Eigenvalues *modes, mss_error *error);

#endif
