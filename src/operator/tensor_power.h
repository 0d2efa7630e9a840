/* Even moments of systems. The products of q states make a vector Z with |Z| = |Y|^q, on which a
 * step acts linearly too. So the moment 2q of Y is the second moment of Z, and has its operator. */
#ifndef MSS_OPERATOR_TENSOR_POWER_H
#define MSS_OPERATOR_TENSOR_POWER_H

#include "operator/factors.h"

/* The products of one degree, each scaled by the root of its multinomial coefficient. */
typedef struct Products {
    size_t count;
    size_t *raised; /* by product and state: the place of their product in the next degree... */
    double *root;   /* ...and the root of the state's power there */
    size_t *lower;  /* by product: one such pair in the degree before that gives it */
} Products;

typedef struct TensorPower {
    size_t n, q, order; /* of Y, and the last that of Z */
    Products *degrees;
    double *work;
} TensorPower;

/* The order of Z. */
double tensor_order(size_t n, size_t q);

mss_status tensor_power_create(Arena *arena, size_t n, size_t q, TensorPower *power,
                               mss_error *error);

/* From what a step does to the products of a degree, what it does to those of the next. This is
 * linear in either matrix. */
void tensor_power_raise(const TensorPower *power, size_t degree, const double *lower,
                        const double *step, double *out);

/* What the step does to Z. The result is in the power's own memory. */
ScaledMatrix tensor_power_of_step(const TensorPower *power, ScaledMatrix step);

/* Replaces the drift and noises of a GENERATOR by those of the equation that Z follows. */
mss_status tensor_power_of_generator(Arena *arena, const TensorPower *power, FactorList *list,
                                     mss_error *error);

#endif
