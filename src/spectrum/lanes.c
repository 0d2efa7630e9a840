#include "spectrum/lanes.h"

#include <math.h>

static mss_status plan_period(const Analysis *analysis, LanePlan *plan, mss_error *error) {
    if (analysis->tap_count == 0 && !analysis->normed)
        TRY(closed_form_plan(analysis, &plan->form, error));
    if (plan->form.possible)
        TRY(period_lanes_plan(analysis, &plan->form, error));
    plan->method = plan->form.possible ? BY_PERIOD : NO_LANES;
    return MSS_OK;
}

mss_status lane_plan(const Analysis *analysis, Cut cut, const Blocks *fixed, LanePlan *plan,
                     mss_error *error) {
    *plan = (LanePlan){0};
    if (analysis->equation.cross_count > 0 || analysis->kind == BY_RATIOS ||
        analysis->scheme->moment.other)
        return MSS_OK;
    for (size_t m = 0; analysis->normed && m < analysis->equation.term_count; m++)
        if (node_uses(analysis->equation.graph, analysis->normed[m], USES_AXIS))
            return MSS_OK;
    if (analysis->spans_steps)
        return plan_period(analysis, plan, error);
    if (cut == INTO_BLOCKS)
        TRY(closed_form_plan(analysis, &plan->form, error));
    if (plan->form.possible && analysis->kind == BY_QUADRATURE) {
        TRY(means_plan(analysis, &plan->form, &plan->means, error));
        plan->method = plan->means.possible ? BY_MEANS : NO_LANES;
    } else if (plan->form.possible) {
        plan->method = BY_CLOSED_FORM;
    } else if (cut == INTO_BLOCKS || fixed) {
        TRY(programs_plan(analysis, fixed, &plan->programs, error));
        plan->method = plan->programs.count > 0 ? BY_PROGRAMS : NO_LANES;
    }
    return MSS_OK;
}

/* Rows are real, and a rest point that moves is followed point by point. */
static mss_status compile_requirements(LaneRunner *runner, Arena *arena, mss_error *error) {
    const Equation *equation = &runner->analysis->equation;
    bool possible = equation->requirement_count > 0 && !equation->track;
    for (size_t k = 0; k < equation->requirement_count; k++)
        possible &= !node_uses(equation->graph, equation->requirements[k].met, USES_COMPLEX);
    if (!possible)
        return MSS_OK;
    runner->requirements = (Tape){.arena = arena};
    if (!(runner->met = NEW(arena, double, equation->requirement_count *LANES)))
        return NO_MEMORY(error);
    for (size_t k = 0; k < equation->requirement_count; k++)
        tape_compile(&runner->requirements, equation->graph,
                     &(TapeInputs){.rows[VAR_AXIS] = runner->axes}, &equation->requirements[k].met,
                     1, runner->met + k * LANES);
    return runner->requirements.failed ? NO_MEMORY(error) : MSS_OK;
}

mss_status lane_runner_create(LaneRunner *runner, Arena *arena, const Analysis *analysis,
                              const LanePlan *plan, mss_error *error) {
    const bool programmed = plan->method == BY_PROGRAMS;
    const size_t count =
        programmed ? plan->programs.row_count
                   : FORM_ENTRIES + (plan->method == BY_MEANS ? 0 : plan->form.entry_count);
    *runner =
        (LaneRunner){.analysis = analysis,
                     .plan = plan,
                     .tape = {.arena = arena},
                     .axes = NEW(arena, double, equation_variables(&analysis->equation) * LANES),
                     .outputs = NEW(arena, double, count *LANES),
                     .room = NEW(arena, double, plan->programs.room)};
    if (!runner->axes || !runner->outputs || !runner->room)
        return NO_MEMORY(error);
    if (plan->method == BY_PERIOD)
        return period_runner_create(&runner->period, arena, analysis, &plan->form, runner->axes,
                                    error);
    tape_compile(&runner->tape, analysis->equation.graph,
                 &(TapeInputs){.rows[VAR_AXIS] = runner->axes},
                 programmed ? plan->programs.rows : plan->form.outputs, count, runner->outputs);
    if (plan->method == BY_MEANS)
        TRY(mean_runner_create(&runner->means, arena, &plan->means, runner->axes, error));
    return runner->tape.failed ? NO_MEMORY(error) : compile_requirements(runner, arena, error);
}

/* The largest over the blocks. One that lies well below it need not be as precise. */
static void run_programs(const LaneRunner *runner, size_t count, double *root,
                         double *uncertainty) {
    const Programs *programs = &runner->plan->programs;
    for (size_t i = 0; i < LANES; i++) {
        root[i] = -INFINITY;
        uncertainty[i] = 0;
    }
    for (size_t k = 0; k < programs->count; k++) {
        double part[LANES], doubt[LANES];
        kernels()->dominant(&programs->list[k], runner->outputs, count, runner->room, part, doubt);
        for (size_t i = 0; i < count; i++) {
            const double largest = part[i] > root[i] ? part[i] : root[i],
                         before = uncertainty[i] - (largest - root[i]),
                         own = doubt[i] - (largest - part[i]);
            uncertainty[i] = before > own ? before : own;
            root[i] = isfinite(own) ? largest : NAN;
        }
    }
}

void lanes_run(LaneRunner *runner, size_t count, bool logarithm, double *out, bool *absent) {
    static const double NO_RISK[LANES];
    const LanePlan *plan = runner->plan;
    const bool continuous = runner->analysis->kind == BY_GENERATOR,
               programmed = plan->method == BY_PROGRAMS;
    const double *step = runner->outputs + (programmed ? PROGRAM_STEP : FORM_STEP) * LANES,
                 *risk = programmed ? NO_RISK : runner->outputs + FORM_RISK * LANES;
    _Alignas(64) double root[LANES], uncertainty[LANES], value[LANES];
    bool pole[LANES], diverge[LANES];
    if (plan->method == BY_PERIOD) {
        period_run(&runner->period, logarithm, logarithm ? out : value);
        if (!logarithm)
            kernels()->exp(out, value);
        return;
    }
    tape_run(&runner->tape);
    if (programmed)
        run_programs(runner, count, root, uncertainty);
    else if (plan->method == BY_MEANS)
        means_run(&runner->means, count, root, uncertainty, pole, diverge);
    else
        closed_form_roots(&plan->form, runner->outputs + FORM_ENTRIES * LANES, root, uncertainty);
    double *screened = continuous == logarithm ? out : value;
    kernels()->screen(screened, continuous, root, uncertainty, step, risk);
    for (size_t i = 0; plan->method == BY_MEANS && i < count; i++) {
        const bool sound = risk[i] < 1 && step[i] > 0;
        screened[i] = sound && pole[i] ? INFINITY : screened[i];
        absent[i] |= sound && diverge[i];
    }
    if (screened != out)
        (logarithm ? kernels()->log : kernels()->exp)(out, value);
}
