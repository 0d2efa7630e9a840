#include "simulate/supply.h"

#include "equation/entries.h"
#include "equation/recurrence.h"

/* Of their number: what rounding leaves of steps that fill a period. */
static const double WHOLE_STEPS = 1e-9;

static size_t parts_of(const StepPlan *plan) {
    return plan->order / plan->dimension;
}

/* `places` is by node: one more than its place among the coefficients. */
static mss_status entry_parts(StepPlan *plan, Node entry, size_t *places, Node parts[2],
                              mss_error *error) {
    Graph *g = plan->method.graph;
    if (!varies_in_time(g, entry)) {
        parts[0] = graph_constant(g, creal(node_value(g, entry)));
        parts[1] = graph_constant(g, cimag(node_value(g, entry)));
        return MSS_OK;
    }
    if (places[entry] == 0) {
        if (!GROW(g->arena, Node, plan->coefficients, plan->coefficient_count))
            return NO_MEMORY(error);
        plan->coefficients[plan->coefficient_count++] = entry;
        places[entry] = plan->coefficient_count;
    }
    for (size_t k = 0; k < parts_of(plan); k++)
        parts[k] =
            graph_variable(g, VAR_SUPPLIED, plan->order + (places[entry] - 1) * parts_of(plan) + k);
    return MSS_OK;
}

mss_status add_supplied_image(StepPlan *plan, Node matrix, const Node *vector, Node *sum,
                              mss_error *error) {
    Graph *g = plan->method.graph;
    const size_t d = plan->dimension, parts = parts_of(plan);
    Entries entries;
    TRY(entries_of(g, matrix, d, &entries, error));
    size_t *places = NEW(g->arena, size_t, g->count);
    if (!places)
        return NO_MEMORY(error);
    for (size_t k = 0; k < plan->coefficient_count; k++)
        places[plan->coefficients[k]] = k + 1;
    for (size_t cell = 0; cell < d * d; cell++) {
        Node entry[2] = {ZERO, ZERO};
        if (entries.at[cell] == ZERO)
            continue;
        TRY(entry_parts(plan, entries.at[cell], places, entry, error));
        /* a + bi acts as [a -b; b a]. */
        for (size_t k = 0; k < parts * parts; k++) {
            const size_t row = k / parts, column = k % parts;
            Node *out = &sum[cell / d * parts + row];
            *out = (row < column ? graph_subtract : graph_add)(
                g, *out,
                graph_multiply(g, entry[row != column], vector[cell % d * parts + column]));
        }
    }
    return graph_status(g, error);
}

mss_status add_supplied_term(StepPlan *plan, Node now, Node delayed, Node *sum, mss_error *error) {
    Graph *g = plan->method.graph;
    Node *vector = NEW(g->arena, Node, plan->order);
    if (!vector)
        return NO_MEMORY(error);
    for (int past = 0; past < 2; past++) {
        if (past ? is_zero(delayed) : !varies_in_time(g, now))
            continue;
        for (size_t i = 0; i < plan->order; i++)
            vector[i] = graph_variable(g, past ? VAR_SUPPLIED : VAR_STATE, i);
        TRY(add_supplied_image(plan, past ? delayed : now, vector, sum, error));
    }
    return MSS_OK;
}

/* Whether the steps fill the period, and each stage has a fixed time in it. */
static bool follows_period(const StepPlan *plan, double steps) {
    const Step *step = &plan->method.step;
    for (size_t i = 0; i < step->count; i++)
        if (!is_constant(step->graph, step->stages[i].time[0]))
            return false;
    return steps >= 1 && steps <= MAX_STEPS && fabs(steps - round(steps)) <= WHOLE_STEPS * steps;
}

