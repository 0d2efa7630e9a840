#include "simulate/stepper.h"

#include "simulate/implicit.h"
#include "simulate/stages.h"

#include <math.h>

static void record_explicit_row(Recorder *r, size_t row) {
    double *state = r->stepper->state;
    const bool is_result = row == r->plan->method.stages;
    Sum sum = {0};
    sum_stages(r, row, 0, row, true, &sum);
    if (!is_result && sum.count == 1 && sum.addends[0].scale == 1 &&
        sum.addends[0].vector == state && !sum.addends[0].matrix) {
        r->stages[row] = state;
        return;
    }
    bool in_place = is_result;
    for (size_t k = 0; k < sum.count; k++)
        in_place &= !sum.addends[k].matrix || sum.addends[k].vector != state;
    double *out = in_place ? state : record_rows(r, r->plan->order);
    record_sum(r, &sum, out);
    if (is_result && !in_place)
        record_sum(r, &(Sum){.addends = &(Addend){.scale = 1, .vector = out}, .count = 1}, state);
    r->stages[row] = out;
}

static void record_step(Recorder *r) {
    const StepPlan *plan = r->plan;
    const Method *method = &plan->method;
    const Stepper *stepper = r->stepper;
    TapeInputs inputs = {.rows[VAR_TIME] = stepper->time};
    increment_rows_bind(&stepper->increments, &inputs);
    tape_compile(r->tape, method->graph, &inputs, plan->varying, plan->varying_count, r->varying);
    r->stages[method->stages + 1] = stepper->state;
    for (size_t first = 0; first <= method->stages && !r->failed;
         first = method->group_end[first]) {
        if (method_is_implicit(method, first))
            record_implicit_group(r, first);
        else
            record_explicit_row(r, first);
        r->temporaries_used = 0;
    }
}

mss_status stepper_create(Arena *arena, const StepPlan *plan, Stepper **stepper, mss_error *error) {
    const size_t stages = plan->method.stages, terms = stages * plan->method.term_count;
    Stepper *s = *stepper = NEW(arena, Stepper, 1);
    if (!s)
        return NO_MEMORY(error);
    *s = (Stepper){.plan = plan,
                   .active = LANES,
                   .tape = {.arena = arena},
                   .state = NEW(arena, double, plan->order *LANES),
                   .time = NEW(arena, double, LANES)};
    Recorder recorder = {.stepper = s,
                         .plan = plan,
                         .arena = arena,
                         .tape = &s->tape,
                         .varying = NEW(arena, double, plan->varying_count *LANES),
                         .stages = NEW(arena, const double *, stages + 2),
                         .terms = NEW(arena, double *, terms),
                         .evaluated = NEW(arena, bool, terms)};
    if (!s->state || !s->time || !recorder.varying || !recorder.stages || !recorder.terms ||
        !recorder.evaluated)
        return NO_MEMORY(error);
    TRY(increment_rows_create(arena, plan->noises, plan->increments, &s->increments, error));
    record_step(&recorder);
    return recorder.failed || s->tape.failed ? NO_MEMORY(error) : MSS_OK;
}

void stepper_start(const Stepper *stepper, const double *initial) {
    for (size_t i = 0; i < stepper->plan->order; i++)
        kernels()->combine(stepper->state + i * LANES, initial[i], NULL, 0);
}

/* In bits above a state's size. It is short of overflow by more than units are likely to shift
 * that, so that paths are lost at the same step in any. */
static const double BLOWN_UP = 850;

void stepper_mark_lost(const Stepper *stepper) {
    const StepPlan *plan = stepper->plan;
    if (plan->linear)
        return;
    const double common = exp2(BLOWN_UP + plan->sizes.log2_common);
    for (size_t i = 0; i < plan->order; i++) {
        const double limit = common * plan->sizes.size[i];
        double *row = stepper->state + i * LANES;
        if (sqrt(kernels()->summarise_squares(row).mean * LANES) < limit)
            continue;
        for (size_t lane = 0; lane < LANES; lane++)
            row[lane] = fabs(row[lane]) > limit ? row[lane] * INFINITY : row[lane];
    }
}

mss_status stepper_step(Stepper *stepper, double t, mss_error *error) {
    if (stepper->plan->uses_time)
        kernels()->combine(stepper->time, t, NULL, 0);
    if (isfinite(stepper->plan->clip))
        increment_rows_clip(&stepper->increments, stepper->plan->h, stepper->plan->clip);
    tape_run(&stepper->tape);
    if (stepper->failure)
        return FAIL(error, MSS_NO_CONVERGENCE, "at t = %g with step %g, %s", t, stepper->plan->h,
                    stepper->failure);
    return MSS_OK;
}

mss_status stepper_advance(Stepper *stepper, RandomRow name, mss_error *error) {
    const StepPlan *plan = stepper->plan;
    increment_rows_draw(&stepper->increments, name, plan->h);
    return stepper_step(stepper, (double)name.step * plan->h, error);
}
