/* Where a job linearises its equation. */
#include "api/moment_option.h"
#include "equation/follow.h"
#include "equation/linearise.h"
#include "scheme/formulas.h"

/* A typed rest point is refined if no state moves by more than this part of itself. */
static const double TYPED_DIGITS = 1e-2;

static const Value *stated_equilibrium(const JobContext *job) {
    return value_get(job->study->root, "equilibrium");
}

static mss_status check_place(JobContext *job, const Place *place) {
    const Equation *equation = &job->problem.equation;
    job->linearity = (Linearity){.affine = true};
    if (!equation_has_functions(equation) && equation->requirement_count == 0)
        return MSS_OK;
    const ArenaBlock *mark = job->arena->used;
    Equation copy;
    TRY(equation_at(job->arena, equation, place, &copy, job->error));
    const mss_status status = check_equilibrium(&copy, &job->linearity, job->error);
    const States *states = &job->problem.states;
    arena_release(job->arena, mark);
    if (job->linearity.residual > 0 && job->error)
        format_append(
            job->error->message, sizeof job->error->message,
            ": the residual is %.6g for %s; give a zero of the drift as 'equilibrium', or "
            "a guess as in  equilibrium: {near: [...]}",
            job->linearity.residual,
            name_of_state(states, states->kept[job->linearity.component]).text);
    return status;
}

static bool is_close(const Equation *equation, const Complex *point) {
    for (size_t i = 0; i < equation->dimension; i++)
        if (cabs(point[i] - node_value(equation->graph, equation->equilibrium[i])) >
            TYPED_DIGITS * cabs(point[i]))
            return false;
    return true;
}

/* `*point` is NULL if there is none. */
static mss_status seek(JobContext *job, const Complex **point, char text[STATE_TEXT_SIZE]) {
    const Equation *equation = &job->problem.equation;
    job->has_sought_rest = true;
    TRY(require_jacobians(equation, job->error));
    TRY(solve_rest_point(job->arena, equation, point, job->error));
    const ArenaBlock *mark = job->arena->used;
    Equation copy;
    TRY(equation_at(job->arena, equation, &HERE, &copy, job->error));
    TRY(*point ? state_text(&job->problem.states, &copy, *point, text, job->error) : MSS_OK);
    arena_release(job->arena, mark);
    return MSS_OK;
}

/* An affine equation has its rates without a rest point. */
static mss_status solve_from_guess(JobContext *job) {
    Equation *equation = &job->problem.equation;
    char text[STATE_TEXT_SIZE];
    const Complex *point = NULL;
    TRY(seek(job, &point, text));
    equation->solved = point;
    if (point) {
        table_note(job->table, MSS_FINDING, "The rest point found from the guess is %s.", text);
        return MSS_OK;
    }
    const mss_status status = check_place(job, &HERE);
    if (status == MSS_OK)
        table_note(job->table, MSS_WARNING,
                   "no rest point was found from the guess; the rates here do not depend on one");
    if (status == MSS_OK || status == MSS_NO_MEMORY || job->linearity.forced)
        return status;
    return BAD_INPUT(job->error,
                     "no rest point was found from the guess; there may be none for these "
                     "parameters, or 'near' is too far off or outside the drift's domain");
}

/* After the drift has failed to vanish at the equilibrium as it was typed. */
static mss_status refine(JobContext *job, const Place *place) {
    Equation *equation = &job->problem.equation;
    char text[STATE_TEXT_SIZE];
    const Complex *point = NULL;
    TRY(seek(job, &point, text));
    if (point && stated_equilibrium(job) && is_close(equation, point)) {
        equation->solved = point;
        table_note(job->table, MSS_FINDING, "The equilibrium was refined to %s%s.", text,
                   place->setting_count > 0 ? ", and is followed as the parameters move" : "");
        return check_place(job, place);
    }
    if (point && place->setting_count == 0 && job->error)
        format_append(job->error->message, sizeof job->error->message, "; from here that finds %s",
                      text);
    return MSS_BAD_INPUT;
}

static mss_status find_linearisation(JobContext *job, const Place *place) {
    if (value_get(stated_equilibrium(job), "near") && !job->has_sought_rest)
        TRY(solve_from_guess(job));
    const mss_status status = check_place(job, place);
    return job->linearity.residual > 0 && !job->has_sought_rest ? refine(job, place) : status;
}

static void name_place(const JobContext *job, const Place *place) {
    char where[256] = "";
    for (size_t k = 0; k < place->setting_count; k++)
        format_append(where, sizeof where, "%s%s = %g", k > 0 ? ", " : ": at ",
                      job->problem.parameters[place->settings[k].parameter].name,
                      place->settings[k].value);
    error_prefix(job->error, "%s%s", job->problem.file, where);
}

mss_status job_check_linearisation(JobContext *job, const Place *place) {
    const Value *root = job->study->root, *stated = stated_equilibrium(job),
                *culprit = stated ? stated : value_get(root, "drift");
    const mss_status status = find_linearisation(job, place);
    if (status == MSS_OK)
        describe_linearity(job->table, &job->linearity, stated != NULL, job_exact(job).moment);
    else if (job->linearity.absent)
        name_place(job, place);
    else
        error_locate(job->error, culprit ? culprit : root);
    return status == MSS_OK ? job_check_moments(job) : status;
}

static bool takes_norms(const Scheme *scheme) {
    return scheme->definition && definition_uses(scheme->definition, "norm");
}

mss_status job_prepare_norms(JobContext *job) {
    const Problem *p = &job->problem;
    const SchemeList lists[] = {p->schemes, p->strong.schemes, p->weak.schemes};
    bool needed = takes_norms(&p->strong.reference) || takes_norms(&p->weak.reference);
    for (size_t k = 0; k < COUNT(lists); k++)
        for (size_t i = 0; i < lists[k].count; i++)
            needed |= takes_norms(&lists[k].schemes[i]);
    if (needed && value_get(stated_equilibrium(job), "near"))
        TRY_VALUE(solve_from_guess(job), job->error, stated_equilibrium(job));
    return MSS_OK;
}
