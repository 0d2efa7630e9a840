/* What all jobs have in common. */
#ifndef MSS_API_JOB_H
#define MSS_API_JOB_H

#include "base/farm.h"
#include "equation/rest_point.h"
#include "report/table.h"
#include "spectrum/sweep.h"
#include "study/problem.h"

/* It lives in the table's arena, so that a figure can be drawn from it later. By then the study and
 * the options' lists may be gone. */
typedef struct Job {
    const mss_study *study;
    mss_options options;
    Problem problem;
    Linearity linearity;
    Farm farm;
    Checkpoint checkpoint;
    mss_table *table;
    Arena *arena;
    mss_error *error;
} Job;

mss_status job_run(mss_status (*body)(Job *job), const mss_study *study, const mss_options *options,
                   mss_table **table, mss_error *error);

/* `given` may be NULL, and `options` starts as zeros. */
mss_status copy_options(const mss_options *given, mss_options *options, mss_error *error);

/* Gives `result` to the caller, or frees it after a failure. */
mss_status table_hand_over(mss_status status, mss_table *result, mss_table **table,
                           mss_error *error);

/* Opens the checkpoint, if the options name one. */
mss_status job_resume(Job *job, const char *command);

uint64_t job_seed(const Job *job);

/* The study's own point. */
extern const Place HERE;

/* What to add to a warning that paths blew up; often empty. */
const char *job_loss_hint(const Job *job);

mss_status job_check_size(const Job *job, double rows, double columns, const char *cure);

/* Sets the function that draws the table, with a copy of what it draws. */
mss_status job_set_figure(Job *job,
                          mss_status (*draw)(const void *subject, Figure *figure, mss_error *error),
                          const void *subject, size_t size);

/* As Series.style. */
size_t scheme_style(const SchemeList *list, size_t index);

#endif
