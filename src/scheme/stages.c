#include "scheme/stages.h"

#include "linalg/couplings.h"

#include <string.h>

static const size_t UNUSED = SIZE_MAX;

/* Only values that go round in a circle take more. */
enum { MOST_WRITTEN_OUT = 1000 };

size_t step_add_stage(Step *step) {
    Stage *stages = step->stages;
    step->graph->failed |= !GROW(step->graph->arena, Stage, stages, step->count);
    if (step->graph->failed)
        return 0;
    step->stages = stages;
    stages[step->count] = (Stage){0};
    return step->count++;
}

static Part value_of(size_t stage) {
    return (Part){.source = stage, .coefficient = ONE, .matrix = IDENTITY, .weight = ONE};
}

static bool same_vector(const Part *a, const Part *b) {
    return a->kind == b->kind && a->source == b->source && a->term == b->term &&
           a->direction == b->direction && a->matrix == b->matrix;
}

static Part *find_part(const Stage *stage, const Part *like) {
    for (size_t k = stage->count; k-- > 0;)
        if (same_vector(&stage->parts[k], like))
            return &stage->parts[k];
    return NULL;
}

void stage_add_part(Step *step, size_t index, Part part) {
    Graph *g = step->graph;
    if (g->failed || part.coefficient == ZERO || is_zero(part.matrix))
        return;
    Stage *stage = &step->stages[index];
    Part *known = find_part(stage, &part), *parts = stage->parts;
    if (known) {
        known->coefficient = graph_add(g, known->coefficient, part.coefficient);
        known->weight = graph_add(g, known->weight, part.weight);
    } else if (GROW(g->arena, Part, parts, stage->count)) {
        stage->parts = parts;
        parts[stage->count++] = part;
    } else {
        g->failed = true;
    }
}

/* Stages that need each other are one block of a graph, and blocks come in the order of need. */
static mss_status find_groups(Arena *arena, const Step *step, Couplings *c, mss_error *error) {
    TRY(couplings_create(arena, step->count, c, error));
    for (size_t i = 0; i < step->count; i++) {
        const Stage *stage = &step->stages[i];
        if (stage->tangent_at > 0)
            TRY(couplings_add(
                arena, c, (Coupling){.to = (uint32_t)i, .from = (uint32_t)stage->tangent_at - 1},
                error));
        for (size_t k = 0; k < 2 * stage->count; k++) {
            const Part *part = &stage->parts[k / 2];
            if (part->coefficient != ZERO && (k % 2 == 0 || part->kind == DERIVATIVE))
                TRY(couplings_add(
                    arena, c,
                    (Coupling){.to = (uint32_t)i,
                               .from = (uint32_t)(k % 2 ? part->direction : part->source)},
                    error));
        }
    }
    return couplings_find_blocks(arena, c, error);
}

/* As in f((Y + Y')/2): the stage takes the parts of Y' in place of its value. */
static mss_status write_out_values(Step *step, const size_t *group_of, mss_error *error) {
    Graph *g = step->graph;
    for (size_t i = 0; i < step->count; i++) {
        for (size_t k = 0, written = 0; k < step->stages[i].count; k++) {
            const Part outer = step->stages[i].parts[k];
            if (outer.kind != VALUE || outer.coefficient == ZERO ||
                group_of[outer.source] != group_of[i])
                continue;
            if (outer.source == i || ++written > MOST_WRITTEN_OUT)
                return BAD_INPUT(error, "a stage is defined by its own value; an implicit one must "
                                        "stand inside f or g, so solve for the rest by hand");
            Stage *stage = &step->stages[i];
            stage->parts[k] = (Part){.source = UNUSED};
            for (size_t j = 0; j < step->stages[outer.source].count; j++) {
                Part inner = step->stages[outer.source].parts[j];
                inner.coefficient = graph_multiply(g, outer.coefficient, inner.coefficient);
                inner.weight = graph_multiply(g, outer.weight, inner.weight);
                inner.matrix = graph_multiply(g, outer.matrix, inner.matrix);
                stage_add_part(step, i, inner);
            }
        }
    }
    return graph_status(g, error);
}

