#include "spectrum/point.h"

#include "base/limits.h"
#include "spectrum/low_rank.h"
#include "spectrum/spans.h"

/* With h |A| past this, the terms of a step may cancel by more than its factors show. */
static const double LARGEST_PLAIN_STEP = 32;

static const Stability STANDSTILL = {.radius = 1, .verdict = MARGINAL};

static mss_status scalar_stability(Assembler *assembler, const Block *block, double step,
                                   PointQuery *query, Stability *stability, mss_error *error) {
    Level growth;
    TRY(assemble_scalar(assembler, block, query->with_verdict, &growth, error));
    query->undefined = false;
    *stability = (Stability){.radius = exp(growth.value),
                             .log_radius = growth.value,
                             .rate = growth.value / step,
                             .verdict = growth.value < -growth.error  ? STABLE
                                        : growth.value > growth.error ? UNSTABLE
                                                                      : MARGINAL,
                             .uncertainty = growth.error};
    return MSS_OK;
}

static mss_status block_stability(Assembler *assembler, const Block *block, double step,
                                  PointQuery *query, Stability *stability, mss_error *error) {
    const bool careful = query->with_verdict || step * block->rate > LARGEST_PLAIN_STEP;
    FactorList list;
    query->undefined = true;
    if (assembler->scalar)
        return scalar_stability(assembler, block, step, query, stability, error);
    TRY(assemble(assembler, block, careful && block->dimension <= LARGEST_DENSE_ORDER, &list,
                 error));
    query->undefined = false;
    return operator_stability(assembler->scratch, &list.op, AUTOMATIC_SOLVER, query->with_verdict,
                              stability, error);
}

/* `*answered` is false if the dense methods are to take over. */
static mss_status query_sparse(Assembler *assembler, PointQuery *query, Stability *stability,
                               bool *answered, mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    const LowRankQuery large = {.analysis = analysis,
                                .variables = assembler->evaluator.variables,
                                .with_verdict = query->with_verdict,
                                .last_resort = analysis->equation.dimension > MAX_DENSE_DIMENSION};
    *answered = large.last_resort;
    if (large.last_resort)
        return low_rank_stability(assembler->scratch, &large, stability, error);
    /* Projection cannot set neutral modes aside. An equation that decays has none, and one that
     * grows hides them only from a search. */
    const bool seeks_neutral = query->cut == WITHOUT_NEUTRAL_MODES;
    if ((seeks_neutral && !query->with_verdict) ||
        low_rank_stability(assembler->scratch, &large, stability, NULL) != MSS_OK)
        return MSS_OK;
    *answered = !query->with_verdict || stability->verdict == STABLE ||
                (stability->verdict == UNSTABLE && !query->counts_modes);
    if (*answered || stability->verdict == MARGINAL)
        return MSS_OK;
    Blocks blocks;
    TRY(equation_blocks(assembler->scratch, &analysis->equation, &analysis->summands,
                        large.variables[VAR_AXIS], 1, query->cut, &blocks, error));
    *answered = blocks.neutral_modes == 0;
    return MSS_OK;
}

static mss_status query_blocks(Assembler *assembler, PointQuery *query, Stability *stability,
                               mss_error *error) {
    const Analysis *analysis = assembler->analysis;
    double step = 0;
    *stability = STANDSTILL;
    query->undefined = true;
    TRY(assembler_step(assembler, &step, error));
    if (step == 0) /* nothing changes, though schemes divide by it */
        return MSS_OK;
    if (analysis->spans_steps)
        return span_stability(assembler, step, query, stability, error);
    bool answered = false;
    if (analysis->sparse)
        TRY(query_sparse(assembler, query, stability, &answered, error));
    if (answered)
        return MSS_OK;
    *stability = STANDSTILL;
    TRY(assembler_check_exponents(assembler, step, error));
    Blocks blocks = query->blocks ? *query->blocks : (Blocks){0};
    if (!query->blocks)
        TRY(equation_blocks(assembler->scratch, &analysis->equation, &analysis->summands,
                            assembler->evaluator.variables[VAR_AXIS], step, query->cut, &blocks,
                            error));
    query->neutral_modes = blocks.neutral_modes;
    for (size_t k = 0; k < blocks.count; k++) {
        const ArenaBlock *mark = assembler->scratch->used;
        Stability part;
        TRY(block_stability(assembler, &blocks.list[k], step, query, &part, error));
        if (k == 0)
            *stability = part;
        stability_merge(stability, &part);
        arena_release(assembler->scratch, mark);
    }
    return MSS_OK;
}

mss_status point_stability(Assembler *assembler, PointQuery *query, Stability *stability,
                           mss_error *error) {
    const mss_status status = query_blocks(assembler, query, stability, error);
    query->undefined &= status != MSS_OK && status != MSS_NO_MEMORY && !assembler->refused;
    return status;
}

static mss_status query_once(const Analysis *analysis, PointQuery *query, Stability *stability,
                             mss_error *error) {
    Arena arena = {0}, scratch = {0};
    Assembler assembler;
    mss_status status = assembler_create(&assembler, &arena, &scratch, analysis, error);
    if (status == MSS_OK)
        status = point_stability(&assembler, query, stability, error);
    arena_free(&arena);
    arena_free(&scratch);
    return status;
}

mss_status find_neutrality(const Analysis *analysis, Neutrality *neutrality, Stability *stability,
                           mss_error *error) {
    PointQuery query = {.cut = WITHOUT_NEUTRAL_MODES, .with_verdict = true, .counts_modes = true};
    TRY(query_once(analysis, &query, stability, error));
    *neutrality =
        (Neutrality){.modes = query.neutral_modes,
                     .marginal = stability->verdict == MARGINAL && isfinite(stability->unresolved)};
    return MSS_OK;
}

mss_status analysis_stability(const Analysis *analysis, Stability *stability, mss_error *error) {
    PointQuery query = {.cut = WITHOUT_NEUTRAL_MODES, .with_verdict = true};
    TRY(query_once(analysis, &query, stability, error));
    if (query.neutral_modes == 0)
        return MSS_OK;
    stability_merge(stability, &STANDSTILL);
    /* In a matrix far from normal, rounding can make a mode look neutral that is not. */
    Stability with_them;
    if (query_once(analysis, &(PointQuery){.cut = INTO_BLOCKS, .with_verdict = true}, &with_them,
                   NULL) == MSS_OK &&
        is_ill_conditioned(&with_them))
        stability->uncertainty = fmax(stability->uncertainty, with_them.uncertainty);
    return MSS_OK;
}
