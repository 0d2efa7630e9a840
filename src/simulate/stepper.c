#include "simulate/stepper.h"

#include "simulate/implicit.h"
#include "simulate/stages.h"

#include <math.h>

static void record_explicit_stage(Recorder *r, size_t index) {
    const Step *step = &r->plan->method.step;
    double *state = r->stepper->state;
    Sum sum = {0};
    sum_parts(r, index, index, KNOWN_PARTS, &sum);
    bool in_place = step->width == 1 && index == step_result(step, 0);
    for (size_t k = 0; k < sum.count; k++)
        in_place &= !sum.addends[k].matrix || sum.addends[k].vector != state;
    double *out = in_place ? state : record_rows(r, r->plan->order);
    record_some_of_sum(r, &sum, &r->plan->wanted[index], out);
    r->stages[index] = out;
}

static void record_step(Recorder *r, const IncrementRows *increments) {
    const StepPlan *plan = r->plan;
    const Step *step = &plan->method.step;
    double *state = r->stepper->state;
    TapeInputs inputs = {.rows[VAR_TIME] = r->stepper->time};
    increment_rows_bind(increments, &inputs);
    tape_compile(r->tape, step->graph, &inputs, plan->varying, plan->varying_count, r->varying);
    for (size_t k = 0; k < step->width; k++)
        r->stages[k] = state + k * plan->order * LANES;
    for (size_t first = step->width; first < step->count && !r->failed;
         first = step->stages[first].group_end) {
        if (stage_is_implicit(step, first))
            record_implicit_group(r, first);
        else
            record_explicit_stage(r, first);
        r->temporaries_used = 0;
    }
    for (size_t k = 0; k < step->width && !r->failed; k++)
        record_sum(
            r,
            &(Sum){.addends = &(Addend){.scale = 1, .vector = r->stages[step_result(step, k)]},
                   .count = 1},
            state + k * plan->order * LANES);
}

static mss_status record_plan(Arena *arena, Stepper *s, const StepPlan *plan,
                              RecordedStep *recorded, mss_error *error) {
    const Step *step = &plan->method.step;
    const size_t terms = step->count * step->term_count;
    recorded->tape = (Tape){.arena = arena};
    TRY(supply_create(arena, plan, &recorded->supply, error));
    Recorder recorder = {.stepper = s,
                         .supplied = recorded->supply.rows,
                         .plan = plan,
                         .arena = arena,
                         .tape = &recorded->tape,
                         .varying = NEW(arena, double, plan->varying_count *LANES),
                         .stages = NEW(arena, const double *, step->count),
                         .terms = NEW(arena, double *, terms),
                         .evaluated = NEW(arena, bool, terms)};
    if (!recorder.varying || !recorder.stages || !recorder.terms || !recorder.evaluated)
        return NO_MEMORY(error);
    TRY(increment_rows_create(arena, &step->variables, s->plan->needs, plan->uses & 1U << VAR_AREA,
                              &recorded->increments, error));
    TRY(increment_rows_prepare_jumps(arena, &recorded->increments, plan->h, error));
    record_step(&recorder, &recorded->increments);
    return recorder.failed || recorded->tape.failed ? NO_MEMORY(error) : MSS_OK;
}

mss_status stepper_create(Arena *arena, const StepPlan *plan, Stepper **stepper, mss_error *error) {
    Stepper *s = *stepper = NEW(arena, Stepper, 1);
    if (!s)
        return NO_MEMORY(error);
    *s = (Stepper){.plan = plan,
                   .active = LANES,
                   .state = NEW(arena, double, plan->state_order *LANES),
                   .time = NEW(arena, double, LANES)};
    if (!s->state || !s->time)
        return NO_MEMORY(error);
    TRY(record_plan(arena, s, plan, &s->later, error));
    return plan->first ? record_plan(arena, s, plan->first, &s->first, error) : MSS_OK;
}

void stepper_start(const Stepper *stepper, const double *initial) {
    const StepPlan *plan = stepper->plan;
    for (size_t k = 0; k < plan->method.step.width + plan->history; k++)
        for (size_t i = 0; i < plan->order; i++)
            kernels()->combine(stepper->state + (k * plan->order + i) * LANES,
                               k == 0 || k >= plan->method.step.width ? initial[i] : 0, NULL, 0);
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

static RecordedStep *recorded_step(Stepper *stepper, uint64_t number) {
    return number == 0 && stepper->plan->first ? &stepper->first : &stepper->later;
}

static mss_status take_step(Stepper *stepper, RandomRow name, mss_error *error) {
    const StepPlan *plan = stepper->plan;
    RecordedStep *recorded = recorded_step(stepper, name.step);
    const double t = (double)name.step * plan->h;
    if (plan->uses_time)
        kernels()->combine(stepper->time, t, NULL, 0);
    if ((plan->taps || plan->period_steps > 0) &&
        !supply_step(&recorded->supply, plan, name.step, stepper->state))
        return BAD_INPUT(error,
                         "in the step from t = %g, an entry of a matrix, or a periodic part of a "
                         "function, is not a finite real number",
                         t);
    increment_rows_reshape(&recorded->increments, plan->h, plan->clip);
    increment_rows_draw_own(&recorded->increments, name);
    tape_run(&recorded->tape);
    if (stepper->failure)
        return FAIL(error, MSS_NO_CONVERGENCE, "at t = %g with step %g, %s", t, plan->h,
                    stepper->failure);
    return MSS_OK;
}

mss_status stepper_follow(Stepper *stepper, const IncrementRows *path, RandomRow name,
                          mss_error *error) {
    increment_rows_copy(path, &recorded_step(stepper, name.step)->increments);
    return take_step(stepper, name, error);
}

mss_status stepper_advance(Stepper *stepper, RandomRow name, mss_error *error) {
    increment_rows_draw(&recorded_step(stepper, name.step)->increments, name, stepper->plan->h);
    return take_step(stepper, name, error);
}
