#include "simulate/demand.h"

static void include(Support *set, size_t component) {
    set->count += set->place[component] == SIZE_MAX;
    set->place[component] = component;
}

static void unite(size_t n, Support *set, const Support *other) {
    for (size_t i = 0; i < n && set->count < n; i++)
        if (!other || other->place[i] != SIZE_MAX)
            include(set, i);
}

static bool meet(size_t n, const Support *a, const Support *b) {
    for (size_t i = 0; i < n; i++)
        if (a->place[i] != SIZE_MAX && (!b || b->place[i] != SIZE_MAX))
            return true;
    return false;
}

static Support *empty_sets(Arena *arena, size_t count, size_t n) {
    Support *sets = NEW(arena, Support, count);
    size_t *places = NEW(arena, size_t, count * n);
    for (size_t k = 0; sets && places && k < count * n; k++) {
        sets[k / n].place = places + k / n * n;
        places[k] = SIZE_MAX;
    }
    return places ? sets : NULL;
}

static mss_status survey_term(const StepPlan *plan, const PlanTerm *term, Support *drives,
                              Support *reads, mss_error *error) {
    const Graph *graph = plan->method.graph;
    const size_t n = plan->order;
    for (size_t k = 0; term->remainder && k < n * n; k++) {
        if (term->remainder[k] != 0) {
            include(drives, k / n);
            include(reads, k % n);
        }
    }
    if (term->map) {
        unite(n, drives, NULL);
        unite(n, reads, NULL);
    }
    if (!term->function)
        return MSS_OK;
    for (size_t i = 0; i < n; i++) {
        if (term->function[i] != ZERO)
            include(drives, i);
        if (node_uses(graph, term->function[i], USES_CALL | USES_SLOPE))
            unite(n, reads, NULL);
    }
    Arena scratch = {0};
    const bool *needed = graph_needed(graph, &scratch, term->function, n);
    for (Node node = 0; needed && node < graph->count; node++)
        if (needed[node] && graph->cells[node].op == OP_VARIABLE &&
            graph->cells[node].kind == VAR_STATE)
            include(reads, graph->cells[node].index);
    arena_free(&scratch);
    return needed ? MSS_OK : NO_MEMORY(error);
}

static bool mixes_components(const Method *method, size_t stage, const Part *part) {
    bool mixes = part->matrix != IDENTITY;
    for (size_t m = 0; m < method->term_count && !mixes; m++)
        mixes = method_span(method, m, stage, part->source) != ZERO;
    return mixes;
}

/* Stages that are solved for stay whole. */
static void pass_back(StepPlan *plan, size_t index, bool implicit, const Support *reads) {
    Stage *stage = &plan->method.step.stages[index];
    const size_t n = plan->order;
    size_t kept = 0;
    if (implicit || index >= step_result(&plan->method.step, 0))
        unite(n, &plan->wanted[index], NULL);
    for (size_t k = 0; k < stage->count; k++) {
        const Part part = stage->parts[k];
        const Support *wanted =
            mixes_components(&plan->method, index, &part) ? NULL : &plan->wanted[index];
        if (!implicit && part.kind != VALUE && !meet(n, &plan->drives[part.term], wanted))
            continue;
        stage->parts[kept++] = part;
        unite(n, &plan->wanted[part.source], part.kind == VALUE ? wanted : &reads[part.term]);
        if (part.kind == DERIVATIVE)
            unite(n, &plan->wanted[part.direction], &reads[part.term]);
    }
    stage->count = kept;
}

mss_status plan_demand(StepPlan *plan, mss_error *error) {
    const Step *step = &plan->method.step;
    Arena *arena = step->graph->arena;
    Support *reads = empty_sets(arena, step->term_count, plan->order);
    plan->drives = empty_sets(arena, step->term_count, plan->order);
    plan->wanted = empty_sets(arena, step->count, plan->order);
    if (!reads || !plan->drives || !plan->wanted)
        return NO_MEMORY(error);
    for (size_t m = 0; m < step->term_count; m++)
        TRY(survey_term(plan, &plan->terms[m], &plan->drives[m], &reads[m], error));
    for (size_t index = step->count; index-- > step->width;)
        pass_back(plan, index,
                  stage_is_implicit(step, index) || step->stages[index - 1].group_end > index,
                  reads);
    return MSS_OK;
}
