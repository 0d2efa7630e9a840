#include "verify/forecast.h"

#include <string.h>

/* The units are set. */
static mss_status set_start(Arena *arena, const ClosedEquation *closed, const Node *initial,
                            size_t n, size_t parts, Forecast *f, mss_error *error) {
    f->n = n;
    f->order = parts * closed->original.dimension;
    const double *own = initial_state(arena, &closed->original, initial, f->order);
    f->mean = NEW(arena, double, n);
    f->covariance = NEW(arena, double, n *n);
    if (!own || !f->mean || !f->covariance)
        return NO_MEMORY(error);
    for (size_t i = 0; i < f->order + closed->homogenised; i++)
        f->mean[i] = times_power_of_two(own[i], -f->units[i]);
    return MSS_OK;
}

static mss_status start_exact(Arena *arena, Arena *scratch, const ClosedEquation *closed,
                              const MomentRequest *request, Forecast *f, mss_error *error) {
    TRY(mesh_equation_create(arena, scratch, &closed->linear, closed->force_complex, &f->meshes,
                             error));
    const size_t n = f->meshes.n;
    if (n == 0)
        return MSS_OK;
    if (!(f->units = NEW(arena, double, n)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        f->units[i] = binary_exponent(M_SQRT2 * f->meshes.sizes.size[i]);
    TRY(set_start(arena, closed, request->initial, n, n / closed->linear.dimension, f, error));
    const double h = creal(node_value(closed->original.graph, closed->original.step));
    TRY(mesh_flow_create(arena, &f->meshes, f->mean, h * (double)request->every, request->times - 1,
                         &f->flow, error));
    f->n = f->flow ? n : 0;
    return MSS_OK;
}

/* `*depth` grows to the steps back that it reads. */
static mss_status route_step(Arena *arena, Arena *scratch, const ClosedEquation *closed,
                             const Scheme *scheme, WhichStep which, RoutedStep **created,
                             size_t *depth, mss_error *error) {
    RoutedStep *s = *created = NEW(arena, RoutedStep, 1);
    double h = 0;
    if (!s)
        return NO_MEMORY(error);
    TRY(analysis_build(&closed->linear, scheme, which, &s->analysis, error));
    TRY(assembler_create(&s->assembler, arena, scratch, &s->analysis, error));
    TRY(assembler_step(&s->assembler, &h, error));
    TRY(route_blocks(&s->assembler, h, WHOLE_EQUATION, CLOSE_SURVEY, &s->blocks, error));
    s->assembler.evaluator.force_complex |= closed->force_complex;
    TRY(route_create(arena, &s->assembler, &s->blocks, s->blocks.list, h, &s->route, error));
    if (!(s->taps = NEW(arena, Tap, s->route.shape.tap_count)))
        return NO_MEMORY(error);
    for (size_t t = 0; t < s->route.shape.tap_count; t++) {
        TRY(delay_tap(s->blocks.survey.delay, h,
                      creal(node_value(closed->linear.graph, s->analysis.tap_times[t])),
                      &s->taps[t], error));
        *depth = larger(*depth, s->taps[t].lag + (s->taps[t].weight > 0));
    }
    return MSS_OK;
}

static mss_status start_scheme(Arena *arena, Arena *scratch, const ClosedEquation *closed,
                               const MomentRequest *request, const Scheme *scheme, Forecast *f,
                               mss_error *error) {
    size_t depth = 0;
    TRY(route_step(arena, scratch, closed, scheme, FIRST_STEP, &f->first, &depth, error));
    TRY(route_step(arena, scratch, closed, scheme, LATER_STEP, &f->later, &depth, error));
    const size_t n = f->later->route.shape.head, order = f->later->assembler.evaluator.order,
                 parts = order / closed->linear.dimension;
    if (depth > 0 && n * (depth + 1) > LARGEST_LAGGED_ORDER)
        return MSS_OK;
    if (!(f->units = NEW(arena, double, n)))
        return NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        f->units[i] = f->later->blocks.units[i % order / parts];
    TRY(set_start(arena, closed, request->initial, n, parts, f, error));
    return lagged_law_create(arena, n, depth + 1, f->mean, &f->law, error);
}

/* Factor j as matrices on the head, and on the two values that each tap lies between. */
static void spread_factor(const RoutedStep *s, size_t j, LaggedTerm *terms, double *matrices) {
    const Cycle *shape = &s->route.shape;
    const size_t n = shape->head, inputs = cycle_inputs(shape), count = 1 + 2 * shape->tap_count;
    const double *factor = list_factor(&s->factors, j);
    memset(matrices, 0, count * n * n * sizeof *matrices);
    terms[0] = (LaggedTerm){0, matrices};
    for (size_t i = 0; i < n; i++)
        vector_copy(n, factor + i * inputs, matrices + i * n);
    for (size_t k = 1; k < count; k++) {
        const size_t t = (k - 1) / 2, earlier = (k - 1) % 2;
        const double weight = earlier ? s->taps[t].weight : 1 - s->taps[t].weight;
        double *matrix = matrices + k * n * n;
        terms[k] = (LaggedTerm){s->taps[t].lag + earlier, weight > 0 ? matrix : NULL};
        for (size_t i = 0; i < n; i++)
            for (size_t v = 0; v < shape->remembered; v++)
                matrix[i * n + shape->sources[v]] =
                    weight * factor[i * inputs + n + t * shape->remembered + v];
    }
    vector_shift(count * n * n, s->factors.exponent, matrices);
}

static mss_status take_step(Forecast *f, mss_error *error) {
    RoutedStep *s = f->steps == 0 ? f->first : f->later;
    const double period_steps = round(s->blocks.survey.period / s->route.step);
    const size_t n = f->n, count = 1 + 2 * s->route.shape.tap_count;
    if (period_steps == 0 && !s->route.started)
        TRY(route_factors(f->arena, &s->route, 0, &s->factors, error));
    Arena scratch = {0};
    LaggedTerm *terms = NEW(&scratch, LaggedTerm, count);
    double *noise = NEW(&scratch, double, (count + 1) * n * n);
    const mss_status status =
        !terms || !noise   ? NO_MEMORY(error)
        : period_steps > 0 ? route_factors(&scratch, &s->route,
                                           fmod((double)f->steps, period_steps) * s->route.step,
                                           &s->factors, error)
                           : MSS_OK;
    f->infinite |= s->factors.op.infinite;
    for (size_t j = s->factors.count; status == MSS_OK && !f->infinite && j-- > 0;) {
        spread_factor(s, j, terms, noise + n * n);
        if (j > 0)
            lagged_add_square(&f->law, terms, count, 1, noise);
        else
            lagged_push(&f->law, terms, count, noise);
    }
    arena_free(&scratch);
    lagged_rescale(&f->law);
    f->steps++;
    return status;
}

mss_status forecast_start(Arena *arena, Arena *scratch, const ClosedEquation *closed,
                          const MomentRequest *request, const Scheme *scheme, Forecast *f,
                          mss_error *error) {
    *f = (Forecast){.arena = arena, .every = request->every};
    TRY(scheme->definition ? start_scheme(arena, scratch, closed, request, scheme, f, error)
                           : start_exact(arena, scratch, closed, request, f, error));
    f->exponent = f->n > 0 ? vector_normalise(f->n, f->mean) : 0;
    return MSS_OK;
}

mss_status forecast_next(Forecast *f, mss_error *error) {
    if (f->flow)
        return mesh_flow_next(f->flow, f->mean, f->covariance, &f->exponent, error);
    for (uint64_t k = 0; k < f->every && !f->infinite; k++)
        TRY(take_step(f, error));
    vector_copy(f->n, lagged_mean(&f->law, 0), f->mean);
    for (size_t i = 0; i < f->n; i++)
        vector_copy(f->n, lagged_covariance(&f->law, 0, 0) + i * f->n * f->law.slots,
                    f->covariance + i * f->n);
    f->exponent = f->law.exponent;
    return MSS_OK;
}
