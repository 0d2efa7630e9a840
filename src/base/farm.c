#include "base/farm.h"

#include "base/threads.h"
#include "base/watch.h"

#include <stdatomic.h>
#include <string.h>

/* Assumed, as all ranks must cut the same waves whatever their cores. */
enum { THREADS_PER_RANK = 16 };

/* A wave of tasks ends when all threads have; these keep that wait small and the memory bounded. */
enum { TASKS_PER_THREAD = 256, WAVE_DOUBLES = 1 << 18 };
static const double SECONDS_BETWEEN_SAVES = 1;

Farm farm_part(const Farm *farm, size_t index, size_t count) {
    Farm part = *farm;
    const double share = (farm->to - farm->from) / (double)count;
    part.from = farm->from + share * (double)index;
    part.to = part.from + share;
    return part;
}

/* A batch being worked on. The current wave is the tasks from `first` up to `end`. */
typedef struct BatchRun {
    const Farm *farm;
    const Batch *batch;
    Cluster cluster;
    Worker *workers;
    size_t threads, first, end;
    double *results;
    atomic_size_t drawn, finished;
    atomic_bool failed, cancelled;
} BatchRun;

mss_status worker_report(Worker *worker, double task_fraction) {
    BatchRun *batch_run = worker->batch_run;
    const Farm *farm = batch_run->farm;
    if (worker->index == 0 && farm && farm->progress) {
        const double here =
            (double)batch_run->finished + task_fraction * (double)batch_run->threads;
        const double done = (double)batch_run->first + here * (double)batch_run->cluster.size;
        const double share = done < (double)batch_run->end ? done : (double)batch_run->end;
        const double fraction =
            farm->from + (farm->to - farm->from) * share / (double)batch_run->batch->tasks;
        if (farm->progress(fraction, farm->progress_context))
            batch_run->cancelled = true;
    }
    return batch_run->cancelled ? FAIL(&worker->error, MSS_CANCELLED, "cancelled")
                                : watch_poll(&worker->error);
}

static void work(void *context, size_t member) {
    BatchRun *batch_run = context;
    const Batch *batch = batch_run->batch;
    Worker *worker = &batch_run->workers[member];
    while (!batch_run->failed) {
        const size_t place = batch_run->drawn++ * batch_run->cluster.size + batch_run->cluster.rank;
        if (batch_run->first + place >= batch_run->end)
            break;
        worker->failed_task = batch_run->first + place;
        worker->status = batch->run(batch->context, worker, batch_run->first + place,
                                    batch_run->results + place * batch->result_size);
        batch_run->finished++;
        if (worker->status == MSS_OK)
            worker->status = worker_report(worker, 0);
        if (worker->status != MSS_OK)
            batch_run->failed = true;
    }
}

static mss_status first_failure(const BatchRun *batch_run, mss_error *error) {
    const Worker *first = NULL;
    for (size_t i = 0; i < batch_run->threads; i++) {
        const Worker *worker = &batch_run->workers[i];
        if (worker->status != MSS_OK && (!first || worker->failed_task < first->failed_task))
            first = worker;
    }
    return first ? FAIL(error, first->status, "%s", first->error.message) : MSS_OK;
}

static mss_status run_wave(BatchRun *batch_run, double *buffer, mss_error *error) {
    const Batch *batch = batch_run->batch;
    const size_t count = batch_run->end - batch_run->first;
    batch_run->results =
        batch->merge ? buffer : batch->state + batch_run->first * batch->result_size;
    if (batch->merge)
        memset(buffer, 0, count * batch->result_size * sizeof *buffer);
    batch_run->drawn = batch_run->finished = 0;
    threads_run(smaller(batch_run->threads, count), work, batch_run);
    TRY(first_failure(batch_run, error));
    if (batch_run->cluster.size > 1)
        cluster_unite(batch_run->results, count * batch->result_size);
    for (size_t i = 0; batch->merge && i < count; i++)
        batch->merge(batch->context, buffer + i * batch->result_size, batch->state);
    return MSS_OK;
}

static mss_status save(const BatchRun *batch_run, SavedBatch *saved, mss_error *error) {
    Checkpoint *checkpoint = batch_run->farm->checkpoint;
    if (batch_run->end < batch_run->batch->tasks &&
        clock_seconds() - checkpoint->saved_at < SECONDS_BETWEEN_SAVES)
        return MSS_OK;
    saved->done = batch_run->end;
    memcpy(saved->state, batch_run->batch->state, saved->size * sizeof *saved->state);
    if (cluster_is_first())
        TRY(checkpoint_save(checkpoint, error));
    checkpoint->saved_at = clock_seconds();
    return MSS_OK;
}

/* Processes may have different numbers of cores, but must agree on where each wave ends. */
static size_t wave_length(const BatchRun *batch_run, bool saving) {
    const size_t hands = batch_run->cluster.size > 1 ? THREADS_PER_RANK * batch_run->cluster.size
                                                     : batch_run->threads;
    const size_t fitting = WAVE_DOUBLES / larger(1, hands * batch_run->batch->result_size);
    if (saving)
        return hands;
    return hands * (batch_run->batch->merge ? larger(1, smaller(fitting, TASKS_PER_THREAD))
                                            : batch_run->batch->tasks);
}

static mss_status run_waves(BatchRun *batch_run, Arena *arena, mss_error *error) {
    const Batch *batch = batch_run->batch;
    SavedBatch *saved = NULL;
    if (batch_run->farm && batch_run->farm->checkpoint) {
        TRY(checkpoint_next(batch_run->farm->checkpoint, batch->state_size, &saved, error));
        memcpy(batch->state, saved->state, saved->size * sizeof *saved->state);
        batch_run->end = saved->done;
    }
    const size_t wave = smaller(wave_length(batch_run, saved != NULL), batch->tasks);
    double *buffer = NEW(arena, double, batch->merge ? wave * batch->result_size : 0);
    if (!buffer)
        return NO_MEMORY(error);
    while (batch_run->end < batch->tasks) {
        batch_run->first = batch_run->end;
        batch_run->end = smaller(batch_run->first + wave, batch->tasks);
        TRY(run_wave(batch_run, buffer, error));
        if (saved)
            TRY(save(batch_run, saved, error));
    }
    return MSS_OK;
}

mss_status farm_run(const Farm *farm, const Batch *batch, mss_error *error) {
    Arena arena = {0};
    BatchRun batch_run = {.farm = farm,
                          .batch = batch,
                          .cluster = farm ? cluster_joined() : (Cluster){.size = 1},
                          .threads =
                              batch->one_at_a_time ? 1 : smaller(threads_allowed(), batch->tasks)};
    batch_run.workers = NEW(&arena, Worker, batch_run.threads);
    if (!batch_run.workers)
        return NO_MEMORY(error);
    for (size_t i = 0; i < batch_run.threads; i++) {
        batch_run.workers[i].batch_run = &batch_run;
        batch_run.workers[i].index = i;
    }
    const mss_status status = run_waves(&batch_run, &arena, error);
    for (size_t i = 0; i < batch_run.threads; i++)
        arena_free(&batch_run.workers[i].arena);
    arena_free(&arena);
    return status;
}
