#include "report/checks.h"

#include "report/wording.h"

/* The effort needed is itself an estimate, so the advice asks for more. */
static const double EFFORT_MARGIN = 1.5;

static void explain_other_moment(mss_table *table, const Scheme *scheme, const char *subject,
                                 const CheckResult *hardest) {
    const char *name = scheme->name;
    const Wording words = wording_of(scheme->moment);
    switch (hardest->judgement.obstacle) {
    case NO_EXACT_PATHS:
        table_note(table, MSS_WARNING,
                   "%s: its paths can be simulated only if its matrices commute, up to 64 states, "
                   "and without a period, a delay or jumps; a scheme with a small step can stand "
                   "in for it",
                   subject);
        break;
    case MAY_BE_INFINITE:
        table_note(
            table, MSS_WARNING,
            "%s: the step has a pole, so the %s may be infinite whatever the estimate; clipped "
            "increments would settle it",
            subject, words.moment);
        break;
    default:
        if (hardest->judgement.low > 0 || hardest->judgement.high < 0)
            table_note(table, MSS_FINDING,
                       "%s has no radius to confirm, but by its interval it is %s.", name,
                       hardest->judgement.low > 0 ? words.unstable : words.stable);
        else
            table_note(table, MSS_WARNING,
                       "%s has no radius to confirm, and its interval holds 1; more --paths or "
                       "--time narrow it",
                       name);
        break;
    }
}

static void explain(mss_table *table, const Scheme *scheme, size_t count, bool many,
                    const CheckResult *hardest) {
    const char *name = scheme->name;
    const Wording words = wording_of(scheme->moment);
    char subject[256], cure[128];
    format_into(subject, sizeof subject,
                many ? "%s is inconclusive at %zu points" : "%s is inconclusive", name, count);
    const Obstacle obstacle = hardest->judgement.obstacle;
    const double effort = hardest->judgement.effort;
    format_into(cure, sizeof cure,
                obstacle == TOO_FEW_PATHS ? "about --paths %.0e" : "about --time %.2g",
                EFFORT_MARGIN * effort *
                    (obstacle == TOO_FEW_PATHS ? hardest->estimate.paths : hardest->time));
    switch (obstacle) {
    case TOO_FEW_PATHS:
    case TOO_FEW_STEPS:
        table_note(table, MSS_WARNING,
                   "%s: the interval is not wholly on the radius's side of 1; %s would settle %s",
                   subject, cure, many ? "them all" : "it");
        break;
    case START_LINGERS:
        table_note(table, MSS_WARNING,
                   "%s: the interval misses the radius, as when the simulation has not forgotten "
                   "its start by t = %g or has few paths; more --time or --paths bring it closer",
                   name, hardest->time);
        break;
    case START_UNSEEN:
        table_note(
            table, MSS_WARNING,
            "%s: at so small a step, the simulation ends at t = %g, before it can forget its "
            "start, and the interval is widened to allow for that; %s or a larger step would "
            "narrow it",
            name, hardest->time, cure);
        break;
    case HEAVY_TAILS:
        table_note(table, MSS_WARNING,
                   "%s: rare increments carry the mean of a single step; a smaller step, clipped "
                   "increments or far more paths would settle it",
                   subject);
        break;
    case NO_FINITE_RADIUS:
        table_note(table, MSS_WARNING,
                   "%s: the %s is infinite, which no simulation can show; clipped "
                   "increments would settle it",
                   subject, words.moment);
        break;
    case RADIUS_OF_ONE:
        table_note(table, MSS_WARNING,
                   "%s: the radius is too near 1 for any simulation; a point off the boundary "
                   "would settle it",
                   subject);
        break;
    case COARSE_MESH:
        table_note(
            table, MSS_WARNING,
            "%s: within the limit of work, the meshes in time do not tell the radius from 1; "
            "a scheme with a small step can stand in for it",
            subject);
        break;
    case NO_EXACT_PATHS:
    case MAY_BE_INFINITE:
    case NO_PREDICTION: explain_other_moment(table, scheme, subject, hardest); break;
    case BY_OTHER_MODES:
        table_note(table, MSS_FINDING,
                   "Neutral modes, such as conserved quantities, make a radius 1. There, confirmed "
                   "means that the other modes decay when simulated apart.");
        break;
    default:
        table_note(table, MSS_WARNING,
                   "%s: the moment ODE is solved up to the limit of 64 real states, and with a "
                   "period or a delay "
                   "up to a limit of work; a scheme with a small step can stand in for it",
                   subject);
    }
}

void describe_checks(mss_table *table, const SchemeList *list, const Checklist *checklist,
                     const CheckResult *results) {
    size_t outcomes[CONTRADICTED + 1] = {0};
    for (size_t k = 0; k < checklist->count; k++)
        outcomes[results[k].judgement.outcome]++;
    for (const Scheme *scheme = list->schemes; scheme < list->schemes + list->count; scheme++) {
        for (Obstacle obstacle = TOO_FEW_PATHS; obstacle < OBSTACLES; obstacle++) {
            const CheckResult *hardest = NULL;
            size_t count = 0;
            for (size_t k = 0; k < checklist->count; k++) {
                if (checklist->checks[k].scheme != scheme ||
                    results[k].judgement.obstacle != obstacle)
                    continue;
                count++;
                hardest = !hardest || results[k].judgement.effort > hardest->judgement.effort
                              ? &results[k]
                              : hardest;
            }
            if (hardest)
                explain(table, scheme, count, count > 1, hardest);
        }
    }
    table_note(table, MSS_FINDING, "%zu confirmed, %zu inconclusive, %zu contradicted.",
               outcomes[CONFIRMED], outcomes[INCONCLUSIVE], outcomes[CONTRADICTED]);
    if (outcomes[CONTRADICTED] > 0)
        table_note(
            table, MSS_WARNING,
            "simulation contradicts the radius in %zu of %zu checks; do not rely on those radii",
            outcomes[CONTRADICTED], checklist->count);
}
