/* Arithmetic on rows: a row holds one quantity for LANES paths or parameter points.
 * The files of this folder are compiled once for any processor and once for AVX2 with FMA. */
#ifndef MSS_KERNELS_KERNELS_H
#define MSS_KERNELS_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* Long enough to hide the cost of a call, short enough that a step's rows stay in the L1 cache. */
#define LANES ((size_t)128)

/* scale * first * second; `second` may be NULL. */
typedef struct Product {
    double scale;
    const double *first, *second;
} Product;

/* Names one row of random numbers. Rows with different names are independent. */
typedef struct RandomRow {
    uint64_t seed, stream, block, step, variate;
} RandomRow;

typedef struct RowSummary {
    double mean, squared_deviations, largest;
} RowSummary;

/* `out` must not be `in`. */
typedef void RowFunction(double *restrict out, const double *restrict in);

typedef struct Kernels {
    /* out = constant + the sum of the terms; `out` may be among their rows. */
    void (*combine)(double *out, double constant, const Product *terms, size_t count);
    void (*divide)(double *out, const double *numerator, const double *denominator);
    /* out = test > 0 ? positive : otherwise, and NaN where the test is. */
    void (*select)(double *out, const double *test, const double *positive,
                   const double *otherwise);
    RowFunction *sqrt, *abs, *exp, *log, *sin, *cos;
    /* Normal variates of mean zero. */
    void (*normals)(double *out, double deviation, const RandomRow *name);
    /* Of the squares of a row's values. */
    RowSummary (*summarise_squares)(const double *row);
    /* Solves a system of order n in each lane. `matrix` is n * n rows, and is destroyed. */
    void (*solve)(size_t n, double *matrix, double *right);
    /* The rightmost eigenvalue, known to be real, of the 3 x 3 matrices in nine rows, and an
     * estimate of its error. */
    void (*rightmost)(const double *matrix, double *root, double *uncertainty);
} Kernels;

/* The best set for this processor; MSSTAB_KERNELS=portable in the environment overrides it. */
const Kernels *kernels(void);

extern const Kernels kernels_portable;

/* Uniform on [0, 1), for the odd single number. */
double random_uniform(const RandomRow *name);

#endif
