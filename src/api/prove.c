#include "api/prove.h"

#include <math.h>
#include <string.h>

/* Either as it is, or relative to the radius. */
static const double WANTED_WIDTH = 1e-12;

mss_status begin_proofs(JobContext *job, Problem *exact) {
    TRY(problem_read_exactly(job->arena, job->study, &job->options, exact, job->error));
    exact->equation.solved = job->problem.equation.solved;
    return exact_begin(job->error);
}

/* `failure` may hold the obstacle. */
static mss_status enclose(JobContext *job, Arena *arena, const Problem *exact, size_t index,
                          double estimate, Enclosure *enclosure, mss_error *failure) {
    const char *name = job->problem.schemes.schemes[index].name;
    Analysis analysis;
    *enclosure = (Enclosure){0};
    if (exact->states.count > exact->equation.dimension)
        enclosure->obstacle = "the rank of a singular 'mass' is found only to rounding";
    else if (index >= exact->schemes.count || strcmp(exact->schemes.schemes[index].name, name) != 0)
        enclosure->obstacle = "the list of schemes depends on rounding; name them";
    else if (job->linearity.rough && !job->linearity.affine && !exact->equation.solved)
        enclosure->obstacle =
            "the 'equilibrium' is a zero of the drift only to some digits; give it as a formula";
    if (enclosure->obstacle)
        return MSS_OK;
    const mss_status status = analysis_at(arena, &exact->equation, &HERE,
                                          &exact->schemes.schemes[index], &analysis, failure);
    if (status != MSS_OK) {
        enclosure->obstacle = failure->message;
        return status == MSS_NO_MEMORY ? NO_MEMORY(job->error) : MSS_OK;
    }
    return enclose_radius(&analysis, estimate, enclosure, job->error);
}

mss_status prove_radius(JobContext *job, const Problem *exact, size_t scheme, Stability *stability,
                        Enclosure *enclosure) {
    const char *name = job->problem.schemes.schemes[scheme].name;
    const double h = creal(node_value(job->problem.equation.graph, job->problem.equation.step));
    Arena arena = {0};
    mss_error failure;
    const mss_status status =
        enclose(job, &arena, exact, scheme, stability->log_radius, enclosure, &failure);
    arena_free(&arena);
    TRY(status);
    if (enclosure->obstacle) {
        enclosure->low = enclosure->high = NAN;
        table_note(job->table, MSS_WARNING,
                   "nothing is proved of %s, and its verdict is that of floating point: %s", name,
                   enclosure->obstacle);
        enclosure->obstacle = NULL;
        return MSS_OK;
    }
    const double inside =
        fmin(fmax(stability->log_radius, enclosure->log_low), enclosure->log_high);
    if (inside != stability->log_radius)
        *stability = (Stability){.radius = exp(inside), .log_radius = inside, .rate = inside / h};
    stability->radius = fmin(fmax(stability->radius, enclosure->low), enclosure->high);
    stability->verdict = enclosure->verdict;
    stability->uncertainty = fmin(stability->uncertainty, enclosure->log_high - enclosure->log_low);
    if (fmin(enclosure->high - enclosure->low, enclosure->log_high - enclosure->log_low) >
        WANTED_WIDTH)
        table_note(job->table, MSS_WARNING,
                   "the enclosure of %s is %.0e wide: the precision is spent, the matrices are "
                   "known only to the digits of a double, or a function jumps at its argument",
                   name, enclosure->high - enclosure->low);
    return MSS_OK;
}
