/* The whole drift as a function of the state, at time 0, for a solver. Complex states are pairs of
 * real ones. */
#ifndef MSS_EQUATION_FIELD_H
#define MSS_EQUATION_FIELD_H

#include "equation/equation.h"
#include "expr/derive.h"

/* Nodes that have a variable in them, in the order of evaluation. */
typedef struct Program {
    Node *nodes;
    size_t count;
} Program;

typedef struct DriftField {
    const Graph *graph;
    size_t dimension, order; /* the second is doubled if it is complex */
    const Node *drift, *guess;
    Jacobian jacobian;
    Program for_drift, for_jacobian, for_guess; /* the second follows the first */
    Callback callback;
    unsigned uses;
} DriftField;

/* Of a copy, whose graph it takes over. Its variables VAR_AXIS are the field's parameters. */
mss_status field_create(const Equation *copy, bool force_complex, DriftField *field,
                        mss_error *error);

/* One thread's. */
typedef struct FieldValues {
    const DriftField *field;
    const Complex *parameters; /* for the caller to set */
    Complex *values;           /* by node */
    double *terms;             /* by node: the size of all whose rounding is in it */
    double *calls, *slopes;    /* of the C function */
} FieldValues;

mss_status field_values_create(Arena *arena, const DriftField *field, FieldValues *values,
                               mss_error *error);

/* These return false unless all is finite, and real for a real field. */
bool field_guess(const FieldValues *values, double *state);

/* A component that is only rounding comes out as 0. */
bool field_drift(const FieldValues *values, const double *state, double *drift);

/* At the state of the last field_drift: the Jacobian with rows `stride` apart, added to `out`, and
 * the size of the terms of a component. */
bool field_jacobian(const FieldValues *values, double *out, size_t stride);
double field_size(const FieldValues *values, size_t component);

#endif