mss_status supply_periodic_parts(StepPlan *plan, Node *function, mss_error *error) {
    Graph *g = plan->method.graph;
    const double steps = creal(node_value(g, plan->equation.period)) / plan->h;
    if (!plan->uses_time || !follows_period(plan, steps))
        return MSS_OK;
    const Node count = (Node)g->count;
    const Complex *gains = gains_in_a_period(g->arena, &plan->equation);
    bool *needed = NEW(g->arena, bool, count);
    Node *moved = NEW(g->arena, Node, count);
    size_t *places = NEW(g->arena, size_t, count);
    if (!gains || !needed || !moved || !places)
        return NO_MEMORY(error);
    for (size_t i = 0; i < plan->order; i++)
        needed[function[i]] = true;
    for (Node node = count; node-- > 0;) {
        const Cell cell = g->cells[node];
        Node parts[2] = {node, ZERO};
        if (needed[node] && cell.uses == USES_TIME && gains[node] == 0) {
            TRY(entry_parts(plan, node, places, parts, error));
            plan->period_steps = (uint64_t)round(steps);
        }
        moved[node] = parts[0];
        needed[node] &= moved[node] == node && (cell.uses & USES_TIME) && cell.op != OP_VARIABLE;
        for (size_t k = 0; needed[node] && k < COUNT(cell.operand); k++)
            needed[cell.operand[k]] = true;
    }
    for (Node node = 0; node < count; node++) {
        const Cell cell = g->cells[node];
        if (needed[node])
            moved[node] = graph_apply(g, cell.op, moved[cell.operand[0]], moved[cell.operand[1]],
                                      moved[cell.operand[2]]);
    }
    for (size_t i = 0; i < plan->order; i++)
        function[i] = moved[function[i]];
    return graph_status(g, error);
}

/* The largest over the period, in natural units. */
static mss_status add_norm(const StepPlan *plan, Node matrix, double *sum, mss_error *error) {
    Graph *g = plan->method.graph;
    double largest = 0;
    for (size_t k = 0; !is_zero(matrix) && k < (varies_in_time(g, matrix) ? PHASES : 1); k++) {
        const Node then =
            node_at_time(g, matrix, graph_times(g, phase_of(k), plan->equation.period));
        Arena scratch = {0};
        double *entries = NULL;
        size_t order = plan->order;
        const mss_status status =
            evaluate_matrices(&scratch, g, plan->dimension, &then, 1, &order, &entries, error);
        if (status == MSS_OK && order == plan->order)
            largest = fmax(largest, natural_norm(&plan->sizes, entries));
        arena_free(&scratch);
        TRY(status);
    }
    *sum += largest;
    return MSS_OK;
}

static bool takes_term_at(const StepPlan *plan, size_t source, bool delayed) {
    const Step *step = &plan->method.step;
    for (const Stage *stage = step->stages; stage < step->stages + step->count; stage++)
        for (const Part *p = stage->parts; p && p < stage->parts + stage->count; p++)
            if (p->source == source && p->kind != VALUE &&
                !(delayed && is_zero(plan->method.terms[p->term].delayed)))
                return true;
    return false;
}

static double time_of(const StepPlan *plan, size_t stage) {
    return creal(node_value(plan->method.graph, plan->method.step.stages[stage].time[0]));
}

