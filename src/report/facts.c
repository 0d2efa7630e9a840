#include "report/facts.h"

#include <string.h>

static const char *const NAMES[PROPERTIES] = {[FUNCTION] = "function",
                                              [FUNCTION_WITH_REST] = "function-with-rest",
                                              [POLYNOMIAL] = "polynomial",
                                              [A_STABLE] = "a-stable",
                                              [COUNTEREXAMPLE] = "counterexample",
                                              [A_STABLE_COMPLEX] = "a-stable-complex",
                                              [COUNTEREXAMPLE_COMPLEX] = "counterexample-complex",
                                              [LENGTH] = "length",
                                              [LENGTH_STRATONOVICH] = "length-stratonovich",
                                              [LIMIT] = "limit"};

void describe_test_equation(mss_table *table) {
    table_note(
        table, MSS_FINDING,
        "For the Itô equation dX = λX dt + μX dW, with x = λh and y = μ√h. It is mean-square "
        "stable where 2 Re x + |y|² < 0.");
}

static bool says(const Fact *fact, const char *value) {
    return fact->value && strcmp(fact->value, value) == 0;
}

/* Properties that share a cause share a warning. */
static void warn(mss_table *table, const char *scheme, const Fact *facts, Property first) {
    char names[256] = "";
    for (Property p = 0; p < PROPERTIES; p++) {
        if (facts[p].caveat != facts[first].caveat)
            continue;
        if (p < first)
            return;
        format_append(names, sizeof names, "%s%s", *names ? ", " : "", NAMES[p]);
    }
    table_note(table, MSS_WARNING, "%s: %s%s: %s", scheme, names,
               says(&facts[first], UNDECIDED) ? " undecided" : "", facts[first].caveat);
}

static void describe(mss_table *table, const char *scheme, const Fact *facts) {
    if (facts[FUNCTION_WITH_REST].value)
        table_note(table, MSS_FINDING, "u = σh is for a further drift σX that is given as 'rest'.");
    if (facts[POLYNOMIAL].value)
        table_note(table, MSS_FINDING,
                   "The radius of %s is the largest root z of its polynomial, which is that of the "
                   "second moments' recursion.",
                   scheme);
    if (says(&facts[A_STABLE], "yes"))
        table_note(table, MSS_FINDING, "%s is A-stable in mean square for all %s λ and μ%s.",
                   scheme, says(&facts[A_STABLE_COMPLEX], "yes") ? "complex" : "real",
                   says(&facts[A_STABLE_COMPLEX], "no") ? ", but not for all complex ones" : "");
    else if (says(&facts[LENGTH], "0"))
        table_note(
            table, MSS_FINDING,
            "%s is not A-stable in mean square: however small x is, it is unstable somewhere "
            "that the equation is stable.",
            scheme);
    else if (says(&facts[A_STABLE], "no") && !says(&facts[LENGTH], UNDECIDED))
        table_note(table, MSS_FINDING,
                   "%s is not A-stable in mean square, but for real x > -%s it is stable wherever "
                   "the equation is.",
                   scheme, facts[LENGTH].value);
}

void report_facts(mss_table *table, const char *scheme, const Fact facts[PROPERTIES]) {
    for (Property p = 0; p < PROPERTIES; p++) {
        if (!facts[p].value)
            continue;
        table_put_text(table, scheme);
        table_put_text(table, NAMES[p]);
        table_put_text(table, facts[p].value);
        if (facts[p].caveat)
            warn(table, scheme, facts, p);
    }
    describe(table, scheme, facts);
}
