/* A second moment of low rank, X = V Y V'. The operator is projected on V, the small problem gives
 * Y, and the residual gives the directions that V lacks. */
#ifndef MSS_SPECTRUM_PROJECTION_H
#define MSS_SPECTRUM_PROJECTION_H

#include "linalg/basis.h"
#include "operator/sparse_operator.h"
#include "spectrum/davidson.h"

typedef struct Projection {
    SparseOperator *op;
    Basis basis;
    double *images; /* K_j V, with room for the basis's capacity in each */
    double *small;  /* V' K_j V, likewise */
    double *spare;  /* two strips' worth of vectors */
    uint64_t random;
    double effort; /* that is left: each round takes the cube of its rank */

    /* Of the last run. */
    Moment moment;
    double drift;    /* at the moment's leading direction */
    double residual; /* as the correction that it asks of the moment */
    double doubt;    /* the likely error of the eigenvalue */
    bool settled;
} Projection;

mss_status projection_create(Arena *arena, SparseOperator *op, Projection *p, mss_error *error);

/* Finds a moment from `count` <= STRIP vectors, which it spoils. That is the dominant one of those
 * that they lead to. */
mss_status projection_run(Projection *p, size_t count, double *start, mss_error *error);

/* Keeps of the basis the directions that hold more than this part of the moment, and at most so
 * many. */
mss_status projection_compress(Projection *p, double tolerance, size_t most, mss_error *error);

/* The small problem, in the operator's scratch arena. */
mss_status projection_list(const Projection *p, FactorList *list, mss_error *error);

#endif
