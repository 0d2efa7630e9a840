/* One step of a scheme, as a list of vectors that are each a sum of parts. Formulas and tables both
 * come down to this, and the analysis and the simulator both start from it. */
#ifndef MSS_SCHEME_STAGES_H
#define MSS_SCHEME_STAGES_H

#include "noise/variables.h"

typedef enum PartKind {
    VALUE,     /* U, the stage `source` itself */
    TERM,      /* g_term(U), where term 0 is the drift */
    DERIVATIVE /* g_term'(U) times the stage `direction` */
} PartKind;

/* coefficient * matrix * that */
typedef struct Part {
    PartKind kind;
    size_t source, term, direction;
    Node coefficient, matrix; /* the matrix is a function of the drift's linear part, or IDENTITY */
    Node weight;              /* what coefficient * matrix is where that linear part is zero */
} Part;

typedef struct Stage {
    Part *parts;
    size_t count;
    size_t group_end;  /* one past the last stage that must be solved for with it */
    size_t tangent_at; /* of a direction: one more than the stage at which it is taken; else 0 */
    Node *time;        /* by term: how far t, or that Wiener process, has come at this stage */
} Stage;

/* The first `width` stages have no parts: they are Y, and what is carried from the step before. The
 * last `width` are the same for the next step, and nothing takes from those. */
typedef struct Step {
    Graph *graph;
    Stage *stages;
    size_t count, width, term_count;
    RandomVariables variables;
} Step;

/* These two only note in the graph that memory ran out. Equal parts of a stage add up. */
size_t step_add_stage(Step *step);
void stage_add_part(Step *step, size_t stage, Part part);

/* `results` are the stages of Y' and of the carried values. Drops what they do not need, sorts the
 * rest into groups that each need only themselves and earlier ones. Within a
 * group, stages then take only terms from each other. */
mss_status step_finish(Step *step, const size_t *results, mss_error *error);

/* Then, for the first `timed` terms, whose times at the end of the step are given. */
mss_status step_find_times(Step *step, const Node *end, size_t timed, mss_error *error);

/* Whether the stages from `first` to its group's end depend on themselves. */
bool stage_is_implicit(const Step *step, size_t first);

static inline size_t step_result(const Step *step, size_t which) {
    return step->count - step->width + which;
}

/* What all coefficients depend on, as USES_ bits. */
unsigned step_uses(const Step *step);

#endif
