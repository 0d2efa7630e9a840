#include "api/moment_option.h"
#include "api/verify.h"
#include "base/file.h"
#include "report/gnuplot.h"
#include "report/outputs.h"
#include "report/page.h"

#include <stdlib.h>
#include <string.h>

static const char MOMENTS_FIGURE[] = "moments";

/* A table to write. Those of one figure follow each other, and share the pointer to its name. */
typedef struct RunTable {
    const char *name, *figure, *caption;
    bool optional; /* left out, with a warning, if its job refuses the study */
    mss_job *job;
    mss_options options;
    mss_table *table;
    Text svg; /* of the figure that starts here, once it is drawn */
} RunTable;

typedef struct Run {
    const mss_study *study;
    const mss_options *options;
    const char *folder, *page;
    bool media[MEDIA];
    Problem problem;
    RunTable *outputs;
    size_t count;
    Outputs claimed;
    mss_table *report;
    Arena *arena;
    mss_error *error;
} Run;

static mss_status add_output(Run *run, mss_job *job, const mss_options *options, RunTable output) {
    RunTable *outputs = arena_grow(run->arena, run->outputs, run->count, sizeof *outputs);
    if (!outputs || !output.name)
        return NO_MEMORY(run->error);
    run->outputs = outputs;
    output.job = job;
    output.options = *options;
    output.options.outputs = NULL;
    outputs[run->count++] = output;
    return MSS_OK;
}

/* The options' settings and then the mark's, with a caption for those. */
static mss_status settings_at(Run *run, const Place *mark, mss_options *options,
                              const char **caption) {
    size_t count = 0;
    while (options->settings && options->settings[count])
        count++;
    const char **settings = NEW(run->arena, const char *, count + mark->setting_count + 1);
    if (!settings)
        return NO_MEMORY(run->error);
    for (size_t k = 0; k < count; k++)
        settings[k] = options->settings[k];
    for (const Setting *s = mark->settings; s < mark->settings + mark->setting_count; s++) {
        const char *name = run->problem.parameters[s->parameter].name;
        settings[count] = arena_format(run->arena, "%s=%s", name, number_digits(s->value).text);
        *caption = arena_format(run->arena, "%s%s%s = %.4g", *caption, **caption ? ", " : "", name,
                                s->value);
        if (!settings[count++] || !*caption)
            return NO_MEMORY(run->error);
    }
    options->settings = settings;
    return MSS_OK;
}

/* At a mark or, for the number 0, at the study's point. */
static mss_status add_moments(Run *run, size_t mark) {
    const mss_estimator *estimators = run->problem.simulation.estimators;
    const bool both = estimators[1] && !run->options->estimator;
    mss_options options = *run->options;
    const char *place = "";
    char number[32] = "";
    if (mark > 0) {
        TRY(settings_at(run, &run->problem.region.marks[mark - 1], &options, &place));
        format_into(number, sizeof number, "-%zu", mark);
    }
    for (size_t k = 0; k <= both; k++) {
        const char *estimator = !both ? "" : estimators[k] == MSS_PLAIN ? "plain" : "resampled";
        options.estimator = both ? (int)estimators[k] : options.estimator;
        const RunTable output = {
            .name = arena_format(run->arena, "moments%s%s%s", number, both ? "-" : "", estimator),
            .figure = MOMENTS_FIGURE,
            .caption =
                arena_format(run->arena, "%s%s%s", place, *place && both ? ", " : "", estimator)};
        TRY(add_output(run, mss_moments, &options, output));
    }
    return MSS_OK;
}

