/* The comparison on which the other tests rest. */
#include "support.h"

static const struct {
    double found, expected, distance;
    bool within;
} COMPARISONS[] = {{1, 1, 0, true},
                   {1.5, 1, 0.5, true},
                   {0.25, 1, 0.5, false},
                   {INFINITY, INFINITY, INFINITY, true},
                   {1, INFINITY, INFINITY, false},
                   {-INFINITY, INFINITY, INFINITY, false},
                   {INFINITY, 1, INFINITY, false},
                   {2, 1, INFINITY, false},
                   {1, 1, NAN, false},
                   {NAN, 1, 1, false},
                   {NAN, NAN, 1, false}};

TEST(no_infinity_or_nan_makes_a_comparison_pass) {
    for (size_t k = 0; k < COUNT(COMPARISONS); k++)
        ck_assert_msg(is_within(COMPARISONS[k].found, COMPARISONS[k].expected,
                                COMPARISONS[k].distance) == COMPARISONS[k].within,
                      "comparison %zu", k);
}
