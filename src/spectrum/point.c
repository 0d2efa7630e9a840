#include "spectrum/point.h"

/* With h |A| past this, the terms of a step may cancel by more than its factors show. */
static const double LARGEST_PLAIN_STEP = 32;

static const Stability STANDSTILL = {.radius = 1, .verdict = MARGINAL};

static mss_status block_stability(Assembler *assembler, const Block *block, double step,
                                  PointQuery *query, Stability *stability, mss_error *error) {
    const bool careful = query->with_verdict || step * block->rate > LARGEST_PLAIN_STEP;
    FactorList list;
    query->undefined = true;
    TRY(assemble(assembler, block, careful && block->dimension <= LARGEST_DENSE_ORDER, &list,
                 error));
    query->undefined = false;
    return operator_stability(assembler->scratch, &list.op, AUTOMATIC_SOLVER, query->with_verdict,
                              stability, error);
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
    PointQuery query = {.cut = WITHOUT_NEUTRAL_MODES, .with_verdict = true};
    TRY(query_once(analysis, &query, stability, error));
    *neutrality =
        (Neutrality){.modes = query.neutral_modes, .marginal = stability->verdict == MARGINAL};
    return MSS_OK;
}

mss_status analysis_stability(const Analysis *analysis, Stability *stability, mss_error *error) {
    Neutrality neutrality;
    TRY(find_neutrality(analysis, &neutrality, stability, error));
    if (neutrality.modes == 0)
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
