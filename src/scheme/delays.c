#include "scheme/delays.h"

#include "equation/timing.h"

static bool takes_noise(const Stage *stage, const bool *noisy) {
    for (size_t k = 0; k < stage->count; k++)
        if (noisy[stage->parts[k].source] ||
            (stage->parts[k].kind != VALUE && stage->parts[k].term > 0))
            return true;
    return false;
}

/* `noisy` has a place for each stage. */
static bool takes_noise_at_start(const Step *step, bool *noisy) {
    for (size_t first = step->width; first < step->count; first = step->stages[first].group_end) {
        bool reached = false;
        for (size_t i = first; i < step->stages[first].group_end; i++)
            reached |= takes_noise(&step->stages[i], noisy);
        for (size_t i = first; i < step->stages[first].group_end; i++)
            noisy[i] = reached;
    }
    for (const Stage *stage = step->stages; stage < step->stages + step->count; stage++)
        for (const Part *p = stage->parts; p && p < stage->parts + stage->count; p++)
            if (p->kind == DERIVATIVE || (p->kind == TERM && p->term > 0 && noisy[p->source]))
                return false;
    return true;
}

mss_status method_check_times(const Equation *equation, const Scheme *scheme, const Method *method,
                              mss_error *error) {
    const Step *step = &method->step;
    if (!equation_spans_steps(equation))
        return MSS_OK;
    bool *noisy = NEW(step->graph->arena, bool, step->count);
    if (!noisy)
        return NO_MEMORY(error);
    if (equation_is_delayed(equation) &&
        ((scheme->lawson == FULL_LAWSON && step->variables.noises > 0) ||
         !takes_noise_at_start(step, noisy)))
        return BAD_INPUT(error,
                         "a delay needs a scheme that uses the noise only at a step's start; take "
                         "exact, em, em-dsl, theta-maruyama, split-step, weak-euler, setd1, "
                         "imex-euler, balanced, sk-rock, ab2, am2 or bdf2");
    for (const Stage *stage = step->stages; stage < step->stages + step->count; stage++)
        for (const Part *p = stage->parts; p && p < stage->parts + stage->count; p++)
            if (p->kind != VALUE &&
                node_uses(step->graph, step->stages[p->source].time[0], USES_INCREMENTS))
                return BAD_INPUT(error, "a period or a delay needs stages at fixed times, and this "
                                        "scheme has a random weight on a drift before a stage");
    return MSS_OK;
}
