/* Completes a plan with its first step, and with the random variables that must be drawn for it. */
#include "equation/structure.h"
#include "simulate/stepper.h"

/* Of the step's result: a change that is not rounding. */
static const double NOTICED = 1e-12;

/* Two states, with two noises that commute with each other and not with the drift. */
static mss_status test_equation(const Equation *given, Equation *test, mss_error *error) {
    static const double entries[3][4] = {
        {-0.3, 0.2, -0.4, -0.1}, {0.3, 0, 0, -0.2}, {0.1, 0, 0, 0.4}};
    Graph *g = given->graph;
    Node *nodes = NEW(g->arena, Node, 4 * COUNT(entries));
    *test = (Equation){.graph = g,
                       .dimension = 2,
                       .term_count = COUNT(entries),
                       .terms = NEW(g->arena, Term, COUNT(entries)),
                       .calculus = given->calculus,
                       .step = ONE,
                       .map = given->map};
    if (!nodes || !test->terms)
        return NO_MEMORY(error);
    for (size_t m = 0; m < COUNT(entries); m++) {
        for (size_t k = 0; k < 4; k++)
            nodes[4 * m + k] = graph_constant(g, entries[m][k]);
        test->terms[m] = (Term){.linear = ZERO_MATRIX, .rest = graph_entries(g, nodes + 4 * m, 4)};
    }
    return MSS_OK;
}

/* In Milstein's scheme the areas then cancel. In Platen's, whose stages hold the drift, they do
 * not, and without them it would be another scheme than the one that is analysed. */
static mss_status areas_cancel(const Equation *given, const Scheme *scheme, WhichStep which,
                               bool *cancel, mss_error *error) {
    Equation test;
    StepPlan plan;
    Stepper *stepper = NULL;
    double without[2 * LANES];
    TRY(test_equation(given, &test, error));
    TRY(plan_one_step(&test, scheme, which, false, &plan, error));
    TRY(stepper_create(given->graph->arena, &plan, &stepper, error));
    *cancel = true;
    if (!(plan.uses & 1U << VAR_AREA))
        return MSS_OK;
    for (int area = 0; area < 2; area++) {
        vector_copy(COUNT(without), stepper->state, without);
        stepper_start(stepper, (const double[]){1, 0.7});
        for (size_t lane = 0; lane < LANES; lane++)
            stepper->later.increments.areas[lane] = area;
        for (RandomRow name = {0}; name.step < plan.method.step.width; name.step++)
            TRY(stepper_advance(stepper, name, error));
    }
    *cancel = vector_distance(COUNT(without), without, stepper->state) <=
              NOTICED * vector_largest(COUNT(without), without);
    return MSS_OK;
}

static mss_status add_needs(const StepPlan *plan, const Scheme *scheme, WhichStep which,
                            Needs *needs, mss_error *error) {
    needs->integrals |= (plan->uses & 1U << VAR_DZ) != 0;
    if (!(plan->uses & 1U << VAR_AREA))
        return MSS_OK;
    NoiseStructure structure;
    bool cancel = false;
    TRY(noise_structure(&plan->bare, &structure, error));
    if (structure.commutator == 0)
        TRY(areas_cancel(&plan->equation, scheme, which, &cancel, error));
    if (!cancel)
        needs->area_terms =
            area_terms_for(plan->noises, plan->h, structure.commutator, plan_stiffness(plan));
    return MSS_OK;
}

mss_status plan_create(const Equation *equation, const Scheme *scheme, bool force_complex,
                       StepPlan *plan, mss_error *error) {
    TRY(plan_one_step(equation, scheme, LATER_STEP, force_complex, plan, error));
    TRY(add_needs(plan, scheme, LATER_STEP, &plan->needs, error));
    if (plan->method.step.width == 1)
        return MSS_OK;
    if (!(plan->first = NEW(equation->graph->arena, StepPlan, 1)))
        return NO_MEMORY(error);
    TRY(plan_one_step(equation, scheme, FIRST_STEP, plan->order > plan->dimension, plan->first,
                      error));
    plan->history = larger(plan->history, plan->first->history);
    plan->state_order = plan->order * (plan->method.step.width + plan->history);
    return add_needs(plan->first, scheme, FIRST_STEP, &plan->needs, error);
}