static mss_status plan(Run *run) {
    const Problem *problem = &run->problem;
    const mss_options *options = run->options;
    const bool converges = problem->strong.source || problem->weak.source,
               has_step = problem->parameters[STEP_PARAMETER].definition != NULL;
    /* A study of convergence alone has no step of its own, and a nonlinear one may have no
     * equilibrium. */
    const bool optional =
        equation_has_functions(&problem->equation) && (converges || problem->simulation.given);
    if (!converges || has_step || problem->region.given)
        TRY(add_output(run, mss_radius, options,
                       (RunTable){.name = "radius", .optional = optional}));
    if (problem->region.given)
        TRY(add_output(run, mss_boundary, options,
                       (RunTable){.name = "boundary", .figure = "boundary"}));
    if (problem->steps.given || options->by_paths)
        TRY(add_output(run, mss_steps, options, (RunTable){.name = "steps", .figure = "steps"}));
    if (problem->region.mark_count > 0) {
        /* --paths and --time are for the moments. */
        mss_options defaults = *options;
        defaults.paths = 0;
        defaults.time = 0;
        TRY(add_output(run, verify_marks, &defaults, (RunTable){.name = "verify"}));
    }
    for (size_t mark = 1; mark <= problem->region.mark_count; mark++)
        TRY(add_moments(run, mark));
    if (problem->region.mark_count == 0 && problem->simulation.given && (has_step || !converges))
        TRY(add_moments(run, 0));
    if (problem->simulation.observables)
        TRY(add_output(run, mss_expect, options, (RunTable){.name = "expect", .figure = "expect"}));
    return converges ? add_output(run, mss_converge, options,
                                  (RunTable){.name = "converge", .figure = "converge"})
                     : MSS_OK;
}

static mss_status compute(Run *run) {
    for (RunTable *o = run->outputs; o < run->outputs + run->count; o++) {
        const mss_status status = o->job(run->study, &o->options, &o->table, run->error);
        if (status == MSS_BAD_INPUT && o->optional) {
            table_note(run->report, MSS_WARNING, "%s was left out: %s", o->name,
                       run->error->message);
            continue;
        }
        TRY(status);
        for (size_t k = 0; mss_table_note(o->table, MSS_WARNING, k); k++)
            table_note(run->report, MSS_WARNING, "%s: %s", o->name,
                       mss_table_note(o->table, MSS_WARNING, k));
        run->report->contradicted |= o->table->contradicted;
    }
    return MSS_OK;
}

static mss_status path_for(Run *run, const char *name, const char *ending, const char **path) {
    *path = arena_format(run->arena, "%s%s%s.%s", run->folder, *path_name(run->folder) ? "/" : "",
                         name, ending);
    return *path ? MSS_OK : NO_MEMORY(run->error);
}

/* Draws the outputs of the figure that starts at `first`, each as a row under its caption. */
static mss_status compose(Run *run, size_t first, Figure *figure) {
    for (const RunTable *o = run->outputs + first;
         o < run->outputs + run->count && o->figure == run->outputs[first].figure; o++) {
        const size_t before = figure->count;
        TRY(o->table->draw(o->table->subject, figure, run->error));
        figure->columns = before > 1 ? figure->count - before : figure->columns;
        for (size_t k = before; o->caption && *o->caption && !figure->failed && k < figure->count;
             k++)
            figure->plots[k]->title = figure_symbols(figure, o->caption);
    }
    return MSS_OK;
}

static mss_status save_table(Run *run, size_t output, const char *path) {
    if (!run->outputs[output].table)
        return MSS_OK;
    TRY(mss_table_save(run->outputs[output].table, MSS_CSV, path, run->error));
    table_put_text(run->report, path);
    return MSS_OK;
}

/* To a file, or for NULL to the first output's `svg`. */
static mss_status draw_figure(Run *run, size_t first, const char *path) {
    Figure figure = {0};
    mss_status status = compose(run, first, &figure);
    if (status == MSS_OK)
        status = path ? figure_save(&figure, path, run->error)
                      : figure_as_svg(&figure, &run->outputs[first].svg, run->error);
    arena_free(&figure.arena);
    return status;
}

static mss_status save_figure(Run *run, size_t first, const char *path) {
    const bool is_svg = strcmp(path_ending(path), medium_ending(SVG)) == 0;
    TRY(draw_figure(run, first, is_svg ? NULL : path));
    if (is_svg)
        TRY(file_replace_with_text(path, &run->outputs[first].svg, run->error));
    table_put_text(run->report, path);
    return MSS_OK;
}

/* The name of the figure that starts at an output; else NULL. */
static const char *figure_at(const Run *run, size_t output) {
    const char *figure = run->outputs[output].figure;
    return output > 0 && figure == run->outputs[output - 1].figure ? NULL : figure;
}