static void mark_needed(const Step *step, const Couplings *c, bool *needed) {
    for (size_t block = c->block_count; block-- > 0;) {
        bool any = false;
        for (size_t k = c->block_start[block]; k < c->block_start[block + 1]; k++)
            any |= needed[c->states[k]] || c->states[k] < step->width;
        for (size_t k = c->block_start[block]; any && k < c->block_start[block + 1]; k++) {
            needed[c->states[k]] = true;
            for (size_t e = c->row_start[c->states[k]]; e < c->row_start[c->states[k] + 1]; e++)
                needed[c->list[e].from] = true;
        }
    }
}

static void renumber(Stage *stage, const size_t *place) {
    size_t kept = 0;
    for (size_t k = 0; k < stage->count; k++) {
        Part part = stage->parts[k];
        if (part.coefficient == ZERO)
            continue;
        part.source = place[part.source];
        part.direction = place[part.direction];
        stage->parts[kept++] = part;
    }
    stage->count = kept;
    stage->tangent_at = stage->tangent_at > 0 ? place[stage->tangent_at - 1] + 1 : 0;
}

/* The results are the last stages already, and the search finds the inputs first. */
static mss_status sort_stages(Arena *scratch, Step *step, mss_error *error) {
    Couplings c;
    TRY(find_groups(scratch, step, &c, error));
    bool *needed = NEW(scratch, bool, step->count);
    size_t *place = NEW(scratch, size_t, step->count), count = 0;
    Stage *sorted = NEW(step->graph->arena, Stage, step->count);
    if (!needed || !place || !sorted)
        return NO_MEMORY(error);
    for (size_t k = 0; k < step->width; k++)
        needed[step_result(step, k)] = true;
    mark_needed(step, &c, needed);
    for (size_t block = 0; block < c.block_count; block++) {
        const size_t first = c.block_start[block], size = c.block_start[block + 1] - first,
                     end = count + size;
        for (size_t k = first; needed[c.states[first]] && k < first + size; k++) {
            place[c.states[k]] = count;
            sorted[count] = step->stages[c.states[k]];
            sorted[count++].group_end = end;
        }
    }
    for (size_t k = 0; k < count; k++)
        renumber(&sorted[k], place);
    step->stages = sorted;
    step->count = count;
    return MSS_OK;
}

bool stage_is_implicit(const Step *step, size_t first) {
    const Stage *stage = &step->stages[first];
    for (size_t k = 0; k < stage->count; k++)
        if (stage->parts[k].source >= first)
            return true;
    return stage->group_end > first + 1;
}

static mss_status check_groups(const Step *step, mss_error *error) {
    for (size_t i = step->width, first = i; i < step->count; i++) {
        first = i < step->stages[first].group_end ? first : i;
        for (const Part *p = step->stages[i].parts;
             p && p < step->stages[i].parts + step->stages[i].count; p++)
            if (larger(p->source, p->direction) >= first &&
                (p->kind != TERM || p->matrix != IDENTITY))
                return BAD_INPUT(
                    error,
                    "an implicit stage may stand only in f, F or g, and not under a derivative or "
                    "a matrix; for the linear part A, write inv(I - h*A)*(...)");
    }
    return MSS_OK;
}

static bool contains(const Stage *whole, const Stage *other) {
    for (size_t k = 0; k < other->count; k++) {
        const Part *same = find_part(whole, &other->parts[k]);
        if (!same || same->coefficient != other->parts[k].coefficient)
            return false;
    }
    return true;
}

/* Y + h f(U) cancels on a stiff equation, where U has just been solved for. So a stage that repeats
 * an implicit one's parts takes its value instead. */
static void start_from_implicit_stages(Step *step) {
    for (size_t i = step->count; i-- > step->width;) {
        Stage *stage = &step->stages[i];
        size_t start = i;
        for (size_t k = 0; k < stage->count; k++) {
            const size_t source = stage->parts[k].source;
            if (step->stages[source].group_end <= i && (start == i || source > start) &&
                source >= step->width && stage_is_implicit(step, source) &&
                contains(stage, &step->stages[source]))
                start = source;
        }
        if (start == i)
            continue;
        Stage rest = {.parts = stage->parts + 1};
        for (size_t k = 0; k < stage->count; k++)
            if (!find_part(&step->stages[start], &stage->parts[k]))
                stage->parts[rest.count++] = stage->parts[k];
        memmove(rest.parts, stage->parts, rest.count * sizeof(Part));
        stage->parts[0] = value_of(start);
        stage->count = rest.count + 1;
    }
}

