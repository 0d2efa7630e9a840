/* Records operations on a block's vectors. Running out of memory only sets `failed`. */
#ifndef MSS_SIMULATE_RECORDER_H
#define MSS_SIMULATE_RECORDER_H

#include "simulate/stepper.h"

typedef struct Recorder {
    Stepper *stepper;
    const StepPlan *plan;
    Arena *arena;
    Tape *tape;      /* the one being recorded */
    double *varying; /* a row for each of the plan's */
    const double **stages;
    double *const *supplied; /* by stage */
    double **terms;          /* g~_m(U_j), at j * term_count + m */
    bool *evaluated;         /* likewise */
    double **temporaries;
    size_t temporary_count, temporaries_used;
    double *calls, *slopes; /* of C functions */
    bool failed;
} Recorder;

/* scale * row * matrix * vector. The row and the matrix may be NULL; with a row, the matrix must be
 * sparse. */
typedef struct Addend {
    double scale;
    const double *vector, *row, *matrix;
    const Support *support; /* of a vector that is mostly zero, and has no matrix; else NULL */
} Addend;

typedef struct Sum {
    Addend *addends;
    size_t count;
} Sum;

double *record_rows(Recorder *r, size_t count);

/* A vector that is free again once `temporaries_used` is set back. */
double *record_temporary(Recorder *r);

void sum_add(Recorder *r, Sum *sum, Addend addend);

/* A coefficient as a factor: a number, or a row. */
Addend coefficient_times(const Recorder *r, Node coefficient, const double *vector);

/* `out` may be among the vectors, but not one that a matrix is applied to. */
void record_sum(Recorder *r, const Sum *sum, double *out);

/* Only these components count. */
void record_some_of_sum(Recorder *r, const Sum *sum, const Support *wanted, double *out);

/* Starts a tape that an instruction will run, and returns the one to go back to. */
Tape *begin_inner_tape(Recorder *r, Tape *inner);
void end_inner_tape(Recorder *r, Tape *outer);

#endif
