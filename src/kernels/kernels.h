/* Arithmetic on rows: a row holds one quantity for LANES paths or parameter points.
 * The files of this folder are compiled once for each variant. The portable one is NEON on ARM;
 * those for AVX2 and AVX-512 give the same bytes as each other. */
#ifndef MSS_KERNELS_KERNELS_H
#define MSS_KERNELS_KERNELS_H

#include "base/status.h"
#include "kernels/program.h"

#include <stddef.h>
#include <stdint.h>

/* Long enough to hide the cost of a call, short enough that a step's rows stay in the L1 cache. */
#define LANES ((size_t)128)

/* scale * first * second; `second` may be NULL. */
typedef struct Product {
    double scale;
    const double *first, *second;
} Product;

/* Where a link finds its operands. What is held is the result of the link before. */
enum {
    UNSCALED = 1,
    FIRST_HELD = 2,
    SECOND_ROW = 4,
    SECOND_HELD = 8,
    BASE_ROW = 16,
    BASE_HELD = 32
};

/* out = base + term, where the constant stands in for a base that is neither a row nor held. */
typedef struct Link {
    unsigned form;
    bool stored; /* or else only held */
    double *out;
    const double *base;
    double constant;
    Product term;
} Link;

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
    void (*chain)(const Link *links, size_t count);
    void (*divide)(double *out, const double *numerator, const double *denominator);
    /* out = test > 0 ? positive : otherwise, and NaN where the test is. */
    void (*select)(double *out, const double *test, const double *positive,
                   const double *otherwise);
    RowFunction *sqrt, *abs, *exp, *log, *sin, *cos;
    /* Normal variates of mean zero. */
    void (*normals)(double *out, double deviation, const RandomRow *name);
    /* The largest modulus in so many rows; NaN unless all are finite. */
    double (*largest)(const double *rows, size_t count);
    /* Of the squares of a row's values. */
    RowSummary (*summarise_squares)(const double *row);
    /* Solves a system of order n in each lane. `matrix` is n * n rows, and is destroyed. */
    void (*solve)(size_t n, double *matrix, double *right);
    /* The rightmost eigenvalue, known to be real, of the 3 x 3 matrices in nine rows, and an
     * estimate of its error. */
    void (*rightmost)(const double *matrix, double *root, double *uncertainty);
    /* The same of a program's operator, in the first `count` lanes at least; NaN where none is
     * shown to be the rightmost. `room` has program_room doubles. */
    void (*dominant)(const MatrixProgram *program, const double *rows, size_t count, double *room,
                     double *root, double *uncertainty);
    /* The roots, times the step if they are `rates`. NaN unless twelve digits are sure, the step is
     * positive and the risk is below 1. */
    void (*screen)(double *out, bool rates, const double *root, const double *uncertainty,
                   const double *step, const double *risk);
} Kernels;

/* The widest variant that this processor runs, up to the one that MSSTAB_KERNELS names. */
const Kernels *kernels(void);

/* From the narrowest, which is the portable one, and NULL past the widest that runs here. */
const Kernels *kernels_variant(size_t index);

/* Fails if MSSTAB_KERNELS names no variant. */
mss_status kernels_check_choice(mss_error *error);

/* Uniform on [0, 1), for the odd single number. */
double random_uniform(const RandomRow *name);

#endif
