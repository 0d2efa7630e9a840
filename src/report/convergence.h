/* The figure of a ConvergeResult, and its orders in words. */
#ifndef MSS_REPORT_CONVERGENCE_H
#define MSS_REPORT_CONVERGENCE_H

#include "report/caveats.h"
#include "simulate/convergence.h"

/* After the reference, the runs go by scheme and then by step. */
typedef struct ExperimentResult {
    const ConvergenceSpec *trial;
    Experiment experiment;
    SchemeRun *runs;
    ErrorSample *samples;
} ExperimentResult;

typedef struct ConvergeResult {
    const char *title;
    ExperimentResult trials[2];
    size_t count;
} ConvergeResult;

const char *kind_name(const ExperimentResult *result);

size_t first_run(const ExperimentResult *result, size_t scheme);

double fitted_order(const ExperimentResult *result, size_t scheme);

mss_status draw_convergence(const void *subject, Figure *figure, mss_error *error);

void describe_order(mss_table *table, const Equation *equation, const ExperimentResult *result,
                    const Scheme *scheme, size_t first, double order);

#endif
