#include "api/timeline.h"

#include "simulate/plan.h"

/* So that a time of 0.3 holds three steps of 0.1. */
static const double TIME_ROUNDING = 1e-12;

enum { DEFAULT_STEPS = 100 };

static double step_of(const JobContext *job) {
    return creal(node_value(job->problem.equation.graph, job->problem.equation.step));
}

double job_time(const JobContext *job) {
    return job->options.time > 0              ? job->options.time
           : job->problem.simulation.time > 0 ? job->problem.simulation.time
                                              : DEFAULT_STEPS * step_of(job);
}

mss_status timeline_of(JobContext *job, double cells, Timeline *timeline) {
    const Simulation *simulation = &job->problem.simulation;
    const double h = step_of(job), time = job_time(job);
    const uint64_t every =
        job->options.every > 0 ? job->options.every : larger(1, simulation->every);
    const double looks = floor(time / h / (double)every * (1 + TIME_ROUNDING));
    TRY(check_step_limit(time, h, job->error));
    if (looks < 1)
        return BAD_INPUT(
            job->error,
            "the time %g is shorter than %llu step%s of %g; take a longer time or a smaller step%s",
            time, (unsigned long long)every, every > 1 ? "s" : "", h,
            every > 1 ? ", or keep more times with --every 1" : "");
    TRY(job_check_size(job, looks + 1, cells, "thin the times with --every"));
    *timeline = (Timeline){.h = h, .every = every, .count = (size_t)looks + 1};
    if (every == 1 && time_at(timeline, timeline->count - 1) < time * (1 - TIME_ROUNDING))
        table_note(job->table, MSS_WARNING,
                   "the time %g is no multiple of the step %g, so the paths end at %g", time, h,
                   time_at(timeline, timeline->count - 1));
    return MSS_OK;
}
