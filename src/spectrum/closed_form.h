/* For equations of dimension 1 and 2: the whole way from the axes to the operator's entries as
 * scalar nodes, for a tape. */
#ifndef MSS_SPECTRUM_CLOSED_FORM_H
#define MSS_SPECTRUM_CLOSED_FORM_H

#include "operator/analysis.h"

/* The step, what magnifies rounding as a part of the most that may, and then the operator's 1 or 9
 * entries. Those still depend on the increments if the analysis is by quadrature. */
enum { FORM_STEP, FORM_RISK, FORM_ENTRIES, FORM_OUTPUTS = FORM_ENTRIES + 9 };

typedef struct ClosedForm {
    bool possible;
    size_t entry_count;
    Node outputs[FORM_OUTPUTS];
} ClosedForm;

mss_status closed_form_plan(const Analysis *analysis, ClosedForm *form, mss_error *error);

/* The dominant eigenvalues, from rows of the entries. */
void closed_form_roots(const ClosedForm *form, const double *entries, double *root,
                       double *uncertainty);

#endif
