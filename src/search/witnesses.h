/* Points between the nodes of a scan whose side is known, to hold a contour against. */
#ifndef MSS_SEARCH_WITNESSES_H
#define MSS_SEARCH_WITNESSES_H

#include "search/contour.h"
#include "search/dips.h"

/* From the dips along all the lattice's lines. */
mss_status witnesses_from_dips(DipSearch *search, const Lattice *lattice, mss_error *error);

/* From the edges and the middle lines, scanned with `fewest` points and then twice as many, until
 * that shows nothing new. `*settled` is false if that would take more than `most`. */
mss_status witnesses_from_fine_lines(DipSearch *search, const Lattice *lattice, size_t fewest,
                                     size_t most, bool *settled, mss_error *error);

/* Keeps those that the contour puts on the wrong side. */
mss_status keep_contradicting(DipSearch *search, const Contour *contour, mss_error *error);

/* Adds lines through witnesses; the lattice must then be scanned again. */
mss_status add_lines_through(const DipSearch *search, Lattice *lattice, mss_error *error);

#endif
