/* The jobs `radius` and `matrix`: the operator at the study's point. */
#include "api/moment_option.h"
#include "api/prove.h"
#include "operator/kronecker.h"
#include "operator/period.h"
#include "report/caveats.h"
#include "report/findings.h"
#include "report/wording.h"
#include "spectrum/chooser.h"

/* A rate with fewer than six good digits gets a warning. */
static const double RATE_TOLERANCE = 1e-6;

/* `*scale` is what an error in the logarithm of the radius is held against. */
static mss_status stability_here(JobContext *job, const Scheme *scheme, Stability *stability,
                                 double *scale) {
    const ArenaBlock *mark = job->arena->used;
    Analysis analysis;
    TRY(analysis_at(job->arena, &job->problem.equation, &HERE, scheme, &analysis, job->error));
    TRY(analysis_stability(&analysis, stability, job->error));
    *scale = fabs(stability->log_radius);
    if (stability->verdict == MARGINAL) {
        const Equation *equation = &analysis.equation;
        TRY(equation_fastest_rate(job->arena, equation, &analysis.summands, scale, job->error));
        *scale =
            *scale > 0 ? *scale * creal(node_value(equation->graph, equation->step)) : INFINITY;
    }
    arena_release(job->arena, mark);
    return MSS_OK;
}

static void note_infinite(JobContext *job, const Scheme *scheme) {
    table_note(job->table, MSS_WARNING,
               "%s has an infinite %s: its implicit equation is singular at this step "
               "or for some increments; for implicit noise, clip them, as in '%s:clip=3'",
               scheme->name, wording_of(scheme->moment).moment, scheme->name);
}

/* `typed` is the problem for proofs, or NULL. */
static mss_status list_radii(JobContext *job, const Problem *typed) {
    /* The findings compare with the equation even if it was not asked for, where that is cheap. */
    const SchemeList *list = &job->problem.schemes;
    const double h = creal(node_value(job->problem.equation.graph, job->problem.equation.step));
    Stability *stabilities = NEW(job->arena, Stability, list->count + 1), *exact = NULL;
    if (!stabilities)
        return NO_MEMORY(job->error);
    double scale = 0;
    table_add_headings(job->table, typed ? "scheme step radius rate verdict low high"
                                         : "scheme step radius rate verdict");
    for (size_t k = 0; k < list->count; k++) {
        const Scheme *scheme = &list->schemes[k];
        Stability *stability = &stabilities[k];
        TRY_AT(stability_here(job, scheme, stability, &scale), job->error, "%s", scheme->name);
        Enclosure enclosure;
        if (typed)
            TRY_AT(prove_radius(job, typed, k, stability, &enclosure), job->error, "%s",
                   scheme->name);
        exact = scheme->definition ? exact : stability;
        table_put_text(job->table, scheme->name);
        table_put_number(job->table, h);
        table_put_number(job->table, stability->radius);
        table_put_number(job->table, stability->rate);
        table_put_text(job->table, verdict_name(stability->verdict));
        if (typed) {
            table_put_number(job->table, enclosure.low);
            table_put_number(job->table, enclosure.high);
        }
        if (stability->log_radius == INFINITY)
            note_infinite(job, scheme);
        else if (isinf(stability->unresolved))
            warn_of_fast_delay(job->table, scheme->name, "its rate");
        else if (stability->unresolved > 0)
            table_note(
                job->table, MSS_WARNING,
                "%s could not refine its mesh far enough, as the equation is stiff, degenerate or "
                "rough beside its delay or period: its rate may be off by %.0e; the verdict "
                "allows for that",
                scheme->name, stability->unresolved / h);
        else if (stability->unsettled)
            table_note(job->table, MSS_WARNING,
                       "the second moment of %s has no low rank, and the system is too large for "
                       "other methods: its radius is only an estimate, and at most %.6g; the "
                       "verdict allows for that",
                       scheme->name, exp(stability->log_bound));
        else if (is_ill_conditioned(stability))
            table_note(job->table, MSS_WARNING,
                       "the radius of %s is ill-conditioned: rounding may have changed it by %.0e "
                       "of itself; the verdict allows for that",
                       scheme->name, expm1(stability->uncertainty));
        else if (stability->uncertainty > RATE_TOLERANCE * scale)
            table_note(job->table, MSS_WARNING,
                       "the step is so small that rounding leaves the rate of %s uncertain by %.0e",
                       scheme->name, stability->uncertainty / h);
    }
    const Scheme equation_itself = job_exact(job);
    if (!exact && job->problem.equation.dimension <= LARGEST_UNASKED_EXACT &&
        stability_here(job, &equation_itself, &stabilities[list->count], &scale) == MSS_OK)
        exact = &stabilities[list->count];
    describe_empty_exponentials(job->table, &job->problem);
    describe_radii(job->table, list, stabilities,
                   &(Baseline){.stability = exact,
                               .linearity = job->linearity,
                               .moment = equation_itself.moment});
    return MSS_OK;
}

