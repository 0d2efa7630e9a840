#include "report/caveats.h"

#include "base/cluster.h"
#include "base/limits.h"
#include "equation/jumps.h"
#include "report/wording.h"
#include "simulate/lagged_law.h"

void describe_linearity(mss_table *table, const Linearity *linearity, bool has_equilibrium,
                        MomentOrder moment) {
    if (linearity->closed)
        table_note(
            table, MSS_FINDING,
            "The equations of the first two moments close while what is under the roots stays "
            "above zero. Only the quadratic part of the noise's covariance can then make moments "
            "grow, "
            "and all rates and radii are those of that part.");
    else if (linearity->noise_left_out && linearity->affine)
        table_note(table, MSS_WARNING,
                   "%s does not vanish at the equilibrium; that additive part was left out, "
                   "so stable means that %s stay bounded%s",
                   linearity->jump_left_out ? "a jump" : "the noise", wording_of(moment).subjects,
                   moment_power(moment) > 0 ? "" : " in probability");
    else if (linearity->noise_left_out)
        table_note(
            table, MSS_WARNING,
            "%s does not vanish at the equilibrium; that additive part was left out, so the "
            "result shows how two close paths part while they are near that point, and not whether "
            "the equation's moments stay bounded; 'msstab moments' shows that",
            linearity->jump_left_out ? "a jump" : "the noise");
    if (!linearity->affine)
        table_note(table, MSS_FINDING,
                   "The equation is nonlinear: all this holds for its linearisation at %s, and so "
                   "near that point only. "
                   "'msstab moments' shows what paths from further out do, and "
                   "'msstab steps --by-paths' up to which step they do not blow up.",
                   has_equilibrium ? "the equilibrium" : "0 (the key 'equilibrium' names another)");
}

void describe_constraints(mss_table *table, const Problem *problem) {
    enum { MOST_NAMED = 8 };
    const States *states = &problem->states;
    const size_t d = problem->equation.dimension;
    char names[MOST_NAMED * (sizeof(Word) + 2)] = "";
    for (size_t i = 0, kept = 0; i < states->count && i - kept < MOST_NAMED; i++) {
        if (kept < d && states->kept[kept] == i)
            kept++;
        else
            format_append(names, sizeof names, "%s%s", names[0] ? ", " : "",
                          name_of_state(states, i).text);
    }
    if (d < states->count)
        table_note(table, MSS_FINDING,
                   "The mass is singular: its constraints give %s%s, and schemes step the %zu "
                   "other state%s.",
                   names, states->count - d > MOST_NAMED ? " and more" : "", d, d > 1 ? "s" : "");
}

mss_status report_sweep(mss_table *table, const Sweep *sweep, const Gaps *gaps, size_t total,
                        const char *consequence, const char *where, mss_error *error) {
    const SchemeWords words = scheme_in_words(sweep->analysis.scheme);
    const char *name = words.text;
    const double uncertainty = cluster_largest(*sweep->uncertainty);
    if (uncertainty > 0 && sweep->analysis.equation.dimension > MAX_DENSE_DIMENSION)
        table_note(table, MSS_WARNING,
                   "the radius of %s is only an estimate at some points, where the second moment "
                   "has no low rank or rounding moves it: its logarithm may be off by %.0e; "
                   "'radius' gives a verdict that allows for that",
                   name, uncertainty);
    else if (uncertainty > 0)
        table_note(table, MSS_WARNING,
                   "the radius of %s is ill-conditioned at some points: rounding may have changed "
                   "it by %.0e of itself; 'radius' gives a verdict that allows for that",
                   name, expm1(uncertainty));
    const double unresolved = cluster_largest(*sweep->unresolved);
    if (isinf(expm1(unresolved)))
        warn_of_fast_delay(table, name, "at some points its radius");
    else if (unresolved > 0)
        table_note(table, MSS_WARNING,
                   "%s could not refine its mesh far enough at some points: its radius may be off "
                   "by %.0e of itself; 'radius' refines further",
                   name, expm1(unresolved));
    if (gaps->count == 0)
        return MSS_OK;
    mss_error cause = {"the radius is not defined"};
    const mss_status status = sweep_explain(sweep, gaps->x, gaps->y, &cause);
    if (gaps->count == total && status != MSS_OK && !sweep_is_partial(sweep))
        return FAIL(error, status, "%s: %s", name, cause.message);
    table_note(table, MSS_WARNING, "%s has no radius at %zu of %zu points, which %s; at %s: %s",
               name, gaps->count, total, consequence, where, cause.message);
    return MSS_OK;
}

void report_neutrality(mss_table *table, Neutrality neutrality) {
    if (neutrality.modes > 0)
        table_note(
            table, MSS_FINDING,
            "The equation has %zu neutral mode%s, such as a conserved quantity, which every scheme "
            "keeps. The radius is never below 1, and stable means that the other modes do not "
            "grow.",
            neutrality.modes, neutrality.modes > 1 ? "s" : "");
    if (neutrality.marginal)
        table_note(table, MSS_FINDING,
                   "As the equation neither grows nor decays, a radius that stays at 1, to nine "
                   "digits, counts as stable.");
}

const char *loss_hint(const Equation *equation) {
    return functions_have_domain(equation)
               ? "; or they left the domain of a root, power or logarithm, which a guard such as "
                 "sqrt(max(x1, 0)) prevents"
               : "";
}

void warn_of_rare_jumps(mss_table *table, const Equation *equation, const char *scheme,
                        uint64_t paths, double time) {
    for (size_t k = 0; k < equation->jump_count; k++) {
        const double expected = pow(jump_root(equation, k), 2) * time * (double)paths;
        if (expected > 0 && expected < FEW_JUMPS)
            table_note(
                table, MSS_WARNING,
                "%s: jump %zu is expected %.2g times on all paths together, so estimates and "
                "their standard errors may miss what it adds; take more paths",
                scheme, k + 1, expected);
    }
}

void warn_of_long_history(mss_table *table, const char *scheme) {
    table_note(table, MSS_WARNING,
               "%s has no prediction: the steps in a delay times the values in each are past the "
               "limit of %d; take a larger step",
               scheme, LARGEST_LAGGED_ORDER);
}

void warn_of_fast_delay(mss_table *table, const char *scheme, const char *what) {
    table_note(
        table, MSS_WARNING,
        "%s could not refine its mesh down to the equation's fastest time, which is too short "
        "beside the delay: %s may be wholly wrong, even about stability",
        scheme, what);
}