/* A result that nothing else needs is summed straight into the next step's input. */
static void add_result(Step *step, const size_t *results, size_t which) {
    const size_t stage = results[which];
    bool shared = stage < step->width;
    for (size_t k = 0; k < step->width; k++)
        shared |= k != which && results[k] == stage;
    for (const Stage *other = step->stages; other < step->stages + step->count; other++)
        for (size_t k = 0; k < other->count; k++)
            shared |= other->parts[k].source == stage;
    const size_t result = step_add_stage(step);
    if (shared)
        stage_add_part(step, result, value_of(stage));
    else
        step->stages[result] = step->stages[stage];
}

static mss_status arrange(Arena *scratch, Step *step, const size_t *results, mss_error *error) {
    Couplings groups;
    TRY(graph_status(step->graph, error));
    TRY(find_groups(scratch, step, &groups, error));
    TRY(write_out_values(step, groups.block_of, error));
    for (size_t k = 0; k < step->width; k++)
        add_result(step, results, k);
    TRY(graph_status(step->graph, error));
    TRY(sort_stages(scratch, step, error));
    start_from_implicit_stages(step);
    return check_groups(step, error);
}

mss_status step_finish(Step *step, const size_t *results, mss_error *error) {
    Arena scratch = {0};
    const mss_status status = arrange(&scratch, step, results, error);
    arena_free(&scratch);
    return status;
}

/* Y' is at the end of the step, whatever rounding or the scheme's own error say. */
static size_t stage_of_new_state(const Step *step) {
    const Stage *result = &step->stages[step_result(step, 0)];
    const bool copy = result->count == 1 && result->parts->kind == VALUE &&
                      result->parts->coefficient == ONE && result->parts->matrix == IDENTITY &&
                      result->parts->source >= step->width;
    return copy ? result->parts->source : step_result(step, 0);
}

/* The time is one more state, with the drift 1. Entry `timed` is a state that never changes. */
static void advance_times(const Step *step, const Node *end, size_t timed) {
    Graph *g = step->graph;
    for (size_t i = step->width, new_state = stage_of_new_state(step); i < step->count; i++) {
        const Stage *stage = &step->stages[i];
        for (size_t m = 0; m <= timed; m++) {
            stage->time[m] = ZERO;
            for (const Part *p = stage->parts; p && p < stage->parts + stage->count; p++) {
                const Node factor = p->kind == VALUE ? step->stages[p->source].time[m]
                                    : p->kind == TERM && p->term == m && m < timed ? ONE
                                                                                   : ZERO;
                stage->time[m] = graph_add(g, stage->time[m], graph_multiply(g, p->weight, factor));
            }
            if (i == new_state || i == step_result(step, 0))
                stage->time[m] = m < timed ? end[m] : ONE;
        }
    }
}

/* What is carried gets its time from the step before, and may itself go into the next. */
mss_status step_find_times(Step *step, const Node *end, size_t timed, mss_error *error) {
    Graph *g = step->graph;
    Node *times = NEW(g->arena, Node, step->count * (timed + 1));
    if (!times)
        return NO_MEMORY(error);
    for (size_t i = 0; i < step->count; i++)
        step->stages[i].time = times + i * (timed + 1);
    step->stages[0].time[timed] = ONE;
    for (size_t turn = 1; turn < step->width; turn++) {
        advance_times(step, end, timed);
        for (size_t k = 1; k < step->width; k++) {
            const Node *later = step->stages[step_result(step, k)].time;
            for (size_t m = 0; m <= timed; m++)
                step->stages[k].time[m] =
                    m < timed ? graph_subtract(g, later[m], graph_multiply(g, later[timed], end[m]))
                              : later[m];
        }
    }
    advance_times(step, end, timed);
    return graph_status(g, error);
}

unsigned step_uses(const Step *step) {
    unsigned uses = 0;
    for (const Stage *stage = step->stages; stage < step->stages + step->count; stage++)
        for (size_t k = 0; k < stage->count; k++)
            uses |= step->graph->cells[stage->parts[k].coefficient].uses;
    return uses;
}