static mss_status run_radius(JobContext *job) {
    Problem typed;
    TRY(job_check_linearisation(job, &HERE));
    if (!job->options.prove)
        return list_radii(job, NULL);
    TRY(begin_proofs(job, &typed));
    const mss_status status = list_radii(job, &typed);
    exact_end();
    return status;
}

mss_status mss_radius(const mss_study *study, const mss_options *options, mss_table **table,
                      mss_error *error) {
    return job_run_for_moments(run_radius, ONE_MOMENT, study, options, table, error);
}

static mss_status check_finite(const DataMatrix *matrix, mss_error *error) {
    const size_t cells = matrix->rows * matrix->rows;
    if (!isfinite(vector_largest(cells, matrix->real)) ||
        (matrix->imaginary && !isfinite(vector_largest(cells, matrix->imaginary))))
        return FAIL(error, MSS_OVERFLOW,
                    "the stability matrix overflows; 'radius' still gives its rate");
    return MSS_OK;
}

static mss_status kronecker_here(JobContext *job, const Scheme *scheme, DataMatrix *matrix) {
    Analysis analysis;
    FactorList list;
    TRY(analysis_at(job->arena, &job->problem.equation, &HERE, scheme, &analysis, job->error));
    if (analysis.spans_steps) {
        TRY(period_kronecker(job->arena, &analysis, matrix, job->error));
        table_note(job->table, MSS_FINDING,
                   "The matrix takes second moments over one whole period.");
        return check_finite(matrix, job->error);
    }
    TRY(assemble_whole(job->arena, &analysis, false, &list, job->error));
    if (list.op.infinite)
        return FAIL(job->error, MSS_OVERFLOW,
                    "the second moment is infinite, so there is no stability matrix; for implicit "
                    "noise, clip the increments");
    TRY(kronecker_matrix(job->arena, &list, matrix, job->error));
    return check_finite(matrix, job->error);
}

static mss_status run_matrix(JobContext *job) {
    const SchemeList *list = &job->problem.schemes;
    const size_t d = job->problem.equation.dimension;
    size_t size = d * d;
    if (list->count != 1)
        return BAD_INPUT(job->error, "'matrix' is for one scheme; name it with --scheme");
    char cure[128];
    format_into(cure, sizeof cure,
                "for %zu states the matrix takes %.3g GB, and 'radius' does without it", d,
                8e-9 * (double)size * (double)size);
    TRY(job_check_size(job, (double)size, (double)size, cure));
    TRY(job_check_linearisation(job, &HERE));
    DataMatrix matrix;
    TRY_AT(kronecker_here(job, list->schemes, &matrix), job->error, "%s", list->schemes->name);
    size = matrix.rows; /* with what the scheme carries */
    for (size_t j = 0; j < size; j++)
        table_add_column(job->table,
                         (Column){.heading = "",
                                  .kind = matrix.imaginary ? COMPLEX_NUMBERS : NUMBERS,
                                  .count = size,
                                  .stride = size,
                                  .numbers = matrix.real + j,
                                  .second_parts = matrix.imaginary ? matrix.imaginary + j : NULL});
    job->table->rows = size;
    job->table->headless = true;
    return MSS_OK;
}

mss_status mss_matrix(const mss_study *study, const mss_options *options, mss_table **table,
                      mss_error *error) {
    return job_run(run_matrix, study, options, table, error);
}