static mss_status plan_history(StepPlan *plan, mss_error *error) {
    const Step *step = &plan->method.step;
    const double delay = creal(node_value(step->graph, plan->equation.delay));
    if (!(plan->taps = NEW(step->graph->arena, Tap, step->count)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < step->count; i++) {
        if (takes_term_at(plan, i, true))
            TRY(delay_tap(delay, plan->h, time_of(plan, i), &plan->taps[i], error));
        plan->history = larger(plan->history, plan->taps[i].lag + (plan->taps[i].weight > 0));
    }
    return plan->history * plan->order <= LARGEST_HISTORY
               ? MSS_OK
               : BAD_INPUT(
                     error,
                     "a path would remember %zu steps of %zu real states, past the limit of %d "
                     "values; take a larger step",
                     plan->history, plan->order, LARGEST_HISTORY);
}

mss_status plan_supply(StepPlan *plan, mss_error *error) {
    const Graph *g = plan->method.graph;
    if (equation_is_periodic(&plan->equation))
        plan->period_steps =
            (uint64_t)fmin(MAX_STEPS, round(creal(node_value(g, plan->equation.period)) / plan->h));
    for (size_t m = 0; m < plan->method.term_count; m++) {
        const MethodTerm *term = &plan->method.terms[m];
        if (varies_in_time(g, term->remainder))
            TRY(add_norm(plan, term->remainder, &plan->terms[m].supplied_norm, error));
        TRY(add_norm(plan, term->delayed, &plan->terms[m].supplied_norm, error));
    }
    return equation_is_delayed(&plan->equation) ? plan_history(plan, error) : MSS_OK;
}

mss_status supply_create(Arena *arena, const StepPlan *plan, Supply *supply, mss_error *error) {
    const Step *step = &plan->method.step;
    const size_t rows = plan->order + plan->coefficient_count * parts_of(plan);
    *supply = (Supply){.plan = plan, .rows = NEW(arena, double *, step->count)};
    if (!supply->rows)
        return NO_MEMORY(error);
    for (size_t i = 0; (plan->taps || plan->coefficient_count > 0) && i < step->count; i++)
        if (takes_term_at(plan, i, false) && !(supply->rows[i] = NEW(arena, double, rows *LANES)))
            return NO_MEMORY(error);
    if (plan->coefficient_count == 0)
        return MSS_OK;
    Arena scratch = {0}; /* scalars need none after this */
    const mss_status status = evaluator_create(&supply->evaluator, arena, &scratch, step->graph, 1,
                                               plan->coefficients, plan->coefficient_count, error);
    supply->evaluator.scratch = NULL;
    arena_free(&scratch);
    return status;
}

/* Of Y[number - lag]. */
static double *past_rows(const StepPlan *whole, double *state, uint64_t number, size_t lag) {
    const size_t place = (size_t)((number + whole->history - lag) % whole->history);
    return state + (whole->method.step.width + place) * whole->order * LANES;
}

static void supply_past(const StepPlan *whole, Tap tap, uint64_t number, double *state,
                        double *rows) {
    const double *later = tap.lag > 0 ? past_rows(whole, state, number, tap.lag) : state,
                 *earlier = tap.weight > 0 ? past_rows(whole, state, number, tap.lag + 1) : later;
    for (size_t at = 0; at < whole->order * LANES; at += LANES)
        kernels()->combine(rows + at, 0,
                           (Product[]){{.scale = 1 - tap.weight, .first = later + at},
                                       {.scale = tap.weight, .first = earlier + at}},
                           tap.weight > 0 ? 2 : 1);
}

static bool supply_coefficients(Supply *supply, double time, double *rows) {
    const StepPlan *plan = supply->plan;
    const bool complex_plan = plan->order > plan->dimension;
    bool sound = true;
    supply->evaluator.variables[VAR_TIME] = &time;
    evaluator_run_scalars(&supply->evaluator);
    supply->evaluator.variables[VAR_TIME] = NULL;
    for (size_t k = 0; k < plan->coefficient_count; k++) {
        const Complex value = supply->evaluator.scalars[plan->coefficients[k]];
        sound &=
            isfinite(creal(value)) && (complex_plan ? isfinite(cimag(value)) : cimag(value) == 0);
        kernels()->combine(rows + k * parts_of(plan) * LANES, creal(value), NULL, 0);
        if (complex_plan)
            kernels()->combine(rows + (2 * k + 1) * LANES, cimag(value), NULL, 0);
    }
    return sound;
}

/* Time starts again with each period, so that a square wave switches at the same stage in all. */
bool supply_step(Supply *supply, const StepPlan *whole, uint64_t number, double *state) {
    const StepPlan *plan = supply->plan;
    const double start = (double)(number % larger(1, plan->period_steps)) * plan->h;
    bool sound = true;
    for (size_t i = 0; i < plan->method.step.count; i++) {
        if (supply->rows[i] && plan->taps)
            supply_past(whole, plan->taps[i], number, state, supply->rows[i]);
        if (supply->rows[i] && plan->coefficient_count > 0)
            sound &= supply_coefficients(supply, start + time_of(plan, i),
                                         supply->rows[i] + plan->order * LANES);
    }
    if (whole->history > 0)
        vector_copy(whole->order * LANES, state, past_rows(whole, state, number, 0));
    return sound;
}
