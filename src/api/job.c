#include "api/job.h"

#include "api/moment_option.h"
#include "base/blas.h"
#include "base/sources.h"
#include "base/threads.h"
#include "base/watch.h"
#include "kernels/kernels.h"
#include "report/outputs.h"

#include <stdlib.h>
#include <string.h>

/* Leaves room to multiply without overflow. */
static const double LARGEST_OPTION = 1e300;

const Place HERE = {0};

const char *mss_version(void) {
    return MSS_VERSION;
}

/* Callers built against another release pass fewer fields, or more. */
mss_status copy_options(const mss_options *given, mss_options *options, mss_error *error) {
    const size_t first_release = offsetof(mss_options, checkpoint) + sizeof given->checkpoint;
    if (!given)
        return MSS_OK;
    if (given->size < first_release)
        return BAD_INPUT(error, "the options' size is not set; start from MSS_OPTIONS");
    for (size_t k = sizeof *options; k < given->size; k++)
        if (((const char *)given)[k] != 0)
            return BAD_INPUT(error, "an option is set that msstab %s does not have", MSS_VERSION);
    memcpy(options, given, smaller(given->size, sizeof *options));
    return MSS_OK;
}

static mss_status check_options(const mss_options *o, mss_error *error) {
    const struct {
        const char *name;
        double value, most;
    } counts[] = {{"number of threads", (double)o->threads, MAX_THREADS},
                  {"resolution", (double)o->resolution, MAX_RESOLUTION},
                  {"number of paths", (double)o->paths, MAX_PATHS},
                  {"sample", (double)o->sample, MAX_SAMPLE},
                  {"thinning", (double)o->every, MAX_STEPS},
                  {"time", o->time, LARGEST_OPTION},
                  {"rate error", o->rate_error, LARGEST_OPTION},
                  {"start of the range", o->step_from, LARGEST_OPTION},
                  {"end of the range", o->step_to, LARGEST_OPTION},
                  {"estimator", o->estimator, MSS_PLAIN},
                  {"kind of error", o->kind, MSS_WEAK}};
    for (size_t k = 0; k < COUNT(counts); k++) {
        if (!(counts[k].value >= 0))
            return BAD_INPUT(error, "the %s cannot be %g", counts[k].name, counts[k].value);
        if (counts[k].value > counts[k].most)
            return BAD_INPUT(error, "the %s is %g, past the limit of %g", counts[k].name,
                             counts[k].value, counts[k].most);
    }
    return MSS_OK;
}

static void keep_labels(JobContext *job) {
    Region *region = &job->problem.region;
    job->table->region = region;
    const char **texts[] = {&job->problem.title,     &region->window.x.name,
                            &region->window.x.label, &region->window.y.name,
                            &region->window.y.label, &region->panel_name,
                            &region->panel_label};
    for (size_t k = 0; k < COUNT(texts); k++)
        *texts[k] = table_keep(job->table, *texts[k]);
    for (size_t k = 0; region->has_panels && k < region->panel_count; k++)
        region->panels[k].text = table_keep(job->table, region->panels[k].text);
}

/* Of all that a simulation's result depends on. Checkpoints hold it, so it must not change. */
static mss_status fingerprint_of(const JobContext *job, const char *command,
                                 uint64_t *fingerprint) {
    const mss_options *o = &job->options;
    Text facts = {0};
    text_add(&facts,
             "%s %llx %llx paths %llu seed %llu time %.17g every %llu sample %zu resolution %zu "
             "estimator %d kind %d",
             command, (unsigned long long)study_hash(job->study),
             (unsigned long long)job->problem.scheme_hash, (unsigned long long)o->paths,
             (unsigned long long)job_seed(job), o->time, (unsigned long long)o->every, o->sample,
             o->resolution, o->estimator, o->kind);
    for (const char *const *name = o->schemes; name && *name; name++)
        text_add(&facts, " scheme %s", *name);
    for (const char *const *setting = o->settings; setting && *setting; setting++)
        text_add(&facts, " set %s", *setting);
    for (size_t k = 0; k < o->moment_count; k++)
        if (o->moment_count > 1 || o->moments[k] != 2)
            text_add(&facts, " moment %.17g", o->moments[k]);
    const bool failed = facts.failed;
    *fingerprint = hash_bytes(HASH_START, facts.bytes, facts.length);
    text_free(&facts);
    return failed ? NO_MEMORY(job->error) : MSS_OK;
}

/* Each process reads its own files, and their shares of different jobs would add up to nonsense. */
static mss_status check_cluster(const JobContext *job) {
    if (cluster_joined().size == 1)
        return MSS_OK;
    const mss_options *o = &job->options;
    char other_options[256];
    uint64_t fingerprint = 0;
    format_into(other_options, sizeof other_options, "%zu %zu %a %a %a %d %d %d", o->grid_x,
                o->grid_y, o->step_from, o->step_to, o->rate_error, o->with_region,
                o->checkpoint != NULL, o->by_paths != 0);
    TRY(fingerprint_of(job, other_options, &fingerprint));
    return cluster_agrees(fingerprint) ? MSS_OK
                                       : BAD_INPUT(job->error,
                                                   "%s: the ranks see different studies, matrices, "
                                                   "schemes or options; give all of them the same",
                                                   job->problem.file);
}

