#include "exact/exact.h"

mss_status exact_begin(mss_error *error) {
    return BAD_INPUT(error, "formulas and proofs need FLINT and Arb, and this msstab was built "
                            "without them; run 'make deps', or install them, and build it again");
}

void exact_end(void) {
}

mss_status enclose_radius(const Analysis *analysis, double estimate, Enclosure *enclosure,
                          mss_error *error) {
    (void)analysis, (void)estimate, (void)enclosure;
    return exact_begin(error);
}

mss_status analyse_scheme(const Inquiry *inquiry, Fact facts[PROPERTIES], mss_error *error) {
    (void)inquiry, (void)facts;
    return exact_begin(error);
}
