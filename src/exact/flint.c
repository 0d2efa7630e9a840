#include "exact/flint.h"

#include "exact/exact.h"

struct Flint fl;

#define FLINT_SYMBOL(name) SYMBOL(fl, name),
static const Symbol SYMBOLS[] = {FLINT_FUNCTIONS(FLINT_SYMBOL)};

/* FLINT 3 holds Arb, and changes its number with each release. Before it, Arb brings FLINT. */
static Library library = {.name = "FLINT",
                          .package = "libflint-arb-dev, or libflint-dev from FLINT 3 on",
#if __FLINT_RELEASE >= 30000
                          .files = {"libflint.so"},
#else
                          .files = {"libflint-arb.so.2", "libarb.so.2"},
#endif
                          .symbols = SYMBOLS,
                          .symbol_count = COUNT(SYMBOLS)};

mss_status exact_begin(mss_error *error) {
    return library_is_ready(&library)
               ? MSS_OK
               : BAD_INPUT(error, "formulas and proofs need %s, which cannot be loaded; install %s",
                           library.name, library.package);
}

/* Frees this thread's caches. */
void exact_end(void) {
    fl.flint_cleanup();
}
