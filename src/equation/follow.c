#include "equation/follow.h"

#include <math.h>

/* Of the whole way, and of the way to its nearer end. A rest point that needs shorter legs has
 * ceased to exist. */
static const double LONGEST_LEG = 0.25, SHORTEST_LEG = 1e-7;

/* A leg keeps to its branch if Newton's first step from either end misses the other by less than
 * this part of the chord. */
static const double MOST_MISS = 0.2;

/* Where two branches cross that fails, and legs shrink until one goes straight on from the last:
 * to within this part of its chord, and this part of the states. */
static const double MOST_TURN = 0.05, STRAIGHT = 1e-7;

/* Of the states: a chord that may be rounding. */
static const double NO_CHORD = 1e-9;

/* Enough to follow a state through twelve decades. */
enum { MOST_LEGS = 1000 };

static const char CEASED[] = "the rest point ceases to exist on the way from the study's own "
                             "parameters; for another one, move those and 'near'";

static Complex component(const DriftField *field, const double *state, size_t i) {
    return field->order > field->dimension ? complex_from(state[2 * i], state[2 * i + 1])
                                           : state[i];
}

static mss_status search(Arena *scratch, const Equation *equation, Complex *point, bool *found,
                         mss_error *error) {
    Equation copy;
    DriftField field;
    Newton newton;
    TRY(equation_at(scratch, equation, &(Place){0}, &copy, error));
    TRY(field_create(&copy, false, &field, error));
    TRY(newton_create(scratch, &field, &newton, error));
    double *state = NEW(scratch, double, field.order);
    if (!state)
        return NO_MEMORY(error);
    *found = newton_search(&newton, creal(node_value(copy.graph, copy.step)), state);
    for (size_t i = 0; i < field.dimension; i++)
        point[i] = component(&field, state, i);
    return MSS_OK;
}

mss_status solve_rest_point(Arena *arena, const Equation *equation, const Complex **found,
                            mss_error *error) {
    Arena scratch = {0};
    Complex *point = NEW(arena, Complex, equation->dimension);
    bool exists = false;
    const mss_status status =
        point ? search(&scratch, equation, point, &exists, error) : NO_MEMORY(error);
    arena_free(&scratch);
    *found = exists ? point : NULL;
    return status;
}

mss_status follower_create(Arena *arena, const Track *track, Follower *f, mss_error *error) {
    *f = (Follower){.track = track, .parameters = NEW(arena, Complex, track->parameter_count)};
    double **vectors[] = {&f->state,     &f->guess, &f->next_guess, &f->slope, &f->from,
                          &f->predicted, &f->to,    &f->chord,      &f->scales};
    double *room = NEW(arena, double, COUNT(vectors) * track->field.order);
    if (!f->parameters || !room)
        return NO_MEMORY(error);
    for (size_t k = 0; k < COUNT(vectors); k++)
        *vectors[k] = room + k * track->field.order;
    TRY(newton_create(arena, &track->field, &f->newton, error));
    f->newton.values.parameters = f->parameters;
    return MSS_OK;
}

/* Counted from the end, which keeps the digits of a small parameter there. */
static void move_to(const Follower *f, const double *axes, double left) {
    const Track *track = f->track;
    for (size_t k = 0; k < track->parameter_count; k++) {
        const Complex to = axes && k < track->axis_count ? axes[k] : track->to[k];
        f->parameters[k] = left == 1 ? track->from[k] : to + left * (track->from[k] - to);
    }
}

static bool first_step_fits(const Follower *f, const double *state, double sign, double length) {
    const Newton *newton = &f->newton;
    return newton_step(newton, state) && scaled_distance(newton->n, f->scales, newton->step, sign,
                                                         f->chord) <= MOST_MISS * length + NO_CHORD;
}

/* The state moves with the guess, so that a conserved quantity has the value that it has there. */
static bool take_leg(const Follower *f, const double *axes, double left, double next) {
    const size_t n = f->newton.n;
    move_to(f, axes, next);
    if (!field_guess(&f->newton.values, f->next_guess))
        return false;
    for (size_t i = 0; i < n; i++) {
        f->from[i] = f->state[i] + (f->next_guess[i] - f->guess[i]);
        f->to[i] = f->predicted[i] = f->from[i] + (left - next) * f->slope[i];
    }
    if (!newton_correct(&f->newton, f->to))
        return false;
    for (size_t i = 0; i < n; i++) {
        f->chord[i] = f->to[i] - f->from[i];
        f->scales[i] = fmax(f->scales[i], fabs(f->to[i]));
    }
    const double length = scaled_distance(n, f->scales, f->chord, 0, f->chord);
    if (scaled_distance(n, f->scales, f->to, 1, f->predicted) <= fmin(STRAIGHT, MOST_TURN * length))
        return true;
    if (!first_step_fits(f, f->from, 1, length))
        return false;
    move_to(f, axes, left);
    for (size_t i = 0; i < n; i++)
        f->from[i] = f->state[i] + f->chord[i];
    return first_step_fits(f, f->from, -1, length);
}

