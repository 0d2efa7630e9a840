#include "api/timeline.h"

#include "simulate/plan.h"

enum { DEFAULT_STEPS = 100 };

mss_status timeline_of(Job *job, double cells, Timeline *timeline) {
    const Simulation *simulation = &job->problem.simulation;
    const double h = creal(node_value(job->problem.equation.graph, job->problem.equation.step));
    const double time = job->options.time > 0  ? job->options.time
                        : simulation->time > 0 ? simulation->time
                                               : DEFAULT_STEPS * h;
    const uint64_t every =
        job->options.every > 0 ? job->options.every : larger(1, simulation->every);
    const double looks = floor(time / h / (double)every * (1 + 1e-12));
    TRY(check_step_limit(time, h, job->error));
    if (looks < 1)
        return BAD_INPUT(
            job->error,
            "the time %g is shorter than %llu step%s of %g; take a longer time or a smaller step",
            time, (unsigned long long)every, every > 1 ? "s" : "", h);
    TRY(job_check_size(job, looks + 1, cells, "thin the times with --every"));
    *timeline = (Timeline){.h = h, .every = every, .count = (size_t)looks + 1};
    if (every == 1 && time_at(timeline, timeline->count - 1) < time * (1 - 1e-12))
        table_note(job->table, MSS_WARNING,
                   "the time %g is no multiple of the step %g, so the paths end at %g", time, h,
                   time_at(timeline, timeline->count - 1));
    return MSS_OK;
}

double time_at(const Timeline *timeline, size_t index) {
    const double time = timeline->h * (double)(timeline->every * index);
    char digits[32];
    double rounded = 0;
    format_into(digits, sizeof digits, "%.15g", time);
    number_scan(digits, &rounded);
    return fabs(rounded - time) <= 3e-16 * time ? rounded : time;
}

size_t drawn_components(size_t dimension, size_t components[4]) {
    const size_t count = dimension <= 4 ? dimension : 3;
    for (size_t k = 0; k < count; k++)
        components[k] = dimension <= 4 ? k : k * (dimension - 1) / 2;
    return count;
}

const char *subscript(Figure *figure, size_t number) {
    return figure_text(figure, "%s\xe2\x82%c", number >= 10 ? subscript(figure, number / 10) : "",
                       (int)(0x80 + number % 10));
}
