/* What all jobs have in common. */
#ifndef MSS_API_JOB_H
#define MSS_API_JOB_H

#include "base/farm.h"
#include "equation/rest_point.h"
#include "report/caveats.h"
#include "spectrum/sweep.h"
#include "study/problem.h"

/* It lives in the table's arena, so that a figure can be drawn from it later. By then the study and
 * the options' lists may be gone. */
typedef struct JobContext {
    const mss_study *study;
    mss_options options;
    Problem problem;
    Linearity linearity;
    bool has_sought_rest; /* the rest point has been solved for, found or not */
    Farm farm;
    Checkpoint checkpoint;
    mss_table *table;
    Arena *arena;
    mss_error *error;
} JobContext;

mss_status job_run(mss_status (*body)(JobContext *job), const mss_study *study,
                   const mss_options *options, mss_table **table, mss_error *error);

/* The same for a job that follows any moment. */
typedef enum MomentsTaken { NO_MOMENT, ONE_MOMENT, SEVERAL_MOMENTS } MomentsTaken;
mss_status job_run_for_moments(mss_status (*body)(JobContext *job), MomentsTaken taken,
                               const mss_study *study, const mss_options *options,
                               mss_table **table, mss_error *error);

/* `given` may be NULL, and `options` starts as zeros. */
mss_status copy_options(const mss_options *given, mss_options *options, mss_error *error);

/* How a job without a study starts: with the options copied, and an empty `result` to hand over. */
mss_status table_begin(const mss_options *given, mss_options *options, mss_table **table,
                       mss_table **result, mss_error *error);

/* Gives `result` to the caller, or frees it after a failure. */
mss_status table_hand_over(mss_status status, mss_table *result, mss_table **table,
                           mss_error *error);

/* Makes sure that stability means something at a place without axes, and says what the
 * linearisation leaves out. It sets the job's `linearity`, after a failure too. Where that is due,
 * it solves for the rest point, so it must come before any analysis. */
mss_status job_check_linearisation(JobContext *job, const Place *place);

/* Solves for the rest point if a scheme takes norms there, as even its paths then depend on it. */
mss_status job_prepare_norms(JobContext *job);

/* Opens the checkpoint, if the options name one. */
mss_status job_resume(JobContext *job, const char *command);

uint64_t job_seed(const JobContext *job);

/* The study's own point. */
extern const Place HERE;

mss_status job_check_size(const JobContext *job, double rows, double columns, const char *cure);

/* Sets the function that draws the table, with a copy of what it draws. */
mss_status job_set_figure(JobContext *job,
                          mss_status (*draw)(const void *subject, Figure *figure, mss_error *error),
                          const void *subject, size_t size);

#endif