static bool follow(const Follower *f, const double *axes) {
    const size_t n = f->newton.n, parts = n / f->track->field.dimension;
    for (size_t i = 0; i < n; i++) {
        const Complex value = f->track->solved[i / parts];
        f->state[i] = i % parts ? cimag(value) : creal(value);
        f->scales[i] = cabs(value);
        f->slope[i] = 0;
    }
    double left = 1, leg = LONGEST_LEG;
    move_to(f, axes, left);
    if (!field_guess(&f->newton.values, f->guess))
        return false;
    for (size_t k = 0;
         k < MOST_LEGS && left > 0 && leg > SHORTEST_LEG * fmin(left, 1 - left + SHORTEST_LEG);
         k++) {
        const double next = fmax(0, left - leg);
        if (!take_leg(f, axes, left, next)) {
            leg = (left - next) / 4;
            continue;
        }
        for (size_t i = 0; i < n; i++) {
            f->slope[i] = f->chord[i] / (left - next);
            f->state[i] = f->to[i];
            f->guess[i] = f->next_guess[i];
        }
        leg = fmin(LONGEST_LEG, 1.5 * leg);
        left = next;
    }
    return left == 0;
}

mss_status follower_run(const Follower *f, double *variables, mss_error *error) {
    if (!follow(f, variables))
        return BAD_INPUT(error, "%s", CEASED);
    vector_copy(f->newton.n, f->state, variables + 2);
    return MSS_OK;
}

/* Its place among the field's parameters; past them if it stays. A later setting counts. */
static size_t place_of(const Place *place, size_t parameter) {
    for (size_t k = 0; k < place->axis_count; k++)
        if (place->axes[k] == parameter)
            return k;
    for (size_t k = place->setting_count; k-- > 0;)
        if (place->settings[k].parameter == parameter)
            return place->axis_count + k;
    return place->axis_count + place->setting_count;
}

static bool free_parameter(const void *context, Graph *target, const Cell *cell, Node *node) {
    const Place *place = context;
    const size_t k = place_of(place, cell->index);
    if (cell->op != OP_PARAMETER || k == place->axis_count + place->setting_count)
        return false;
    *node = graph_variable(target, VAR_AXIS, k);
    return true;
}

static mss_status track_create(Arena *arena, const Equation *copy, Track *track, mss_error *error) {
    const Place *place = &copy->place;
    const Graph *graph = copy->original->graph;
    const size_t count = place->axis_count + place->setting_count;
    *track = (Track){.solved = copy->solved,
                     .axis_count = place->axis_count,
                     .parameter_count = count,
                     .from = NEW(arena, Complex, count),
                     .to = NEW(arena, Complex, count)};
    if (!track->from || !track->to)
        return NO_MEMORY(error);
    bool is_complex = false;
    for (const Cell *cell = graph->cells; cell < graph->cells + graph->count; cell++) {
        if (cell->op == OP_PARAMETER && place_of(place, cell->index) < count) {
            track->from[place_of(place, cell->index)] = cell->value;
            is_complex |= cimag(cell->value) != 0;
        }
    }
    for (size_t k = 0; k < count; k++)
        track->to[k] =
            k < place->axis_count ? track->from[k] : place->settings[k - place->axis_count].value;
    for (size_t i = 0; i < copy->dimension; i++)
        is_complex |= cimag(copy->solved[i]) != 0;
    Equation moving;
    TRY(equation_copy(arena, copy->original, free_parameter, place, &moving, error));
    return field_create(&moving, is_complex, &track->field, error);
}

static bool moves_with_axes(const Equation *copy) {
    const Term *drift = copy->terms;
    bool moves = node_uses(copy->graph, drift->linear, USES_AXIS) ||
                 node_uses(copy->graph, drift->rest, USES_AXIS);
    for (size_t i = 0; i < copy->dimension; i++)
        moves |= node_uses(copy->graph, copy->equilibrium[i], USES_AXIS) ||
                 (drift->function && node_uses(copy->graph, drift->function[i], USES_AXIS));
    return moves;
}

/* Along axes that do not matter, it stays where it is. */
static mss_status follow_once(Equation *copy, const Track *track, Node *point, mss_error *error) {
    Follower follower;
    TRY(follower_create(copy->graph->arena, track, &follower, error));
    if (!follow(&follower, NULL))
        equation_require(copy, ZERO, CEASED);
    for (size_t i = 0; i < copy->dimension; i++)
        point[i] = graph_constant(copy->graph, component(&track->field, follower.state, i));
    return MSS_OK;
}

mss_status equation_settle(Equation *copy, mss_error *error) {
    Graph *g = copy->graph;
    const size_t d = copy->dimension;
    if (!copy->solved)
        return MSS_OK;
    Node *point = NEW(g->arena, Node, d);
    Track *track = NEW(g->arena, Track, 1);
    if (!point || !track)
        return NO_MEMORY(error);
    const bool moves = moves_with_axes(copy);
    for (size_t i = 0; i < d; i++)
        point[i] = graph_double(g, copy->solved[i], IS_ROUNDED);
    if (moves || copy->place.setting_count > 0)
        TRY(track_create(g->arena, copy, track, error));
    if (!moves && copy->place.setting_count > 0)
        TRY(follow_once(copy, track, point, error));
    for (size_t i = 0; moves && i < d; i++)
        point[i] = track->field.order == d
                       ? graph_variable(g, VAR_AXIS, 2 + i)
                       : graph_add(g, graph_variable(g, VAR_AXIS, 2 + 2 * i),
                                   graph_multiply(g, graph_constant(g, complex_from(0, 1)),
                                                  graph_variable(g, VAR_AXIS, 3 + 2 * i)));
    copy->equilibrium = point;
    copy->track = moves ? track : NULL;
    copy->solved = NULL;
    return graph_status(g, error);
}
