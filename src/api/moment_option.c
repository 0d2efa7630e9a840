#include "api/moment_option.h"

#include "base/limits.h"
#include "report/wording.h"

static bool asks_for_others(const mss_options *options) {
    for (size_t k = 0; k < options->moment_count; k++)
        if (!options->moments || options->moments[k] != 2)
            return true;
    return false;
}

mss_status refuse_moments(const mss_options *options, mss_error *error) {
    return asks_for_others(options)
               ? BAD_INPUT(error, "a moment can be chosen only for 'radius', 'grid', 'boundary', "
                                  "'steps' and 'verify'")
               : MSS_OK;
}

static mss_status check_list(const mss_options *o, MomentsTaken taken, mss_error *error) {
    if (!o->moments)
        return BAD_INPUT(error, "the options count %zu moments, but have no list", o->moment_count);
    if (o->moment_count > MAX_MOMENTS)
        return BAD_INPUT(error, "%zu moments pass the limit of %d", o->moment_count, MAX_MOMENTS);
    for (size_t k = 0; k < o->moment_count; k++) {
        if (!(o->moments[k] >= 0))
            return BAD_INPUT(error, "the moment cannot be %g; it is 0 or positive", o->moments[k]);
        if (o->moments[k] > MAX_MOMENT)
            return BAD_INPUT(error, "the moment is %g, past the limit of %d", o->moments[k],
                             MAX_MOMENT);
        for (size_t j = 0; j < k; j++)
            if (o->moments[j] == o->moments[k])
                return BAD_INPUT(error, "the moment %g is given twice", o->moments[k]);
    }
    if (taken == NO_MOMENT)
        return refuse_moments(o, error);
    if (taken == ONE_MOMENT && o->moment_count > 1)
        return BAD_INPUT(error, "only 'boundary' takes several moments; run this once for each");
    if (o->prove && asks_for_others(o))
        return BAD_INPUT(error, "--prove is for the second moment only; leave out one of the two");
    return o->by_paths && asks_for_others(o)
               ? BAD_INPUT(error, "--by-paths follows paths for a given time, and no moment; leave "
                                  "it out, and --moment 0 gives the steps at which paths decay")
               : MSS_OK;
}

static void describe_moment(mss_table *table, MomentOrder moment) {
    if (moment.other && moment.power == 0)
        table_note(table, MSS_FINDING,
                   "For moment 0, the radius is the factor by which |Y| grows in a step, in the "
                   "long run and on almost every path.");
    else
        table_note(
            table, MSS_FINDING,
            "For moment %.12g, the radius is the factor by which E|Y|^%.12g grows in a step.",
            moment_power(moment), moment_power(moment));
}

mss_status job_take_moments(JobContext *job, MomentsTaken taken) {
    const mss_options *o = &job->options;
    SchemeList *list = &job->problem.schemes;
    if (o->moment_count > 0)
        TRY(check_list(o, taken, job->error));
    if (!asks_for_others(o))
        return MSS_OK;
    const size_t count = list->count * o->moment_count;
    Scheme *schemes = NEW(job->arena, Scheme, count);
    if (!schemes)
        return NO_MEMORY(job->error);
    for (size_t k = 0; k < count; k++) {
        Scheme *scheme = &schemes[k];
        *scheme = list->schemes[k / o->moment_count];
        scheme->moment = moment_of(o->moments[k % o->moment_count] + 0.0); /* no -0 */
        scheme->title =
            arena_format(job->arena, "%s, %s", scheme->title, wording_of(scheme->moment).label);
        if (!scheme->title)
            return NO_MEMORY(job->error);
        if (k < o->moment_count)
            describe_moment(job->table, scheme->moment);
    }
    *list = (SchemeList){schemes, count};
    return MSS_OK;
}

mss_status job_check_moments(const JobContext *job) {
    const char *obstacle = job->linearity.closed ? "noise with roots" : NULL;
    return obstacle && asks_for_others(&job->options)
               ? BAD_INPUT(job->error,
                           "%s: an equation with %s has a radius for second moments only; leave "
                           "out --moment",
                           job->problem.file, obstacle)
               : MSS_OK;
}

Scheme job_exact(const JobContext *job) {
    const SchemeList *list = &job->problem.schemes;
    return (Scheme){.name = "exact",
                    .moment = list->count > 0 ? list->schemes->moment : (MomentOrder){0}};
}
