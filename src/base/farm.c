#include "base/farm.h"

#include "base/threads.h"

#include <stdatomic.h>
#include <string.h>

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
typedef struct Shift {
    const Farm *farm;
    const Batch *batch;
    Cluster cluster;
    Worker *workers;
    size_t threads, first, end;
    double *results;
    atomic_size_t drawn, finished;
    atomic_bool failed, cancelled;
} Shift;

mss_status worker_report(Worker *worker, double task_fraction) {
    Shift *shift = worker->shift;
    const Farm *farm = shift->farm;
    if (worker->index == 0 && farm && farm->progress) {
        const double here = (double)shift->finished + task_fraction * (double)shift->threads;
        const double done = (double)shift->first + here * (double)shift->cluster.size;
        const double share = done < (double)shift->end ? done : (double)shift->end;
        const double fraction =
            farm->from + (farm->to - farm->from) * share / (double)shift->batch->tasks;
        if (farm->progress(fraction, farm->progress_context))
            shift->cancelled = true;
    }
    return shift->cancelled ? FAIL(&worker->error, MSS_CANCELLED, "cancelled") : MSS_OK;
}

static void work(void *context, size_t member) {
    Shift *shift = context;
    const Batch *batch = shift->batch;
    Worker *worker = &shift->workers[member];
    while (!shift->failed) {
        const size_t place = shift->drawn++ * shift->cluster.size + shift->cluster.rank;
        if (shift->first + place >= shift->end)
            break;
        worker->failed_task = shift->first + place;
        worker->status = batch->run(batch->context, worker, shift->first + place,
                                    shift->results + place * batch->result_size);
        shift->finished++;
        if (worker->status == MSS_OK)
            worker->status = worker_report(worker, 0);
        if (worker->status != MSS_OK)
            shift->failed = true;
    }
}

static mss_status first_failure(const Shift *shift, mss_error *error) {
    const Worker *first = NULL;
    for (size_t i = 0; i < shift->threads; i++) {
        const Worker *worker = &shift->workers[i];
        if (worker->status != MSS_OK && (!first || worker->failed_task < first->failed_task))
            first = worker;
    }
    return first ? FAIL(error, first->status, "%s", first->error.message) : MSS_OK;
}

static mss_status run_wave(Shift *shift, double *buffer, mss_error *error) {
    const Batch *batch = shift->batch;
    const size_t count = shift->end - shift->first;
    shift->results = batch->merge ? buffer : batch->state + shift->first * batch->result_size;
    if (batch->merge)
        memset(buffer, 0, count * batch->result_size * sizeof *buffer);
    shift->drawn = shift->finished = 0;
    threads_run(smaller(shift->threads, count), work, shift);
    TRY(first_failure(shift, error));
    if (shift->cluster.size > 1)
        shift->cluster.unite(shift->results, count * batch->result_size);
    for (size_t i = 0; batch->merge && i < count; i++)
        batch->merge(batch->context, buffer + i * batch->result_size, batch->state);
    return MSS_OK;
}

static mss_status save(const Shift *shift, SavedBatch *saved, mss_error *error) {
    Checkpoint *checkpoint = shift->farm->checkpoint;
    if (shift->end < shift->batch->tasks &&
        clock_seconds() - checkpoint->saved_at < SECONDS_BETWEEN_SAVES)
        return MSS_OK;
    saved->done = shift->end;
    memcpy(saved->state, shift->batch->state, saved->size * sizeof *saved->state);
    if (cluster_is_first())
        TRY(checkpoint_save(checkpoint, error));
    checkpoint->saved_at = clock_seconds();
    return MSS_OK;
}

/* Processes may have different numbers of cores, but must agree on where each wave ends. */
static size_t wave_length(const Shift *shift, bool saving) {
    const size_t hands = shift->cluster.size > 1 ? 16 * shift->cluster.size : shift->threads;
    const size_t fitting = WAVE_DOUBLES / larger(1, hands * shift->batch->result_size);
    if (saving)
        return hands;
    return hands * (shift->batch->merge ? larger(1, smaller(fitting, TASKS_PER_THREAD))
                                        : shift->batch->tasks);
}

static mss_status run_waves(Shift *shift, Arena *arena, mss_error *error) {
    const Batch *batch = shift->batch;
    SavedBatch *saved = NULL;
    if (shift->farm && shift->farm->checkpoint) {
        TRY(checkpoint_next(shift->farm->checkpoint, batch->state_size, &saved, error));
        memcpy(batch->state, saved->state, saved->size * sizeof *saved->state);
        shift->end = saved->done;
    }
    const size_t wave = smaller(wave_length(shift, saved != NULL), batch->tasks);
    double *buffer = NEW(arena, double, batch->merge ? wave * batch->result_size : 0);
    if (!buffer)
        return NO_MEMORY(error);
    while (shift->end < batch->tasks) {
        shift->first = shift->end;
        shift->end = smaller(shift->first + wave, batch->tasks);
        TRY(run_wave(shift, buffer, error));
        if (saved)
            TRY(save(shift, saved, error));
    }
    return MSS_OK;
}

mss_status farm_run(const Farm *farm, const Batch *batch, mss_error *error) {
    Arena arena = {0};
    Shift shift = {.farm = farm,
                   .batch = batch,
                   .cluster = farm ? cluster_joined() : (Cluster){.size = 1},
                   .threads = batch->one_at_a_time ? 1 : smaller(threads_allowed(), batch->tasks)};
    shift.workers = NEW(&arena, Worker, shift.threads);
    if (!shift.workers)
        return NO_MEMORY(error);
    for (size_t i = 0; i < shift.threads; i++) {
        shift.workers[i].shift = &shift;
        shift.workers[i].index = i;
    }
    const mss_status status = run_waves(&shift, &arena, error);
    for (size_t i = 0; i < shift.threads; i++)
        arena_free(&shift.workers[i].arena);
    arena_free(&arena);
    return status;
}