static mss_status start(mss_status (*body)(JobContext *job), MomentsTaken taken,
                        const mss_study *study, const mss_options *options, Watch *watch,
                        mss_table *table, mss_error *error) {
    JobContext *job = NEW(&table->arena, JobContext, 1);
    if (!job)
        return NO_MEMORY(error);
    *job = (JobContext){.study = study, .table = table, .arena = &table->arena, .error = error};
    TRY(copy_options(options, &job->options, error));
    TRY(check_options(&job->options, error));
    TRY(problem_read(job->arena, study, &job->options, &job->problem, error));
    TRY(job_take_moments(job, taken));
    TRY(outputs_check(job->arena, job->options.outputs, error));
    TRY(check_cluster(job));
    keep_labels(job);
    watch_start(watch, job->options.progress, job->options.progress_context);
    job->farm = (Farm){
        .progress = job->options.progress ? watch_tell : NULL, .progress_context = watch, .to = 1};
    for (size_t k = 0; k < job->problem.warning_count; k++)
        table_note(table, MSS_WARNING, "%s", job->problem.warnings[k]);
    describe_constraints(table, &job->problem);
    threads_allow(job->options.threads > 0 ? job->options.threads : threads_available());
    TRY(job_prepare_norms(job));
    const mss_status status = table->failed ? NO_MEMORY(error) : body(job);
    /* A cancelled solver may have been taken for one that gave no answer. */
    TRY(watch->cancelled ? FAIL(error, MSS_CANCELLED, "cancelled") : status);
    table_distinguish_headings(table);
    return MSS_OK;
}

mss_status job_run(mss_status (*body)(JobContext *job), const mss_study *study,
                   const mss_options *options, mss_table **table, mss_error *error) {
    return job_run_for_moments(body, NO_MOMENT, study, options, table, error);
}

mss_status job_run_for_moments(mss_status (*body)(JobContext *job), MomentsTaken taken,
                               const mss_study *study, const mss_options *options,
                               mss_table **table, mss_error *error) {
    if (table)
        *table = NULL;
    if (!study || !table)
        return BAD_INPUT(error, "the study, or the place for the table, is NULL");
    TRY(kernels_check_choice(error));
    mss_table *result = calloc(1, sizeof *result);
    if (!result)
        return NO_MEMORY(error);
    const size_t outer_threads = threads_allowed();
    Watch watch, *outer_watch = watch_current();
    blas_enter();
    const mss_status status = start(body, taken, study, options, &watch, result, error);
    blas_leave();
    watch_follow(outer_watch);
    threads_allow(outer_threads);
    return table_hand_over(status, result, table, error);
}

mss_status table_begin(const mss_options *given, mss_options *options, mss_table **table,
                       mss_table **result, mss_error *error) {
    if (!table)
        return BAD_INPUT(error, "the place for the table is NULL");
    *table = NULL;
    TRY(copy_options(given, options, error));
    *result = calloc(1, sizeof **result);
    return *result ? MSS_OK : NO_MEMORY(error);
}

mss_status table_hand_over(mss_status status, mss_table *result, mss_table **table,
                           mss_error *error) {
    if (status == MSS_OK && result->failed)
        status = NO_MEMORY(error);
    if (status == MSS_OK)
        *table = result;
    else
        mss_table_free(result);
    return status;
}

uint64_t job_seed(const JobContext *job) {
    return job->options.seed ? *job->options.seed : job->problem.simulation.seed;
}

mss_status job_resume(JobContext *job, const char *command) {
    const mss_options *o = &job->options;
    if (!o->checkpoint)
        return MSS_OK;
    TRY(sources_protect(job->arena, o->checkpoint, job->error));
    TRY(sources_add(job->arena, o->checkpoint, job->error));
    TRY(outputs_check(job->arena, o->outputs, job->error));
    uint64_t fingerprint = 0;
    TRY(fingerprint_of(job, command, &fingerprint));
    job->farm.checkpoint = &job->checkpoint;
    return checkpoint_open(&job->checkpoint, job->arena, o->checkpoint, fingerprint, job->error);
}

mss_status job_check_size(const JobContext *job, double rows, double columns, const char *cure) {
    if (rows * columns <= MAX_TABLE_CELLS)
        return MSS_OK;
    return BAD_INPUT(job->error,
                     "the result would have %.0f x %.0f cells, past the limit of %d; %s", rows,
                     columns, MAX_TABLE_CELLS, cure);
}

mss_status job_set_figure(JobContext *job,
                          mss_status (*draw)(const void *subject, Figure *figure, mss_error *error),
                          const void *subject, size_t size) {
    job->table->draw = draw;
    job->table->subject = arena_copy(job->arena, subject, 1, size);
    return job->table->subject ? MSS_OK : NO_MEMORY(job->error);
}
