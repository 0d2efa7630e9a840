/* The first two moments of a linear Ito equation with a period or a delay, on a mesh in time.
 *
 * A delay makes them depend on the covariance of every two times within it. A step takes half of
 * the noise, the drift by the trapezoidal rule, and the other half, with the matrices of its
 * middle. That is symmetric, so the error is a series in the square of the spacing, and Romberg's
 * method takes its terms out. The spacing divides the delay, at whose multiples the moments have
 * kinks. Where a coefficient switches within a step, each side counts by its length. */
#ifndef MSS_SIMULATE_MOMENT_MESH_H
#define MSS_SIMULATE_MOMENT_MESH_H

#include "expr/evaluate.h"
#include "simulate/lagged_law.h"
#include "simulate/sizes.h"

/* Each has half the spacing of the one before. */
enum { MESHES = 4 };

/* What the meshes share. Matrices are in the units that balance_matrix gives. */
typedef struct MeshEquation {
    const Equation *equation;
    size_t n;             /* 0 if it is past the limit */
    double period, delay; /* 0 if there is none */
    double cell;          /* the time that the spacing divides */
    const double *breaks; /* as in TermSurvey */
    size_t break_count;
    double stiffness;
    size_t least_division; /* of the cell, that follows the equation */
    StateSizes sizes;
    Evaluator evaluator;
    Node *nodes;       /* by term: its matrix, and the delayed one */
    double **matrices; /* likewise, at the time last asked for; NULL is zero */
    double *work;
    Arena *scratch;
} MeshEquation;

/* The equation is a linear copy without axes. `scratch` is another arena. */
mss_status mesh_equation_create(Arena *arena, Arena *scratch, const Equation *equation,
                                bool force_complex, MeshEquation *created, mss_error *error);

/* Roughly, in nanoseconds, for all meshes over a time; infinite if they do not fit. */
double meshes_cost(const MeshEquation *equation, size_t division, double time);

/* No more than this is spent on one run. */
#define MOST_MESH_WORK 1e10

typedef struct MomentMesh {
    MeshEquation *equation;
    size_t division;
    uint64_t steps;
    double spacing;
    double *now, *delayed; /* the drift's step */
    LaggedLaw law;
} MomentMesh;

/* `initial` is as in lagged_law_create. */
mss_status moment_mesh_create(Arena *arena, MeshEquation *equation, size_t division,
                              const double *initial, MomentMesh *mesh, mss_error *error);

mss_status moment_mesh_step(MomentMesh *mesh, mss_error *error);

/* The limit of a value on each mesh, which it overwrites. `*change` is what the finest mesh
 * changed. */
double extrapolate(double values[MESHES], double *change);

#endif