/* It needs no figure: `warns` says whether to tell of one that is missing. */
static mss_status save_page(Run *run, bool warns) {
    PagePart *parts = NEW(run->arena, PagePart, run->count);
    PageContents page = {.study = run->study,
                         .problem = &run->problem,
                         .options = run->options,
                         .report = run->report,
                         .parts = parts};
    if (!parts)
        return NO_MEMORY(run->error);
    for (size_t k = 0; k < run->count; k++) {
        const RunTable *o = &run->outputs[k];
        if (figure_at(run, k) && o->svg.length == 0 && draw_figure(run, k, NULL) != MSS_OK && warns)
            table_note(run->report, MSS_WARNING, "index.html lacks a figure: %s",
                       run->error->message);
        if (o->table)
            parts[page.count++] = (PagePart){.name = o->name,
                                             .caption = o->caption,
                                             .table = o->table,
                                             .figure = figure_at(run, k),
                                             .svg = &o->svg};
    }
    TRY(page_save(&page, run->page, run->error));
    table_put_text(run->report, run->page);
    return MSS_OK;
}

typedef mss_status FileVisitor(Run *run, size_t output, const char *path);

/* What needs no gnuplot comes first. */
static mss_status visit_files(Run *run, FileVisitor *on_table, FileVisitor *on_figure) {
    static const Medium order[] = {SCRIPT, SVG, PNG, PDF, TEX};
    const char *path = NULL;
    for (size_t k = 0; k < run->count; k++) {
        TRY(path_for(run, run->outputs[k].name, "csv", &path));
        TRY(on_table(run, k, path));
    }
    for (size_t i = 0; i < COUNT(order); i++) {
        for (size_t k = 0; run->media[order[i]] && k < run->count; k++) {
            const char *figure = figure_at(run, k);
            if (!figure)
                continue;
            TRY(path_for(run, figure, medium_ending(order[i]), &path));
            TRY(on_figure(run, k, path));
        }
    }
    return MSS_OK;
}

static mss_status claim(Run *run, size_t output, const char *path) {
    (void)output;
    return outputs_claim(&run->claimed, path, run->error);
}

static mss_status prepare_folder(Run *run) {
    TRY(folder_create(run->folder, run->error));
    TRY(visit_files(run, claim, claim));
    TRY(path_for(run, "index", "html", &run->page));
    TRY(claim(run, 0, run->page));
    for (const char *const *path = run->options->outputs; path && *path; path++)
        TRY(claim(run, 0, *path));
    return MSS_OK;
}

/* The page comes last, and also after a failure, which is then the one to tell. */
static mss_status save_all(Run *run) {
    const mss_status status = visit_files(run, save_table, save_figure);
    mss_error *const error = run->error, own;
    run->error = &own;
    const mss_status of_page = save_page(run, status == MSS_OK);
    run->error = error;
    return status != MSS_OK || of_page == MSS_OK ? status : FAIL(error, of_page, "%s", own.message);
}

static mss_status run_all(Run *run, const char *media) {
    char *rest = arena_format(run->arena, "%s", media);
    if (!rest)
        return NO_MEMORY(run->error);
    run->media[SCRIPT] = true;
    while (rest) {
        Medium medium = SVG;
        TRY(medium_of(strsep(&rest, ","), &medium, run->error));
        run->media[medium] = true;
    }
    table_add_headings(run->report, "file");
    TRY(problem_read(run->arena, run->study, run->options, &run->problem, run->error));
    TRY(plan(run));
    if (cluster_is_first())
        TRY(prepare_folder(run));
    TRY(compute(run));
    return cluster_is_first() ? save_all(run) : MSS_OK;
}

mss_status mss_run(const mss_study *study, const mss_options *given, mss_table **table,
                   mss_error *error) {
    mss_options options = MSS_OPTIONS;
    if (table)
        *table = NULL;
    TRY(copy_options(given, &options, error));
    TRY(refuse_moments(&options, error));
    if (!study || !table || !options.folder)
        return BAD_INPUT(error,
                         "the study, the place for the table or the options' folder is NULL");
    options.size = sizeof options;
    *table = calloc(1, sizeof **table);
    if (!*table)
        return NO_MEMORY(error);
    Run run = {.study = study,
               .options = &options,
               .folder = options.folder,
               .claimed = {.arena = &(*table)->arena},
               .report = *table,
               .arena = &(*table)->arena,
               .error = error};
    const mss_status status = run_all(&run, options.figures ? options.figures : "svg,png,pdf");
    for (size_t k = 0; k < run.count; k++) {
        mss_table_free(run.outputs[k].table);
        text_free(&run.outputs[k].svg);
    }
    return status == MSS_OK && run.report->failed ? NO_MEMORY(error) : status;
}
