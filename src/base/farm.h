/* Shares numbered tasks among threads and processes. Results are merged in the order of their
 * numbers, so the outcome has the same bytes however the work was shared. */
#ifndef MSS_BASE_FARM_H
#define MSS_BASE_FARM_H

#include "base/checkpoint.h"
#include "base/cluster.h"

/* What a job's batches have in common. NULL stands for a private batch within this process. */
typedef struct Farm {
    mss_progress *progress;
    void *progress_context;
    double from, to; /* the part of the whole job that the next batch stands for */
    Checkpoint *checkpoint;
} Farm;

/* The farm for part `index` of `count` equal parts of its work. */
Farm farm_part(const Farm *farm, size_t index, size_t count);

/* One thread of a batch. `arena` and `scratch` are the tasks' own, and last for the batch. */
typedef struct Worker {
    Arena arena;
    void *scratch;
    mss_error error;
    struct BatchRun *batch_run;
    size_t index;
    size_t failed_task;
    mss_status status;
} Worker;

typedef struct Batch {
    size_t tasks;
    size_t result_size; /* doubles per task */
    /* Fills `result`, which starts as zeros. */
    mss_status (*run)(const void *context, Worker *worker, size_t task, double *result);
    /* Adds a result to the state. Without it the state is all results in a row. */
    void (*merge)(const void *context, const double *result, double *state);
    const void *context;
    double *state; /* zeros at first */
    size_t state_size;
    bool one_at_a_time; /* each task employs the threads itself */
} Batch;

/* On failure, reports the failed task with the lowest number. */
mss_status farm_run(const Farm *farm, const Batch *batch, mss_error *error);

/* For long tasks: tells how far this one is, and fails if the job was cancelled. */
mss_status worker_report(Worker *worker, double task_fraction);

#endif
