#include "report/by_paths.h"

#include <stdlib.h>

static int by_step(const void *a, const void *b) {
    const double *first = a, *second = b;
    return (*first > *second) - (*first < *second);
}

mss_status draw_path_steps(const void *subject, Figure *figure, mss_error *error) {
    (void)error;
    const PathStepsResult *result = subject;
    const SchemeList *list = &result->problem->schemes;
    figure->title = result->problem->title;
    Plot *plot = figure_add_plot(
        figure, NULL, (Scale){.label = "h", .kind = LOG_10},
        (Scale){.label = "largest state / its size at a small step", .kind = EXPONENTS});
    for (size_t k = 0; k < list->count; k++) {
        const PathLimit *limit = &result->limits[k];
        const size_t style = scheme_style(list, k);
        if (limit->count == 0)
            continue;
        Series *line = plot_add_series(figure, plot, LINE, style, list->schemes[k].name),
               *failures = plot_add_series(figure, plot, DOTS, style, "its steps that blow up");
        for (const PathTrial *trial = limit->trials; trial < limit->trials + limit->count;
             trial++) {
            if (!trial_is_good(trial))
                series_add(figure, failures, trial->step, log10(BLOW_UP_FACTOR), 0, 0);
            if (trial->step <= limit->to)
                series_add(figure, line, trial->step, trial->growth * M_LN2 / M_LN10, 0, 0);
        }
        if (limit->to > 0 && limit->next.step > 0)
            series_add(figure, line, limit->next.step, log10(BLOW_UP_FACTOR), 0, 0);
        if (!figure->failed && line->count > 0)
            qsort(line->points, line->count, sizeof *line->points, by_step);
        figure_add_legend(figure, LINE, style, list->schemes[k].title);
    }
    figure_add_legend(figure, DOTS, 0, "a path blows up");
    return MSS_OK;
}

/* Where and when, as the rest of a sentence. NULL if memory ran out. */
static const char *failure_of(mss_table *table, const Problem *problem, const PathTrial *trial) {
    const BlowUp *first = &trial->blow_up;
    const double t = trial->step * (double)first->look;
    if (trial->refusal)
        return trial->refusal;
    if (first->fate == IS_UNSOLVED)
        return arena_format(
            &table->arena, "Newton's method first fails to solve an implicit stage at t = %.4g", t);
    const Word state = name_of_state(&problem->states, problem->states.kept[first->state]);
    const bool outside = first->fate == IS_LOST && functions_have_domain(&problem->equation);
    return arena_format(&table->arena, "path %llu is the first to fail: at t = %.4g, %s %s",
                        (unsigned long long)first->path + 1, t, state.text,
                        first->fate == GROWS ? "blows up"
                        : outside ? "is not a number, as when a path leaves the domain of "
                                    "a root, power or logarithm; a guard such as "
                                    "sqrt(max(x1, 0)) prevents that"
                                  : "is not a number");
}

static void describe_limit(mss_table *table, const PathStepsResult *result, size_t index) {
    const PathLimit *limit = &result->limits[index];
    const char *name = result->problem->schemes.schemes[index].name,
               *failure =
                   limit->next.step > 0 ? failure_of(table, result->problem, &limit->next) : "";
    table->failed |= !failure;
    if (!failure)
        return;
    if (limit->reference == 0 && limit->next.step == 0)
        table_note(table, MSS_WARNING,
                   "%s has no row: the size of its paths does not settle as the step shrinks, so "
                   "there is nothing to judge a blow-up by; take a shorter time",
                   name);
    else if (limit->reference == 0)
        table_note(table, MSS_WARNING,
                   "%s has no row: the equation itself may fail, or need steps so small that only "
                   "--range reaches them; even at h = %.4g, %s",
                   name, limit->next.step, failure);
    else if (limit->to == 0)
        table_note(table, MSS_WARNING, "%s has no row: at the start of the range, h = %.4g, %s",
                   name, limit->next.step, failure);
    else if (limit->next.step == 0)
        table_note(table, MSS_FINDING,
                   "%s loses no path at the steps tried from %.4g to %.4g, where the search ended.",
                   name, limit->from, limit->to);
    else
        table_note(table, MSS_FINDING,
                   "%s loses no path at the steps tried from %.4g to %.4g. At h = %.4g, %s.", name,
                   limit->from, limit->to, limit->next.step, failure);
}

void describe_path_steps(mss_table *table, const PathStepsResult *result) {
    const SchemeList *list = &result->problem->schemes;
    const unsigned long long paths = result->search.paths.paths;
    for (size_t k = 0; k < list->count; k++)
        if (list->schemes[k].definition)
            describe_limit(table, result, k);
    table_note(table, MSS_FINDING,
               "This rests on %llu path%s from the initial state up to t = %g%s", paths,
               paths > 1 ? "s" : "", result->search.time,
               result->problem->equation.term_count == 1
                   ? ", as there is no noise."
                   : ", with the same random numbers at each step. More paths or a longer time "
                     "can lower the limit.");
    table_note(table, MSS_FINDING,
               "A path has blown up when a state reaches %.0f times the largest size that it has "
               "at a small step. Paths that do not can still be far from right.",
               BLOW_UP_FACTOR);
}
